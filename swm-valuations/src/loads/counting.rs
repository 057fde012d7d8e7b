//! A cursor for plain coverage that keeps every gain and loss up to date.
//!
//! Searches ask far more often than they change anything, so a query is one look-up, and a change
//! pays for the elements that it covers or uncovers.

use swm_core::Cursor;

use super::table::LoadTable;
use crate::amounts::power_of_two_below;
use crate::entries::{Lists, Pattern};
use crate::sums::BLOCK;

/// An amount in two parts, each a multiple of its own power of two. Sums of either part are exact,
/// so marginals do not drift however often they change.
#[derive(Clone, Copy, Debug, Default)]
struct Worth([f64; 2]);

impl Worth {
    #[inline]
    fn plus(self, sign: f64, other: Self) -> Self {
        Self([self.0[0] + sign * other.0[0], self.0[1] + sign * other.0[1]])
    }

    #[inline]
    fn get(self) -> f64 {
        self.0[0] + self.0[1]
    }
}

/// A power of two whose multiples add up exactly as far as `most`.
fn grid(most: f64) -> f64 {
    power_of_two_below(most) * 4.0 * f64::EPSILON
}

#[derive(Debug)]
pub(super) struct Covering {
    /// What each element is worth once covered.
    worth: Vec<Worth>,
    /// The slots that cover each element.
    coverers: Lists<u32>,
    /// Each slot's gain on the empty bundle.
    alone: Vec<Worth>,
}

impl Covering {
    /// Takes a table in which every entry reaches the cap. `None` if its weights lie too far apart
    /// for the two parts of a [`Worth`], by some 10¹⁸.
    pub(super) fn new(table: &LoadTable) -> Option<Self> {
        let (pattern, &cap) = (&table.pattern, table.shape.cap()?);
        let whole: Vec<_> = table.weights.iter().map(|weight| weight * cap).collect();
        let sum = |slot| pattern.row_sum(slot, &table.loads, [&whole], |_, [worth]| worth);
        let coarse = grid(pattern.slots().map(sum).fold(0.0, f64::max));
        let fine = grid(coarse * pattern.longest_row_len() as f64);
        let split = |&whole: &f64| {
            let first = (whole / coarse).floor() * coarse;
            let worth = Worth([first, ((whole - first) / fine).round() * fine]);
            ((worth.get() - whole).abs() <= BLOCK as f64 * f64::EPSILON * whole).then_some(worth)
        };
        let worth: Vec<_> = whole.iter().map(split).collect::<Option<_>>()?;
        let add = |sum: Worth, &column: &u32| sum.plus(1.0, worth[column as usize]);
        let rows = pattern.slots().map(|slot| pattern.columns(slot).iter());
        let alone = rows.map(|row| row.fold(Worth::default(), add)).collect();
        let coverers = pattern.transpose(&table.loads, |_, _| true, |slot, _| slot);
        Some(Self { worth, coverers, alone })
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
    marginals: Vec<Worth>,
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
        let (cover, worth) = (self.covers[column], self.covering.worth[column]);
        let marginals = &mut self.marginals[..];
        let mut change = |slot: usize| marginals[slot] = marginals[slot].plus(sign, worth);
        match cover as u32 {
            0 => self.covering.coverers.get(column).iter().for_each(|&slot| change(slot as usize)),
            1 => change((cover >> 32) as usize),
            _ => {}
        }
    }
}

impl Cursor for CountingCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.marginals[slot].get()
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
        self.marginals[slot].get()
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let columns = self.pattern.columns(slot).iter().map(|&column| column as usize);
        let freed = columns.filter(|&column| self.covers[column] == mark(without));
        let worths = freed.map(|column| self.covering.worth[column]);
        worths.fold(self.marginals[slot], |sum, worth| sum.plus(1.0, worth)).get()
    }

    fn cost(&self) -> usize {
        2 + self.pattern.mean_row_len() / 2
    }
}
