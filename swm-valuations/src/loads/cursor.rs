//! Cursors that keep each element's load.

use swm_core::Cursor;
use swm_core::kit::two_sum;

use super::shape::{Level, Shape, for_known};
use super::table::LoadTable;
use crate::sums::larger;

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
    fn level(self, shape: Shape<f64>) -> Level {
        let (sum, lost) = two_sum(self.sum, &self.error);
        let load = larger(sum + (lost + self.dust), 0.0);
        Level { load, tail: (sum - load) + (lost + self.dust), memo: shape.memo(load) }
    }
}

pub(super) struct LoadCursor<'a> {
    table: &'a LoadTable,
    loads: Vec<Load>,
    /// The fields of each load's [`Level`], apart for vector instructions.
    levels: Vec<f64>,
    tails: Vec<f64>,
    memos: Vec<f64>,
    /// The amounts that `gain_without` sets aside from a sparse row, and otherwise 0.
    aside: Vec<f64>,
}

impl<'a> LoadCursor<'a> {
    pub(super) fn new(table: &'a LoadTable) -> Self {
        let count = table.weights.len();
        Self {
            table,
            loads: vec![Load::default(); count],
            levels: vec![0.0; count],
            tails: vec![0.0; count],
            memos: vec![table.shape.memo(0.0); count],
            aside: vec![0.0; if table.pattern.is_dense() { 0 } else { count }],
        }
    }

    fn change(&mut self, slot: usize, sign: f64) {
        let table = self.table;
        for (c, &load) in table.pattern.row(slot, &table.loads).filter(|(_, load)| **load > 0.0) {
            self.loads[c] = self.loads[c].plus(sign * load);
            let Level { load, tail, memo } = self.loads[c].level(table.shape);
            (self.levels[c], self.tails[c], self.memos[c]) = (load, tail, memo);
        }
    }

    /// The slot's gain once each column's amount in `gone` is taken out.
    fn gain_less(&self, slot: usize, gone: &[f64]) -> f64 {
        let LoadTable { pattern, shape, amounts, weights, .. } = self.table;
        let by_column = [&weights[..], &self.levels, &self.tails, &self.memos, gone];
        for_known!(shape = *shape => {
            pattern.row_sum(slot, amounts, by_column, |amount, [weight, load, tail, memo, gone]| {
                weight * shape().rise_without(Level { load, tail, memo }, gone, amount)
            })
        })
    }
}

impl Cursor for LoadCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        let LoadTable { pattern, shape, amounts, weights, .. } = self.table;
        let by_column = [&weights[..], &self.levels, &self.memos];
        for_known!(shape = *shape => {
            pattern.row_sum(slot, amounts, by_column, |amount, [weight, load, memo]| {
                weight * shape().rise(load, memo, amount)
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
        self.gain_without(slot, slot)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let LoadTable { pattern, amounts, .. } = self.table;
        if pattern.is_dense() {
            return self.gain_less(slot, &amounts[pattern.span(without)]);
        }
        pattern.row(without, amounts).for_each(|(column, &amount)| self.aside[column] = amount);
        let gain = self.gain_less(slot, &self.aside);
        pattern.columns(without).iter().for_each(|&column| self.aside[column as usize] = 0.0);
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
    level: Level,
    loads: &'a [f64],
    load: Load,
}

impl<'a> OneLoadCursor<'a> {
    pub(super) fn new(table: &'a LoadTable, weight: f64) -> Self {
        let LoadTable { amounts, loads, shape, .. } = table;
        let load = Load::default();
        Self { amounts, shape: *shape, weight, level: load.level(*shape), loads, load }
    }

    fn change(&mut self, amount: f64) {
        self.load = self.load.plus(amount);
        self.level = self.load.level(self.shape);
    }
}

impl Cursor for OneLoadCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.weight * self.shape.rise(self.level.load, self.level.memo, self.amounts[slot])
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
        self.weight * self.shape.rise_without(self.level, self.amounts[without], self.amounts[slot])
    }

    fn cost(&self) -> usize {
        5
    }
}
