//! Diversity, as the logarithm of a determinant.

mod cursor;
mod kernel;

use std::sync::Arc;

use swm_core::{Cursor, Valuation, ValueOracle};

use crate::{Error, Result};
use cursor::Factor;
use kernel::Kernel;

/// The most arithmetic for a tangent. Past it, solvers make a ceiling that they can interrupt.
const TANGENT_STEPS: usize = 1 << 24;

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
pub struct LogDeterminant(Arc<Kernel>);

impl LogDeterminant {
    /// Takes the rows of the kernel, and checks it in `O(n³)` time.
    ///
    /// # Errors
    ///
    /// Unless the kernel is square, finite, symmetric to 10⁻¹² and positive semidefinite to 10⁻¹⁰,
    /// both relative to its diagonal. [`Error::TooLarge`] if the diagonal does not dominate and the
    /// Cholesky factor for the check has more than 2²⁶ entries.
    pub fn new(kernel: impl IntoIterator<Item = impl IntoIterator<Item = f64>>) -> Result<Self> {
        let rows: Vec<Vec<f64>> = kernel.into_iter().map(Vec::from_iter).collect();
        let count = rows.len();
        if let Some(item) = rows.iter().position(|row| row.len() != count) {
            let cause = format!("it has {} entries in a kernel of {count} rows", rows[item].len());
            return Err(Error::InvalidEntry { item, element: None, cause });
        }
        let pairs = (0..count).flat_map(|i| (0..count).map(move |j| (i, j)));
        let pairs = pairs.filter(|&(i, j)| rows[i][j] != 0.0 || rows[j][i] != 0.0);
        Self::sparse(count, pairs.map(|(i, j)| (i, j, rows[i][j])))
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
        Ok(Self(Arc::new(Kernel::new(item_count, entries.into_iter().collect())?)))
    }
}

impl ValueOracle for LogDeterminant {
    fn item_count(&self) -> usize {
        self.0.item_count
    }

    fn value(&self, bundle: &[usize]) -> f64 {
        let slots = bundle.iter().filter_map(|item| self.0.support.binary_search(item).ok());
        let residuals = self.0.residuals(slots.collect(), |_| 1.0);
        residuals.into_iter().fold(0.0, |sum, (_, residual)| sum + residual.max(0.0).ln_1p())
    }
}

impl Valuation for LogDeterminant {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.0.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(Factor::new(&self.0))
    }

    /// With K = VᵀV, the value extends to the concave ln det(I + Σ share·vvᵀ). Its tangent is a
    /// ceiling. So are the items' values alone, which are lower where large entries have small shares.
    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let shared = || point.iter().copied().enumerate().filter(|&(_, share)| share > 0.0);
        if shared().count().pow(2).saturating_mul(point.len()) > 2 * TANGENT_STEPS {
            return None;
        }
        let mut factor = Factor::new(&self.0);
        let height: f64 = shared().map(|(slot, share)| factor.push(slot, share)).sum();
        let alone = |slot: usize| self.0.entry(slot, slot).ln_1p();
        let is_tangent = height < shared().map(|(slot, share)| share * alone(slot)).sum();
        for (slot, slope) in slopes.iter_mut().enumerate() {
            *slope = if is_tangent { factor.residual(slot) } else { alone(slot) };
        }
        let rise: f64 = shared().map(|(slot, share)| share * slopes[slot]).sum();
        Some(if is_tangent { (height - rise).max(0.0) } else { 0.0 })
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.0.are_twins(first, second)
    }
}
