//! A cursor that keeps each element's two largest amounts.

use swm_core::Cursor;

use super::FloatTable;

const NOBODY: u32 = u32::MAX;

pub(super) struct NearestCursor<'a> {
    table: &'a FloatTable,
    weights: &'a [f64],
    is_held: Vec<bool>,
    first: Vec<f64>,
    second: Vec<f64>,
    /// The slot that has each element's largest amount.
    leader: Vec<u32>,
}

impl<'a> NearestCursor<'a> {
    pub(super) fn new(table: &'a FloatTable, weights: &'a [f64]) -> Self {
        Self {
            table,
            weights,
            is_held: vec![false; table.pattern.support.len()],
            first: vec![0.0; weights.len()],
            second: vec![0.0; weights.len()],
            leader: vec![NOBODY; weights.len()],
        }
    }

    /// Σ weight · (the slot's amount − floor)⁺.
    #[inline]
    fn excess(&self, slot: usize, floors: &[f64]) -> f64 {
        let FloatTable { pattern, amounts, .. } = self.table;
        if pattern.is_dense() {
            return dense_excess(&amounts[pattern.span(slot)], floors, self.weights);
        }
        pattern
            .row(slot, amounts)
            .map(|(c, amount)| self.weights[c] * positive(amount - floors[c]))
            .sum()
    }
}

/// Unlike `f64::max`, this is one instruction, as it need not mind NaN.
#[inline]
fn positive(x: f64) -> f64 {
    if x > 0.0 { x } else { 0.0 }
}

/// Separate sums let the compiler use vector instructions, and give the same result on any machine.
fn dense_excess(amounts: &[f64], floors: &[f64], weights: &[f64]) -> f64 {
    const LANES: usize = 8;
    let [(amounts, last_amounts), (floors, last_floors), (weights, last_weights)] =
        [amounts, floors, weights].map(<[f64]>::as_chunks::<LANES>);
    let mut sums = [0.0; LANES];
    for ((amounts, floors), weights) in amounts.iter().zip(floors).zip(weights) {
        for lane in 0..LANES {
            sums[lane] += weights[lane] * positive(amounts[lane] - floors[lane]);
        }
    }
    let last = last_amounts.iter().zip(last_floors).zip(last_weights);
    sums.into_iter()
        .chain(last.map(|((amount, floor), weight)| weight * positive(amount - floor)))
        .sum()
}

impl Cursor for NearestCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.excess(slot, &self.first)
    }

    fn insert(&mut self, slot: usize) {
        self.is_held[slot] = true;
        for (column, &amount) in self.table.pattern.row(slot, &self.table.amounts) {
            if amount > self.first[column] {
                self.second[column] = self.first[column];
                (self.first[column], self.leader[column]) = (amount, slot as u32);
            } else if amount > self.second[column] {
                self.second[column] = amount;
            }
        }
    }

    fn remove(&mut self, slot: usize) {
        self.is_held[slot] = false;
        for (column, &amount) in self.table.pattern.row(slot, &self.table.amounts) {
            if amount >= self.second[column] && amount > 0.0 {
                let ranking = self.table.rankings[column].iter().copied();
                let mut held = ranking.filter(|&(other, _)| self.is_held[other as usize]);
                (self.leader[column], self.first[column]) = held.next().unwrap_or((NOBODY, 0.0));
                self.second[column] = held.next().map_or(0.0, |(_, amount)| amount);
            }
        }
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.excess(slot, &self.second)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let terms = self.table.pattern.row(slot, &self.table.amounts).map(|(column, amount)| {
            let floors =
                if self.leader[column] == without as u32 { &self.second } else { &self.first };
            self.weights[column] * positive(amount - floors[column])
        });
        terms.sum()
    }

    fn cost(&self) -> usize {
        2 + self.table.pattern.mean_row_len()
    }
}
