//! What the fast paths of the loads read.

use std::sync::{Arc, OnceLock};

use swm_core::{Demand, DemandOracle, Number};

use super::shape::Shape;
use crate::amounts::floats;
use crate::entries::{Entries, Pattern};
use crate::knapsack;
use crate::sums::sum_beside;

#[derive(Debug)]
pub(super) struct LoadTable {
    pub(super) pattern: Arc<Pattern>,
    pub(super) shape: Shape<f64>,
    /// None is above a cap.
    pub(super) amounts: Arc<Vec<f64>>,
    /// What each amount adds to a load. The same memory as `amounts`, unless those are chances.
    pub(super) loads: Arc<Vec<f64>>,
    pub(super) weights: Arc<Vec<f64>>,
    /// Each column's largest load, once a ceiling has asked.
    pub(super) largest: OnceLock<Vec<f64>>,
}

impl LoadTable {
    pub(super) fn new<T: Number>(entries: &Entries<T>, shape: Shape<f64>) -> Self {
        let amounts = entries.floats.clone();
        let differ = match shape {
            Shape::Cap(cap) => amounts.iter().any(|&amount| amount > cap),
            other => matches!(other, Shape::Chance),
        };
        let loads = if differ {
            Arc::new(amounts.iter().map(|&amount| shape.load(amount)).collect())
        } else {
            amounts.clone()
        };
        let amounts = if shape.cap().is_some() { loads.clone() } else { amounts };
        let (pattern, weights) = (entries.pattern.clone(), floats(&entries.weights));
        Self { pattern, shape, amounts, loads, weights, largest: OnceLock::new() }
    }

    /// The value of a table of one element with a linear shape, which is its own ceiling.
    pub(super) fn linear(&self, point: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.copy_from_slice(&self.amounts);
        sum_beside(&self.amounts, [point], |amount, [share]| amount * share)
    }

    /// The multilinear extension where an element is worth `top` once any item hits it, and an item
    /// hits it with probability `amount / top`.
    pub(super) fn hits(&self, top: f64, point: &[f64], gradient: &mut [f64]) -> f64 {
        // Sure hits are counted apart, so that a factor can be divided out again.
        let mut misses = vec![(1.0, 0_u32); self.weights.len()];
        let miss = |share: f64, worth: f64| 1.0 - share * worth / top;
        let (weights, mut value) = (&self.weights[..], 0.0);
        for (slot, &share) in point.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
            for (column, &worth) in self.pattern.row(slot, &self.amounts) {
                let (product, sure) = &mut misses[column];
                if *sure == 0 {
                    value += weights[column] * *product * share * worth;
                }
                match miss(share, worth) {
                    miss if miss > 0.0 => *product *= miss,
                    _ => *sure += 1,
                }
            }
        }
        for (slot, (slope, &share)) in gradient.iter_mut().zip(point).enumerate() {
            let terms = self.pattern.row(slot, &self.amounts).map(|(column, &worth)| {
                let others_miss = match (misses[column], miss(share, worth)) {
                    ((product, 0), own) => product / own,
                    ((product, 1), own) if own <= 0.0 => product,
                    _ => 0.0,
                };
                weights[column] * worth * others_miss
            });
            *slope = terms.sum();
        }
        value
    }
}

impl DemandOracle for LoadTable {
    fn demand(&self, prices: &[f64]) -> swm_core::Result<Demand> {
        knapsack::demand(&self.pattern, &self.loads, self.shape.cap(), prices, knapsack::HASTY)
    }

    fn cost(&self) -> usize {
        self.loads.len() * if self.shape.cap().is_some() { 400 } else { 4 }
    }
}
