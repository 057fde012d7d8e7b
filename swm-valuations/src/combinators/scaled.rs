//! A valuation times a factor.

use std::fmt;
use std::sync::{Arc, OnceLock};

use swm_core::{Cursor, Demand, DemandOracle, Number, Tolerance, Valuation, ValueOracle};

use super::top;
use crate::amounts::{UNDERFLOW, check_amount};
use crate::{Error, Result};

/// A valuation times a factor. It keeps every fast path.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::{Scaled, UnitDemand};
///
/// let priority = Scaled::new(UnitDemand::new([3.0, 5.0])?, 10.0)?;
/// assert_eq!(priority.value(&[0, 1]), 50.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone)]
pub struct Scaled<T: Number = f64> {
    factor: T,
    floats: Times<Arc<dyn Valuation<T>>>,
    /// The inner values times the factor, if the valuation is a sum up to a budget.
    values: Arc<OnceLock<Vec<f64>>>,
}

/// A valuation or a cursor, and the factor on its answers.
#[derive(Clone)]
struct Times<V> {
    inner: V,
    factor: f64,
}

impl<T: Number> Scaled<T> {
    /// Multiplies every value of `valuation` by `factor`.
    ///
    /// # Errors
    ///
    /// If the factor is negative or not finite, or the value of all items overflows.
    pub fn new(valuation: impl Valuation<T> + 'static, factor: T) -> Result<Self> {
        check_amount("factor", &factor)?;
        if (top(&valuation) * &factor).to_float().is_infinite() {
            return Err(Error::Overflow);
        }
        let floats = Times { inner: Arc::new(valuation) as Arc<_>, factor: factor.to_float() };
        Ok(Self { factor, floats, values: Arc::default() })
    }

    fn scale(&self, constant: f64, slopes: &mut [f64]) -> f64 {
        slopes.iter_mut().for_each(|slope| *slope *= self.floats.factor);
        constant * self.floats.factor
    }
}

impl<T: Number> ValueOracle<T> for Scaled<T> {
    fn item_count(&self) -> usize {
        self.floats.inner.item_count()
    }

    fn value(&self, bundle: &[usize]) -> T {
        self.floats.inner.value(bundle) * &self.factor
    }
}

impl<T: Number> Valuation<T> for Scaled<T> {
    fn support(&self) -> Option<&[usize]> {
        self.floats.inner.support()
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(Times { inner: self.floats.inner.cursor(), factor: self.floats.factor })
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        self.floats.inner.multilinear(point, gradient).map(|value| self.scale(value, gradient))
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.floats.inner.ceiling(point, slopes).map(|constant| self.scale(constant, slopes))
    }

    fn ceiling_within(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        Some(self.scale(self.floats.inner.ceiling_within(capacity, point, slopes)?, slopes))
    }

    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        self.floats.inner.ceiling_cost(point)
    }

    fn additive_values(&self) -> Option<&[f64]> {
        self.floats.inner.additive_values().and_then(|_| Some(self.budgeted_values()?.0))
    }

    fn budgeted_values(&self) -> Option<(&[f64], f64)> {
        let ((values, budget), factor) = (self.floats.inner.budgeted_values()?, self.floats.factor);
        // Values above the budget could overflow, where the valuation does not.
        let scaled = || values.iter().map(|value| value.min(budget) * factor).collect();
        let budget = if budget.is_finite() { budget * factor } else { budget };
        Some((self.values.get_or_init(scaled), budget))
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        self.floats.inner.demand_oracle().and(Some(&self.floats))
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.floats.inner.interchangeable(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        self.floats.inner.denominator()?.checked_mul(self.factor.denominator()?)
    }

    /// What underflows in the inner valuation is scaled back into view.
    fn tolerance(&self) -> Tolerance {
        let inner = self.floats.inner.tolerance();
        let underflow = (1.0 + self.item_count() as f64) * UNDERFLOW;
        let absolute = (inner.absolute() + underflow) * self.floats.factor + underflow;
        Tolerance::new(inner.relative() + 4.0 * f64::EPSILON, absolute)
    }
}

impl<T: Number> fmt::Debug for Scaled<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scaled").field("factor", &self.factor).finish_non_exhaustive()
    }
}

impl<T: Number> DemandOracle for Times<Arc<dyn Valuation<T>>> {
    fn demand(&self, prices: &[f64]) -> swm_core::Result<Demand> {
        Demand::check_prices(prices, self.inner.item_count())?;
        let Some(oracle) = self.inner.demand_oracle().filter(|_| self.factor > 0.0) else {
            return Ok(Demand::exact(Vec::new(), 0.0));
        };
        let prices: Vec<_> =
            prices.iter().map(|price| (price / self.factor).min(f64::MAX)).collect();
        let demand = oracle.demand(&prices)?;
        let (utility, ceiling) = (demand.utility() * self.factor, demand.ceiling() * self.factor);
        Ok(Demand::bounded(demand.bundle().to_vec(), utility, ceiling))
    }

    fn cost(&self) -> usize {
        self.inner.demand_oracle().map_or(0, DemandOracle::cost)
    }
}

impl Cursor for Times<Box<dyn Cursor + '_>> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.factor * self.inner.gain(slot)
    }

    fn insert(&mut self, slot: usize) {
        self.inner.insert(slot);
    }

    fn remove(&mut self, slot: usize) {
        self.inner.remove(slot);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.factor * self.inner.loss(slot)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.factor * self.inner.gain_without(slot, without)
    }

    fn best_swap(&mut self, slot: usize) -> Option<(usize, f64)> {
        self.inner.best_swap(slot).map(|(without, change)| (without, self.factor * change))
    }

    fn cost(&self) -> usize {
        self.inner.cost()
    }
}
