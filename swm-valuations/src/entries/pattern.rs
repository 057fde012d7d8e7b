//! Where a table of items by elements has entries.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::{Arc, Weak};

use crate::sums::{LANES, by_blocks, each, sum_beside};

/// Rows are the items that have any entry, and columns are elements, both in increasing order.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) item_count: usize,
    pub(crate) support: Arc<Vec<usize>>,
    /// The element in each column.
    pub(super) elements: Vec<usize>,
    /// Where each row starts. Empty if the table is dense, and then it may hold zeros.
    pub(super) starts: Vec<usize>,
    /// Each entry's column. If the table is dense, one row's worth.
    pub(super) columns: Vec<u32>,
}

/// The support that leaves out no item. Valuations that are made one after another share it, which
/// halves the memory of a dense problem.
pub(super) fn all_items(item_count: usize) -> Arc<Vec<usize>> {
    thread_local!(static LAST: RefCell<Weak<Vec<usize>>> = const { RefCell::new(Weak::new()) });
    LAST.with_borrow_mut(|last| {
        let known = last.upgrade().filter(|items| items.len() == item_count);
        let items = known.unwrap_or_else(|| Arc::new((0..item_count).collect()));
        *last = Arc::downgrade(&items);
        items
    })
}

impl Pattern {
    pub(super) fn dense(item_count: usize, support: Arc<Vec<usize>>, elements: Vec<usize>) -> Self {
        let columns = (0..elements.len() as u32).collect();
        Self { item_count, support, elements, starts: Vec::new(), columns }
    }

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

    /// Σ `term` of each of the row's `amounts` and of its column's entries in `by_column`.
    #[inline]
    pub(crate) fn row_sum<const N: usize>(
        &self,
        slot: usize,
        amounts: &[f64],
        by_column: [&[f64]; N],
        term: impl Fn(f64, [f64; N]) -> f64,
    ) -> f64 {
        let amounts = &amounts[self.span(slot)];
        if self.is_dense() && amounts.len() >= LANES {
            return sum_beside(amounts, by_column, term);
        }
        let columns = self.columns(slot);
        by_blocks(amounts.len(), |start, end| {
            let entries = amounts[start..end].iter().zip(&columns[start..end]);
            entries.fold(0.0, |sum, (&x, &c)| sum + term(x, each(by_column, |all| all[c as usize])))
        })
    }

    /// The rows of the bundle's items. Repeats and items that do not matter are left out.
    pub(crate) fn slots_of(&self, bundle: &[usize]) -> Vec<usize> {
        let mut slots: Vec<_> = if self.support.len() == self.item_count {
            bundle.iter().copied().filter(|&item| item < self.item_count).collect()
        } else {
            bundle.iter().filter_map(|item| self.support.binary_search(item).ok()).collect()
        };
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// For each column, `entry(slot, amount)` of the `amounts` that pass `keep(column, amount)`.
    pub(crate) fn transpose<V: Clone + Default>(
        &self,
        amounts: &[f64],
        keep: impl Fn(usize, f64) -> bool,
        entry: impl Fn(u32, f64) -> V,
    ) -> Lists<V> {
        let mut starts = vec![0; self.column_count() + 2];
        for slot in self.slots() {
            self.row(slot, amounts).for_each(|(c, &x)| starts[c + 2] += usize::from(keep(c, x)));
        }
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut entries = vec![V::default(); starts[starts.len() - 1]];
        for slot in self.slots() {
            for (column, &amount) in self.row(slot, amounts).filter(|&(c, &x)| keep(c, x)) {
                entries[starts[column + 1]] = entry(slot as u32, amount);
                starts[column + 1] += 1;
            }
        }
        starts.pop();
        Lists { starts, entries }
    }

    pub(crate) fn mean_row_len(&self) -> usize {
        self.slots().last().map_or(0, |last| self.span(last).end / (last + 1))
    }

    pub(crate) fn longest_row_len(&self) -> usize {
        let lens = self.starts.windows(2).map(|ends| ends[1] - ends[0]);
        lens.max().unwrap_or(self.columns.len())
    }
}

/// Many lists in one allocation.
#[derive(Debug)]
pub(crate) struct Lists<V> {
    starts: Vec<usize>,
    entries: Vec<V>,
}

impl<V> Lists<V> {
    #[inline]
    pub(crate) fn get(&self, list: usize) -> &[V] {
        &self.entries[self.starts[list]..self.starts[list + 1]]
    }

    pub(crate) fn get_mut(&mut self, list: usize) -> &mut [V] {
        &mut self.entries[self.starts[list]..self.starts[list + 1]]
    }
}
