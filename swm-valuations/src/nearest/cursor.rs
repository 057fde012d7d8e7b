//! A cursor that keeps each element's two largest amounts.

use swm_core::Cursor;

use super::FloatTable;

const NOBODY: u32 = u32::MAX;
const LANES: usize = 8;

pub(super) struct NearestCursor<'a> {
    table: &'a FloatTable,
    weights: &'a [f64],
    is_unweighted: bool,
    /// Each slot's gain on the empty bundle.
    alone: &'a [f64],
    held_count: usize,
    is_held: Vec<bool>,
    first: Vec<f64>,
    second: Vec<f64>,
    /// The slot that has each element's largest amount.
    leader: Vec<u32>,
}

impl<'a> NearestCursor<'a> {
    pub(super) fn new(table: &'a FloatTable, weights: &'a [f64], alone: &'a [f64]) -> Self {
        Self {
            table,
            weights,
            is_unweighted: weights.iter().all(|&weight| weight == 1.0),
            alone,
            held_count: 0,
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
        let term = |(column, amount): (usize, &f64)| {
            self.weights[column] * positive(amount - floors[column])
        };
        if !pattern.is_dense() {
            return pattern.row(slot, amounts).map(term).sum();
        }
        let (row, (weights, rest)) = (&amounts[pattern.span(slot)], self.weights.as_chunks());
        let in_blocks = if self.is_unweighted {
            dense_excess(row, floors, weights.iter().map(|_| &[1.0; LANES]))
        } else {
            dense_excess(row, floors, weights.iter())
        };
        in_blocks + row.iter().enumerate().skip(row.len() - rest.len()).map(term).sum::<f64>()
    }
}

/// Unlike `f64::max`, this is one instruction, as it need not mind NaN.
#[inline]
fn positive(x: f64) -> f64 {
    if x > 0.0 { x } else { 0.0 }
}

/// Separate sums let the compiler use vector instructions, and give the same result on any machine.
fn dense_excess<'a>(
    amounts: &[f64],
    floors: &[f64],
    weights: impl Iterator<Item = &'a [f64; LANES]>,
) -> f64 {
    let mut sums = [0.0; LANES];
    let blocks = amounts.as_chunks::<LANES>().0.iter().zip(floors.as_chunks::<LANES>().0);
    for ((amounts, floors), weights) in blocks.zip(weights) {
        for lane in 0..LANES {
            sums[lane] += weights[lane] * positive(amounts[lane] - floors[lane]);
        }
    }
    sums.iter().sum()
}

impl Cursor for NearestCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        if self.held_count == 0 { self.alone[slot] } else { self.excess(slot, &self.first) }
    }

    fn insert(&mut self, slot: usize) {
        (self.is_held[slot], self.held_count) = (true, self.held_count + 1);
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
        (self.is_held[slot], self.held_count) = (false, self.held_count - 1);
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
