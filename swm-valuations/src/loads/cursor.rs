//! Cursors that keep each element's load.

use swm_core::Cursor;

use super::shape::{Shape, for_known};
use super::table::LoadTable;
use crate::sums::{larger, total, two_sum};

/// A sum that amounts enter and leave. It carries two orders of rounding error along, since a steep
/// curve would magnify what a large amount leaves behind.
#[derive(Clone, Copy, Default)]
struct Load {
    sum: f64,
    error: f64,
    dust: f64,
    terms: u32,
}

impl Load {
    #[inline]
    fn plus(self, amount: f64) -> Self {
        if amount == 0.0 {
            return self;
        }
        let terms = if amount > 0.0 { self.terms + 1 } else { self.terms - 1 };
        if terms == 0 {
            return Self::default();
        }
        let (sum, lost) = two_sum(self.sum, &amount);
        let (error, lost) = two_sum(self.error, &lost);
        // The dust is rounded down, so that what little drift is left can only raise a gain.
        let dust = self.dust + lost;
        Self { sum, error, dust: dust - dust.abs() * f64::EPSILON, terms }
    }

    #[inline]
    fn level(self) -> f64 {
        larger(self.sum + self.error + self.dust, 0.0)
    }
}

pub(super) struct LoadCursor<'a> {
    table: &'a LoadTable,
    loads: Vec<Load>,
    /// Each load's level, and the shape's memo of it.
    levels: Vec<f64>,
    memos: Vec<f64>,
    /// The levels and memos that a query has set aside.
    saved: Vec<(f64, f64)>,
}

impl<'a> LoadCursor<'a> {
    pub(super) fn new(table: &'a LoadTable) -> Self {
        let count = table.weights.len();
        let (levels, memos) = (vec![0.0; count], vec![table.shape.memo(0.0); count]);
        Self { table, loads: vec![Load::default(); count], levels, memos, saved: Vec::new() }
    }

    #[inline]
    fn show(&mut self, column: usize, load: Load) {
        self.levels[column] = load.level();
        self.memos[column] = self.table.shape.memo(load.level());
    }

    fn change(&mut self, slot: usize, sign: f64) {
        let table = self.table;
        for (column, &load) in table.pattern.row(slot, &table.loads) {
            self.loads[column] = self.loads[column].plus(sign * load);
            self.show(column, self.loads[column]);
        }
    }
}

impl Cursor for LoadCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        let LoadTable { pattern, shape, amounts, weights, .. } = self.table;
        let by_column = [&weights[..], &self.levels, &self.memos];
        for_known!(shape = *shape => {
            pattern.row_sum(slot, amounts, by_column, |amount, [weight, level, memo]| {
                weight * shape().rise(level, memo, amount)
            })
        })
    }

    fn insert(&mut self, slot: usize) {
        self.change(slot, 1.0);
    }

    fn remove(&mut self, slot: usize) {
        self.change(slot, -1.0);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        let LoadTable { pattern, shape, amounts, loads, weights, .. } = self.table;
        let entries = pattern.row(slot, loads).zip(&amounts[pattern.span(slot)]);
        total(entries.map(|((column, load), &amount)| {
            let level = self.loads[column].plus(-load).level();
            weights[column] * shape.rise(level, shape.memo(level), amount)
        }))
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let table = self.table;
        self.saved.clear();
        for (column, &load) in table.pattern.row(without, &table.loads) {
            self.saved.push((self.levels[column], self.memos[column]));
            self.show(column, self.loads[column].plus(-load));
        }
        let gain = self.gain(slot);
        for (&column, &saved) in table.pattern.columns(without).iter().zip(&self.saved) {
            (self.levels[column as usize], self.memos[column as usize]) = saved;
        }
        gain
    }

    fn cost(&self) -> usize {
        2 + 3 * self.table.pattern.mean_row_len()
    }
}

/// For a table of one element. It holds all that a query reads but the entry, since with thousands
/// of agents each pointer followed is a cache miss.
pub(super) struct OneLoadCursor<'a> {
    amounts: &'a [f64],
    shape: Shape<f64>,
    weight: f64,
    level: f64,
    memo: f64,
    loads: &'a [f64],
    load: Load,
}

impl<'a> OneLoadCursor<'a> {
    pub(super) fn new(table: &'a LoadTable, weight: f64) -> Self {
        let LoadTable { amounts, loads, shape, .. } = table;
        let (memo, load) = (shape.memo(0.0), Load::default());
        Self { amounts, shape: *shape, weight, level: 0.0, memo, loads, load }
    }

    fn change(&mut self, amount: f64) {
        self.load = self.load.plus(amount);
        self.level = self.load.level();
        self.memo = self.shape.memo(self.level);
    }
}

impl Cursor for OneLoadCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.weight * self.shape.rise(self.level, self.memo, self.amounts[slot])
    }

    fn insert(&mut self, slot: usize) {
        self.change(self.loads[slot]);
    }

    fn remove(&mut self, slot: usize) {
        self.change(-self.loads[slot]);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.gain_without(slot, slot)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let level = self.load.plus(-self.loads[without]).level();
        self.weight * self.shape.rise(level, self.shape.memo(level), self.amounts[slot])
    }

    fn cost(&self) -> usize {
        5
    }
}
