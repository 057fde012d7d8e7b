//! One agent's part of the relaxation: its shares, its ceiling, and the multipliers of its rules.

use std::borrow::Cow;

use super::dive::Polarization;
use super::projection::{Projection, Variable};
use crate::instance::Offer;
use crate::runtime::Meter;
use crate::state::{Market, agent_ceiling};

#[derive(Clone)]
pub(super) struct AgentPart {
    agent: usize,
    pub(super) point: Vec<f64>,
    /// The point plus its last move. Within a step, the moved point before items are paid for.
    pub(super) ahead: Vec<f64>,
    /// With `slopes`, a ceiling. Infinite before the first step.
    constant: f64,
    pub(super) slopes: Vec<f64>,
    /// The multiplier of the agent's capacity or, if negative, of its minimum.
    pub(super) count_multiplier: f64,
    /// The multiplier of each of its limits, in the same way.
    pub(super) multipliers: Vec<f64>,
    /// The factor, at most 1, on the agent's value.
    pub(super) agent_weight: f64,
}

/// Each item's step length and last price.
#[derive(Clone, Copy)]
pub(super) struct ItemSteps<'s> {
    pub(super) steps: &'s [f64],
    pub(super) prices: &'s [f64],
}

/// What a new ceiling says of the place where it was taken.
pub(super) struct Tangent {
    /// Its height there, less the costs.
    pub(super) value: f64,
    pub(super) work: f64,
}

#[derive(Default)]
pub(super) struct Scratch {
    point: Vec<f64>,
    slopes: Vec<f64>,
    projection: Projection,
    /// For each limit, its slots and their sizes; and the agent that they were listed for.
    members: Vec<Vec<(usize, f64)>>,
    owner: Option<usize>,
}

impl Scratch {
    fn list_members(&mut self, market: &Market, agent: usize) {
        let (offers, rows) = (market.offers, market.rows);
        let is_alike = |other| {
            std::ptr::eq(offers.items(other), offers.items(agent)) && rows.are_same(other, agent)
        };
        if !self.owner.replace(agent).is_some_and(is_alike) {
            self.members.resize(rows.of_agent(agent).len(), Vec::new());
            self.members.iter_mut().for_each(Vec::clear);
            for slot in (0..offers.items(agent).len()).filter(|_| !rows.of_agent(agent).is_empty())
            {
                let sizes = market.sizes(Offer::new(agent, slot));
                sizes.for_each(|(limit, size)| self.members[limit].push((slot, size)));
            }
        }
    }
}

impl AgentPart {
    pub(super) fn new(market: &Market, agent: usize, point: Vec<f64>) -> Self {
        Self {
            agent,
            ahead: point.clone(),
            constant: f64::INFINITY,
            slopes: vec![0.0; point.len()],
            point,
            count_multiplier: 0.0,
            multipliers: vec![0.0; market.rows.of_agent(agent).len()],
            agent_weight: 1.0,
        }
    }

    /// The slot's slope, less its cost and what its rows charge.
    #[inline]
    pub(super) fn weight(&self, market: &Market, joint_charges: &[f64], slot: usize) -> f64 {
        let offer = Offer::new(self.agent, slot);
        let charge =
            || market.sizes(offer).map(|(limit, size)| self.multipliers[limit] * size).sum();
        self.agent_weight * (self.slopes[slot] - market.cost(offer))
            - if self.multipliers.is_empty() { 0.0 } else { charge() }
            - joint_charges.get(slot).unwrap_or(&0.0)
    }

    pub(super) fn weights(&self, market: &Market, joint_charges: &[f64]) -> Cow<'_, [f64]> {
        if self.multipliers.is_empty() && joint_charges.is_empty() && self.agent_weight == 1.0 {
            return market.less_costs(self.agent, &self.slopes);
        }
        (0..self.slopes.len()).map(|slot| self.weight(market, joint_charges, slot)).collect()
    }

    /// What the agent's value is at most beyond the [weights](Self::weight) of its bundle, and the
    /// size of the terms in that.
    pub(super) fn constant_term(&self, market: &Market) -> (f64, f64) {
        let rows = market.rows.spans(self.agent).zip(market.rows.first_loads(self.agent));
        let credits =
            rows.zip(&self.multipliers).map(|((span, load), &own)| span.credit(load, own));
        let constant = self.agent_weight * self.constant;
        let cost = self.agent_weight * market.base_cost(self.agent);
        credits.fold((constant - cost, constant + cost), |a, b| (a.0 + b.0, a.1 + b.1))
    }

    /// Takes a new ceiling at `ahead`, and moves the agent's own towards it: as far as the drop there
    /// outweighs the change of slopes.
    pub(super) fn lower_ceiling(
        &mut self,
        market: &Market,
        ItemSteps { steps, prices }: ItemSteps,
        Scratch { point, slopes, .. }: &mut Scratch,
        meter: &mut Meter,
    ) -> Option<Tangent> {
        point.clear();
        point.extend(self.ahead.iter().map(|share| share.clamp(0.0, 1.0)));
        slopes.resize(point.len(), 0.0);
        let (constant, work) = agent_ceiling(market, self.agent, point, slopes, meter)?;

        let (mut height, mut drop, mut change) = (constant, self.constant - constant, 0.0);
        let per_weight = 1.0 / self.agent_weight;
        let slots = self.slopes.iter().zip(&*slopes).zip(&self.ahead);
        for (((old, new), share), &item) in slots.zip(market.offers.items(self.agent)) {
            height += new * share;
            drop += (old - new) * share;
            // A slot that is not in use answers only to what its slope exceeds its prices by.
            let excess = new - (prices[item as usize] + self.count_multiplier) * per_weight;
            let shift = if *share == 0.0 { (new - old).min(excess).max(0.0) } else { new - old };
            change += shift * steps[item as usize] * shift;
        }
        self.mix_in(constant, slopes, drop / (change * self.agent_weight));

        let costs = market.costs(self.agent).unwrap_or_default().iter().zip(&self.ahead);
        let cost = market.base_cost(self.agent) + costs.map(|(c, share)| c * share).sum::<f64>();
        Some(Tangent { value: height - cost, work })
    }

    /// Goes this `fraction` of the way to another ceiling, and no further than all of it.
    fn mix_in(&mut self, constant: f64, slopes: &[f64], fraction: f64) {
        if fraction >= 1.0 || fraction.is_nan() {
            self.constant = constant;
            self.slopes.copy_from_slice(slopes);
        } else if fraction > 0.0 {
            self.constant += fraction * (constant - self.constant);
            let pairs = self.slopes.iter_mut().zip(slopes);
            pairs.for_each(|(old, new)| *old += fraction * (new - *old));
        }
    }

    /// Sets `ahead` to the point plus a step up the slopes, less what the last multipliers charge.
    pub(super) fn ascend(
        &mut self,
        market: &Market,
        ItemSteps { steps, .. }: ItemSteps,
        joint_charges: &[f64],
        polarization: Polarization,
        scratch: &mut Scratch,
    ) {
        let (agent, offers, items) = (self.agent, market.offers, market.offers.items(self.agent));
        let slopes = market.less_costs(agent, &self.slopes);
        let slots = self.point.iter().zip(items).zip(&*slopes);
        for (ahead, ((share, &item), slope)) in self.ahead.iter_mut().zip(slots) {
            *ahead =
                share + steps[item as usize] * (self.agent_weight * slope - self.count_multiplier);
        }
        if !market.rows.is_empty() {
            scratch.list_members(market, agent);
            for (members, &multiplier) in scratch.members.iter().zip(&self.multipliers) {
                charge(&mut self.ahead, members, multiplier, |slot| steps[items[slot] as usize]);
            }
        }
        for ((ahead, charge), &item) in self.ahead.iter_mut().zip(joint_charges).zip(items) {
            *ahead -= steps[item as usize] * charge;
        }
        polarization.apply(offers.range(agent), &self.point, &mut self.ahead);
        offers.fill_closed(agent, &mut self.ahead, f64::NEG_INFINITY);
    }

    /// Moves the multipliers, one after another, until `ahead` keeps the agent's counts and limits
    /// at the items' last prices.
    pub(super) fn project(
        &mut self,
        market: &Market,
        ItemSteps { steps, prices }: ItemSteps,
        Scratch { projection, members, .. }: &mut Scratch,
    ) {
        let (agent, offers, items) = (self.agent, market.offers, market.offers.items(self.agent));
        let (ahead, step_of) = (&mut self.ahead, |slot: usize| steps[items[slot] as usize]);
        // A slot's share once its item is paid for, and with its charge at this multiplier given back.
        let variable = |ahead: &[f64], slot: usize, size: f64, multiplier: f64| Variable {
            free: ahead[slot] + step_of(slot) * (size * multiplier - prices[items[slot] as usize]),
            step: step_of(slot) * size,
            size,
        };
        if offers.is_capped(agent) || offers.minimum(agent) > 0 {
            let old = self.count_multiplier;
            let shares = (0..items.len()).map(|slot| variable(ahead, slot, 1.0, old));
            let range = offers.minimum(agent) as f64..=offers.capacity(agent) as f64;
            self.count_multiplier = projection.multiplier(shares, items.len(), range, old);
            let rise = self.count_multiplier - old;
            ahead
                .iter_mut()
                .zip(items)
                .for_each(|(own, &item)| *own -= steps[item as usize] * rise);
        }
        let rows = market.rows.spans(agent).zip(market.rows.first_loads(agent));
        for (((span, load), multiplier), members) in rows.zip(&mut self.multipliers).zip(&*members)
        {
            let old = *multiplier;
            let shares = members.iter().map(|&(slot, size)| variable(ahead, slot, size, old));
            // Unlisted pairs weigh nothing in the bound, so a least must not pay for them.
            let least = if offers.is_complete() { span.least - load } else { 0.0 };
            *multiplier =
                projection.multiplier(shares, members.len(), least..=span.most - load, old);
            charge(ahead, members, *multiplier - old, step_of);
        }
    }
}

/// Lowers the shares of a row's members by a step of their sizes at the multiplier.
fn charge(
    ahead: &mut [f64],
    members: &[(usize, f64)],
    multiplier: f64,
    step: impl Fn(usize) -> f64,
) {
    if multiplier != 0.0 {
        members.iter().for_each(|&(slot, size)| ahead[slot] -= step(slot) * size * multiplier);
    }
}
