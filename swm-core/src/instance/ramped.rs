//! Ramps over a sum of amounts of either sign, as a valuation less costs.
//!
//! An amount below 0 is a *chore*. It costs its size times all the ramps' slopes, and the view pays
//! back what falls on their flat parts. That is budget-additive in the chores, as the ramps are in
//! the goods. So the view is submodular unless the agent has both, and then it says so by an
//! infinite tolerance: it can steer a search, and proves nothing.

use std::sync::Arc;

use super::curve::{Curve, Ramp};
use super::layout::Costs;
use super::view::{Summed, View};
use crate::base::CompensatedSum;
use crate::{Cursor, DemandOracle, Tolerance};

/// The agent as it is outside the stage.
pub(super) struct Original {
    pub(super) view: Arc<dyn View>,
    pub(super) costs: Option<Costs>,
    pub(super) items: Arc<[u32]>,
}

pub(super) struct Ramped {
    original: Original,
    ramps: Arc<[Ramp]>,
    /// The sum for the empty bundle.
    start: f64,
    /// By slot.
    amounts: Vec<f64>,
    /// Their absolute values, if all have one sign.
    sizes: Option<Vec<f64>>,
    has_chores: bool,
    tolerance: Tolerance,
}

impl Ramped {
    pub(super) fn new(
        original: Original,
        ramps: Arc<[Ramp]>,
        start: f64,
        amounts: Vec<f64>,
        tolerance: Tolerance,
    ) -> Self {
        let has_chores = amounts.iter().any(|&amount| amount < 0.0);
        let is_mixed = has_chores && amounts.iter().any(|&amount| amount > 0.0);
        let sizes = (!is_mixed).then(|| amounts.iter().map(|amount| amount.abs()).collect());
        let absolute = if is_mixed { f64::INFINITY } else { tolerance.absolute() };
        let tolerance = Tolerance::new(tolerance.relative(), absolute);
        Self { original, ramps, start, amounts, sizes, has_chores, tolerance }
    }

    /// The additive view of these `values`, which are not negative.
    pub(super) fn additive(
        original: Original,
        base: f64,
        values: Vec<f64>,
        tolerance: Tolerance,
    ) -> Self {
        let ramps = Arc::new([Ramp::line(1.0)]);
        Self {
            original,
            ramps,
            start: base,
            amounts: values,
            sizes: None,
            has_chores: false,
            tolerance,
        }
    }

    fn is_additive(&self) -> bool {
        self.sizes.is_none() && !self.has_chores
    }

    /// The value of the empty bundle. If the ramps are below 0 there, that is a cost instead.
    fn base(&self) -> f64 {
        self.ramps.iter().map(|ramp| ramp.at(self.start)).sum::<f64>().max(0.0)
    }

    #[inline]
    fn gain(&self, sum: f64, slot: usize) -> f64 {
        let amount = self.amounts[slot];
        let rise = |ramp: &Ramp| match amount < 0.0 {
            true => ramp.slope * (sum - ramp.knee).clamp(0.0, -amount),
            false => ramp.rise(sum, amount),
        };
        self.ramps.iter().map(rise).sum()
    }

    /// How much of the sizes the ramp pays for.
    fn budget(&self, ramp: &Ramp) -> f64 {
        if self.has_chores { self.start - ramp.knee } else { ramp.knee - self.start }.max(0.0)
    }
}

impl View for Ramped {
    fn value(&self, bundle: &[usize]) -> f64 {
        let (mut sum, mut value) = (self.start, self.base());
        let slot_of = |&item: &usize| self.original.items.binary_search(&(item as u32)).ok();
        for slot in bundle.iter().filter_map(slot_of) {
            value += self.gain(sum, slot);
            sum += self.amounts[slot];
        }
        value
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(RampedCursor { view: self, sum: CompensatedSum::starting_at(self.start) })
    }

    fn multilinear(&self, _: &[f64], _: &mut [f64]) -> Option<f64> {
        None
    }

    /// For each ramp, its budget or the sizes cut to that, whichever is less at the point.
    fn ceiling(&self, _: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let (sizes, mut constant) = (self.sizes.as_ref()?, self.base());
        slopes.fill(0.0);
        for ramp in self.ramps.iter() {
            let budget = self.budget(ramp);
            let cut = || sizes.iter().map(|size| size.min(budget));
            if cut().zip(point).map(|(size, share)| size * share).sum::<f64>() < budget {
                slopes.iter_mut().zip(cut()).for_each(|(slope, size)| *slope += ramp.slope * size);
            } else {
                constant += ramp.slope * budget;
            }
        }
        Some(constant)
    }

    fn ceiling_cost(&self, _: &[f64]) -> Option<usize> {
        None
    }

    fn additive_values(&self) -> Option<&[f64]> {
        self.is_additive().then_some(&self.amounts)
    }

    fn summed(&self) -> Option<Summed<'_>> {
        if self.is_additive() {
            return Some(Summed { values: &self.amounts, base: self.start, curve: None });
        }
        let [ramp] = &*self.ramps else { return None };
        let knee = Some(self.budget(ramp)).filter(|budget| budget.is_normal())?;
        let curve = Some(Curve::Cap { knee, height: ramp.slope * knee });
        Some(Summed { values: self.sizes.as_ref()?, base: 0.0, curve })
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        None
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        let cost_alike = |own: &Costs| own.is_faithful && own.by_slot[first] == own.by_slot[second];
        self.original.costs.as_ref().is_none_or(cost_alike)
            && self.original.view.interchangeable(first, second)
    }

    fn tolerance(&self) -> Tolerance {
        self.tolerance
    }
}

struct RampedCursor<'a> {
    view: &'a Ramped,
    sum: CompensatedSum,
}

impl Cursor for RampedCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.view.gain(self.sum.get(), slot)
    }

    fn insert(&mut self, slot: usize) {
        self.sum.add(&self.view.amounts[slot]);
    }

    fn remove(&mut self, slot: usize) {
        self.sum.add(&-self.view.amounts[slot]);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.gain_without(slot, slot)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let mut rest = self.sum.clone();
        rest.add(&-self.view.amounts[without]);
        self.view.gain(rest.get(), slot)
    }

    fn cost(&self) -> usize {
        3 + 2 * self.view.ramps.len()
    }
}
