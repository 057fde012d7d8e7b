//! One agent's current bundle, changed an item at a time.

/// A bundle that changes one slot at a time, and prices each change at the family's own cost.
///
/// Slots are positions in the valuation's [`support`](crate::Valuation::support). Callers ask for the
/// gain of, or insert, only a slot that is not held; and ask for the loss of, or remove, only one
/// that is. Queries take `&mut self` for scratch space, and leave the bundle as it was.
pub trait Cursor: Send {
    /// How much the value would rise with `slot`.
    fn gain(&mut self, slot: usize) -> f64;

    /// Adds `slot` to the bundle.
    fn insert(&mut self, slot: usize);

    /// Takes `slot` out of the bundle.
    fn remove(&mut self, slot: usize);

    /// How much the value would fall without `slot`.
    fn loss(&mut self, slot: usize) -> f64 {
        self.remove(slot);
        let loss = self.gain(slot);
        self.insert(slot);
        loss
    }

    /// The gain of `slot` if the held slot `without` were removed first.
    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.remove(without);
        let gain = self.gain(slot);
        self.insert(without);
        gain
    }

    /// The held slot that is best given up for `slot`, and the change in value if it is. The bundle
    /// is not empty.
    ///
    /// Implement this only if it takes about as long as one gain. Without it, local search tries the
    /// held slots one at a time.
    fn best_swap(&mut self, slot: usize) -> Option<(usize, f64)> {
        let _ = slot;
        None
    }

    /// Roughly how many arithmetic steps one query takes. A run with no time limit counts its
    /// effort in these steps, so it asks a dear cursor fewer questions.
    fn cost(&self) -> usize {
        16
    }
}
