//! A row's contribution to the partition value, as a valuation.

use std::borrow::Cow;

use swm_core::kit::two_sum;
use swm_core::{Cursor, Demand, DemandOracle, Number, Valuation, ValueOracle};

use crate::demand::RowOracle;
use crate::instance::share;
use crate::{Instance, Result, multilinear};

/// The valuation Rᵢ of one row, whose items are the columns.
///
/// The row sells each one that it is given on its own, and mixes the zeros that it is given, of
/// probability β, with the ones that it is not given, of probability γ. So Rᵢ is the probability of
/// the ones given, plus βγ/(β + γ). It is monotone and submodular (Lemma 4.1).
///
/// ```
/// use abmp::Instance;
/// use swm_core::ValueOracle;
///
/// let row = Instance::<f64>::from_dense([[1, 1, 0, 0]])?.row(0)?;
/// assert_eq!(row.value(&[0]), 0.25);
/// assert_eq!(row.value(&[0, 2]), 0.375);
/// # Ok::<(), abmp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Row<T = f64> {
    pub(crate) instance: Instance<T>,
    pub(crate) row: usize,
    oracle: RowOracle<T>,
}

impl<T: Number> Instance<T> {
    /// The valuation of one row.
    ///
    /// # Errors
    ///
    /// If there is no such row.
    pub fn row(&self, row: usize) -> Result<Row<T>> {
        let oracle = RowOracle { instance: self.clone(), row };
        self.check_row(row).map(|()| Row { instance: self.clone(), row, oracle })
    }
}

impl<T: Number> ValueOracle<T> for Row<T> {
    fn item_count(&self) -> usize {
        self.instance.column_count()
    }

    fn value(&self, bundle: &[usize]) -> T {
        let (instance, ones) = (&self.instance, self.instance.ones(self.row));
        let mut given = Cow::Borrowed(bundle);
        if !bundle.is_sorted_by(|a, b| a < b) {
            given.to_mut().sort_unstable();
            given.to_mut().dedup();
        }
        // The ones cut the bundle into runs of zeros.
        let mut rest = &given[..given.partition_point(|&column| column < self.item_count())];
        let [mut covered, mut kept, mut zeros] = [T::zero(), T::zero(), T::zero()];
        for &one in ones {
            let (before, after) = rest.split_at(rest.partition_point(|&column| column < one));
            zeros += instance.weight_of(before.iter().copied());
            rest = after.strip_prefix(&[one]).unwrap_or(after);
            *if rest.len() < after.len() { &mut covered } else { &mut kept } +=
                &instance.weights()[one];
        }
        zeros += instance.weight_of(rest.iter().copied());
        let mixed = share(kept.clone(), &(kept + &zeros)) * zeros;
        share(covered + mixed, instance.total_weight())
    }
}

impl<T: Number> Valuation<T> for Row<T> {
    fn cursor(&self) -> Box<dyn Cursor + '_> {
        let probabilities = self.instance.probabilities();
        let mut cursor = RowCursor {
            probabilities,
            heaviest: BOUNDLESS * self.instance.mass(self.row),
            one_bits: vec![0; probabilities.len().div_ceil(64)],
            kept: Sum::default(),
            zeros: Sum::default(),
        };
        for &column in self.instance.ones(self.row) {
            cursor.one_bits[column / 64] |= 1 << (column % 64);
            cursor.kept = cursor.kept.plus(probabilities[column]);
        }
        Box::new(cursor)
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        Some(multilinear::evaluate(&self.instance, self.row, point, gradient))
    }

    /// βγ/(β + γ) is at most t²β + (1 − t)²γ for every t. It falls short of that by a convex amount
    /// once β is past the ratio that t stands for, so a zero that is too heavy even for all the
    /// row's ones is charged its own shortfall.
    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let (p, ones) = (self.instance.probabilities(), self.instance.ones(self.row));
        let mass = self.instance.mass(self.row);
        let covered: f64 = ones.iter().map(|&column| point[column] * p[column]).sum();
        let given: f64 = point.iter().zip(p).map(|(share, p)| share * p).sum();
        let (kept, zeros) = ((mass - covered).max(0.0), (given - covered).max(0.0));
        let level = share(kept, &(kept + zeros));
        let constant = (1.0 - level).powi(2) * mass;
        for (slope, &p) in slopes.iter_mut().zip(p) {
            let is_heavy = p * level > mass * (1.0 - level);
            *slope = if is_heavy {
                (mass * (p / (p + mass)) - constant).max(0.0)
            } else {
                level * level * p
            };
        }
        ones.iter().for_each(|&column| slopes[column] = level * (2.0 - level) * p[column]);
        Some(constant)
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        Some(&self.oracle)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        let (instance, weights) = (&self.instance, self.instance.weights());
        weights[first] == weights[second]
            && instance.is_one(self.row, first) == instance.is_one(self.row, second)
    }
}

impl<T: Number> Row<T> {
    /// A bundle that no other beats at `prices`, one for each column.
    ///
    /// The problem is NP-hard. For `m` columns whose weights are whole multiples of a unit, `W` in
    /// all, this takes `O(mW + W log W)` time and `O(W)` memory. It takes `O(m log m)` time if the
    /// weights are equal, and never more than `O(m 2ᵐ)`. Only the columns that a linear bound leaves
    /// in doubt count towards `m` and `W`. Rationals are exact, and floats right up to rounding.
    ///
    /// # Errors
    ///
    /// If the prices are not one amount for each column. [`TooLarge`](swm_core::Error::TooLarge), before any table is
    /// allocated, past 2³⁴ steps, 512 MiB, or 16,384 bits in the numbers' common denominator.
    ///
    /// ```
    /// use abmp::Instance;
    /// use swm_core::BigRational;
    ///
    /// let sixths = |count: i32| BigRational::new(count.into(), 6.into());
    /// let row = Instance::<BigRational>::new(3, [vec![0, 1]])?.row(0)?;
    /// let demand = row.exact_demand(&[sixths(0), sixths(2), sixths(0)])?;
    /// assert_eq!((demand.bundle(), demand.utility()), (&[0, 2][..], &sixths(3)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn exact_demand(&self, prices: &[T]) -> swm_core::Result<Demand<T>> {
        self.oracle.exact(prices)
    }

    /// A bundle whose utility is below a proven ceiling by at most `epsilon` times the value of all
    /// columns. It takes any weights, in time `O(m log m)` plus a polynomial in `1/epsilon`.
    ///
    /// # Errors
    ///
    /// If the prices are not one amount for each column, or `epsilon` is not in `1e-9..=1`.
    /// [`TooLarge`](swm_core::Error::TooLarge) if lists of 2²⁵ states do not come that close.
    ///
    /// ```
    /// let weights = (1..=200).map(|column| f64::from(column).sqrt());
    /// let row = abmp::Instance::new(200, [0..100])?.with_weights(weights)?.row(0)?;
    /// let demand = row.approximate_demand(&[0.001; 200], 1e-4)?;
    /// assert!(demand.ceiling() - demand.utility() <= 1e-4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn approximate_demand(&self, prices: &[T], epsilon: f64) -> swm_core::Result<Demand<T>> {
        self.oracle.approximate(prices, epsilon)
    }
}

/// Answers as [`Row::exact_demand`] within its limits, and past them with the closest approximation
/// that some seconds allow. [`Demand::is_exact`] tells which.
impl<T: Number> DemandOracle<T> for Row<T> {
    fn demand(&self, prices: &[T]) -> swm_core::Result<Demand<T>> {
        self.oracle.closest(prices)
    }
}

/// A zero this many times as heavy as the row's ones acts as any heavier one does. Counting it as no
/// more keeps the sums within what [`Sum`] can carry.
const BOUNDLESS: f64 = 1e14;

/// A sum with its rounding error, so that a heavy column that comes and goes leaves no trace.
#[derive(Clone, Copy, Default)]
struct Sum(f64, f64);

impl Sum {
    #[inline]
    fn plus(self, term: f64) -> Self {
        let (sum, lost) = two_sum(self.0, &term);
        Self(sum, self.1 + lost)
    }

    /// The sum with `term`, which is never negative.
    #[inline]
    fn with(self, term: f64) -> f64 {
        let total = self.0 + term + self.1;
        if total > 0.0 { total } else { 0.0 }
    }
}

struct RowCursor<'a> {
    probabilities: &'a [f64],
    /// The most that one zero adds to `zeros`.
    heaviest: f64,
    one_bits: Vec<u64>,
    kept: Sum,
    zeros: Sum,
}

impl RowCursor<'_> {
    #[inline]
    fn is_one(&self, column: usize) -> bool {
        self.one_bits[column / 64] >> (column % 64) & 1 == 1
    }

    /// How γ and β change when the row is given the column.
    #[inline]
    fn shift(&self, column: usize) -> (f64, f64) {
        let p = self.probabilities[column];
        if self.is_one(column) { (-p, 0.0) } else { (0.0, p.min(self.heaviest)) }
    }

    /// The column's gain after undoing a [`shift`](Self::shift).
    #[inline]
    fn gain_after(&self, column: usize, (kept, zeros): (f64, f64)) -> f64 {
        let (kept, zeros, p) =
            (self.kept.with(-kept), self.zeros.with(-zeros), self.probabilities[column]);
        let mixed = kept + zeros + f64::MIN_POSITIVE;
        if self.is_one(column) {
            let smaller = (kept - p).max(0.0) + zeros + f64::MIN_POSITIVE;
            p * (1.0 - zeros / mixed * (zeros / smaller))
        } else {
            kept / mixed * kept * (p / (mixed + p))
        }
    }
}

impl Cursor for RowCursor<'_> {
    fn gain(&mut self, column: usize) -> f64 {
        self.gain_after(column, (0.0, 0.0))
    }

    fn insert(&mut self, column: usize) {
        let (kept, zeros) = self.shift(column);
        (self.kept, self.zeros) = (self.kept.plus(kept), self.zeros.plus(zeros));
    }

    fn remove(&mut self, column: usize) {
        let (kept, zeros) = self.shift(column);
        (self.kept, self.zeros) = (self.kept.plus(-kept), self.zeros.plus(-zeros));
    }

    fn loss(&mut self, column: usize) -> f64 {
        self.gain_without(column, column)
    }

    fn gain_without(&mut self, column: usize, without: usize) -> f64 {
        self.gain_after(column, self.shift(without))
    }

    fn cost(&self) -> usize {
        4
    }
}
