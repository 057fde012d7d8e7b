//! A cursor that keeps each element's two largest amounts.

use std::sync::OnceLock;

use swm_core::Cursor;

use super::table::{AmountTable, Rank};
use crate::sums::{larger, smaller};

const NOBODY: Rank = (u32::MAX, 0.0);

/// A table, and the weights of its elements.
#[derive(Clone, Copy)]
pub(super) struct Weighted<'a> {
    pub(super) table: &'a AmountTable,
    pub(super) weights: &'a [f64],
    pub(super) is_even: bool,
}

impl Weighted<'_> {
    /// Σ weight · (the slot's amount − floor)⁺.
    #[inline]
    pub(super) fn excess(&self, slot: usize, floors: &[f64]) -> f64 {
        let AmountTable { pattern, amounts, .. } = self.table;
        if self.is_even {
            return pattern.row_sum(slot, amounts, [floors], |x, [floor]| larger(x - floor, 0.0));
        }
        pattern.row_sum(slot, amounts, [floors, self.weights], |amount, [floor, weight]| {
            weight * larger(amount - floor, 0.0)
        })
    }
}

pub(super) struct NearestCursor<'a> {
    weighted: Weighted<'a>,
    /// Each slot's gain on the empty bundle.
    alone: &'a OnceLock<Vec<f64>>,
    held: Vec<u32>,
    /// Each held slot's position in `held`, plus 1, and 0 for the others.
    places: Vec<u32>,
    first: Vec<f64>,
    second: Vec<f64>,
    /// The slot that has each element's largest amount, as a float so that it shares their loops.
    leader: Vec<f64>,
    /// By place, what the value would lose without each held slot. Empty if it is out of date.
    losses: Vec<f64>,
    /// Scratch space for the same, once a new slot is held.
    losses_after: Vec<f64>,
}

impl<'a> NearestCursor<'a> {
    pub(super) fn new(weighted: Weighted<'a>, alone: &'a OnceLock<Vec<f64>>) -> Self {
        let count = weighted.weights.len();
        Self {
            weighted,
            alone,
            held: Vec::new(),
            places: vec![0; weighted.table.pattern.support.len()],
            first: vec![0.0; count],
            second: vec![0.0; count],
            leader: vec![NOBODY.0.into(); count],
            losses: Vec::new(),
            losses_after: Vec::new(),
        }
    }

    /// The place of the slot that has the element's largest amount, or 0 if none has any.
    #[inline]
    fn leader_place(&self, column: usize) -> usize {
        self.places.get(self.leader[column] as u32 as usize).map_or(0, |&place| place as usize)
    }

    /// The two held slots with the largest amounts for the element.
    fn best_held(&self, column: usize) -> [Rank; 2] {
        let table = self.weighted.table;
        // Two of k held slots lie about 2n/k deep in a ranking of n, which is quicker to read.
        // It is not so much quicker as to pay for making the rankings.
        let are_few = 4 * self.held.len().pow(2) <= self.places.len();
        if !table.pattern.is_dense() || !are_few && table.has_heads() {
            let (head, is_whole) = table.head(column);
            let mut held = head.iter().copied().filter(|&(slot, _)| self.places[slot as usize] > 0);
            let best = [(); 2].map(|()| held.next().unwrap_or(NOBODY));
            if is_whole || best[1] != NOBODY {
                return best;
            }
        }
        let ranks = self.held.iter().map(|&slot| table.dense_rank(slot, column));
        ranks.fold([NOBODY; 2], |[first, second], rank| match rank.1 {
            amount if amount > first.1 => [rank, first],
            amount if amount > second.1 => [first, rank],
            _ => [first, second],
        })
    }
}

impl Cursor for NearestCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        let gain = |slot| self.weighted.excess(slot, &self.first);
        if self.held.is_empty() {
            return self.alone.get_or_init(|| (0..self.places.len()).map(gain).collect())[slot];
        }
        gain(slot)
    }

    fn insert(&mut self, slot: usize) {
        self.losses.clear();
        self.held.push(slot as u32);
        self.places[slot] = self.held.len() as u32;
        let AmountTable { pattern, amounts, .. } = self.weighted.table;
        for (column, &amount) in pattern.row(slot, amounts) {
            if amount > self.first[column] {
                self.second[column] = self.first[column];
                (self.first[column], self.leader[column]) = (amount, slot as f64);
            } else if amount > self.second[column] {
                self.second[column] = amount;
            }
        }
    }

    fn remove(&mut self, slot: usize) {
        let Some(at) = (self.places[slot] as usize).checked_sub(1) else { return };
        self.places[self.held[self.held.len() - 1] as usize] = self.places[slot];
        self.places[slot] = 0;
        self.held.swap_remove(at);
        self.losses.clear();
        let AmountTable { pattern, amounts, .. } = self.weighted.table;
        for (column, &amount) in pattern.row(slot, amounts) {
            if amount >= self.second[column] && amount > 0.0 {
                let [(leader, first), (_, second)] = self.best_held(column);
                self.leader[column] = leader.into();
                (self.first[column], self.second[column]) = (first, second);
            }
        }
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.weighted.excess(slot, &self.second)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let (Weighted { table, weights, .. }, without) = (self.weighted, without as f64);
        let by_column = [weights, &self.leader, &self.first, &self.second];
        table.pattern.row_sum(slot, &table.amounts, by_column, |amount, column| {
            let [weight, leader, first, second] = column;
            weight * larger(amount - if leader == without { second } else { first }, 0.0)
        })
    }

    /// A new slot makes up for a held one only on the elements where it beats the second amount. So
    /// one pass prices all swaps, as in FasterPAM (Schubert and Rousseeuw 2021).
    fn best_swap(&mut self, slot: usize) -> Option<(usize, f64)> {
        let Weighted { table, weights, .. } = self.weighted;
        if self.losses.is_empty() {
            self.losses.resize(self.held.len() + 1, 0.0);
            for (column, weight) in weights.iter().enumerate() {
                let place = self.leader_place(column);
                self.losses[place] += weight * (self.first[column] - self.second[column]);
            }
        }
        self.losses_after.clone_from(&self.losses);
        let mut gain = 0.0;
        for (column, &amount) in table.pattern.row(slot, &table.amounts) {
            if amount > self.second[column] {
                let (place, first) = (self.leader_place(column), self.first[column]);
                gain += weights[column] * larger(amount - first, 0.0);
                self.losses_after[place] -=
                    weights[column] * (smaller(amount, first) - self.second[column]);
            }
        }
        let swaps = self.held.iter().zip(&self.losses_after[1..]);
        let (&without, loss) = swaps.reduce(|a, b| if b.1 < a.1 { b } else { a })?;
        Some((without as usize, gain - loss))
    }

    fn cost(&self) -> usize {
        2 + self.weighted.table.pattern.mean_row_len()
    }
}
