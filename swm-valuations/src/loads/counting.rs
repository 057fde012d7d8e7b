//! A cursor for plain coverage that keeps every gain and loss up to date.
//!
//! Searches ask far more often than they change anything, so a query is one look-up, and a change
//! pays for the elements that it covers or uncovers.

use swm_core::Cursor;

use super::FloatLoads;
use crate::entries::Pattern;

#[derive(Debug)]
pub(super) struct Covering {
    /// What each element is worth once covered.
    worth: Vec<f64>,
    /// The slots that cover each element.
    coverers: Vec<Vec<u32>>,
    /// Each slot's gain on the empty bundle.
    alone: Vec<f64>,
}

impl Covering {
    pub(super) fn new(table: &FloatLoads) -> Option<Self> {
        let &cap = table.shape.cap().filter(|&&cap| cap > 0.0)?;
        if table.entries.iter().any(|entry| entry.load < cap) {
            return None;
        }
        let (pattern, worth) = (&table.pattern, table.weights.iter().map(|weight| weight * cap));
        let worth: Vec<_> = worth.collect();
        let alone =
            pattern.slots().map(|slot| table.row(slot).map(|(c, _)| worth[c]).sum()).collect();
        Some(Self { worth, coverers: pattern.transpose(|slot, _| slot), alone })
    }

    pub(super) fn cursor<'a>(&'a self, pattern: &'a Pattern) -> CountingCursor<'a> {
        let covers = vec![0; self.worth.len()];
        CountingCursor { pattern, covering: self, covers, marginals: self.alone.clone() }
    }
}

pub(super) struct CountingCursor<'a> {
    pattern: &'a Pattern,
    covering: &'a Covering,
    /// For each element, the sum of the [`mark`]s of the held slots that cover it.
    covers: Vec<u64>,
    /// The loss of each held slot, and the gain of each other one.
    marginals: Vec<f64>,
}

/// One count in the low half and the slot in the high half, so that a sum of marks with a count of
/// 1 names its slot.
#[inline]
fn mark(slot: usize) -> u64 {
    (slot as u64) << 32 | 1
}

impl CountingCursor<'_> {
    /// Adds `sign` times the element's worth to the marginals that depend on whether `slot` is held.
    /// The element's cover does not include `slot`.
    #[inline]
    fn adjust(&mut self, column: usize, sign: f64) {
        let (cover, change) = (self.covers[column], sign * self.covering.worth[column]);
        match cover as u32 {
            0 => self.covering.coverers[column]
                .iter()
                .for_each(|&s| self.marginals[s as usize] += change),
            1 => self.marginals[(cover >> 32) as usize] += change,
            _ => {}
        }
    }
}

impl Cursor for CountingCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.marginals[slot]
    }

    fn insert(&mut self, slot: usize) {
        let own = self.marginals[slot];
        for &column in self.pattern.columns(slot) {
            self.adjust(column as usize, -1.0);
            self.covers[column as usize] = self.covers[column as usize].wrapping_add(mark(slot));
        }
        self.marginals[slot] = own;
    }

    fn remove(&mut self, slot: usize) {
        let own = self.marginals[slot];
        for &column in self.pattern.columns(slot) {
            self.covers[column as usize] = self.covers[column as usize].wrapping_sub(mark(slot));
            self.adjust(column as usize, 1.0);
        }
        self.marginals[slot] = own;
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.marginals[slot]
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let columns = self.pattern.columns(slot).iter().map(|&column| column as usize);
        let freed = columns.filter(|&column| self.covers[column] == mark(without));
        self.marginals[slot] + freed.map(|column| self.covering.worth[column]).sum::<f64>()
    }

    fn cost(&self) -> usize {
        2 + self.pattern.mean_row_len() / 2
    }
}
