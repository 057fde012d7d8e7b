//! A layout in which each agent's value goes through a [`Shape`].
//!
//! The engine takes a monotone submodular view less costs. An agent gets the simplest that fits:
//!
//! | Agent | View |
//! |---|---|
//! | It takes at most one item, or is additive under a line | additive, so the flow step solves it |
//! | It has costs, and so is additive | [`Ramped`] |
//! | Any other | [`Curved`] |

use std::sync::Arc;

use super::curve::{Ramp, Shape};
use super::curved::{Curved, shaped_tolerance};
use super::layout::{Costs, Layout};
use super::ramped::{Original, Ramped};
use super::view::View;
use crate::Tolerance;
use crate::base::tolerance;

/// What is known of one agent's valuation, before costs.
#[derive(Clone, Copy)]
pub(crate) struct Singles<'a> {
    /// The value of its required items.
    pub(crate) base: f64,
    /// What each slot adds to that.
    pub(crate) gains: &'a [f64],
}

/// One agent in a stage. Its costs are those of the empty bundle, and then by slot.
struct Shaped {
    view: Arc<dyn View>,
    costs: Option<(f64, Vec<f64>)>,
}

impl Layout {
    /// Takes a shape for each agent.
    pub(crate) fn shaped<'s>(
        &self,
        shapes: &[Shape],
        singles: impl Fn(usize) -> Singles<'s>,
    ) -> Self {
        let shaped = |(agent, shape): (usize, &Shape)| match (shape, &self.costs[agent]) {
            (Shape::Ramps(ramps), Some(costs)) => {
                self.with_costs(agent, ramps, singles(agent), costs)
            }
            _ => self.without_costs(agent, shape.simplified(), singles(agent)),
        };
        self.with_agents(shapes.iter().enumerate().map(shaped).collect())
    }

    /// A layout in which an agent is worth 1 if it has any of the slots that `is_valued` names, or
    /// if it `is_served` without them.
    pub(crate) fn counting_served(
        &self,
        is_served: impl Fn(usize) -> bool,
        is_valued: &[bool],
    ) -> Self {
        let counting = |agent| {
            let (original, exact) = (self.original(agent), Tolerance::new(0.0, 0.0));
            let (base, own) = (f64::from(is_served(agent)), &is_valued[self.offers.range(agent)]);
            let ones = own.iter().map(|&is_valued| f64::from(is_valued) * (1.0 - base)).collect();
            let view = if self.offers.capacity(agent) <= 1 {
                Ramped::additive(original, base, ones, exact)
            } else {
                Ramped::new(original, Arc::new([Ramp { knee: 1.0, slope: 1.0 }]), base, ones, exact)
            };
            Shaped { view: Arc::new(view), costs: None }
        };
        self.with_agents(self.offers.agents().map(counting).collect())
    }

    fn with_agents(&self, agents: Vec<Shaped>) -> Self {
        let worst = agents.iter().map(|own| own.view.tolerance().relative()).fold(0.0, f64::max);
        let discount = 1.0 + worst + 2.0 * self.offers.rounding_error();
        let discounted = |(of_required, by_slot): (f64, Vec<f64>)| Costs {
            by_slot: by_slot.into_iter().map(|cost| cost / discount).collect(),
            of_required: of_required / discount,
            // The views tell apart the slots whose true costs differ.
            is_faithful: true,
        };
        let (views, costs) =
            agents.into_iter().map(|own| (own.view, own.costs.map(discounted))).unzip();
        Self { views, costs, ..self.clone() }
    }

    fn original(&self, agent: usize) -> Original {
        let (view, costs) = (self.views[agent].clone(), self.costs[agent].clone());
        Original { view, costs, items: self.offers.shared_items(agent).clone() }
    }

    fn without_costs(
        &self,
        agent: usize,
        shape: Shape,
        Singles { base, gains }: Singles,
    ) -> Shaped {
        let inner = &self.views[agent];
        let is_straight = matches!(&shape, Shape::Ramps(ramps) if is_line(ramps));
        let is_additive = is_straight && inner.additive_values().is_some();
        let view: Arc<dyn View> = if is_additive || self.offers.capacity(agent) <= 1 {
            let values = gains.iter().map(|&gain| shape.rise(base, gain)).collect();
            let tolerance = shaped_tolerance(&shape, inner.tolerance());
            Arc::new(Ramped::additive(self.original(agent), shape.at(base), values, tolerance))
        } else {
            Arc::new(Curved::new(inner.clone(), shape, base))
        };
        Shaped { view, costs: None }
    }

    fn with_costs(
        &self,
        agent: usize,
        ramps: &Arc<[Ramp]>,
        singles: Singles,
        costs: &Costs,
    ) -> Shaped {
        let (shape, original) = (Shape::Ramps(ramps.clone()), self.original(agent));
        let start = singles.base - costs.of_required;
        let gains = singles.gains.iter().zip(costs.by_slot.iter());
        let mut amounts: Vec<_> = gains.map(|(gain, cost)| gain - cost).collect();
        self.offers.fill_closed(agent, &mut amounts, 0.0);
        let tolerance = self.tolerance_with_costs(agent, ramps, singles, costs);
        let (first, chores) = (shape.at(start), amounts.iter().map(|amount| (-amount).max(0.0)));
        let (view, costs) = if is_line(ramps) || self.offers.capacity(agent) <= 1 {
            let values = amounts.iter().map(|amount| shape.rise(start, amount.max(0.0))).collect();
            let costs = chores.map(|chore| shape.rise(start - chore, chore)).collect();
            (Ramped::additive(original, first.max(0.0), values, tolerance), costs)
        } else {
            let steepest: f64 = ramps.iter().map(|ramp| ramp.slope).sum();
            let costs = chores.map(|chore| steepest * chore).collect();
            (Ramped::new(original, ramps.clone(), start, amounts, tolerance), costs)
        };
        Shaped { view: Arc::new(view), costs: Some(((-first).max(0.0), costs)) }
    }

    /// Values and costs cancel, so errors in the values and the knees count in full. Costs are
    /// already low by more than theirs.
    fn tolerance_with_costs(
        &self,
        agent: usize,
        ramps: &[Ramp],
        singles: Singles,
        costs: &Costs,
    ) -> Tolerance {
        const ROUNDING: f64 = 4.0 * f64::EPSILON;
        let (inner, largest) =
            (self.views[agent].tolerance(), singles.gains.iter().copied().fold(0.0, f64::max));
        let share = inner.relative() + ROUNDING;
        let of_values = share * singles.base + share * largest * self.offers.capacity(agent) as f64;
        let of_sum = of_values + inner.absolute() + ROUNDING * costs.of_required;
        let of_knee = |knee: f64| if knee.is_finite() { ROUNDING * knee.abs() } else { 0.0 };
        let absolute = ramps.iter().map(|ramp| ramp.slope * (of_sum + of_knee(ramp.knee))).sum();
        Tolerance::new(tolerance::CURVE, absolute)
    }
}

fn is_line(ramps: &[Ramp]) -> bool {
    ramps.iter().all(|ramp| ramp.knee == f64::INFINITY)
}
