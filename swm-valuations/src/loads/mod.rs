//! The engine of every family whose value is Σ weight · curve(load), where an element's load is the
//! sum of the bundle's amounts for it.

mod ceiling;
mod counting;
mod cursor;
mod shape;

use std::sync::Arc;

pub(crate) use shape::Shape;
use swm_core::{Cursor, Demand, DemandOracle, Number, Valuation, ValueOracle};

use crate::entries::{Entries, Pattern, floats};
use crate::knapsack;

#[derive(Clone, Debug)]
pub(crate) struct Loads<T> {
    entries: Entries<T>,
    shape: Shape<T>,
    floats: Arc<FloatLoads>,
    denominator: Option<u32>,
}

/// What the fast paths read.
#[derive(Debug)]
struct FloatLoads {
    pattern: Arc<Pattern>,
    shape: Shape<f64>,
    entries: Vec<Entry>,
    weights: Vec<f64>,
    /// Present if every entry takes its element to the cap, as in coverage.
    covering: Option<counting::Covering>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    load: f64,
    /// The curve at `load`.
    alone: f64,
}

impl<T: Number> Loads<T> {
    pub(crate) fn new(entries: Entries<T>, shape: Shape<T>) -> Self {
        let float_shape = shape.to_float();
        let mut floats = FloatLoads {
            pattern: entries.pattern.clone(),
            shape: float_shape,
            entries: entries.amounts.iter().map(|x| float_shape.entry(x.to_float())).collect(),
            weights: floats(&entries.weights),
            covering: None,
        };
        floats.covering = counting::Covering::new(&floats);
        let denominator = match &shape {
            Shape::Linear => entries.denominator(None),
            Shape::Cap(cap) => entries.denominator(Some(cap)),
            _ => None,
        };
        Self { entries, shape, floats: Arc::new(floats), denominator }
    }

    pub(crate) fn with_weights(self, weights: impl IntoIterator<Item = T>) -> crate::Result<Self> {
        Ok(Self::new(self.entries.with_weights(weights)?, self.shape))
    }

    /// The best bundle, for a table of one element of weight 1 with a linear or capped shape.
    pub(crate) fn demand(&self, prices: &[T]) -> swm_core::Result<Demand<T>> {
        let values = self.entries.amounts.iter().cloned();
        knapsack::demand(&self.entries.pattern, values, self.shape.cap(), prices, knapsack::PATIENT)
    }
}

impl<T: Number> ValueOracle<T> for Loads<T> {
    fn item_count(&self) -> usize {
        self.entries.pattern.item_count
    }

    fn value(&self, bundle: &[usize]) -> T {
        let shape = &self.shape;
        self.entries.weighted_sum(
            bundle,
            |total, x| shape.add(total, x),
            |total| shape.finish(total),
        )
    }
}

impl<T: Number> Valuation<T> for Loads<T> {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.entries.pattern.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        match (&self.floats.covering, &self.floats.weights[..]) {
            (Some(covering), _) => Box::new(covering.cursor(&self.floats.pattern)),
            (None, &[weight]) => Box::new(cursor::OneLoadCursor::new(&self.floats, weight)),
            (None, _) => Box::new(cursor::LoadCursor::new(&self.floats)),
        }
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        match self.floats.shape {
            Shape::Linear => Some(self.floats.linear(point, gradient)),
            Shape::Chance => Some(self.floats.hits(1.0, point, gradient)),
            Shape::Cap(cap) if self.floats.covering.is_some() => {
                Some(self.floats.hits(cap, point, gradient))
            }
            _ => None,
        }
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        Some(self.floats.ceiling(point, slopes))
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        let is_knapsack = matches!(self.shape, Shape::Linear | Shape::Cap(_));
        (is_knapsack && self.floats.weights == [1.0]).then_some(&*self.floats)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.entries.are_rows_equal(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        self.denominator
    }
}

impl DemandOracle for FloatLoads {
    fn demand(&self, prices: &[f64]) -> swm_core::Result<Demand> {
        let values = self.entries.iter().map(|entry| entry.load);
        knapsack::demand(&self.pattern, values, self.shape.cap(), prices, knapsack::HASTY)
    }

    fn cost(&self) -> usize {
        400 * self.entries.len()
    }
}

impl FloatLoads {
    #[inline]
    fn row(&self, slot: usize) -> impl Iterator<Item = (usize, &Entry)> {
        self.pattern.row(slot, &self.entries)
    }

    fn linear(&self, point: &[f64], gradient: &mut [f64]) -> f64 {
        for (slot, slope) in gradient.iter_mut().enumerate() {
            *slope = self.row(slot).map(|(column, entry)| self.weights[column] * entry.load).sum();
        }
        point.iter().zip(gradient).map(|(share, slope)| share * *slope).sum()
    }

    /// The multilinear extension where an element is worth `top` once any item hits it, and an item
    /// hits it with probability `alone / top`.
    fn hits(&self, top: f64, point: &[f64], gradient: &mut [f64]) -> f64 {
        // Sure hits are counted apart, so that a factor can be divided out again.
        let mut misses = vec![(1.0, 0_u32); self.weights.len()];
        let miss = |share: f64, entry: &Entry| 1.0 - share * entry.alone / top;
        let mut value = 0.0;
        for (slot, &share) in point.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
            for (column, entry) in self.row(slot) {
                let (product, sure) = &mut misses[column];
                if *sure == 0 {
                    value += self.weights[column] * *product * share * entry.alone;
                }
                match miss(share, entry) {
                    miss if miss > 0.0 => *product *= miss,
                    _ => *sure += 1,
                }
            }
        }
        for (slot, (slope, &share)) in gradient.iter_mut().zip(point).enumerate() {
            let terms = self.row(slot).map(|(column, entry)| {
                let others_miss = match (misses[column], miss(share, entry)) {
                    ((product, 0), own) => product / own,
                    ((product, 1), own) if own <= 0.0 => product,
                    _ => 0.0,
                };
                self.weights[column] * entry.alone * others_miss
            });
            *slope = terms.sum();
        }
        value
    }
}
