//! Lifted tangents.
//!
//! Let c + s·z be the tangent of a concave curve f at the load z*. Define g(z) as s·z up to z*, and
//! as f(z) − c beyond. Then f ≤ c + g, and g is concave with g(0) = 0, so it is subadditive. Hence
//! f(Σ amounts) ≤ c + Σ g(amount). This is the plain tangent for small amounts, and far tighter
//! where one item nearly saturates an element.

use super::shape::{Shape, for_known};
use super::table::LoadTable;
use crate::sums::{larger, sum_beside, total};

/// Newton steps towards the best z*. The ceiling holds after any number of them.
const STEPS: usize = 4;

impl LoadTable {
    pub(super) fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> f64 {
        let mut touches = self.touching_loads(point);
        let (mut rates, mut intercepts) = (vec![0.0; touches.len()], vec![0.0; touches.len()]);
        for (column, (load, weight)) in touches.iter_mut().zip(self.weights.iter()).enumerate() {
            let slope = if *load > 0.0 { self.shape.slope(*load) } else { f64::INFINITY };
            // Where `f64` cannot hold the tangent, each item's value alone is still a ceiling.
            if slope == 0.0 || (slope.is_normal() && (weight * slope).is_normal()) {
                rates[column] = weight * slope;
                intercepts[column] = weight * (self.shape.at(*load) - slope * *load).max(0.0);
            } else {
                *load = 0.0;
            }
        }
        let by_column = [&touches[..], &rates, &intercepts, &self.weights];
        for_known!(shape = self.shape => self.lift(slopes, by_column, |load| shape().at(load)));
        total(intercepts)
    }

    /// Writes Σ g of each row's loads, given each column's touch, rate, intercept and weight.
    #[inline]
    fn lift(&self, slopes: &mut [f64], by_column: [&[f64]; 4], curve: impl Fn(f64) -> f64) {
        let lifted = |load: f64, [touch, rate, intercept, weight]: [f64; 4]| {
            if load <= touch { rate * load } else { larger(weight * curve(load) - intercept, 0.0) }
        };
        if self.weights.len() == 1 {
            let only = by_column.map(|all| all[0]);
            slopes.iter_mut().zip(self.loads.iter()).for_each(|(sum, &x)| *sum = lifted(x, only));
            return;
        }
        // In a long table most rows have no large load, and are spared the curve.
        let plain = |load: f64, [touch, rate]: [f64; 2]| {
            larger(rate * load, if load <= touch { 0.0 } else { f64::INFINITY })
        };
        let (pattern, loads) = (&self.pattern, &self.loads[..]);
        for (slot, slope) in slopes.iter_mut().enumerate() {
            if pattern.is_dense() {
                *slope = pattern.row_sum(slot, loads, [by_column[0], by_column[1]], plain);
                if slope.is_finite() {
                    continue;
                }
            }
            *slope = pattern.row_sum(slot, loads, by_column, lifted);
        }
    }

    /// For each element, the z* whose ceiling is lowest at `point`: the largest solution of
    /// z = Σ share · min(amount, z).
    fn touching_loads(&self, point: &[f64]) -> Vec<f64> {
        let mut touches = vec![f64::INFINITY; self.weights.len()];
        // A cap's only kink is above every amount, so the plain load decides.
        let steps = if matches!(self.shape, Shape::Cap(_)) { 1 } else { STEPS };
        for _ in 0..steps {
            let (small_loads, large_shares) = self.split_at(&touches, point);
            let mut has_moved = false;
            for ((touch, small), large) in touches.iter_mut().zip(small_loads).zip(large_shares) {
                if large < 1.0 {
                    let next = (small / (1.0 - large)).min(f64::MAX);
                    has_moved |= next != *touch;
                    *touch = next;
                }
            }
            let mut columns = self.largest_loads().iter().zip(&touches);
            if !has_moved || columns.all(|(largest, touch)| largest <= touch) {
                break;
            }
        }
        touches
    }

    fn largest_loads(&self) -> &[f64] {
        self.largest.get_or_init(|| {
            let mut largest = vec![0.0; self.weights.len()];
            let rows = self.pattern.slots().map(|slot| self.pattern.row(slot, &self.loads));
            rows.flatten()
                .for_each(|(column, &load)| largest[column] = larger(load, largest[column]));
            largest
        })
    }

    /// For each element, the load of the amounts up to its touch, and the shares of the others.
    fn split_at(&self, touches: &[f64], point: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let small =
            |load: f64, share: f64, touch: f64| if load <= touch { share * load } else { 0.0 };
        let large = |load: f64, share: f64, touch: f64| if load <= touch { 0.0 } else { share };
        if let &[touch] = touches {
            let loads = sum_beside(&self.loads, [point], |load, [share]| small(load, share, touch));
            let shares =
                sum_beside(&self.loads, [point], |load, [share]| large(load, share, touch));
            return (vec![loads], vec![shares]);
        }
        let (mut loads, mut shares) = (vec![0.0; touches.len()], vec![0.0; touches.len()]);
        for (slot, &share) in point.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
            if self.pattern.is_dense() {
                let row = self.loads[self.pattern.span(slot)].iter().zip(touches);
                for ((&load, &touch), (loads, shares)) in row.zip(loads.iter_mut().zip(&mut shares))
                {
                    *loads += small(load, share, touch);
                    *shares += large(load, share, touch);
                }
            } else {
                for (column, &load) in self.pattern.row(slot, &self.loads) {
                    loads[column] += small(load, share, touches[column]);
                    shares[column] += large(load, share, touches[column]);
                }
            }
        }
        (loads, shares)
    }
}
