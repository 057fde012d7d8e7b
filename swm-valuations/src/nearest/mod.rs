//! The engine of the families whose value is Σ weight · the bundle's largest amount for an element.

mod cursor;

use std::sync::Arc;

use swm_core::{Cursor, Number, Valuation, ValueOracle};

use crate::Result;
use crate::entries::{Entries, Pattern, floats};

#[derive(Clone, Debug)]
pub(crate) struct Nearest<T> {
    entries: Entries<T>,
    table: Arc<FloatTable>,
    weights: Arc<[f64]>,
    alone: Arc<[f64]>,
    denominator: Option<u32>,
}

/// What the fast paths read.
#[derive(Debug)]
struct FloatTable {
    pattern: Arc<Pattern>,
    amounts: Vec<f64>,
    /// For each element, its slots and their amounts, the largest first.
    rankings: Vec<Vec<(u32, f64)>>,
}

impl<T: Number> Nearest<T> {
    pub(crate) fn new(entries: Entries<T>) -> Self {
        let (pattern, amounts) = (entries.pattern.clone(), floats(&entries.amounts));
        let mut rankings = pattern.transpose(|slot, position| (slot, amounts[position]));
        for ranking in &mut rankings {
            ranking.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        }
        Self::over(entries, Arc::new(FloatTable { pattern, amounts, rankings }))
    }

    pub(crate) fn with_weights(self, weights: impl IntoIterator<Item = T>) -> Result<Self> {
        Ok(Self::over(self.entries.with_weights(weights)?, self.table))
    }

    fn over(entries: Entries<T>, table: Arc<FloatTable>) -> Self {
        let weights: Arc<[f64]> = floats(&entries.weights).into();
        let total =
            |slot| table.pattern.row(slot, &table.amounts).map(|(c, x)| weights[c] * x).sum();
        let (alone, denominator) =
            (table.pattern.slots().map(total).collect(), entries.denominator(None));
        Self { entries, table, weights, alone, denominator }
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
        self.entries.weighted_sum(bundle, keep_larger, |largest| largest)
    }
}

impl<T: Number> Valuation<T> for Nearest<T> {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.entries.pattern.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(cursor::NearestCursor::new(&self.table, &self.weights, &self.alone))
    }

    /// A slot serves an element if it is drawn and none ranked above it is.
    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let (mut value, mut below) = (0.0, Vec::new());
        gradient.fill(0.0);
        for (ranking, &weight) in self.table.rankings.iter().zip(&*self.weights) {
            let mut expected = 0.0;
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

    /// For any floor, the largest amount is at most the floor plus what each exceeds it by. The best
    /// floor is the amount at which the shares, from the top down, reach 1.
    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let mut constant = 0.0;
        slopes.fill(0.0);
        for (ranking, &weight) in self.table.rankings.iter().zip(&*self.weights) {
            let mut missing = 1.0;
            let reached = ranking.iter().position(|&(slot, _)| {
                missing -= point[slot as usize];
                missing <= 0.0
            });
            let (above, floor) =
                reached.map_or((&ranking[..], 0.0), |at| (&ranking[..at], ranking[at].1));
            constant += weight * floor;
            above
                .iter()
                .for_each(|&(slot, amount)| slopes[slot as usize] += weight * (amount - floor));
        }
        Some(constant)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.entries.are_rows_equal(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        self.denominator
    }
}
