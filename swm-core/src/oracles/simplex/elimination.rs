//! Sparse Gaussian elimination: the order of the pivots, and the triangles that it leaves.
//!
//! A column or row with one entry left is a *singleton*, and its pivot changes no other entry. Those
//! are nearly all of a basis here. The *nucleus* that remains is eliminated shortest column first,
//! on the shortest row whose entry is large enough (Markowitz 1957, with a threshold).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sparse::Matrix;
use crate::base::tolerance::{PIVOT, SIMPLEX_ZERO};

/// A pivot of the nucleus is at least this part of the largest entry in its column.
const THRESHOLD: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub(super) row: usize,
    pub(super) column: usize,
    pub(super) entry: f64,
}

/// The pivots, which fall short of the rows if the matrix is singular.
#[derive(Default)]
pub(super) struct Elimination {
    pub(super) pivots: Vec<Pivot>,
    /// For each pivot, the rest of its column over the pivot.
    pub(super) lower: Matrix,
    /// For each pivot, the rest of its row over the pivot.
    pub(super) upper: Matrix,
    pub(super) is_row_done: Vec<bool>,
    is_column_done: Vec<bool>,
    pub(super) work: usize,
}

impl Elimination {
    pub(super) fn of(columns: &Matrix, row_count: usize) -> Self {
        let mut elimination = Self {
            is_row_done: vec![false; row_count],
            is_column_done: vec![false; columns.len()],
            work: 12 * (columns.entry_count() + 2 * row_count),
            ..Self::default()
        };
        let rows = columns.transposed(row_count);
        elimination.take_singletons(columns, &rows, true);
        elimination.take_singletons(&rows, columns, false);
        elimination.take_nucleus(columns);
        elimination
    }

    /// Records a pivot, given the entries of its column and its row.
    fn take(&mut self, pivot: Pivot, column: &[(u32, f64)], row: &[(u32, f64)]) {
        (self.is_row_done[pivot.row], self.is_column_done[pivot.column]) = (true, true);
        let over_pivot = |&(at, entry): &(u32, f64)| (at, entry / pivot.entry);
        let below = column.iter().filter(|&&(row, _)| !self.is_row_done[row as usize]);
        self.lower.push(below.map(over_pivot));
        let beside = row.iter().filter(|&&(column, _)| !self.is_column_done[column as usize]);
        self.upper.push(beside.map(over_pivot));
        self.pivots.push(pivot);
    }

    /// Pivots on the singletons among `lines`, whose transpose is `across`, until there is none.
    fn take_singletons(&mut self, lines: &Matrix, across: &Matrix, are_columns: bool) {
        let left = |own: &Self, at: u32| {
            let is_done = if are_columns { &own.is_row_done } else { &own.is_column_done };
            !is_done[at as usize]
        };
        let count = |line| lines.line(line).iter().filter(|&&(at, _)| left(self, at)).count();
        let mut counts: Vec<_> = (0..lines.len()).map(count).collect();
        let mut singletons: Vec<_> = (0..lines.len()).filter(|&line| counts[line] == 1).collect();
        while let Some(line) = singletons.pop() {
            let is_done =
                if are_columns { self.is_column_done[line] } else { self.is_row_done[line] };
            let last = lines.line(line).iter().find(|&&(at, _)| left(self, at));
            let Some(&(at, entry)) = last.filter(|last| !is_done && last.1.abs() > PIVOT) else {
                continue;
            };
            let (at, crossing) = (at as usize, across.line(at as usize));
            if are_columns {
                self.take(Pivot { row: at, column: line, entry }, &[], crossing);
            } else {
                self.take(Pivot { row: line, column: at, entry }, crossing, &[]);
            }
            for &(other, _) in crossing {
                counts[other as usize] -= 1;
                if counts[other as usize] == 1 {
                    singletons.push(other as usize);
                }
            }
        }
    }

    fn take_nucleus(&mut self, matrix: &Matrix) {
        let row_count = self.is_row_done.len();
        // The entries that are left, and for each row the columns that have had one in it.
        let (mut columns, mut rows) = (vec![Vec::new(); matrix.len()], vec![Vec::new(); row_count]);
        let mut shortest = BinaryHeap::new();
        for column in (0..matrix.len()).filter(|&column| !self.is_column_done[column]) {
            let left = matrix.line(column).iter().filter(|own| !self.is_row_done[own.0 as usize]);
            columns[column].extend(left.copied());
            columns[column].iter().for_each(|&(row, _)| rows[row as usize].push(column as u32));
            shortest.push(Reverse((columns[column].len(), column)));
        }
        let (mut places, mut beside) = (vec![usize::MAX; row_count], Vec::new());
        while let Some(Reverse((count, column))) = shortest.pop() {
            if self.is_column_done[column] || count != columns[column].len() {
                continue;
            }
            let own = std::mem::take(&mut columns[column]);
            let largest = own.iter().fold(0.0, |largest, own| own.1.abs().max(largest));
            let stable = own.iter().filter(|own| own.1.abs() > PIVOT.max(THRESHOLD * largest));
            let Some(&(row, entry)) = stable.min_by_key(|own| rows[own.0 as usize].len()) else {
                continue;
            };
            beside.clear();
            for other in std::mem::take(&mut rows[row as usize]) {
                let entries = &mut columns[other as usize];
                let Some(at) = entries.iter().position(|own| own.0 == row) else { continue };
                let crossing = entries.swap_remove(at).1;
                beside.push((other, crossing));
                entries.iter().enumerate().for_each(|(at, own)| places[own.0 as usize] = at);
                for &(below, size) in own.iter().filter(|own| own.0 != row) {
                    let change = -crossing / entry * size;
                    match entries.get_mut(places[below as usize]).filter(|own| own.0 == below) {
                        Some(known) => known.1 += change,
                        None => {
                            entries.push((below, change));
                            rows[below as usize].push(other);
                        }
                    }
                }
                entries.retain(|own| own.1.abs() > SIMPLEX_ZERO);
                shortest.push(Reverse((entries.len(), other as usize)));
                self.work += 40 + 4 * (entries.len() + own.len());
            }
            self.take(Pivot { row: row as usize, column, entry }, &own, &beside);
        }
    }
}
