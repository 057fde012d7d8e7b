//! Lifted tangents.
//!
//! Let c + s·z be the tangent of a concave curve f at the load z*. Define g(z) as s·z up to z*, and
//! as f(z) − c beyond. Then f ≤ c + g, and g is concave with g(0) = 0, so it is subadditive. Hence
//! f(Σ amounts) ≤ c + Σ g(amount). This is the plain tangent for small amounts, and far tighter
//! where one item nearly saturates an element.

use super::shape::{Shape, for_known};
use super::table::LoadTable;
use crate::sums::{by_blocks, larger, sum_beside, total};

/// Newton steps towards the best z*. The ceiling holds after any number of them.
const STEPS: usize = 4;

/// An element's tangent at the load `touch`, with its weight multiplied in.
struct Tangent {
    touch: f64,
    rate: f64,
    intercept: f64,
    weight: f64,
}

impl LoadTable {
    pub(super) fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> f64 {
        let tangent = |(&touch, &weight): (&f64, &f64)| {
            let slope = if touch > 0.0 { self.shape.slope(touch) } else { f64::INFINITY };
            // Where `f64` cannot hold the tangent, each item's value alone is still a ceiling.
            if slope == 0.0 || (slope.is_normal() && (weight * slope).is_normal()) {
                let intercept = weight * (self.shape.at(touch) - slope * touch).max(0.0);
                Tangent { touch, rate: weight * slope, intercept, weight }
            } else {
                Tangent { touch: 0.0, rate: 0.0, intercept: 0.0, weight }
            }
        };
        let tangents: Vec<_> =
            self.touching_loads(point).iter().zip(self.weights.iter()).map(tangent).collect();
        for_known!(shape = self.shape => self.lift(&tangents, slopes, |amount| match shape() {
            Shape::Chance => amount,
            curve => curve.at(amount),
        }));
        total(tangents.iter().map(|tangent| tangent.intercept))
    }

    /// Writes Σ g of each row's loads, given the value of an amount `alone`.
    #[inline]
    fn lift(&self, tangents: &[Tangent], slopes: &mut [f64], alone: impl Fn(f64) -> f64) {
        let (pattern, loads, amounts) = (&self.pattern, &self.loads[..], &self.amounts[..]);
        let lifted = |tangent: &Tangent, (&load, &amount): (&f64, &f64)| {
            if load <= tangent.touch {
                tangent.rate * load
            } else {
                larger(tangent.weight * alone(amount) - tangent.intercept, 0.0)
            }
        };
        if let [only] = tangents {
            let entries = slopes.iter_mut().zip(loads.iter().zip(amounts));
            return entries.for_each(|(slope, entry)| *slope = lifted(only, entry));
        }
        // Most rows of a long dense table have no large load, and take vector instructions.
        let (touches, rates): (Vec<_>, Vec<_>) = tangents.iter().map(|t| (t.touch, t.rate)).unzip();
        let plain = |load: f64, [touch, rate]: [f64; 2]| {
            larger(rate * load, if load <= touch { 0.0 } else { f64::INFINITY })
        };
        for (slot, slope) in slopes.iter_mut().enumerate() {
            let (columns, span) = (pattern.columns(slot), pattern.span(slot));
            let (loads, amounts) = (&loads[span.clone()], &amounts[span]);
            if pattern.is_dense() {
                *slope = sum_beside(loads, [&touches, &rates], plain);
                if slope.is_finite() {
                    continue;
                }
            }
            *slope = by_blocks(columns.len(), |start, end| {
                let entries = loads[start..end].iter().zip(&amounts[start..end]);
                let terms = columns[start..end].iter().zip(entries);
                terms.map(|(&column, entry)| lifted(&tangents[column as usize], entry)).sum()
            });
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
                    if load <= touches[column] {
                        loads[column] += share * load;
                    } else {
                        shares[column] += share;
                    }
                }
            }
        }
        (loads, shares)
    }
}
