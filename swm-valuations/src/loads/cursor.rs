//! Cursors that keep each element's load.

use swm_core::Cursor;

use super::{Entry, FloatLoads, Shape};

/// A sum that amounts enter and leave. It carries its rounding error along, since a steep curve
/// would magnify what a large amount leaves behind.
#[derive(Clone, Copy, Default)]
struct Load {
    sum: f64,
    error: f64,
    terms: u32,
    /// The amount that `gain_without` sets aside, and otherwise 0.
    aside: f64,
}

impl Load {
    #[inline]
    fn change(&mut self, amount: f64) {
        if amount == 0.0 {
            return;
        }
        let sum = self.sum + amount;
        let absorbed = sum - self.sum;
        self.error += (self.sum - (sum - absorbed)) + (amount - absorbed);
        self.sum = sum;
        self.terms = if amount > 0.0 { self.terms + 1 } else { self.terms - 1 };
        if self.terms == 0 {
            *self = Self::default();
        }
    }

    #[inline]
    fn without(&self, amount: f64) -> f64 {
        if self.terms == 1 && amount > 0.0 { 0.0 } else { self.sum - amount + self.error }
    }
}

pub(super) struct LoadCursor<'a> {
    table: &'a FloatLoads,
    loads: Vec<Load>,
}

impl<'a> LoadCursor<'a> {
    pub(super) fn new(table: &'a FloatLoads) -> Self {
        Self { table, loads: vec![Load::default(); table.weights.len()] }
    }

    /// The value that the slot adds to loads that are lessened by `less(load, own amount)`.
    #[inline]
    fn rise(&self, slot: usize, less: impl Fn(&Load, f64) -> f64) -> f64 {
        let table = self.table;
        let rise = |load: &Load, entry: &Entry| {
            table.shape.rise(load.without(less(load, entry.load)), entry)
        };
        table.row(slot).map(|(c, entry)| table.weights[c] * rise(&self.loads[c], entry)).sum()
    }
}

impl Cursor for LoadCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.rise(slot, |_, _| 0.0)
    }

    fn insert(&mut self, slot: usize) {
        self.table.row(slot).for_each(|(column, entry)| self.loads[column].change(entry.load));
    }

    fn remove(&mut self, slot: usize) {
        self.table.row(slot).for_each(|(column, entry)| self.loads[column].change(-entry.load));
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.rise(slot, |_, own| own)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.table.row(without).for_each(|(column, entry)| self.loads[column].aside = entry.load);
        let gain = self.rise(slot, |load, _| load.aside);
        self.table.row(without).for_each(|(column, _)| self.loads[column].aside = 0.0);
        gain
    }

    fn cost(&self) -> usize {
        2 + 3 * self.table.pattern.mean_row_len()
    }
}

/// For a table of one element. It holds all that a query reads but the entry, since with thousands
/// of agents each pointer followed is a cache miss.
pub(super) struct OneLoadCursor<'a> {
    entries: &'a [Entry],
    shape: Shape<f64>,
    weight: f64,
    load: Load,
}

impl<'a> OneLoadCursor<'a> {
    pub(super) fn new(table: &'a FloatLoads, weight: f64) -> Self {
        Self { entries: &table.entries, shape: table.shape, weight, load: Load::default() }
    }

    #[inline]
    fn rise(&self, slot: usize, less: f64) -> f64 {
        self.weight * self.shape.rise(self.load.without(less), &self.entries[slot])
    }
}

impl Cursor for OneLoadCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.rise(slot, 0.0)
    }

    fn insert(&mut self, slot: usize) {
        self.load.change(self.entries[slot].load);
    }

    fn remove(&mut self, slot: usize) {
        self.load.change(-self.entries[slot].load);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.gain_without(slot, slot)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.rise(slot, self.entries[without].load)
    }

    fn cost(&self) -> usize {
        5
    }
}
