//! The engine of the families whose value is Σ weight · the bundle's largest amount for an element.

mod cursor;
mod table;

use std::sync::{Arc, OnceLock};

use swm_core::kit::CompensatedSum;
use swm_core::{Cursor, Number, Tolerance, Valuation, ValueOracle};

use crate::Result;
use crate::amounts::{floats, rounding};
use crate::entries::Entries;
use cursor::{NearestCursor, Weighted};
use table::{AmountTable, Rank};

/// Rows up to this long gather their slopes from the rankings, in plain sums.
const PLAIN_ROW: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct Nearest<T> {
    entries: Entries<T>,
    table: Arc<AmountTable>,
    weights: Arc<Vec<f64>>,
    is_even: bool,
    longest_row: usize,
    alone: Arc<OnceLock<Vec<f64>>>,
    denominator: Option<u32>,
}

impl<T: Number> Nearest<T> {
    pub(crate) fn new(entries: Entries<T>) -> Self {
        let table = AmountTable::new(entries.pattern.clone(), entries.floats.clone());
        Self::over(entries, Arc::new(table))
    }

    pub(crate) fn with_weights(self, weights: impl IntoIterator<Item = T>) -> Result<Self> {
        Ok(Self::over(self.entries.with_weights(weights)?, self.table))
    }

    fn over(entries: Entries<T>, table: Arc<AmountTable>) -> Self {
        let weights = floats(&entries.weights);
        Self {
            is_even: weights.iter().all(|&weight| weight == 1.0),
            longest_row: entries.pattern.longest_row_len(),
            alone: Arc::default(),
            denominator: entries.denominator(None),
            entries,
            table,
            weights,
        }
    }

    fn weighted(&self) -> Weighted<'_> {
        Weighted { table: &self.table, weights: &self.weights, is_even: self.is_even }
    }

    /// The amount at which the element's shares, from the top down, reach 1, and the slots above it.
    fn floor(&self, column: usize, point: &[f64]) -> (f64, &[Rank]) {
        let reached = |ranking: &[Rank]| {
            let mut missing = 1.0;
            ranking.iter().position(|&(slot, _)| {
                missing -= point[slot as usize];
                missing <= 0.0
            })
        };
        let (mut ranking, is_whole) = self.table.head(column);
        let mut at = reached(ranking);
        if at.is_none() && !is_whole {
            ranking = self.table.ranking(column);
            at = reached(ranking);
        }
        at.map_or((0.0, ranking), |at| (ranking[at].1, &ranking[..at]))
    }
}

impl<T: Number> ValueOracle<T> for Nearest<T> {
    fn item_count(&self) -> usize {
        self.entries.pattern.item_count
    }

    fn value(&self, bundle: &[usize]) -> T {
        let keep_larger = |largest: &mut T, amount: &T| {
            if *amount > *largest {
                largest.clone_from(amount);
            }
        };
        self.entries.weighted_sum(bundle, T::zero(), keep_larger, |largest| largest)
    }
}

impl<T: Number> Valuation<T> for Nearest<T> {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.entries.pattern.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(NearestCursor::new(self.weighted(), &self.alone))
    }

    /// A slot serves an element if it is drawn and none ranked above it is.
    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let (mut value, mut below) = (0.0, Vec::new());
        gradient.fill(0.0);
        for (column, &weight) in self.weights.iter().enumerate() {
            let (ranking, mut expected) = (self.table.ranking(column), 0.0);
            below.clear();
            for &(slot, amount) in ranking.iter().rev() {
                below.push(expected);
                expected += point[slot as usize] * (amount - expected);
            }
            value += weight * expected;
            let mut unserved = weight;
            for (&(slot, amount), fallback) in ranking.iter().zip(below.iter().rev()) {
                gradient[slot as usize] += unserved * (amount - fallback).max(0.0);
                unserved *= 1.0 - point[slot as usize];
            }
        }
        Some(value)
    }

    /// For any floor, the largest amount is at most the floor plus what each exceeds it by.
    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let (mut constant, mut floors) = (CompensatedSum::default(), Vec::new());
        slopes.fill(0.0);
        for (column, &weight) in self.weights.iter().enumerate() {
            let (floor, above) = self.floor(column, point);
            constant.add(&(weight * floor));
            if self.longest_row > PLAIN_ROW {
                floors.push(floor);
                continue;
            }
            for &(slot, amount) in above {
                slopes[slot as usize] += weight * (amount - floor);
            }
        }
        if !floors.is_empty() {
            let slots = slopes.iter_mut().enumerate();
            slots.for_each(|(slot, slope)| *slope = self.weighted().excess(slot, &floors));
        }
        Some(constant.get())
    }

    /// Each element's ranking is read down to where the shares reach 1.
    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        let entries = (self.entries.pattern.mean_row_len() * point.len()) as f64;
        let read = entries / point.iter().sum::<f64>().max(1.0);
        (self.longest_row <= PLAIN_ROW).then_some(20 * self.weights.len() + 4 * read as usize)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.entries.are_rows_equal(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        self.denominator
    }

    fn tolerance(&self) -> Tolerance {
        rounding(self.table.amounts.len(), self.longest_row.min(PLAIN_ROW))
    }
}
