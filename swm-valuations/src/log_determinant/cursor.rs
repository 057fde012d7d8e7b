//! A cursor that keeps the Cholesky factor of I + K on its bundle.

use swm_core::Cursor;

use super::kernel::Kernel;
use super::real::Real;

/// A row of the factor.
#[derive(Clone, Copy)]
struct Pivot<R> {
    slot: usize,
    /// The diagonal entry of the factor.
    root: R,
    /// Its square less 1, which is kept apart so that a small kernel loses no digits.
    residual: R,
    /// How many removals have rotated the row.
    turns: usize,
}

pub(super) struct Factor<'a, R> {
    kernel: &'a Kernel,
    pivots: Vec<Pivot<R>>,
    /// The entries below the diagonal, row after row.
    lower: Vec<R>,
    /// Scratch space for two solutions, each with room for an entry a pivot.
    solved: Vec<R>,
    dual: Vec<R>,
}

fn row_start(row: usize) -> usize {
    row * row.saturating_sub(1) / 2
}

/// A residual is below 0 only by the kernel's rounding.
fn rise(residual: impl Real) -> f64 {
    residual.float().max(0.0).ln_1p()
}

impl<'a, R: Real> Factor<'a, R> {
    pub(super) fn new(kernel: &'a Kernel) -> Self {
        Self { kernel, pivots: Vec::new(), lower: Vec::new(), solved: Vec::new(), dual: Vec::new() }
    }

    /// What the held slots leave unexplained of the slot's diagonal entry. Leaves the slot's row of
    /// the factor in `solved`.
    fn residual(&mut self, slot: usize) -> R {
        self.solved.clear();
        for (row, pivot) in self.pivots.iter().enumerate() {
            let known = R::dot(&self.lower[row_start(row)..][..row], &self.solved);
            self.solved.push((R::from(self.kernel.entry(slot, pivot.slot)) - known) / pivot.root);
        }
        R::from(self.kernel.diagonal[slot]) - R::dot(&self.solved, &self.solved)
    }

    fn position(&self, slot: usize) -> Option<usize> {
        self.pivots.iter().position(|pivot| pivot.slot == slot)
    }

    /// Leaves in `dual` column `at` of the inverse factor, from row `at` on, scaled to start with 1.
    fn invert_column(&mut self, at: usize) {
        self.dual.clear();
        self.dual.push(1.0.into());
        for (row, pivot) in self.pivots.iter().enumerate().skip(at + 1) {
            let known = R::dot(&self.lower[row_start(row)..][at..row], &self.dual);
            self.dual.push((R::from(0.0) - known) / pivot.root);
        }
    }

    /// Computes afresh the rows that have been rotated more often than the tolerance allows for.
    fn renew(&mut self) {
        let most_turns = 2 + self.kernel.support.len() / 16;
        if let Some(worn) = self.pivots.iter().position(|pivot| pivot.turns >= most_turns) {
            self.lower.truncate(row_start(worn));
            self.pivots.split_off(worn).into_iter().for_each(|pivot| self.insert(pivot.slot));
        }
    }
}

impl<R: Real> Cursor for Factor<'_, R> {
    fn gain(&mut self, slot: usize) -> f64 {
        rise(self.residual(slot))
    }

    fn insert(&mut self, slot: usize) {
        let residual = self.residual(slot);
        self.lower.extend_from_slice(&self.solved);
        self.pivots.push(Pivot { slot, root: (residual + 1.0.into()).sqrt(), residual, turns: 0 });
        self.solved.resize(self.pivots.len(), 0.0.into());
        self.dual.resize(self.pivots.len(), 0.0.into());
    }

    /// Drops the slot's row, and rotates its column into the later ones.
    fn remove(&mut self, slot: usize) {
        let Some(at) = self.position(slot) else { return };
        self.pivots.remove(at);
        let (cosines, sines) = (&mut self.solved, &mut self.dual);
        cosines.clear();
        sines.clear();
        for (row, pivot) in self.pivots.iter_mut().enumerate().skip(at) {
            let (from, to) = (row_start(row + 1), row_start(row));
            let mut spill = self.lower[from + at];
            self.lower.copy_within(from..from + at, to);
            for (column, (&cosine, &sine)) in (at..row).zip(cosines.iter().zip(&*sines)) {
                let entry = self.lower[from + column + 1];
                self.lower[to + column] = cosine * entry + sine * spill;
                spill = cosine * spill - sine * entry;
            }
            pivot.residual = pivot.residual + spill * spill;
            let root = (pivot.residual + 1.0.into()).sqrt();
            cosines.push(pivot.root / root);
            sines.push(spill / root);
            (pivot.root, pivot.turns) = (root, pivot.turns + 1);
        }
        self.lower.truncate(row_start(self.pivots.len()));
        self.renew();
    }

    fn loss(&mut self, slot: usize) -> f64 {
        let Some(at) = self.position(slot) else { return 0.0 };
        self.invert_column(at);
        let later = R::dot(&self.dual[1..], &self.dual[1..]);
        rise((self.pivots[at].residual - later) / (later + 1.0.into()))
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let Some(at) = self.position(without) else { return self.gain(slot) };
        let residual = self.residual(slot);
        self.invert_column(at);
        let freed = R::dot(&self.solved[at..], &self.dual);
        rise(residual + freed * (freed / R::dot(&self.dual, &self.dual)))
    }

    /// Takes a bundle to be a quarter of the slots, and at most 64.
    fn cost(&self) -> usize {
        let held = (self.kernel.support.len() / 4).min(64);
        (16 + held * (8 + held / 2)) * (size_of::<R>() / size_of::<f64>()).pow(2)
    }
}
