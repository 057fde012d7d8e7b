//! Sums whose error does not grow with their length, and prefix sums.

use super::Number;

/// The rounded sum of two numbers, and exactly what the rounding lost (Knuth's two-sum).
///
/// ```
/// assert_eq!(swm_core::kit::two_sum(1e20, &1.0), (1e20, 1.0));
/// ```
#[inline]
pub fn two_sum<T: Number>(a: T, b: &T) -> (T, T) {
    let sum = a.clone() + b;
    let absorbed = sum.clone() - &a;
    let lost = (a - (sum.clone() - &absorbed)) + (b.clone() - absorbed);
    (sum, lost)
}

/// A running sum that carries its rounding error along, so that a large term that comes and goes
/// leaves no trace. It starts at 0.
///
/// In `f64`, the sum of n terms is off by at most one rounding of the result, plus (n·2⁻⁵²)² times
/// the sum of their sizes (Ogita, Rump and Oishi, 2005).
///
/// ```
/// let mut sum = swm_core::kit::CompensatedSum::default();
/// [1e20, 1.0, -1e20].iter().for_each(|term| sum.add(term));
/// assert_eq!(sum.get(), 1.0);
/// ```
#[derive(Clone, Debug)]
pub struct CompensatedSum<T = f64> {
    sum: T,
    error: T,
}

impl<T: Number> Default for CompensatedSum<T> {
    fn default() -> Self {
        Self { sum: T::zero(), error: T::zero() }
    }
}

impl<T: Number> CompensatedSum<T> {
    pub(crate) fn starting_at(sum: T) -> Self {
        Self { sum, error: T::zero() }
    }

    /// Adds a term of either sign.
    #[inline]
    pub fn add(&mut self, term: &T) {
        if T::EXACT {
            self.sum += term;
        } else {
            let (sum, lost) = two_sum(self.sum.clone(), term);
            self.sum = sum;
            self.error += lost;
        }
    }

    /// The sum so far.
    #[inline]
    pub fn get(&self) -> T {
        // An infinite term makes the error NaN, and should still be reported as infinite.
        if T::EXACT || !self.sum.to_float().is_finite() {
            return self.sum.clone();
        }
        self.sum.clone() + &self.error
    }
}

/// 0, then the running totals.
pub(crate) fn prefix_sums(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let totals = sizes.scan(0, |total, size| {
        *total += size;
        Some(*total)
    });
    std::iter::once(0).chain(totals).collect()
}

/// A sum that is never below the true one, even if each term was rounded once.
#[derive(Default)]
pub(crate) struct UpperSum {
    sum: CompensatedSum,
    magnitude: f64,
    count: f64,
}

impl UpperSum {
    #[inline]
    pub(crate) fn add(&mut self, term: f64) {
        self.sum.add(&term);
        self.magnitude += term.abs();
        self.count += 1.0;
    }

    /// Infinite after an overflow.
    pub(crate) fn get(&self) -> f64 {
        let error = 4.0 * f64::EPSILON + (self.count * f64::EPSILON).powi(2);
        let underflow = if self.magnitude > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
        let sum = self.sum.get() + error * self.magnitude + underflow;
        if sum.is_finite() { sum } else { f64::INFINITY }
    }
}
