//! A valuation up to a cap.

use std::fmt;
use std::sync::{Arc, OnceLock};

use swm_core::{Cursor, DemandOracle, Number, Tolerance, Valuation, ValueOracle, kit};

use super::capped::{Capped, at_most};
use super::{ceiling_within, slot_items, top};
use crate::Result;
use crate::amounts::{check_amount, lcm, rounding};

/// How many losses a cursor takes off its running value before it adds the gains up again.
const LIFETIME: usize = 1024;

/// A valuation up to a cap.
///
/// It keeps the support, the cursor and the ceiling. The closed-form multilinear extension and the
/// demand oracle survive only if no bundle is above the cap.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::{Coverage, Truncated};
///
/// let quota = Truncated::new(Coverage::new([vec![0, 1], vec![2, 3]])?, 3.0)?;
/// assert_eq!(quota.value(&[0]), 2.0);
/// assert_eq!(quota.value(&[0, 1]), 3.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone)]
pub struct Truncated<T: Number = f64> {
    inner: Arc<dyn Valuation<T>>,
    cap: T,
    /// Whether each slot reaches the cap alone, or `None` if no bundle is above the cap.
    fills: Arc<OnceLock<Option<Vec<bool>>>>,
}

impl<T: Number> Truncated<T> {
    /// Lowers every value of `valuation` that is above `cap` to `cap`.
    ///
    /// # Errors
    ///
    /// If the cap is negative or not finite.
    pub fn new(valuation: impl Valuation<T> + 'static, cap: T) -> Result<Self> {
        check_amount("cap", &cap)?;
        Ok(Self { inner: Arc::new(valuation), cap, fills: Arc::default() })
    }

    fn fills(&self) -> Option<&[bool]> {
        let find = || {
            let (mut cursor, cap) = (self.inner.cursor(), self.cap.to_float());
            let fills = |slot| (cap..=f64::MAX).contains(&cursor.gain(slot));
            (0..slot_items(&*self.inner).len()).map(fills).collect()
        };
        self.fills.get_or_init(|| (top(&*self.inner) > self.cap).then(find)).as_deref()
    }

    fn binds(&self) -> bool {
        self.fills().is_some()
    }

    /// An inner ceiling with no slope past the cap, or the cap itself if that is lower at `point`.
    fn clip(&self, constant: f64, point: &[f64], slopes: &mut [f64]) -> f64 {
        let (cap, room) = (self.cap.to_float(), self.cap.to_float() - constant);
        slopes.iter_mut().filter(|slope| **slope > room).for_each(|slope| *slope = room);
        let rise: f64 = point.iter().zip(&*slopes).map(|(share, slope)| share * slope).sum();
        if constant >= cap || constant + rise >= cap {
            slopes.fill(0.0);
            return cap;
        }
        constant
    }
}

impl<T: Number> ValueOracle<T> for Truncated<T> {
    fn item_count(&self) -> usize {
        self.inner.item_count()
    }

    fn value(&self, bundle: &[usize]) -> T {
        at_most(self.inner.value(bundle), &self.cap)
    }
}

impl<T: Number> Valuation<T> for Truncated<T> {
    fn support(&self) -> Option<&[usize]> {
        self.inner.support()
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        let Some(fills) = self.fills() else { return self.inner.cursor() };
        // An inner cursor that owns to more than rounding must not pile its errors up.
        let is_rough = self.inner.tolerance().relative() > 2.0 * Tolerance::default().relative();
        let lifetime = if is_rough { 1 } else { LIFETIME };
        Box::new(Capped::new(self.inner.cursor(), self.cap.to_float(), fills, lifetime))
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        if self.binds() { None } else { self.inner.multilinear(point, gradient) }
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        Some(self.clip(kit::ceiling(&*self.inner, point, slopes)?, point, slopes))
    }

    fn ceiling_within(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        Some(self.clip(ceiling_within(&*self.inner, capacity, point, slopes)?, point, slopes))
    }

    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        Some(self.inner.ceiling_cost(point)?.saturating_add(2 * point.len()))
    }

    fn additive_values(&self) -> Option<&[f64]> {
        self.inner.additive_values().filter(|_| !self.binds())
    }

    fn budgeted_values(&self) -> Option<(&[f64], f64)> {
        let (values, budget) = self.inner.budgeted_values()?;
        Some((values, budget.min(self.cap.to_float())))
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        self.inner.demand_oracle().filter(|_| !self.binds())
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.inner.interchangeable(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        lcm(self.inner.denominator()?, self.cap.denominator()?)
    }

    fn tolerance(&self) -> Tolerance {
        let (inner, own) = (self.inner.tolerance(), rounding(0, 8 * LIFETIME));
        Tolerance::new(inner.relative() + own.relative(), inner.absolute())
    }
}

impl<T: Number> fmt::Debug for Truncated<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Truncated").field("cap", &self.cap).finish_non_exhaustive()
    }
}
