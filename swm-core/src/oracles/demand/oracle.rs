//! Demand from what a valuation offers itself: its oracle, or its linear ceilings.

use super::query::{PricedSlot, Query};
use crate::base::sum_of_largest;
use crate::instance::Offer;
use crate::state::agent_ceiling;

impl Query<'_, '_, '_> {
    /// Asks the valuation's own oracle, if it has one, and says whether it had. Held items are free,
    /// and those that are no candidates cost more than they can add.
    pub(super) fn ask(&mut self, candidates: &[PricedSlot]) -> Option<bool> {
        let (market, agent) = (self.market, self.agent);
        let Some(oracle) = market.view(agent).demand_oracle() else { return Some(false) };
        let (items, alone) = (market.offers.items(agent), market.offers.range(agent));
        let largest = market.alone()?[alone].iter().fold(0.0, |a, &b| b.max(a));
        let mut prices = vec![f64::MAX.min(2.0 * largest); market.offers.item_count()];
        candidates.iter().for_each(|c| prices[items[c.slot] as usize] = c.price.max(0.0));
        // Closed offers were never valued, so each is priced above its own gain.
        for slot in (0..items.len()).filter(|&s| market.offers.is_closed(Offer::new(agent, s))) {
            prices[items[slot] as usize] = f64::MAX.min(2.0 * self.gain(slot)?);
        }
        let mut held: Vec<_> =
            self.holding.slots().iter().map(|&slot| items[slot as usize] as usize).collect();
        held.sort_unstable();
        held.iter().for_each(|&item| prices[item] = 0.0);

        let work = (4 * prices.len()).saturating_add(oracle.cost()) as f64;
        self.bid.work += work;
        self.meter.spend(work)?;
        let Ok(demand) = oracle.demand(&prices) else { return Some(false) };
        let ceiling = market.ledger.vet(agent, "demand ceiling", *demand.ceiling(), &mut [])?;
        // An item that comes with a payment is always taken.
        let payments: f64 = candidates.iter().map(|c| (-c.price).max(0.0)).sum();
        self.bid.ceiling = ceiling - market.view(agent).value(&held) + payments;
        let is_wanted = |c: &PricedSlot| {
            c.price < 0.0 || demand.bundle().binary_search(&(items[c.slot] as usize)).is_ok()
        };
        self.dive(candidates.iter().copied().filter(is_wanted)).map(|()| true)
    }

    /// A ceiling on the utility of an agent that holds nothing, from the mean of `count` linear
    /// ceilings, taken along a Frank-Wolfe climb over the candidates.
    pub(super) fn relax(&mut self, candidates: &[PricedSlot], count: u32) -> Option<f64> {
        let (slots, room) = (self.market.offers.items(self.agent).len(), self.room());
        let (mut point, mut slopes) = (vec![0.0; slots], vec![0.0; slots]);
        let even = self.bid.offers.len() as f64 / candidates.len() as f64;
        candidates.iter().for_each(|candidate| point[candidate.slot] = even);
        let (mut constant, mut surpluses) = (0.0, vec![0.0; candidates.len()]);
        let mut lowest = f64::INFINITY;
        for round in 0..count {
            let (own, work) =
                agent_ceiling(self.market, self.agent, &point, &mut slopes, self.meter)?;
            self.bid.work += work;
            self.meter.spend(work)?;
            let weight = 2.0 / f64::from(round + 2);
            constant += weight * (own - constant);
            for (mean, c) in surpluses.iter_mut().zip(candidates) {
                *mean += weight * (slopes[c.slot] - c.price - *mean);
            }
            let mut positive: Vec<_> = surpluses.iter().map(|surplus| surplus.max(0.0)).collect();
            lowest = lowest.min(constant + sum_of_largest(&mut positive, room));
            let threshold = positive.get(room).copied().unwrap_or(0.0);
            for (&mean, c) in surpluses.iter().zip(candidates) {
                let vertex = f64::from(u8::from(mean > threshold));
                point[c.slot] += (vertex - point[c.slot]) * weight / 2.0;
            }
        }
        Some(lowest - self.market.base(self.agent))
    }
}
