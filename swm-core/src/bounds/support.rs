//! The conditions on prices at which an allocation is an equilibrium.

use crate::Allocation;
use crate::demand::Bid;
use crate::engine::{Budget, Draft, Market, Offer};

pub(super) struct Support<'a> {
    market: &'a Market<'a>,
    draft: Draft<'a>,
    /// What each agent's offers add, less their costs.
    values: Vec<f64>,
    pub(super) welfare: f64,
    /// Items and how their prices are to move.
    changes: Vec<(usize, f64)>,
}

impl<'a> Support<'a> {
    pub(super) fn new(market: &'a Market<'a>, allocation: &Allocation) -> Option<Self> {
        let (draft, welfare) =
            Draft::load(market, allocation, &mut market.meter(Budget::UNLIMITED))?;
        let value = |agent| {
            let mut items: Vec<_> =
                draft.bundle(agent).map(|offer| market.offers.item(offer)).collect();
            items.sort_unstable();
            let cost: f64 = draft.bundle(agent).map(|offer| market.cost(offer)).sum();
            market.view(agent).value(&items) - market.base(agent) - cost
        };
        let values = market.offers.agents().map(value).collect();
        Some(Self { market, draft, values, welfare, changes: Vec::new() })
    }

    /// An item has a positive price only if it is sold out, and a negative one only at its minimum.
    fn restrained(&self, item: usize, price: f64) -> f64 {
        let is_bound = if price > 0.0 {
            self.draft.spare(item) == 0
        } else {
            self.draft.item_leeway(item) == 0
        };
        if is_bound && (price > 0.0 || self.market.offers.item_minimum(item) > 0) {
            price
        } else {
            0.0
        }
    }

    pub(super) fn restrain(&self, prices: &mut [f64]) {
        prices
            .iter_mut()
            .enumerate()
            .for_each(|(item, price)| *price = self.restrained(item, *price));
    }

    /// Makes the agent like its own bundle as well as its `bid`: what only the bid has gets dearer,
    /// and what only the bundle has gets cheaper.
    pub(super) fn answer(&mut self, agent: usize, bid: &Bid, prices: &mut [f64]) {
        let item = |offer: Offer| self.market.offers.item(offer);
        let price: f64 = self.draft.bundle(agent).map(|offer| prices[item(offer)]).sum();
        let envy = bid.utility - (self.values[agent] - price);
        if envy <= 0.0 {
            return;
        }
        let wanted = bid.offers.iter().filter(|&&offer| !self.draft.holds(offer));
        let unwanted = self.draft.bundle(agent).filter(|offer| !bid.offers.contains(offer));
        let mut changes = std::mem::take(&mut self.changes);
        changes.clear();
        changes.extend(wanted.map(|&o| (item(o), 1.0)).chain(unwanted.map(|o| (item(o), -1.0))));
        changes.retain(|&(item, sign)| {
            self.restrained(item, prices[item] + sign * envy) != prices[item]
        });
        for &(item, sign) in &changes {
            let step = crate::tune("OR", 1.0) * sign * envy / changes.len() as f64;
            prices[item] = self.restrained(item, prices[item] + step);
        }
        self.changes = changes;
    }
}
