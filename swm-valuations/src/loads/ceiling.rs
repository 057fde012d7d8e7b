//! Lifted tangents.
//!
//! Let c + s·z be the tangent of a concave curve f at the load z*. Define g(z) as s·z up to z*, and
//! as f(z) − c beyond. Then f ≤ c + g, and g is concave with g(0) = 0, so it is subadditive. Hence
//! f(Σ amounts) ≤ c + Σ g(amount). This is the plain tangent for small amounts, and far tighter
//! where one item nearly saturates an element.

use super::{FloatLoads, Shape};

/// Newton steps towards the best z*. The ceiling holds after any number of them.
const STEPS: usize = 4;

impl FloatLoads {
    pub(super) fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> f64 {
        let tangent = |(&load, weight): (&f64, &f64)| {
            let slope = if load > 0.0 { self.shape.slope(load) } else { f64::INFINITY };
            // Where `f64` cannot hold the tangent, each item's value alone is still a ceiling.
            if slope == 0.0 || (weight * slope).is_normal() {
                (load, weight * slope, weight * (self.shape.at(load) - slope * load).max(0.0))
            } else {
                (0.0, 0.0, 0.0)
            }
        };
        let tangents: Vec<_> =
            self.touching_loads(point).iter().zip(&self.weights).map(tangent).collect();
        for (slot, total) in slopes.iter_mut().enumerate() {
            let terms = self.row(slot).map(|(column, entry)| {
                let (load, slope, intercept) = tangents[column];
                let lifted = self.weights[column] * entry.alone - intercept;
                if entry.load <= load { slope * entry.load } else { lifted.max(0.0) }
            });
            *total = terms.sum();
        }
        tangents.iter().map(|(_, _, intercept)| intercept).sum()
    }

    /// For each element, the z* whose ceiling is lowest at `point`: the largest solution of
    /// z = Σ share · min(amount, z).
    fn touching_loads(&self, point: &[f64]) -> Vec<f64> {
        let mut loads = vec![f64::INFINITY; self.weights.len()];
        let mut sums = vec![(0.0, 0.0); loads.len()];
        // A cap's only kink is above every amount, so the plain load decides.
        let steps = if matches!(self.shape, Shape::Linear | Shape::Cap(_)) { 1 } else { STEPS };
        for _ in 0..steps {
            for (slot, &share) in point.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
                for (column, entry) in self.row(slot) {
                    let (small_load, large_shares) = &mut sums[column];
                    if entry.load <= loads[column] {
                        *small_load += share * entry.load;
                    } else {
                        *large_shares += share;
                    }
                }
            }
            for (load, sums) in loads.iter_mut().zip(&mut sums) {
                let (small_load, large_shares) = std::mem::take(sums);
                if large_shares < 1.0 {
                    *load = small_load / (1.0 - large_shares);
                }
            }
        }
        loads
    }
}
