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
    /// When the row last changed. Later rows changed no earlier.
    changed: u64,
}

/// A solution of the factor, which holds as far as the rows have not changed since it was made.
struct Solution<R> {
    slot: usize,
    made: u64,
    entries: Vec<R>,
}

/// Searches ask far more often than they change anything, so solutions are kept, and a query that
/// finds them unchanged costs O(k) in place of O(k²).
pub(super) struct Factor<'a, R> {
    kernel: &'a Kernel,
    pivots: Vec<Pivot<R>>,
    /// The entries below the diagonal, row after row.
    lower: Vec<R>,
    /// Counts the changes.
    clock: u64,
    /// The row of the factor that each slot would have. Very many slots share places.
    rows: Vec<Solution<R>>,
    /// By position, the inverse factor's column from the diagonal on, scaled to start with 1.
    columns: Vec<Solution<R>>,
    /// Scratch space for a removal's cosines and sines.
    rotations: Vec<(R, R)>,
}

/// The most rows that a cursor keeps.
const KEPT: usize = 2048;

fn row_start(row: usize) -> usize {
    row * row.saturating_sub(1) / 2
}

/// A residual is below 0 only by the kernel's rounding.
fn rise(residual: impl Real) -> f64 {
    residual.float().max(0.0).ln_1p()
}

impl<R> Solution<R> {
    /// The solution kept at a place, cut to those of `pivots` that it still holds for.
    fn resume<'a>(
        kept: &'a mut Vec<Self>,
        (place, slot): (usize, usize),
        pivots: &[Pivot<R>],
        now: u64,
    ) -> &'a mut Vec<R> {
        if kept.len() <= place {
            kept.resize_with(place + 1, || Self { slot, made: 0, entries: Vec::new() });
        }
        let own = &mut kept[place];
        let made = if own.slot == slot { own.made } else { 0 };
        own.entries.truncate(pivots.partition_point(|pivot| pivot.changed <= made));
        (own.slot, own.made) = (slot, now);
        &mut own.entries
    }
}

impl<'a, R: Real> Factor<'a, R> {
    pub(super) fn new(kernel: &'a Kernel) -> Self {
        let (pivots, lower, rotations) = (Vec::new(), Vec::new(), Vec::new());
        Self { kernel, pivots, lower, clock: 0, rows: Vec::new(), columns: Vec::new(), rotations }
    }

    /// What the held slots leave unexplained of the slot's diagonal entry. Updates the slot's row.
    fn residual(&mut self, slot: usize) -> R {
        let solved =
            Solution::resume(&mut self.rows, (slot % KEPT, slot), &self.pivots, self.clock);
        for (row, pivot) in self.pivots.iter().enumerate().skip(solved.len()) {
            let known = R::dot(&self.lower[row_start(row)..][..row], solved);
            solved.push((R::from(self.kernel.entry(slot, pivot.slot)) - known) / pivot.root);
        }
        R::from(self.kernel.diagonal[slot]) - R::dot(solved, solved)
    }

    fn position(&self, slot: usize) -> Option<usize> {
        self.pivots.iter().position(|pivot| pivot.slot == slot)
    }

    /// Updates the column at a position, and returns the sum of its squares but the first.
    fn invert_column(&mut self, at: usize) -> R {
        let (place, later) = ((at, self.pivots[at].slot), &self.pivots[at..]);
        let column = Solution::resume(&mut self.columns, place, later, self.clock);
        if column.is_empty() {
            column.push(1.0.into());
        }
        for (row, pivot) in self.pivots.iter().enumerate().skip(at + column.len()) {
            let known = R::dot(&self.lower[row_start(row)..][at..row], column);
            column.push((R::from(0.0) - known) / pivot.root);
        }
        R::dot(&column[1..], &column[1..])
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
        self.lower.extend_from_slice(&self.rows[slot % KEPT].entries);
        self.clock += 1;
        let root = (residual + 1.0.into()).sqrt();
        self.pivots.push(Pivot { slot, root, residual, turns: 0, changed: self.clock });
    }

    /// Drops the slot's row, and rotates its column into the later ones.
    fn remove(&mut self, slot: usize) {
        let Some(at) = self.position(slot) else { return };
        self.pivots.remove(at);
        self.clock += 1;
        self.rotations.clear();
        for (row, pivot) in self.pivots.iter_mut().enumerate().skip(at) {
            let (from, to) = (row_start(row + 1), row_start(row));
            let mut spill = self.lower[from + at];
            self.lower.copy_within(from..from + at, to);
            for (column, &(cosine, sine)) in (at..row).zip(&self.rotations) {
                let entry = self.lower[from + column + 1];
                self.lower[to + column] = cosine * entry + sine * spill;
                spill = cosine * spill - sine * entry;
            }
            pivot.residual = pivot.residual + spill * spill;
            let root = (pivot.residual + 1.0.into()).sqrt();
            self.rotations.push((pivot.root / root, spill / root));
            (pivot.root, pivot.turns, pivot.changed) = (root, pivot.turns + 1, self.clock);
        }
        self.lower.truncate(row_start(self.pivots.len()));
        self.renew();
    }

    fn loss(&mut self, slot: usize) -> f64 {
        let Some(at) = self.position(slot) else { return 0.0 };
        let later = self.invert_column(at);
        rise((self.pivots[at].residual - later) / (later + 1.0.into()))
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let Some(at) = self.position(without) else { return self.gain(slot) };
        let (residual, later) = (self.residual(slot), self.invert_column(at));
        let freed = R::dot(&self.rows[slot % KEPT].entries[at..], &self.columns[at].entries);
        rise(residual + freed * (freed / (later + 1.0.into())))
    }

    /// Takes a bundle to be a quarter of the slots, and at most 64.
    fn cost(&self) -> usize {
        let held = (self.kernel.support.len() / 4).min(64);
        (16 + held * (8 + held / 2)) * (size_of::<R>() / size_of::<f64>()).pow(2)
    }
}
