//! A cursor that keeps the Cholesky factor of I + K on its bundle.

use swm_core::Cursor;

use super::kernel::{Kernel, dot};

/// A row of the factor.
#[derive(Clone, Copy)]
struct Pivot {
    slot: usize,
    /// The factor on the slot's row and column of K. It is 1 unless a share of the slot is held.
    scale: f64,
    /// The diagonal entry of the factor.
    root: f64,
    /// Its square less 1, which is kept apart so that a small kernel loses no digits.
    residual: f64,
}

pub(super) struct Factor<'a> {
    kernel: &'a Kernel,
    pivots: Vec<Pivot>,
    /// The entries below the diagonal, row after row.
    lower: Vec<f64>,
    /// Scratch space for two solutions, each with room for an entry a pivot.
    solved: Vec<f64>,
    dual: Vec<f64>,
}

fn row_start(row: usize) -> usize {
    row * row.saturating_sub(1) / 2
}

impl<'a> Factor<'a> {
    pub(super) fn new(kernel: &'a Kernel) -> Self {
        Self { kernel, pivots: Vec::new(), lower: Vec::new(), solved: Vec::new(), dual: Vec::new() }
    }

    /// What the held slots leave unexplained of the slot's diagonal entry. Leaves the slot's row of
    /// the factor in `solved`.
    pub(super) fn residual(&mut self, slot: usize) -> f64 {
        self.solved.clear();
        for (row, pivot) in self.pivots.iter().enumerate() {
            let known = dot(&self.lower[row_start(row)..][..row], &self.solved);
            let entry = pivot.scale * self.kernel.entry(slot, pivot.slot);
            self.solved.push((entry - known) / pivot.root);
        }
        (self.kernel.entry(slot, slot) - dot(&self.solved, &self.solved)).max(0.0)
    }

    /// Adds a share of the slot, and returns the rise in value.
    pub(super) fn push(&mut self, slot: usize, share: f64) -> f64 {
        let (scale, residual) = (share.sqrt(), share * self.residual(slot));
        self.lower.extend(self.solved.iter().map(|entry| scale * entry));
        self.pivots.push(Pivot { slot, scale, root: (1.0 + residual).sqrt(), residual });
        self.solved.resize(self.pivots.len(), 0.0);
        self.dual.resize(self.pivots.len(), 0.0);
        residual.ln_1p()
    }

    fn position(&self, slot: usize) -> Option<usize> {
        self.pivots.iter().position(|pivot| pivot.slot == slot)
    }

    /// Leaves in `dual` column `at` of the inverse factor, from row `at` on, scaled to start with 1.
    fn invert_column(&mut self, at: usize) {
        self.dual.clear();
        self.dual.push(1.0);
        for (row, pivot) in self.pivots.iter().enumerate().skip(at + 1) {
            let known = dot(&self.lower[row_start(row)..][at..row], &self.dual);
            self.dual.push(-known / pivot.root);
        }
    }
}

impl Cursor for Factor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.residual(slot).ln_1p()
    }

    fn insert(&mut self, slot: usize) {
        self.push(slot, 1.0);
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
            for (column, (cosine, sine)) in (at..row).zip(cosines.iter().zip(&*sines)) {
                let entry = self.lower[from + column + 1];
                self.lower[to + column] = cosine * entry + sine * spill;
                spill = cosine * spill - sine * entry;
            }
            pivot.residual += spill * spill;
            let root = (1.0 + pivot.residual).sqrt();
            cosines.push(pivot.root / root);
            sines.push(spill / root);
            pivot.root = root;
        }
        self.lower.truncate(row_start(self.pivots.len()));
    }

    fn loss(&mut self, slot: usize) -> f64 {
        let Some(at) = self.position(slot) else { return 0.0 };
        self.invert_column(at);
        let later = dot(&self.dual[1..], &self.dual[1..]);
        (self.pivots[at].residual.ln_1p() - later.ln_1p()).max(0.0)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let Some(at) = self.position(without) else { return self.gain(slot) };
        let residual = self.residual(slot);
        self.invert_column(at);
        let freed = dot(&self.solved[at..], &self.dual).powi(2) / dot(&self.dual, &self.dual);
        (residual + freed).ln_1p()
    }

    /// Takes a bundle to be a quarter of the slots, and at most 64.
    fn cost(&self) -> usize {
        let held = (self.kernel.support.len() / 4).min(64);
        16 + held * (8 + held / 2)
    }
}
