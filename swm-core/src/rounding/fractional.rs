//! Feasible fractional points.

use crate::engine::{Budget, Market, Offer};
use crate::{Allocation, Number, Problem, Result, Settings};

/// A point that keeps every supply and capacity. Shares are whole numbers of parts, so rounding
/// is free of drift.
#[derive(Clone, Debug)]
pub(crate) struct Shares {
    /// The offers with a positive share, in order.
    pub(super) parts: Vec<(Offer, u32)>,
    /// The parts in a whole item.
    pub(super) whole: u32,
}

impl Shares {
    /// The mean of `count` allocations, from how many of them have each offer.
    pub(crate) fn mean(mut taken: Vec<(Offer, u32)>, count: u32) -> Self {
        taken.sort_unstable();
        Self { parts: taken, whole: count.max(1) }
    }

    /// A feasible point close to one with a `share` in `0..=1` for each offer.
    pub(crate) fn near(market: &Market, share: impl Fn(Offer) -> f64) -> Option<Self> {
        const WHOLE: u32 = 1 << 10;
        let (offers, mut meter) = (market.offers, market.meter(Budget::UNLIMITED));
        let in_parts = |count: usize| count as u64 * u64::from(WHOLE);
        let mut supplies: Vec<_> =
            (0..offers.item_count()).map(|j| in_parts(offers.supply(j))).collect();
        let mut parts = Vec::new();
        for agent in offers.agents() {
            meter.spend(offers.open_count(agent) as f64)?;
            let mut room = in_parts(offers.capacity(agent));
            for offer in offers.open(agent) {
                let supply = &mut supplies[offers.item(offer)];
                let wanted = (share(offer) * f64::from(WHOLE) + 0.5) as u64;
                let share = wanted.min(u64::from(WHOLE)).min(room).min(*supply);
                if share > 0 {
                    (room, *supply) = (room - share, *supply - share);
                    parts.push((offer, share as u32));
                }
            }
        }
        Some(Self { parts, whole: WHOLE })
    }

    pub(super) fn size(&self, parts: u32) -> f64 {
        f64::from(parts) / f64::from(self.whole)
    }
}

/// A share of each item for each agent, within the supplies and capacities.
///
/// [`ContinuousGreedy::climb`](crate::ContinuousGreedy::climb) makes one.
#[derive(Clone, Debug)]
pub struct FractionalAllocation<'a, T: Number = f64> {
    pub(crate) problem: &'a Problem<T>,
    pub(crate) shares: Shares,
}

impl<T: Number> FractionalAllocation<'_, T> {
    /// The agent's positive shares, as (item, share) in the order of the items.
    pub fn shares(&self, agent: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let parts = &self.shares.parts;
        let own = parts[parts.partition_point(|(offer, _)| offer.agent() < agent)..].iter();
        own.take_while(move |(offer, _)| offer.agent() == agent).map(|&(offer, parts)| {
            (self.problem.layout.offers.item(offer), self.shares.size(parts))
        })
    }

    /// Pipage rounding. The allocation's expected welfare is at least the point's multilinear
    /// value.
    ///
    /// Where the valuations have closed-form gradients each step goes uphill, so every single
    /// result is that good. On very large points, steps after a fixed effort toss a coin.
    ///
    /// # Errors
    ///
    /// If a valuation proves faulty.
    pub fn round(&self, seed: u64) -> Result<Allocation> {
        let market = Market::new(self.problem, &Settings::new().with_seed(seed));
        let allocation = self.shares.round_by_pipage(&market, Shares::STEERING);
        market.ledger.check().map(|()| allocation)
    }
}
