//! A curve of a valuation. A rising concave curve of a monotone submodular function is one too.

use std::sync::Arc;

use super::curve::{Curve, Shape};
use super::view::{Summed, View};
use crate::base::tolerance;
use crate::{Cursor, DemandOracle, Tolerance};

/// A knapsack multiplies slopes by values, which is safe for slopes within this factor of 1.
const STEEPEST: f64 = 1e100;
/// A loss of this many times what remains has cancelled too many digits.
const CANCELLING: f64 = 1e3;

pub(super) struct Curved {
    inner: Arc<dyn View>,
    shape: Shape,
    /// The inner value of the empty bundle.
    base: f64,
}

impl Curved {
    pub(super) fn new(inner: Arc<dyn View>, shape: Shape, base: f64) -> Self {
        Self { inner, shape, base }
    }

    /// The sum of slopes z at which to touch the curve: the largest that solves
    /// z = Σ share · min(slope, z). Any other gives a ceiling too.
    fn touching_load(point: &[f64], slopes: &[f64]) -> f64 {
        (0..3).fold(f64::INFINITY, |load, _| {
            let (mut small_load, mut large_shares) = (0.0, 0.0);
            for (share, &slope) in point.iter().zip(slopes) {
                small_load += if slope <= load { share * slope } else { 0.0 };
                large_shares += if slope <= load { 0.0 } else { *share };
            }
            if large_shares < 1.0 { small_load / (1.0 - large_shares) } else { load }
        })
    }
}

impl View for Curved {
    fn value(&self, bundle: &[usize]) -> f64 {
        self.shape.at(self.inner.value(bundle))
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        let (inner, shape, base) = (self.inner.cursor(), &self.shape, self.base);
        Box::new(CurvedCursor {
            inner,
            shape,
            base,
            value: base,
            held: Vec::new(),
            earlier: Vec::new(),
        })
    }

    fn multilinear(&self, _: &[f64], _: &mut [f64]) -> Option<f64> {
        None
    }

    /// A tangent to the curve of the inner ceiling. The curve's excess over the tangent's intercept
    /// is subadditive, so a slot that passes the touching point alone needs only its own excess.
    fn ceiling(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let (constant, shape) = (self.inner.ceiling(capacity, point, slopes)?, &self.shape);
        let room = (shape.flat_from() - constant).max(0.0);
        slopes.iter_mut().filter(|slope| **slope > room).for_each(|slope| *slope = room);
        let load = Self::touching_load(point, slopes);
        let along = |step| shape.tangent_rise(constant + load, step);
        let intercept = (shape.at(constant + load) - along(load)).max(shape.at(constant));
        for slope in slopes {
            let lifted = || (shape.at(constant + *slope) - intercept).max(along(load));
            *slope = if *slope > load && *slope < f64::INFINITY { lifted() } else { along(*slope) };
        }
        Some(intercept)
    }

    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        self.inner.ceiling_cost(point)
    }

    fn additive_values(&self) -> Option<&[f64]> {
        None
    }

    fn summed(&self) -> Option<Summed<'_>> {
        let (values, &Shape::Curve(curve)) = (self.inner.additive_values()?, &self.shape) else {
            return None;
        };
        let is_in_range = (1.0 / STEEPEST..STEEPEST).contains(&curve.slope(0.0));
        is_in_range.then_some(Summed { values, base: self.base, curve: Some(curve) })
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        None
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.inner.interchangeable(first, second)
    }

    fn tolerance(&self) -> Tolerance {
        shaped_tolerance(&self.shape, self.inner.tolerance())
    }
}

/// A logarithm turns a relative error into an absolute one.
pub(super) fn shaped_tolerance(shape: &Shape, inner: Tolerance) -> Tolerance {
    let (relative, absolute) = (inner.relative(), shape.rise(0.0, inner.absolute()));
    match *shape {
        Shape::Curve(Curve::Log { weight, height, .. }) if height <= weight => {
            Tolerance::new(tolerance::CURVE, absolute + 2.0 * weight * relative)
        }
        _ => Tolerance::new(tolerance::CURVE + relative, absolute),
    }
}

/// Keeps the inner value. Undoing the latest inserts restores it exactly, which is all that proofs do.
struct CurvedCursor<'a> {
    inner: Box<dyn Cursor + 'a>,
    shape: &'a Shape,
    base: f64,
    value: f64,
    held: Vec<usize>,
    /// The values before the last few of the `held` slots came.
    earlier: Vec<f64>,
}

impl CurvedCursor<'_> {
    /// The inner value without a held slot that has this loss.
    fn rest(&self, loss: f64) -> f64 {
        if self.held.len() == 1 { self.base } else { (self.value - loss).max(self.base) }
    }

    /// Adds up the gains anew, after a loss has cancelled most digits.
    fn refresh(&mut self) {
        let held = std::mem::take(&mut self.held);
        held.iter().rev().for_each(|&slot| self.inner.remove(slot));
        self.value = self.base;
        held.into_iter().for_each(|slot| self.insert(slot));
    }
}

impl Cursor for CurvedCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.shape.rise(self.value, self.inner.gain(slot))
    }

    fn insert(&mut self, slot: usize) {
        self.held.push(slot);
        self.earlier.push(self.value);
        self.value += self.inner.gain(slot);
        self.inner.insert(slot);
    }

    fn remove(&mut self, slot: usize) {
        if self.held.last() == Some(&slot)
            && let Some(value) = self.earlier.pop()
        {
            self.held.pop();
            self.value = value;
            return self.inner.remove(slot);
        }
        let loss = self.inner.loss(slot);
        self.value = self.rest(loss);
        self.inner.remove(slot);
        self.held.retain(|&other| other != slot);
        self.earlier.clear();
        if loss > CANCELLING * self.value {
            self.refresh();
        }
    }

    fn loss(&mut self, slot: usize) -> f64 {
        let loss = self.inner.loss(slot);
        self.shape.rise(self.rest(loss), loss)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let loss = self.inner.loss(without);
        self.shape.rise(self.rest(loss), self.inner.gain_without(slot, without))
    }

    fn cost(&self) -> usize {
        let own = match self.shape {
            Shape::Curve(Curve::Log { .. }) => 10,
            Shape::Curve(Curve::Cap { .. }) => 3,
            Shape::Ramps(ramps) => 2 + 2 * ramps.len(),
        };
        self.inner.cost().saturating_add(own)
    }
}
