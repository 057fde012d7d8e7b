//! The table of items by elements that most families are built on.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use num_integer::Integer;
use swm_core::Number;

use crate::{Error, Result};

/// Where the entries are. Rows are the items that have any, and columns the elements that do.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) item_count: usize,
    pub(crate) support: Vec<usize>,
    /// The element in each column.
    elements: Vec<usize>,
    /// Where each row starts. Empty if the table is dense.
    starts: Vec<usize>,
    /// Each entry's column. If the table is dense, one row's worth.
    columns: Vec<u32>,
}

impl Pattern {
    pub(crate) fn slots(&self) -> Range<usize> {
        0..self.support.len()
    }

    pub(crate) fn column_count(&self) -> usize {
        self.elements.len()
    }

    #[inline]
    pub(crate) fn is_dense(&self) -> bool {
        self.starts.is_empty()
    }

    /// The positions of the row's entries.
    #[inline]
    pub(crate) fn span(&self, slot: usize) -> Range<usize> {
        if self.is_dense() {
            slot * self.columns.len()..(slot + 1) * self.columns.len()
        } else {
            self.starts[slot]..self.starts[slot + 1]
        }
    }

    #[inline]
    pub(crate) fn columns(&self, slot: usize) -> &[u32] {
        if self.is_dense() { &self.columns } else { &self.columns[self.span(slot)] }
    }

    /// The row's columns, each with its entry in `values`.
    #[inline]
    pub(crate) fn row<'a, V>(
        &'a self,
        slot: usize,
        values: &'a [V],
    ) -> impl Iterator<Item = (usize, &'a V)> {
        self.columns(slot).iter().map(|&column| column as usize).zip(&values[self.span(slot)])
    }

    /// The rows of the bundle's items. Repeats and items that do not matter are left out.
    pub(crate) fn slots_of(&self, bundle: &[usize]) -> Vec<usize> {
        let found = bundle.iter().filter_map(|item| self.support.binary_search(item).ok());
        let mut slots: Vec<_> = found.collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// For each column, `entry(slot, position)` of its entries.
    pub(crate) fn transpose<V>(&self, entry: impl Fn(u32, usize) -> V) -> Vec<Vec<V>> {
        let mut lists: Vec<_> = self.elements.iter().map(|_| Vec::new()).collect();
        for slot in self.slots() {
            for (&column, position) in self.columns(slot).iter().zip(self.span(slot)) {
                lists[column as usize].push(entry(slot as u32, position));
            }
        }
        lists
    }

    pub(crate) fn mean_row_len(&self) -> usize {
        self.slots().last().map_or(0, |last| self.span(last).end / (last + 1))
    }
}

/// Checked amounts for pairs of item and element, and a weight for each element.
#[derive(Clone, Debug)]
pub(crate) struct Entries<T> {
    pub(crate) pattern: Arc<Pattern>,
    pub(crate) amounts: Arc<[T]>,
    pub(crate) weights: Arc<[T]>,
}

/// An item, an element and an amount.
type Triple<T> = (usize, usize, T);

/// Numbers the entries of a list with one value an item.
pub(crate) fn listed<V>(values: impl IntoIterator<Item = V>) -> (usize, Vec<(usize, V)>) {
    let values: Vec<_> = values.into_iter().enumerate().collect();
    (values.len(), values)
}

/// Numbers the entries of a list with one row an item, and leaves out the zeros.
pub(crate) fn tabulated<T: Number>(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = T>>,
) -> Result<(usize, Vec<Triple<T>>)> {
    let (mut count, mut width, mut triples) = (0, None, Vec::new());
    for (item, row) in rows.into_iter().enumerate() {
        let mut len = 0;
        let entries = row.into_iter().enumerate().inspect(|_| len += 1);
        triples
            .extend(entries.filter(|(_, x)| !x.is_zero()).map(|(element, x)| (item, element, x)));
        let expected = *width.get_or_insert(len);
        if len != expected {
            let cause = format!("it has {len} entries, and the first item has {expected}");
            return Err(Error::InvalidEntry { item, element: None, cause });
        }
        count += 1;
    }
    Ok((count, triples))
}

/// Whether the fast paths can work with the number. A fraction that `f64` rounds to about 0 would be
/// lost before a weight or a factor makes it matter.
pub(crate) fn is_usable<T: Number>(number: &T) -> bool {
    number.is_amount() && (!T::EXACT || number.is_zero() || number.to_float().is_normal())
}

pub(crate) fn not_an_amount(number: &impl Number) -> String {
    if number.is_amount() {
        "it is above 0 but below 2.3e-308, too small for a 64-bit float".into()
    } else {
        format!("{number} is not a finite amount of at least 0")
    }
}

impl<T: Number> Entries<T> {
    /// A table with one element.
    pub(crate) fn single(
        item_count: usize,
        values: impl IntoIterator<Item = (usize, T)>,
    ) -> Result<Self> {
        let triples = values.into_iter().map(|(item, value)| (item, 0, value));
        Self::new(item_count, triples).map_err(|error| match error {
            Error::InvalidEntry { item, cause, .. } => {
                Error::InvalidEntry { item, element: None, cause }
            }
            other => other,
        })
    }

    /// A table whose elements all weigh 1.
    pub(crate) fn new(
        item_count: usize,
        triples: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        let mut triples: Vec<_> = triples.into_iter().collect();
        triples.sort_unstable_by_key(|&(item, element, _)| (item, element));
        let mut previous = None;
        for &(item, element, ref amount) in &triples {
            let invalid = |cause| Err(Error::InvalidEntry { item, element: Some(element), cause });
            if item >= item_count {
                return Err(Error::NoSuchItem { item, item_count });
            } else if !is_usable(amount) {
                return invalid(not_an_amount(amount));
            } else if previous.replace((item, element)) == Some((item, element)) {
                return invalid("it is given twice".into());
            }
        }
        triples.retain(|(_, _, amount)| !amount.is_zero());
        let (pattern, amounts) = lay_out(item_count, triples);
        let weights = vec![T::one(); pattern.column_count()].into();
        Self { pattern: Arc::new(pattern), amounts: amounts.into(), weights }.checked()
    }

    /// Takes a weight for each element, by the element's number.
    pub(crate) fn with_weights(&self, weights: impl IntoIterator<Item = T>) -> Result<Self> {
        let weights: Vec<_> = weights.into_iter().collect();
        if let Some(element) = weights.iter().position(|weight| !is_usable(weight)) {
            return Err(Error::InvalidWeight { element, cause: not_an_amount(&weights[element]) });
        }
        let weight_of = |&element: &usize| {
            let cause = || format!("there are only {} weights", weights.len());
            weights
                .get(element)
                .cloned()
                .ok_or_else(|| Error::InvalidWeight { element, cause: cause() })
        };
        let weights = self.pattern.elements.iter().map(weight_of).collect::<Result<_>>()?;
        Self { weights, ..self.clone() }.checked()
    }

    fn checked(self) -> Result<Self> {
        let mut totals = vec![0.0; self.weights.len()];
        for slot in self.pattern.slots() {
            self.row(slot).for_each(|(column, amount)| totals[column] += amount.to_float());
        }
        // A concave curve may lift a total below 1, but not above it.
        let weighted = totals.iter().zip(&*self.weights).map(|(x, w)| x.max(1.0) * w.to_float());
        if weighted.sum::<f64>().is_finite() { Ok(self) } else { Err(Error::Overflow) }
    }

    pub(crate) fn row(&self, slot: usize) -> impl Iterator<Item = (usize, &T)> {
        self.pattern.row(slot, &self.amounts)
    }

    /// Folds the bundle's amounts for each element, from 0, and adds up the weighted results.
    pub(crate) fn weighted_sum(
        &self,
        bundle: &[usize],
        fold: impl Fn(&mut T, &T),
        finish: impl Fn(T) -> T,
    ) -> T {
        let mut totals = vec![T::zero(); self.weights.len()];
        for slot in self.pattern.slots_of(bundle) {
            self.row(slot).for_each(|(column, amount)| fold(&mut totals[column], amount));
        }
        let touched = totals.into_iter().zip(&*self.weights).filter(|(total, _)| !total.is_zero());
        touched.fold(T::zero(), |sum, (total, weight)| sum + finish(total) * weight)
    }

    pub(crate) fn are_rows_equal(&self, first: usize, second: usize) -> bool {
        self.row(first).eq(self.row(second))
    }

    /// A denominator for weighted sums of the amounts and of `extra`.
    pub(crate) fn denominator(&self, extra: Option<&T>) -> Option<u32> {
        let amounts = common_denominator(self.amounts.iter().chain(extra))?;
        amounts.checked_mul(common_denominator(self.weights.iter())?)
    }
}

pub(crate) fn floats<T: Number>(numbers: &[T]) -> Vec<f64> {
    numbers.iter().map(T::to_float).collect()
}

pub(crate) fn common_denominator<'a, T: Number>(
    numbers: impl IntoIterator<Item = &'a T>,
) -> Option<u32> {
    numbers.into_iter().try_fold(1_u32, |common, number| match number.denominator()? {
        1 => Some(common),
        own => common.checked_mul(own / own.gcd(&common)),
    })
}

/// Stores sorted entries densely if at most a quarter of the table is then zeros.
fn lay_out<T: Number>(item_count: usize, triples: Vec<Triple<T>>) -> (Pattern, Vec<T>) {
    let (mut support, mut starts, mut elements) = (Vec::new(), Vec::new(), Vec::new());
    let (mut column_of, mut columns) = (HashMap::new(), Vec::with_capacity(triples.len()));
    for (position, &(item, element, _)) in triples.iter().enumerate() {
        if support.last() != Some(&item) {
            support.push(item);
            starts.push(position);
        }
        columns.push(*column_of.entry(element).or_insert_with(|| {
            elements.push(element);
            elements.len() as u32 - 1
        }));
    }
    starts.push(triples.len());
    support.shrink_to_fit();
    let mut pattern = Pattern { item_count, support, elements, starts, columns };
    let amounts: Vec<_> = triples.into_iter().map(|(_, _, amount)| amount).collect();
    let (rows, width) = (pattern.support.len(), pattern.column_count());
    if 4 * amounts.len() < (3 * rows).saturating_mul(width) {
        return (pattern, amounts);
    }
    let mut dense = vec![T::zero(); rows * width];
    for slot in 0..rows {
        pattern
            .row(slot, &amounts)
            .for_each(|(c, amount)| dense[slot * width + c] = amount.clone());
    }
    (pattern.starts, pattern.columns) = (Vec::new(), (0..width as u32).collect());
    (pattern, dense)
}
