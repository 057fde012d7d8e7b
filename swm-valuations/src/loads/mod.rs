//! The engine of every family whose value is Σ weight · curve(load), where an element's load is the
//! sum of the bundle's amounts for it.

mod ceiling;
mod counting;
mod cursor;
mod shape;
mod table;

use std::sync::Arc;

pub(crate) use shape::Shape;
use swm_core::kit::CompensatedSum;
use swm_core::{Cursor, Demand, DemandOracle, Number, Tolerance, Valuation, ValueOracle};

use crate::amounts::rounding;
use crate::entries::Entries;
use crate::knapsack;
use counting::Covering;
use cursor::{LoadCursor, OneLoadCursor};
use table::LoadTable;

#[derive(Clone, Debug)]
pub(crate) struct Loads<T> {
    entries: Entries<T>,
    shape: Shape<T>,
    table: Arc<LoadTable>,
    /// Whether every entry takes its element to the cap, as in coverage.
    covers: bool,
    counts: Option<Arc<Covering>>,
    denominator: Option<u32>,
}

impl<T: Number> Loads<T> {
    pub(crate) fn new(entries: Entries<T>, shape: Shape<T>) -> Self {
        let fills = |cap: f64| cap > 0.0 && entries.floats.iter().all(|&x| x == 0.0 || x >= cap);
        let covers = shape.cap().is_some_and(|cap| fills(cap.to_float()));
        let entries = if covers { entries.without_zeros() } else { entries };
        let table = Arc::new(LoadTable::new(&entries, shape.to_float()));
        let counts = covers.then(|| Covering::new(&table)).flatten().map(Arc::new);
        let is_piecewise_linear = matches!(shape, Shape::Linear | Shape::Cap(_));
        let denominator = is_piecewise_linear.then(|| entries.denominator(shape.cap())).flatten();
        Self { entries, shape, table, covers, counts, denominator }
    }

    pub(crate) fn with_weights(self, weights: impl IntoIterator<Item = T>) -> crate::Result<Self> {
        Ok(Self::new(self.entries.with_weights(weights)?, self.shape))
    }

    /// The best bundle, for a table of one element of weight 1 with a linear or capped shape.
    pub(crate) fn demand(&self, prices: &[T]) -> swm_core::Result<Demand<T>> {
        let Entries { pattern, amounts, .. } = &self.entries;
        knapsack::demand(pattern, amounts, self.shape.cap(), prices, knapsack::PATIENT)
    }

    fn is_knapsack(&self) -> bool {
        matches!(self.shape, Shape::Linear | Shape::Cap(_)) && *self.table.weights == [1.0]
    }
}

impl<T: Number> ValueOracle<T> for Loads<T> {
    fn item_count(&self) -> usize {
        self.entries.pattern.item_count
    }

    fn value(&self, bundle: &[usize]) -> T {
        self.entries.weighted_sum(
            bundle,
            CompensatedSum::default(),
            |total, amount| self.shape.add(total, amount),
            |total| self.shape.finish(total.get()),
        )
    }
}

impl<T: Number> Valuation<T> for Loads<T> {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.entries.pattern.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        match (&self.counts, &self.table.weights[..]) {
            (Some(covering), _) => Box::new(covering.cursor(&self.table.pattern)),
            (None, &[weight]) => Box::new(OneLoadCursor::new(&self.table, weight)),
            (None, _) => Box::new(LoadCursor::new(&self.table)),
        }
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let table = &self.table;
        match table.shape {
            Shape::Linear => Some(table.linear(point, gradient)),
            Shape::Chance => Some(table.hits(1.0, point, gradient)),
            Shape::Cap(cap) if self.covers => Some(table.hits(cap, point, gradient)),
            _ => None,
        }
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        if let Shape::Linear = self.shape {
            slopes.copy_from_slice(&self.table.amounts);
            return Some(0.0);
        }
        Some(self.table.ceiling(point, slopes))
    }

    fn additive_values(&self) -> Option<&[f64]> {
        matches!(self.shape, Shape::Linear).then_some(&self.table.amounts)
    }

    fn budgeted_values(&self) -> Option<(&[f64], f64)> {
        let budget = self.table.shape.cap().copied().unwrap_or(f64::INFINITY);
        self.is_knapsack().then_some((&self.table.loads, budget))
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        self.is_knapsack().then_some(&*self.table)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.entries.are_rows_equal(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        self.denominator
    }

    fn tolerance(&self) -> Tolerance {
        let terms = self.table.amounts.len();
        match self.shape {
            Shape::Linear => Tolerance::new(4.0 * f64::EPSILON, 0.0),
            Shape::Cap(_) if self.is_knapsack() => rounding(terms, knapsack::roundings(terms)),
            _ => rounding(terms, 0),
        }
    }
}
