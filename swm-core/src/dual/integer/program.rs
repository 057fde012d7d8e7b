//! A 0-1 linear program, and the smaller ones that fixing columns leaves.
//!
//! The ranges of rows err on the wide side and the constant on the high side, so a bound on a
//! program holds for the allocations that it stands for.

use crate::base::UpperSum;
use crate::base::tolerance::EXACT_WHOLE;
use crate::oracles::simplex::{Bounds, Matrix, Simplex, WarmStart};

/// The value of a column, or `None` if it is free.
pub(super) type Fixing = Option<bool>;

/// Maximize the constant plus the weights of the columns at 1, with each row's total in its range.
#[derive(Clone, Default)]
pub(super) struct Program {
    pub(super) constant: f64,
    pub(super) weights: Vec<f64>,
    pub(super) rows: Matrix,
    pub(super) columns: Matrix,
    /// Both ends are finite. One that calls for nothing is beyond the row's reach.
    pub(super) ranges: Vec<Bounds>,
    /// For each row, the most by which a sum over it is rounded. It is 0 if the row is *whole*.
    pub(super) errors: Vec<f64>,
    /// The columns from here on are *gates*, which decide much at once.
    pub(super) first_gate: usize,
    /// Each column's number in the first program, and the columns of that which are fixed at 1.
    pub(super) origins: Vec<u32>,
    pub(super) ones: Vec<u32>,
}

/// What is left of a program when some columns are fixed.
pub(super) struct Restriction {
    pub(super) program: Program,
    pub(super) start: WarmStart,
    /// Each row's number in the larger program.
    pub(super) rows: Vec<usize>,
}

impl Program {
    pub(super) fn add_column(&mut self, weight: f64) -> usize {
        self.origins.push(self.weights.len() as u32);
        self.weights.push(weight);
        self.weights.len() - 1
    }

    /// Adds a row unless every point keeps it, and says whether it did. No column may come twice.
    pub(super) fn add_row(&mut self, entries: &[(u32, f64)], range: Bounds) -> bool {
        let sum = |side: fn(f64, f64) -> f64| entries.iter().map(|e| side(e.1, 0.0)).sum::<f64>();
        let (lowest, highest) = (sum(f64::min), sum(f64::max));
        let reach = highest - lowest;
        let is_whole = reach < EXACT_WHOLE && entries.iter().all(|e| e.1 == e.1 as i64 as f64);
        let error = if is_whole { 0.0 } else { f64::EPSILON * (entries.len() + 8) as f64 * reach };
        let Bounds { least, most } = range;
        let (least, most) = if is_whole { (least.ceil(), most.floor()) } else { (least, most) };
        let (has_least, has_most) = (least > lowest - error, most < highest + error);
        if has_least || has_most {
            let beyond = entries.iter().fold(2.0 * error, |most, own| own.1.abs().max(most));
            let least = if has_least { least } else { lowest - beyond };
            let most = if has_most { most } else { highest + beyond };
            self.rows.push(entries.iter().copied().filter(|own| own.1 != 0.0));
            self.ranges.push(Bounds { least, most });
            self.errors.push(error);
        }
        has_least || has_most
    }

    /// Adds a row that counts the columns of another, and allows any count.
    pub(super) fn add_count(&mut self, row: usize) {
        let ones: Vec<_> = self.rows.line(row).iter().map(|&(column, _)| (column, 1.0)).collect();
        self.ranges.push(Bounds { least: -1.0, most: ones.len() as f64 + 1.0 });
        self.rows.push(ones);
        self.errors.push(0.0);
    }

    /// Call it after adding rows or columns.
    pub(super) fn list_columns(&mut self) {
        self.columns = self.rows.transposed(self.weights.len());
    }

    /// About the value of a point of the first program that agrees with what is fixed.
    pub(super) fn value(&self, point: &[bool]) -> f64 {
        let columns = self.weights.iter().zip(&self.origins);
        self.constant + columns.filter(|own| point[*own.1 as usize]).map(|own| own.0).sum::<f64>()
    }

    /// The work in a pass over the matrix.
    pub(super) fn pass_work(&self) -> f64 {
        (2 * self.rows.entry_count() + 4 * (self.weights.len() + self.ranges.len()) + 100) as f64
    }

    pub(super) fn simplex(&self, start: &WarmStart, seed: u64) -> Simplex {
        Simplex::new(&self.weights, &self.columns, &self.ranges, start, seed)
    }

    /// Fixes each column that one row leaves no choice, beginning with the rows that are `pending`.
    /// Returns the work, and whether every row can still be kept.
    pub(super) fn propagate(&self, fixings: &mut [Fixing], mut pending: Vec<u32>) -> (f64, bool) {
        let (mut is_pending, mut work) = (vec![false; self.ranges.len()], 0);
        pending.retain(|&row| !std::mem::replace(&mut is_pending[row as usize], true));
        let mut pending = std::collections::VecDeque::from(pending);
        while let Some(row) = pending.pop_front().map(|row| row as usize) {
            let (entries, Bounds { least, most }) = (self.rows.line(row), self.ranges[row]);
            let (mut lowest, mut highest, mut largest) = (-self.errors[row], self.errors[row], 0.0);
            for &(column, size) in entries {
                match fixings[column as usize] {
                    Some(false) => {}
                    Some(true) => (lowest, highest) = (lowest + size, highest + size),
                    None => {
                        (lowest, highest) = (lowest + size.min(0.0), highest + size.max(0.0));
                        largest = size.abs().max(largest);
                    }
                }
            }
            (is_pending[row], work) = (false, work + 10 + 3 * entries.len());
            let (room, surplus) = (most - lowest, highest - least);
            if room < 0.0 || surplus < 0.0 || least > most {
                return (work as f64, false);
            }
            for &(column, size) in entries.iter().take_while(|_| largest > room.min(surplus)) {
                let column = column as usize;
                if fixings[column].is_none() && size.abs() > room.min(surplus) {
                    fixings[column] = Some((size.abs() > room) != (size > 0.0));
                    let rows = self.columns.line(column).iter().map(|&(row, _)| row);
                    pending.extend(
                        rows.filter(|&row| !std::mem::replace(&mut is_pending[row as usize], true)),
                    );
                }
            }
        }
        (work as f64, true)
    }

    /// Propagates all rows, and says whether they can still be kept.
    pub(super) fn propagate_all(&self, fixings: &mut [Fixing]) -> bool {
        self.propagate(fixings, (0..self.ranges.len() as u32).collect()).1
    }

    /// The program on the columns that the `fixings` and the rows leave free, with its part of a
    /// `start`. `None` if some row cannot be kept.
    pub(super) fn restrict(
        &self,
        mut fixings: Vec<Fixing>,
        start: &WarmStart,
    ) -> Option<Restriction> {
        if !self.propagate_all(&mut fixings) {
            return None;
        }
        let free: Vec<_> = (0..fixings.len()).filter(|&column| fixings[column].is_none()).collect();
        let mut numbers = vec![0; fixings.len()];
        free.iter().enumerate().for_each(|(number, &column)| numbers[column] = number);
        let ones = || (0..fixings.len()).filter(|&column| fixings[column] == Some(true));
        let mut constant = UpperSum::default();
        ones()
            .map(|column| self.weights[column])
            .chain([self.constant])
            .for_each(|w| constant.add(w));
        let mut program = Self {
            constant: constant.get(),
            weights: pick(&self.weights, &free),
            first_gate: free.partition_point(|&column| column < self.first_gate),
            origins: pick(&self.origins, &free),
            ones: self.in_first_program(ones()),
            ..Self::default()
        };
        let (mut rows, mut entries) = (Vec::new(), Vec::new());
        for (row, (range, error)) in self.ranges.iter().zip(&self.errors).enumerate() {
            let mut load = 0.0;
            entries.clear();
            for &(column, size) in self.rows.line(row) {
                match fixings[column as usize] {
                    None => entries.push((numbers[column as usize] as u32, size)),
                    Some(is_one) => load += f64::from(is_one) * size,
                }
            }
            let left =
                Bounds { least: range.least - load - error, most: range.most - load + error };
            if !entries.is_empty() && program.add_row(&entries, left) {
                rows.push(row);
            }
        }
        program.list_columns();
        let basic = start.basic_columns.iter().filter(|&&column| fixings[column].is_none());
        let start = WarmStart {
            duals: pick(&start.duals, &rows),
            point: pick(&start.point, &free),
            basic_columns: basic.map(|&column| numbers[column]).collect(),
            is_tight: pick(&start.is_tight, &rows),
        };
        Some(Restriction { program, start, rows })
    }

    /// The columns of the first program that are at 1, if these of this one are.
    pub(super) fn in_first_program(&self, ones: impl Iterator<Item = usize>) -> Vec<u32> {
        self.ones.iter().copied().chain(ones.map(|column| self.origins[column])).collect()
    }
}

fn pick<V: Copy + Default>(values: &[V], places: &[usize]) -> Vec<V> {
    places.iter().map(|&place| values.get(place).copied().unwrap_or_default()).collect()
}
