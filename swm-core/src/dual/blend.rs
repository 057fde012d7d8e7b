//! One agent's part of the relaxation: its shares, its blend of ceilings, and the prices of its rules.

use std::borrow::Cow;

use super::projection::{Claims, Share};
use crate::instance::Offer;
use crate::runtime::Meter;
use crate::state::{Market, agent_ceiling};

#[derive(Clone)]
pub(super) struct Blend {
    agent: usize,
    pub(super) point: Vec<f64>,
    /// The point plus its last move. Within a step, the moved point before items are paid for.
    pub(super) ahead: Vec<f64>,
    /// With `slopes`, a ceiling. Infinite before the first step.
    constant: f64,
    pub(super) slopes: Vec<f64>,
    /// The price of the agent's capacity or, if negative, of its minimum.
    pub(super) room_price: f64,
    /// The price of each limit, in the same way.
    pub(super) multipliers: Vec<f64>,
    /// The factor, at most 1, on the agent's value.
    pub(super) emphasis: f64,
}

#[derive(Default)]
pub(super) struct Scratch {
    point: Vec<f64>,
    slopes: Vec<f64>,
    claims: Claims,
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

/// A force that drives shares away from about a half.
#[derive(Clone, Copy, Default)]
pub(super) struct Pull {
    pub(super) strength: f64,
    /// Moves each offer's watershed a little, to break ties.
    pub(super) seed: u64,
}

impl Pull {
    fn on(self, index: usize, share: f64) -> f64 {
        let mixed = (index as u64 ^ self.seed).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let draw =
            (mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9) as f64 / u64::MAX as f64;
        self.strength * (share - 0.4 - 0.2 * draw)
    }
}

impl Blend {
    pub(super) fn new(market: &Market, agent: usize, point: Vec<f64>) -> Self {
        let (ahead, slopes) = (point.clone(), vec![0.0; point.len()]);
        let multipliers = vec![0.0; market.rows.of_agent(agent).len()];
        Self {
            agent,
            point,
            ahead,
            constant: f64::INFINITY,
            slopes,
            room_price: 0.0,
            multipliers,
            emphasis: 1.0,
        }
    }

    /// The slot's slope, less its cost and its multipliers.
    #[inline]
    pub(super) fn weight(&self, market: &Market, slot: usize) -> f64 {
        let offer = Offer::new(self.agent, slot);
        let multipliers =
            || market.sizes(offer).map(|(limit, size)| self.multipliers[limit] * size).sum();
        self.emphasis * (self.slopes[slot] - market.cost(offer))
            - if self.multipliers.is_empty() { 0.0 } else { multipliers() }
    }

    pub(super) fn weights(&self, market: &Market) -> Cow<'_, [f64]> {
        if self.multipliers.is_empty() && self.emphasis == 1.0 {
            return market.less_costs(self.agent, &self.slopes);
        }
        if self.multipliers.iter().all(|&multiplier| multiplier == 0.0)
            && market.costs(self.agent).is_none()
        {
            return self.slopes.iter().map(|slope| self.emphasis * slope).collect();
        }
        (0..self.slopes.len()).map(|slot| self.weight(market, slot)).collect()
    }

    /// What the agent's value is at most beyond the [weights](Self::weight) of its bundle, and the
    /// size of the terms in that.
    pub(super) fn rest(&self, market: &Market) -> (f64, f64) {
        let (rows, cost) = (market.rows, market.base_cost(self.agent));
        let rows = rows.spans(self.agent).zip(rows.first_loads(self.agent)).zip(&self.multipliers);
        let credits = rows.map(|((span, load), &multiplier)| span.credit(load, multiplier));
        let (constant, cost) = (self.emphasis * self.constant, self.emphasis * cost);
        credits.fold((constant - cost, constant + cost), |a, b| (a.0 + b.0, a.1 + b.1))
    }

    /// Blends in the ceiling at `ahead`, as far as its drop there outweighs the change of slopes.
    /// Returns that ceiling's height less the costs, and the work for it.
    pub(super) fn lower(
        &mut self,
        market: &Market,
        (steps, prices): (&[f64], &[f64]),
        Scratch { point, slopes, .. }: &mut Scratch,
        meter: &mut Meter,
    ) -> Option<(f64, f64)> {
        point.clear();
        point.extend(self.ahead.iter().map(|share| share.clamp(0.0, 1.0)));
        slopes.resize(point.len(), 0.0);
        let (constant, work) = agent_ceiling(market, self.agent, point, slopes, meter)?;
        let (mut height, mut drop, mut change) = (constant, self.constant - constant, 0.0);
        let (pairs, leverage) =
            (self.slopes.iter().zip(&*slopes).zip(&self.ahead), 1.0 / self.emphasis);
        for (((old, new), share), &item) in pairs.zip(market.offers.items(self.agent)) {
            height += new * share;
            drop += (old - new) * share;
            // A slot that is not in use answers only to what its slope exceeds its prices by.
            let excess = new - (prices[item as usize] + self.room_price) * leverage;
            let felt = if *share == 0.0 { (new - old).min(excess).max(0.0) } else { new - old };
            change += felt * steps[item as usize] * felt;
        }
        change *= self.emphasis;
        if drop >= change {
            self.constant = constant;
            self.slopes.copy_from_slice(slopes);
        } else if drop > 0.0 {
            let weight = drop / change;
            self.constant += weight * (constant - self.constant);
            let pairs = self.slopes.iter_mut().zip(&*slopes);
            pairs.for_each(|(old, new)| *old += weight * (new - *old));
        }
        let costs = market.costs(self.agent).unwrap_or_default().iter().zip(&self.ahead);
        let cost = market.base_cost(self.agent) + costs.map(|(c, share)| c * share).sum::<f64>();
        Some((height - cost, work))
    }

    /// Moves `ahead` from the point up the slopes, and charges for room and for the limits.
    pub(super) fn advance(
        &mut self,
        market: &Market,
        (steps, prices): (&[f64], &[f64]),
        pull: Pull,
        scratch: &mut Scratch,
    ) {
        let (agent, offers, items) = (self.agent, market.offers, market.offers.items(self.agent));
        let mut ahead = std::mem::take(&mut self.ahead);
        let (slots, slopes) =
            (self.point.iter().zip(items), market.less_costs(agent, &self.slopes));
        for ((ahead, (share, &item)), slope) in ahead.iter_mut().zip(slots).zip(&*slopes) {
            *ahead = share + steps[item as usize] * (self.emphasis * slope - self.room_price);
        }
        let charge = |ahead: &mut [f64], members: &[(usize, f64)], multiplier: f64| {
            for &(slot, size) in members.iter().take_while(|_| multiplier != 0.0) {
                ahead[slot] -= steps[items[slot] as usize] * size * multiplier;
            }
        };
        if !market.rows.is_empty() {
            scratch.list_members(market, agent);
            scratch
                .members
                .iter()
                .zip(&self.multipliers)
                .for_each(|(own, &multiplier)| charge(&mut ahead, own, multiplier));
        }
        if pull.strength > 0.0 {
            for ((ahead, share), index) in
                ahead.iter_mut().zip(&self.point).zip(offers.range(agent))
            {
                *ahead += pull.on(index, *share);
            }
        }
        offers.fill_closed(agent, &mut ahead, f64::NEG_INFINITY);
        // A slot's share once its item is paid for, and with its charge at this price given back.
        let share = |ahead: &[f64], slot: usize, size: f64, price: f64| {
            let (item, step) = (items[slot] as usize, steps[items[slot] as usize]);
            Share {
                free: ahead[slot] + step * (size * price - prices[item]),
                step: step * size,
                size,
            }
        };

        if offers.is_capped(agent) || offers.minimum(agent) > 0 {
            let shares = (0..items.len()).map(|slot| share(&ahead, slot, 1.0, self.room_price));
            let range = (offers.minimum(agent) as f64, offers.capacity(agent) as f64);
            let price = scratch.claims.price((items.len(), shares), range, self.room_price);
            let rise = price - std::mem::replace(&mut self.room_price, price);
            ahead
                .iter_mut()
                .zip(items)
                .for_each(|(ahead, &item)| *ahead -= steps[item as usize] * rise);
        }
        let rows = market.rows.spans(agent).zip(market.rows.first_loads(agent));
        for (((span, load), multiplier), members) in
            rows.zip(&mut self.multipliers).zip(&scratch.members)
        {
            let shares = members.iter().map(|&(slot, size)| share(&ahead, slot, size, *multiplier));
            // Unlisted pairs weigh nothing in the bound, so a least must not pay for them.
            let least = if offers.is_complete() { span.least - load } else { 0.0 };
            let price = scratch.claims.price(
                (members.len(), shares),
                (least, span.most - load),
                *multiplier,
            );
            charge(&mut ahead, members, price - std::mem::replace(multiplier, price));
        }
        self.ahead = ahead;
    }
}
