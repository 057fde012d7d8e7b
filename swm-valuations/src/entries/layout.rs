//! From a constructor's input to a checked table. Dense input is copied once, and never sorted.

use std::sync::Arc;

use swm_core::Number;

use super::pattern::{Pattern, all_items};
use crate::amounts::{first_unusable, is_usable, not_an_amount};
use crate::{Error, Result};

/// A pattern, and the amounts at its positions.
pub(super) type Layout<T> = (Pattern, Vec<T>);
/// An item, an element and an amount.
type Triple<T> = (usize, usize, T);

/// Rows are read as dense ones until they have this many cells, before their zeros are judged.
const TRIAL_CELLS: usize = 1 << 20;

/// Dense rows are scanned with vector instructions, which pays for up to 3 zeros in 5.
fn is_dense_enough(non_zeros: usize, cells: usize) -> bool {
    non_zeros >= cells / 5 * 2 + cells % 5
}

fn count_non_zeros<T: Number>(amounts: &[T]) -> usize {
    amounts.iter().filter(|amount| !amount.is_zero()).count()
}

fn invalid<V>(item: usize, element: Option<usize>, cause: String) -> Result<V> {
    Err(Error::InvalidEntry { item, element, cause })
}

fn shared(mut support: Vec<usize>, item_count: usize) -> Arc<Vec<usize>> {
    if support.len() == item_count {
        return all_items(item_count);
    }
    support.shrink_to_fit();
    Arc::new(support)
}

/// One element, and each item's amount.
pub(super) fn of_values<T: Number>(mut values: Vec<T>) -> Result<Layout<T>> {
    if let Some(item) = first_unusable(&values) {
        return invalid(item, None, not_an_amount(&values[item]));
    }
    let (item_count, kept) = (values.len(), count_non_zeros(&values));
    if kept == item_count {
        return Ok((Pattern::dense(item_count, all_items(item_count), vec![0]), values));
    }
    // Every item is written and only the kept ones advance, since zeros would defeat a branch.
    let (mut support, mut next) = (vec![0; kept + 1], 0);
    for item in 0..item_count {
        let is_kept = !values[item].is_zero();
        support[next] = item;
        values.swap(next, item);
        next += usize::from(is_kept);
    }
    support.pop();
    values.truncate(kept);
    Ok((Pattern::dense(item_count, Arc::new(support), vec![0]), values))
}

/// One element, and (item, amount) pairs.
pub(super) fn of_pairs<T: Number>(
    item_count: usize,
    mut pairs: Vec<(usize, T)>,
) -> Result<Layout<T>> {
    pairs.sort_unstable_by_key(|&(item, _)| item);
    check_sorted(item_count, pairs.iter().map(|(item, amount)| (*item, None, amount)))?;
    pairs.retain(|(_, amount)| !amount.is_zero());
    let (support, amounts) = pairs.into_iter().unzip();
    Ok((Pattern::dense(item_count, shared(support, item_count), vec![0]), amounts))
}

/// A row of amounts an item.
pub(super) fn of_rows<T: Number>(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = T>>,
) -> Result<Layout<T>> {
    let rows = rows.into_iter();
    let expected_rows = rows.size_hint().0;
    let (mut support, mut amounts, mut triples) = (Vec::new(), Vec::new(), Vec::new());
    let (mut item_count, mut width, mut non_zeros) = (0, 0, 0);
    for (item, row) in rows.enumerate() {
        let start = amounts.len();
        amounts.extend(row);
        let row = &amounts[start..];
        if item == 0 {
            width = row.len();
        } else if row.len() != width {
            let cause = format!("it has {} entries, and the first item has {width}", row.len());
            return invalid(item, None, cause);
        }
        if let Some(element) = first_unusable(row) {
            return invalid(item, Some(element), not_an_amount(&row[element]));
        }
        match count_non_zeros(row) {
            0 => amounts.truncate(start),
            count => {
                non_zeros += count;
                support.push(item);
            }
        }
        item_count += 1;
        let is_judged = amounts.len() >= TRIAL_CELLS;
        if !triples.is_empty() || (is_judged && !is_dense_enough(non_zeros, amounts.len())) {
            drain_into(&mut triples, &mut support, &mut amounts, width);
        } else if is_judged && start < TRIAL_CELLS {
            // If this is refused, the vector still grows as it must.
            _ = amounts
                .try_reserve_exact(expected_rows.saturating_sub(item_count).saturating_mul(width));
        }
    }
    if triples.is_empty() && !amounts.is_empty() && is_dense_enough(non_zeros, amounts.len()) {
        let support = shared(support, item_count);
        return Ok((Pattern::dense(item_count, support, (0..width).collect()), amounts));
    }
    drain_into(&mut triples, &mut support, &mut amounts, width);
    of_triples(item_count, triples)
}

fn drain_into<T: Number>(
    triples: &mut Vec<Triple<T>>,
    items: &mut Vec<usize>,
    amounts: &mut Vec<T>,
    width: usize,
) {
    let mut cells = amounts.drain(..);
    for item in items.drain(..) {
        let row = (0..width).zip(&mut cells).filter(|(_, amount)| !amount.is_zero());
        triples.extend(row.map(|(element, amount)| (item, element, amount)));
    }
}

/// (item, element, amount) triples.
pub(super) fn of_triples<T: Number>(
    item_count: usize,
    mut triples: Vec<Triple<T>>,
) -> Result<Layout<T>> {
    triples.sort_unstable_by_key(|&(item, element, _)| (item, element));
    check_sorted(item_count, triples.iter().map(|(item, e, amount)| (*item, Some(*e), amount)))?;
    triples.retain(|(_, _, amount)| !amount.is_zero());
    let (mut support, mut starts) = (Vec::new(), vec![0]);
    for row in triples.chunk_by(|a, b| a.0 == b.0) {
        starts.push(starts[support.len()] + row.len());
        support.push(row[0].0);
    }
    let (elements, columns) = number_elements(&triples);
    let support = shared(support, item_count);
    let pattern = Pattern { item_count, support, elements, starts, columns };
    let amounts: Vec<_> = triples.into_iter().map(|(_, _, amount)| amount).collect();

    let (rows, width) = (pattern.support.len(), pattern.column_count());
    if !is_dense_enough(amounts.len(), rows.saturating_mul(width)) {
        return Ok((pattern, amounts));
    }
    let mut dense = vec![T::zero(); rows * width];
    for slot in 0..rows {
        pattern.row(slot, &amounts).for_each(|(c, x)| dense[slot * width + c] = x.clone());
    }
    Ok((Pattern::dense(item_count, pattern.support, pattern.elements), dense))
}

/// The same table with no zeros in it.
pub(super) fn without_zeros<T: Number>(pattern: &Pattern, amounts: &[T]) -> Layout<T> {
    let (mut starts, mut columns, mut kept) = (vec![0], Vec::new(), Vec::new());
    for slot in pattern.slots() {
        for (column, amount) in pattern.row(slot, amounts).filter(|(_, x)| !x.is_zero()) {
            columns.push(column as u32);
            kept.push(amount.clone());
        }
        starts.push(columns.len());
    }
    let (support, elements) = (pattern.support.clone(), pattern.elements.clone());
    (Pattern { item_count: pattern.item_count, support, elements, starts, columns }, kept)
}

fn check_sorted<'a, T: Number>(
    item_count: usize,
    entries: impl Iterator<Item = (usize, Option<usize>, &'a T)>,
) -> Result<()> {
    let mut previous = None;
    for (item, element, amount) in entries {
        if item >= item_count {
            return Err(Error::NoSuchItem { item, item_count });
        } else if !is_usable(amount) {
            return invalid(item, element, not_an_amount(amount));
        } else if previous.replace((item, element)) == Some((item, element)) {
            return invalid(item, element, "it is given twice".into());
        }
    }
    Ok(())
}

/// The elements that occur, in order, and each triple's position among them.
fn number_elements<T>(triples: &[Triple<T>]) -> (Vec<usize>, Vec<u32>) {
    let given = || triples.iter().map(|&(_, element, _)| element);
    let last = given().max().unwrap_or(0);
    if last / 8 > triples.len() {
        let mut elements: Vec<_> = given().collect();
        elements.sort_unstable();
        elements.dedup();
        let columns =
            given().map(|e| elements.partition_point(|&other| other < e) as u32).collect();
        return (elements, columns);
    }
    let mut column_of = vec![0; last + 1];
    given().for_each(|element| column_of[element] = 1);
    let elements: Vec<_> = (0..=last).filter(|&element| column_of[element] == 1).collect();
    elements.iter().zip(0..).for_each(|(&element, column)| column_of[element] = column);
    (elements, given().map(|element| column_of[element]).collect())
}
