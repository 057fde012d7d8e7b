//! Sums, with and without a budget.

use swm_core::{Demand, DemandOracle, Number};

use crate::Result;
use crate::concave::capped;
use crate::entries::Entries;
use crate::loads::{Loads, Shape};

/// The sum of the items' values.
///
/// ```
/// use swm_core::{DemandOracle, ValueOracle};
/// use swm_valuations::Additive;
///
/// let points = Additive::new([3.0, 5.0, 1.0])?;
/// assert_eq!(points.value(&[0, 2]), 4.0);
/// assert_eq!(points.demand(&[2.0; 3])?.bundle(), [0, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Additive<T = f64>(Loads<T>);

impl<T: Number> Additive<T> {
    /// Takes each item's value.
    ///
    /// # Errors
    ///
    /// If a value is negative or not finite, or their sum overflows.
    pub fn new(values: impl IntoIterator<Item = T>) -> Result<Self> {
        Ok(Self(Loads::new(Entries::of_values(values)?, Shape::Linear)))
    }

    /// Takes (item, value) pairs. Other items are worth nothing.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or if an item does not exist or comes twice.
    pub fn sparse(item_count: usize, values: impl IntoIterator<Item = (usize, T)>) -> Result<Self> {
        Ok(Self(Loads::new(Entries::of_pairs(item_count, values)?, Shape::Linear)))
    }
}

forward_valuation!(Additive);

/// Always exact.
impl<T: Number> DemandOracle<T> for Additive<T> {
    fn demand(&self, prices: &[T]) -> swm_core::Result<Demand<T>> {
        self.0.demand(prices)
    }
}

/// The sum of the items' values, up to a budget.
///
/// ```
/// use swm_core::{DemandOracle, ValueOracle};
/// use swm_valuations::BudgetAdditive;
///
/// let advertiser = BudgetAdditive::new([3.0, 5.0, 1.0], 6.0)?;
/// assert_eq!(advertiser.value(&[0, 1]), 6.0);
/// assert_eq!(advertiser.demand(&[1.0, 2.0, 0.5])?.bundle(), [1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct BudgetAdditive<T = f64>(Loads<T>);

impl<T: Number> BudgetAdditive<T> {
    /// Takes each item's value.
    ///
    /// # Errors
    ///
    /// If a value or the budget is negative or not finite, or the values' sum overflows.
    pub fn new(values: impl IntoIterator<Item = T>, budget: T) -> Result<Self> {
        Ok(Self(Loads::new(Entries::of_values(values)?, capped("budget", budget)?)))
    }

    /// Takes (item, value) pairs. Other items are worth nothing.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or if an item does not exist or comes twice.
    pub fn sparse(
        item_count: usize,
        values: impl IntoIterator<Item = (usize, T)>,
        budget: T,
    ) -> Result<Self> {
        Ok(Self(Loads::new(Entries::of_pairs(item_count, values)?, capped("budget", budget)?)))
    }
}

forward_valuation!(BudgetAdditive);

/// Exact. The query is a knapsack problem, so after 5·10⁶ partial bundles it settles for the best
/// found and a proven ceiling; [`Demand::is_exact`] tells.
impl<T: Number> DemandOracle<T> for BudgetAdditive<T> {
    fn demand(&self, prices: &[T]) -> swm_core::Result<Demand<T>> {
        self.0.demand(prices)
    }
}
