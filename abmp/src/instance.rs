//! A sparse 0/1 matrix with a weight for each column.

use std::cmp::Reverse;
use std::fmt::Display;
use std::sync::{Arc, OnceLock};

use num_traits::{One, Zero};
use swm_core::Number;

use crate::error::check_count;
use crate::lists::Lists;
use crate::{Error, Result};

const MAX_SIDE: usize = 100_000_000;

/// An instance of the problem, with at most 10⁸ rows and 10⁸ columns. Clones share their data.
#[derive(Clone, Debug)]
pub struct Instance<T = f64> {
    pub(crate) matrix: Arc<Matrix>,
    pub(crate) weights: Arc<Weights<T>>,
}

#[derive(Debug)]
pub(crate) struct Matrix {
    ones: Lists<usize>,
    /// For each column, the rows that have a 1 there, in increasing order.
    holders: Lists<u32>,
}

#[derive(Debug)]
pub(crate) struct Weights<T> {
    given: Vec<T>,
    total: T,
    probabilities: Vec<f64>,
    heaviest_first: OnceLock<Vec<u32>>,
    classes: OnceLock<Classes>,
    /// The weight of the lightest 0, 1, 2, … columns.
    lightest_totals: OnceLock<Vec<T>>,
}

/// The columns, by their distinct probabilities.
#[derive(Debug)]
pub(crate) struct Classes {
    pub(crate) probabilities: Vec<f64>,
    /// Each column's position in `probabilities`.
    pub(crate) of: Vec<u32>,
}

impl<T: Number> Weights<T> {
    fn new(given: Vec<T>) -> Result<Self> {
        if let Some(column) = given.iter().position(|weight| !weight.is_amount()) {
            return Err(Error::InvalidWeight { column, weight: given[column].to_string() });
        }
        let total = given.iter().fold(T::zero(), |sum, weight| sum + weight);
        if !total.is_amount() {
            return Err(swm_core::Error::Overflow.into());
        } else if total.is_zero() && !given.is_empty() {
            return Err(Error::ZeroWeights);
        }
        let probabilities =
            given.iter().map(|weight| (weight.clone() / &total).to_float()).collect();
        Ok(Self {
            given,
            total,
            probabilities,
            heaviest_first: OnceLock::new(),
            classes: OnceLock::new(),
            lightest_totals: OnceLock::new(),
        })
    }
}

impl<T: Number> Instance<T> {
    /// A uniform instance. Each row lists the columns where it has a 1, in any order.
    ///
    /// # Errors
    ///
    /// If a row lists a column twice or past the last, or the matrix is past the size limit.
    pub fn new(
        column_count: usize,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = usize>>,
    ) -> Result<Self> {
        check_side(column_count, "columns")?;
        let mut ones = Lists::new();
        for (row, columns) in rows.into_iter().enumerate() {
            check_side(row + 1, "rows")?;
            let columns = ones.push(columns);
            columns.sort_unstable();
            if let Some(&column) = columns.last().filter(|&&column| column >= column_count) {
                return Err(Error::NoSuchColumn { row, column, column_count });
            } else if let Some(pair) = columns.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(Error::RepeatedColumn { row, column: pair[0] });
            }
        }
        let entries =
            (0..ones.len()).flat_map(|row| ones.get(row).iter().map(move |&j| (j, row as u32)));
        let holders = Lists::grouped(column_count, entries);
        let weights = Weights::new(vec![T::one(); column_count])?;
        Ok(Self { matrix: Arc::new(Matrix { ones, holders }), weights: Arc::new(weights) })
    }

    /// A uniform instance from rows of 0 and 1, of any number type.
    ///
    /// # Errors
    ///
    /// If the rows differ in length or an entry is neither 0 nor 1.
    pub fn from_dense<E: Zero + One + PartialEq + Display>(
        rows: impl IntoIterator<Item = impl IntoIterator<Item = E>>,
    ) -> Result<Self> {
        let (mut width, mut sparse) = (None, Vec::new());
        for (row, entries) in rows.into_iter().enumerate() {
            let (mut ones, mut found) = (Vec::new(), 0);
            for (column, entry) in entries.into_iter().enumerate() {
                if entry.is_one() {
                    ones.push(column);
                } else if !entry.is_zero() {
                    return Err(Error::NotBinary { row, column, entry: entry.to_string() });
                }
                found += 1;
            }
            let expected = *width.get_or_insert(found);
            if found != expected {
                return Err(Error::Ragged { row, expected, found });
            }
            sparse.push(ones);
        }
        Self::new(width.unwrap_or(0), sparse)
    }

    /// Sets the columns' weights. A column's probability is its share of their sum.
    ///
    /// # Errors
    ///
    /// Unless there is one finite weight of at least 0 for each column, and their sum is positive
    /// and finite.
    pub fn with_weights(self, weights: impl IntoIterator<Item = T>) -> Result<Self> {
        let weights: Vec<_> = weights.into_iter().collect();
        check_count("weights", self.column_count(), weights.len())?;
        Ok(Self { weights: Arc::new(Weights::new(weights)?), ..self })
    }

    /// How many rows there are.
    pub fn row_count(&self) -> usize {
        self.matrix.ones.len()
    }

    /// How many columns there are.
    pub fn column_count(&self) -> usize {
        self.matrix.holders.len()
    }

    /// The columns where the row has a 1, in increasing order. A row past the last has none.
    pub fn ones(&self, row: usize) -> &[usize] {
        self.matrix.ones.get(row)
    }

    /// The columns that have a 1 in some row, in increasing order.
    pub fn one_columns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.column_count()).filter(|&column| !self.holders(column).is_empty())
    }

    /// The columns that are 0 in every row, in increasing order.
    pub fn zero_columns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.column_count()).filter(|&column| self.holders(column).is_empty())
    }

    /// The weights as they were given, or all 1.
    pub fn weights(&self) -> &[T] {
        &self.weights.given
    }

    /// The sum of the weights.
    pub fn total_weight(&self) -> &T {
        &self.weights.total
    }

    #[inline]
    pub(crate) fn holders(&self, column: usize) -> &[u32] {
        self.matrix.holders.get(column)
    }

    pub(crate) fn is_one(&self, row: usize, column: usize) -> bool {
        self.holders(column).binary_search(&(row as u32)).is_ok()
    }

    pub(crate) fn probabilities(&self) -> &[f64] {
        &self.weights.probabilities
    }

    /// The probability of the row's ones.
    pub(crate) fn mass(&self, row: usize) -> f64 {
        self.ones(row).iter().map(|&column| self.probabilities()[column]).sum()
    }

    pub(crate) fn weight_of(&self, columns: impl IntoIterator<Item = usize>) -> T {
        columns.into_iter().fold(T::zero(), |sum, column| sum + &self.weights.given[column])
    }

    /// The columns by falling weight, and then by position.
    pub(crate) fn heaviest_first(&self) -> &[u32] {
        self.weights.heaviest_first.get_or_init(|| {
            let keys = self.probabilities().iter().map(|p| Reverse(p.abs().to_bits()));
            let mut keyed: Vec<_> = keys.zip(0_u32..).collect();
            keyed.sort_by_key(|&(key, _)| key);
            keyed.into_iter().map(|(_, column)| column).collect()
        })
    }

    pub(crate) fn classes(&self) -> &Classes {
        self.weights.classes.get_or_init(|| {
            let (p, mut probabilities) = (self.probabilities(), Vec::new());
            let mut of = vec![0; p.len()];
            for alike in self.heaviest_first().chunk_by(|&a, &b| p[a as usize] == p[b as usize]) {
                alike.iter().for_each(|&column| of[column as usize] = probabilities.len() as u32);
                probabilities.push(p[alike[0] as usize]);
            }
            Classes { probabilities, of }
        })
    }

    /// The weight of all but the `count` heaviest columns.
    pub(crate) fn weight_after(&self, count: usize) -> &T {
        let totals = self.weights.lightest_totals.get_or_init(|| {
            let mut totals = vec![T::zero()];
            for (len, &column) in self.heaviest_first().iter().rev().enumerate() {
                totals.push(totals[len].clone() + &self.weights.given[column as usize]);
            }
            totals
        });
        &totals[self.column_count() - count]
    }

    pub(crate) fn check_row(&self, row: usize) -> Result<()> {
        let row_count = self.row_count();
        if row < row_count { Ok(()) } else { Err(Error::NoSuchRow { row, row_count }) }
    }
}

fn check_side(count: usize, unit: &'static str) -> Result<()> {
    let (needed, limit) = (count as u128, MAX_SIDE as u128);
    if needed <= limit {
        Ok(())
    } else {
        Err(swm_core::Error::TooLarge { needed, limit, unit }.into())
    }
}

/// `part / whole`, where 0/0 is 0.
pub(crate) fn share<T: Number>(part: T, whole: &T) -> T {
    if whole.is_zero() { T::zero() } else { part / whole }
}
