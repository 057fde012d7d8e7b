//! The multipliers of the joint rows in the relaxation.
//!
//! A joint row spans agents and items, so it is no part of either projection. Its multiplier takes a
//! plain dual step, whose length comes from the offers in use.
//!
//! A conditional least is priced through its *implied bounds*: for each offer g of the gate,
//! least · x(g) ≤ the row's total. For an optional item's minimum these describe the convex hull of
//! "nobody, or enough". Together, all multipliers make one [`Surrogate`] row.

use super::agent::AgentPart;
use crate::base::CompensatedSum;
use crate::instance::{Gate, Offer};
use crate::state::Market;

/// The factor on the longest step of a multiplier that is sure to be stable, with the sign of its last
/// move. Prices take up much of a move, so the factor grows while the moves keep their direction.
#[derive(Clone, Copy)]
struct StepFactor(f32);

impl StepFactor {
    const FIRST: Self = Self(0.5);
    const HIGHEST: f32 = 50.0;
    const GROWTH: f32 = 1.3;

    fn get(self) -> f64 {
        self.0.abs().into()
    }

    fn follow(&mut self, change: f64) {
        let size = self.0.abs() * if change * f64::from(self.0) > 0.0 { Self::GROWTH } else { 0.5 };
        self.0 = size.clamp(Self::FIRST.0, Self::HIGHEST).copysign(change as f32);
    }
}

/// A row that every feasible allocation keeps: the charges of its offers add up to at most `credit`.
#[derive(Clone, Default)]
pub(crate) struct Surrogate {
    /// One for each offer, or none if there are no joint rows.
    pub(crate) charges: Vec<f64>,
    pub(crate) credit: f64,
    /// The size of the terms on both sides, which rounding errors scale with.
    pub(crate) magnitude: f64,
}

#[derive(Clone)]
struct ImpliedBound {
    offer: Offer,
    /// Among the joint rows.
    position: usize,
    least: f64,
    multiplier: f64,
    factor: StepFactor,
}

#[derive(Clone, Default)]
pub(super) struct JointMultipliers {
    /// One for each joint row.
    pub(super) of_rows: Vec<f64>,
    step_factors: Vec<StepFactor>,
    implied: Vec<ImpliedBound>,
    pub(super) surrogate: Surrogate,
}

/// What the point puts on one row.
#[derive(Clone, Copy, Default)]
struct Load {
    total: f64,
    /// How fast the total falls as the multiplier rises, at most.
    response: f32,
    /// How many offers are in use.
    count: f32,
}

impl JointMultipliers {
    pub(super) fn new(market: &Market) -> Self {
        let (offers, joint) = (market.offers, &*market.rows.joint);
        if joint.is_empty() {
            return Self::default();
        }
        let mut implied = Vec::new();
        // Unlisted pairs weigh nothing in the bound, so a least must not pay for them.
        for &(gate, row) in joint.conditional().iter().filter(|_| offers.is_complete()) {
            let (position, least) = (row - joint.rows().start, joint.span(row).least_if_open);
            let bound = |offer| ImpliedBound {
                offer,
                position,
                least,
                multiplier: 0.0,
                factor: StepFactor::FIRST,
            };
            match gate {
                Gate::Item(item) => implied.extend(offers.takers(item).map(bound)),
                Gate::Agent(agent) => implied.extend(offers.open(agent).map(bound)),
            }
        }
        let surrogate = Surrogate { charges: vec![0.0; offers.len()], ..Surrogate::default() };
        let count = joint.rows().len();
        Self {
            of_rows: vec![0.0; count],
            step_factors: vec![StepFactor::FIRST; count],
            implied,
            surrogate,
        }
    }

    /// What each of the agent's slots pays. Empty if there are no joint rows.
    #[inline]
    pub(super) fn charges(&self, market: &Market, agent: usize) -> &[f64] {
        self.surrogate.charges.get(market.offers.range(agent)).unwrap_or_default()
    }

    /// The positions of the rows that the surrogate rests on.
    pub(super) fn in_use(&self) -> impl Iterator<Item = usize> {
        let implied =
            self.implied.iter().filter(|own| own.multiplier > 0.0).map(|own| own.position);
        (0..self.of_rows.len()).filter(|&position| self.of_rows[position] != 0.0).chain(implied)
    }

    /// Moves each multiplier by how far the point is heading past its row. `steps` has the step
    /// length of each item's shares.
    pub(super) fn step(&mut self, market: &Market, parts: &[AgentPart], steps: &[f64]) {
        let (offers, joint) = (market.offers, &*market.rows.joint);
        if joint.is_empty() {
            return;
        }
        // Responses are kept in units of a typical size and a typical step, to stay in range.
        let typical_step = steps.len() as f64 / steps.iter().map(|step| step.recip()).sum::<f64>();
        let loads = loads(market, parts, |item| steps[item] / typical_step);
        let (mut credit, mut magnitude) = (CompensatedSum::default(), 0.0);
        let states = self.of_rows.iter_mut().zip(&mut self.step_factors);
        for ((row, (multiplier, factor)), load) in joint.rows().zip(states).zip(&loads) {
            let (span, first) = (joint.span(row), joint.first_load(row));
            let least = if offers.is_complete() { span.least } else { f64::NEG_INFINITY };
            let length =
                factor.get() / (typical_step * span.unit * (1.0 + f64::from(load.response)));
            let moved = |end: f64| *multiplier + length * (first + load.total - end) / span.unit;
            let new = moved(span.most).max(0.0) + moved(least).min(0.0);
            factor.follow(new - std::mem::replace(multiplier, new));
            let (own, size) = span.credit(first, *multiplier);
            credit.add(&own);
            magnitude += size;
        }
        for bound in &mut self.implied {
            let (load, offer) = (loads[bound.position], bound.offer);
            let unit = joint.span(joint.rows().start + bound.position).unit;
            let own = (bound.least / unit).powi(2) * steps[offers.item(offer)] / typical_step;
            let response = own + f64::from(load.count * load.response);
            let excess = bound.least * parts[offer.agent()].ahead[offer.slot()] - load.total;
            let length = bound.factor.get() / (typical_step * unit * response);
            let new = (bound.multiplier + length * excess / unit).max(0.0);
            bound.factor.follow(new - std::mem::replace(&mut bound.multiplier, new));
        }
        self.surrogate.credit = credit.get();
        self.surrogate.magnitude = magnitude + self.charge(market);
    }

    /// Sets each offer's charge. Returns the most that the terms of an allocation's charges add up to.
    fn charge(&mut self, market: &Market) -> f64 {
        let (offers, joint) = (market.offers, &*market.rows.joint);
        let (charges, mut magnitude) = (&mut self.surrogate.charges, 0.0);
        charges.fill(0.0);
        let mut refunds = vec![0.0; if self.implied.is_empty() { 0 } else { self.of_rows.len() }];
        for bound in &self.implied {
            refunds[bound.position] += bound.multiplier;
            charges[offers.index(bound.offer)] += bound.least * bound.multiplier;
        }
        for agent in offers.agents() {
            let mut largest = 0.0_f64;
            for offer in offers.open(agent) {
                let charge = &mut charges[offers.index(offer)];
                let mut size = *charge;
                for entry in joint.entries(offer, offers.item(offer)) {
                    let position = entry.row - joint.rows().start;
                    let (own, refund) =
                        (self.of_rows[position], refunds.get(position).unwrap_or(&0.0));
                    *charge += entry.size * (own - refund);
                    size += entry.size * (own.abs() + refund);
                }
                largest = largest.max(size);
            }
            magnitude += largest * offers.capacity(agent) as f64;
        }
        magnitude
    }
}

/// What each joint row carries where the point is heading.
fn loads(market: &Market, parts: &[AgentPart], step: impl Fn(usize) -> f64) -> Vec<Load> {
    let (offers, joint) = (market.offers, &*market.rows.joint);
    let mut loads = vec![Load::default(); joint.rows().len()];
    for (agent, part) in parts.iter().enumerate() {
        for (slot, &share) in part.ahead.iter().enumerate().filter(|&(_, &share)| share != 0.0) {
            let offer = Offer::new(agent, slot);
            let entries = || joint.entries(offer, offers.item(offer));
            // All of an offer's rows pull at it at once.
            let mobility = step(offers.item(offer)) * entries().count() as f64;
            for entry in entries() {
                let load = &mut loads[entry.row - joint.rows().start];
                load.total += entry.size * share;
                load.response += ((entry.size * entry.span.per_unit).powi(2) * mobility) as f32;
                load.count += 1.0;
            }
        }
    }
    loads
}
