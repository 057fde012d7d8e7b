//! A valuation as the engine sees it.

use std::sync::Arc;

use super::curve::Curve;
use crate::{Cursor, DemandOracle, Number, Tolerance, Valuation};

/// A valuation that is a sum, or a curve of one.
pub(crate) struct Summed<'a> {
    pub(crate) values: &'a [f64],
    /// The sum for the empty bundle.
    pub(crate) base: f64,
    pub(crate) curve: Option<Curve>,
}

impl<'a> Summed<'a> {
    pub(super) fn up_to(budget: f64, values: &'a [f64], base: f64) -> Option<Self> {
        let curve = budget.is_finite().then_some(Curve::Cap { knee: budget, height: budget });
        (budget >= f64::MIN_POSITIVE).then_some(Self { values, base, curve })
    }
}

/// One agent's [`Valuation`] in `f64`, over the slots of its offers. Its required items are part of
/// every bundle, so the empty one may be worth something.
pub(crate) trait View: Send + Sync {
    /// Takes items, in increasing order.
    fn value(&self, bundle: &[usize]) -> f64;
    fn cursor(&self) -> Box<dyn Cursor + '_>;
    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64>;
    fn ceiling(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64>;
    fn ceiling_cost(&self, point: &[f64]) -> Option<usize>;
    fn additive_values(&self) -> Option<&[f64]>;
    fn summed(&self) -> Option<Summed<'_>>;
    fn demand_oracle(&self) -> Option<&dyn DemandOracle>;
    fn interchangeable(&self, first: usize, second: usize) -> bool;
    fn tolerance(&self) -> Tolerance;
}

/// A valuation whose slots are the agent's offers as they are.
pub(super) struct Plain<T: Number>(pub(super) Arc<dyn Valuation<T>>);

impl<T: Number> View for Plain<T> {
    fn value(&self, bundle: &[usize]) -> f64 {
        self.0.value(bundle).to_float()
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        self.0.cursor()
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        self.0.multilinear(point, gradient)
    }

    fn ceiling(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        if capacity < point.len() {
            self.0.ceiling_within(capacity, point, slopes)
        } else {
            self.0.ceiling(point, slopes)
        }
    }

    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        self.0.ceiling_cost(point)
    }

    fn additive_values(&self) -> Option<&[f64]> {
        self.0.additive_values()
    }

    fn summed(&self) -> Option<Summed<'_>> {
        self.0.budgeted_values().and_then(|(values, budget)| Summed::up_to(budget, values, 0.0))
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        self.0.demand_oracle()
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.0.interchangeable(first, second)
    }

    fn tolerance(&self) -> Tolerance {
        self.0.tolerance()
    }
}
