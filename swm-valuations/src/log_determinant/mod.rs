//! Diversity, as the logarithm of a determinant.

mod ceiling;
mod cholesky;
mod cursor;
mod kernel;
mod real;
mod soundness;

use std::sync::Arc;

use swm_core::{Cursor, Tolerance, Valuation, ValueOracle};

use crate::Result;
use crate::sums::total;
use ceiling::Spans;
use cholesky::Cholesky;
use cursor::Factor;
use kernel::Kernel;
use real::Wide;
use soundness::Soundness;

/// A value loses about one rounding of its kernel's trace, so past this trace it takes wide numbers.
const PLAIN_TRACE: f64 = 1e5;

/// ln det(I + K), where K is the part of a kernel on the bundle's items. Items that are alike add
/// little to each other. It works in `f64` only.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::LogDeterminant;
///
/// let diversity = LogDeterminant::new([[1.0, 1.0, 0.0], [1.0, 1.0, 0.0], [0.0, 0.0, 1.0]])?;
/// assert!((diversity.value(&[0, 1]) - 3_f64.ln()).abs() < 1e-15);
/// assert!((diversity.value(&[0, 2]) - 4_f64.ln()).abs() < 1e-15);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LogDeterminant {
    kernel: Arc<Kernel>,
    soundness: Soundness,
    spans: Arc<Spans>,
}

impl LogDeterminant {
    /// Takes the rows of the kernel, and checks it in `O(n³)` time.
    ///
    /// # Errors
    ///
    /// Unless the kernel is square and finite, and symmetric and positive semidefinite up to the
    /// rounding of single precision, which must also be small beside I.
    /// [`Error::TooLarge`](crate::Error::TooLarge) if the diagonal does not dominate and the Cholesky
    /// factor for the check has more than 2²⁶ entries.
    pub fn new(kernel: impl IntoIterator<Item = impl IntoIterator<Item = f64>>) -> Result<Self> {
        let kernel = Kernel::of_rows(&Vec::from_iter(kernel.into_iter().map(Vec::from_iter)))?;
        Self::checked(kernel)
    }

    /// Takes (item, item, entry) triples, from one triangle or from both. Other entries are 0.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or if an item does not exist or an entry comes twice.
    pub fn sparse(
        item_count: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        Self::checked(Kernel::of_triples(item_count, entries.into_iter().collect())?)
    }

    fn checked(kernel: Kernel) -> Result<Self> {
        let soundness = Soundness::of(&kernel)?;
        Ok(Self { kernel: Arc::new(kernel), soundness, spans: Arc::default() })
    }
}

impl ValueOracle for LogDeterminant {
    fn item_count(&self) -> usize {
        self.kernel.item_count
    }

    fn value(&self, bundle: &[usize]) -> f64 {
        let kernel = &self.kernel;
        let found = bundle.iter().filter_map(|item| kernel.support.binary_search(item).ok());
        let slots: Vec<_> = found.collect();
        let trace: f64 = slots.iter().map(|&slot| kernel.diagonal[slot]).sum();
        let residuals = if self.soundness.is_wide || trace > PLAIN_TRACE {
            Cholesky::<Wide>::new(kernel, slots, |_| 1.0).map(|factor| factor.residuals)
        } else {
            Cholesky::<f64>::new(kernel, slots, |_| 1.0).map(|factor| factor.residuals)
        };
        residuals.map_or(f64::NAN, |residuals| total(residuals.into_iter().map(f64::ln_1p)))
    }
}

impl Valuation for LogDeterminant {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.kernel.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        if self.soundness.is_wide {
            Box::new(Factor::<Wide>::new(&self.kernel))
        } else {
            Box::new(Factor::<f64>::new(&self.kernel))
        }
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.ceiling_within(usize::MAX, point, slopes)
    }

    fn ceiling_within(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.spans.ceiling((&self.kernel, self.soundness.indefiniteness), capacity, point, slopes)
    }

    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        self.spans.ceiling_cost(point)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.kernel.are_twins(first, second)
    }

    fn tolerance(&self) -> Tolerance {
        self.soundness.tolerance
    }
}
