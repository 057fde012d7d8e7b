//! The table of items by elements that most families are built on.

mod layout;
mod pattern;

use std::sync::Arc;

pub(crate) use pattern::{Lists, Pattern};
use swm_core::Number;

use crate::amounts::{common_denominator, first_unusable, floats, lcm, not_an_amount};
use crate::sums::{larger, sum_beside, total};
use crate::{Error, Result};

/// Checked amounts for pairs of item and element, and a weight for each element.
#[derive(Clone, Debug)]
pub(crate) struct Entries<T> {
    pub(crate) pattern: Arc<Pattern>,
    pub(crate) amounts: Arc<Vec<T>>,
    /// The same memory as `amounts`, unless those are fractions.
    pub(crate) floats: Arc<Vec<f64>>,
    pub(crate) weights: Arc<Vec<T>>,
    /// The sum of each column.
    pub(crate) totals: Arc<Vec<f64>>,
    denominator: Option<u32>,
}

impl<T: Number> Entries<T> {
    /// A table with one element.
    pub(crate) fn of_values(values: impl IntoIterator<Item = T>) -> Result<Self> {
        Self::new(layout::of_values(values.into_iter().collect())?)
    }

    /// A table with one element.
    pub(crate) fn of_pairs(
        item_count: usize,
        values: impl IntoIterator<Item = (usize, T)>,
    ) -> Result<Self> {
        Self::new(layout::of_pairs(item_count, values.into_iter().collect())?)
    }

    pub(crate) fn of_rows(
        rows: impl IntoIterator<Item = impl IntoIterator<Item = T>>,
    ) -> Result<Self> {
        Self::new(layout::of_rows(rows)?)
    }

    pub(crate) fn of_triples(
        item_count: usize,
        triples: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        Self::new(layout::of_triples(item_count, triples.into_iter().collect())?)
    }

    /// Every element weighs 1.
    fn new((pattern, mut amounts): layout::Layout<T>) -> Result<Self> {
        amounts.shrink_to_fit();
        let amounts = Arc::new(amounts);
        let floats = floats(&amounts);
        let entries = Self {
            weights: Arc::new(vec![T::one(); pattern.column_count()]),
            totals: Arc::new(column_totals(&pattern, &floats)),
            denominator: common_denominator(&amounts),
            pattern: Arc::new(pattern),
            amounts,
            floats,
        };
        entries.checked()
    }

    /// Takes a weight for each element, by the element's number.
    pub(crate) fn with_weights(self, weights: impl IntoIterator<Item = T>) -> Result<Self> {
        let weights: Vec<_> = weights.into_iter().collect();
        if let Some(element) = first_unusable(&weights) {
            return Err(Error::InvalidWeight { element, cause: not_an_amount(&weights[element]) });
        }
        let weight_of = |(&element, &total): (&usize, &f64)| match weights.get(element) {
            _ if total == 0.0 => Ok(T::zero()),
            Some(weight) => Ok(weight.clone()),
            None => {
                let cause = format!("there are only {} weights", weights.len());
                Err(Error::InvalidWeight { element, cause })
            }
        };
        let columns = self.pattern.elements.iter().zip(self.totals.iter());
        let weights = Arc::new(columns.map(weight_of).collect::<Result<_>>()?);
        Self { weights, ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        // A concave curve may lift a total below 1, but not above it.
        let columns = self.totals.iter().zip(self.weights.iter());
        let weighted = columns.map(|(&total, weight)| larger(total, 1.0) * weight.to_float());
        if weighted.sum::<f64>().is_finite() { Ok(self) } else { Err(Error::Overflow) }
    }

    /// The same table, stored sparsely if it holds any zeros.
    pub(crate) fn without_zeros(self) -> Self {
        if !self.floats.contains(&0.0) {
            return self;
        }
        let (pattern, amounts) = layout::without_zeros(&self.pattern, &self.amounts);
        let amounts = Arc::new(amounts);
        Self { pattern: Arc::new(pattern), floats: floats(&amounts), amounts, ..self }
    }

    pub(crate) fn row(&self, slot: usize) -> impl Iterator<Item = (usize, &T)> {
        self.pattern.row(slot, &self.amounts)
    }

    /// The item, the element and the amount of the first entry that `is_wrong`.
    pub(crate) fn find(&self, is_wrong: impl Fn(&T) -> bool) -> Option<(usize, usize, &T)> {
        self.pattern.slots().find_map(|slot| {
            let (column, amount) = self.row(slot).find(|(_, amount)| is_wrong(amount))?;
            Some((self.pattern.support[slot], self.pattern.elements[column], amount))
        })
    }

    /// Folds the bundle's amounts for each element, and adds up the weighted results.
    pub(crate) fn weighted_sum<S: Clone>(
        &self,
        bundle: &[usize],
        start: S,
        fold: impl Fn(&mut S, &T),
        finish: impl Fn(S) -> T,
    ) -> T {
        let mut states = vec![start; self.weights.len()];
        for slot in self.pattern.slots_of(bundle) {
            self.row(slot).for_each(|(column, amount)| fold(&mut states[column], amount));
        }
        let results = states.into_iter().map(finish).zip(self.weights.iter());
        total(results.filter(|(result, _)| !result.is_zero()).map(|(result, w)| result * w))
    }

    pub(crate) fn are_rows_equal(&self, first: usize, second: usize) -> bool {
        self.row(first).eq(self.row(second))
    }

    /// A denominator for weighted sums of the amounts and of `extra`.
    pub(crate) fn denominator(&self, extra: Option<&T>) -> Option<u32> {
        let amounts = lcm(self.denominator?, extra.map_or(Some(1), T::denominator)?)?;
        amounts.checked_mul(common_denominator(&self.weights)?)
    }
}

fn column_totals(pattern: &Pattern, amounts: &[f64]) -> Vec<f64> {
    let mut totals = vec![0.0; pattern.column_count()];
    match totals.len() {
        1 => totals[0] = sum_beside(amounts, [], |amount, []| amount),
        width @ 2.. if pattern.is_dense() => {
            for row in amounts.chunks_exact(width) {
                totals.iter_mut().zip(row).for_each(|(total, amount)| *total += amount);
            }
        }
        _ => pattern.columns.iter().zip(amounts).for_each(|(&c, x)| totals[c as usize] += x),
    }
    totals
}
