//! Prices at which an allocation is an equilibrium.

use super::{Lagrangian, Subproblem};
use crate::Allocation;
use crate::instance::Offer;
use crate::oracles::demand::Bid;
use crate::runtime::{Budget, Meter};
use crate::state::{Draft, Market};

/// Turns of all agents between two bounds, when prices are to support an allocation.
const SWEEPS: u32 = 6;
/// It goes on while each bound leaves at most this share of the last one's excess, for so many bounds.
const CONTRACTION: f64 = 0.9;
const MOST_BOUNDS: u32 = 200;
/// An excess below this share of the bound is rounding.
const NO_EXCESS: f64 = 1e-12;

impl<'a> Lagrangian<'a> {
    /// Moves the prices towards ones at which every agent wants its bundle of `allocation`, which would
    /// prove that optimal. Each agent in turn that prefers another bundle moves the prices just far
    /// enough to end that (Motzkin and Schoenberg). Unlike a subgradient, this is not thrown by many
    /// agents that switch at once. Returns the lowest bound on the `whole` problem.
    pub(crate) fn support(
        &mut self,
        whole: &mut Subproblem<'a>,
        allocation: &Allocation,
        meter: &mut Meter,
    ) -> f64 {
        let (mut lowest, mut best_prices) = (f64::INFINITY, self.prices.clone());
        let Some(mut support) = Support::new(self.market, allocation) else { return lowest };
        let (mut unlimited, mut last) = (self.market.meter(Budget::UNLIMITED), f64::INFINITY);
        support.restrain(&mut self.prices);
        for sweep in 1..=MOST_BOUNDS * SWEEPS {
            let (offers, barred) = (self.market.offers, &whole.barred);
            let available = |offer| !barred.get(offers.index(offer)) && !offers.is_closed(offer);
            for (own, bid) in whole.fixed.holdings.iter_mut().zip(&mut self.bids) {
                let priced =
                    offers.items(own.agent()).iter().map(|&item| self.prices[item as usize]);
                if self
                    .bidder
                    .bid(own, priced.enumerate(), available, bid, &mut unlimited)
                    .is_some()
                {
                    support.answer(own.agent(), bid, &mut self.prices);
                }
            }
            let is_over = meter.spend(self.work()).is_none();
            if is_over || sweep % SWEEPS == 0 {
                let Some(bound) = self.evaluate(whole) else { break };
                if bound < lowest {
                    lowest = bound;
                    best_prices.copy_from_slice(&self.prices);
                }
                let excess = bound - support.welfare;
                let is_closing = NO_EXCESS * bound.abs() < excess && excess < CONTRACTION * last;
                last = excess;
                if is_over || !is_closing {
                    break;
                }
            }
        }
        self.prices = best_prices;
        lowest
    }
}

/// The allocation that prices are to support.
struct Support<'a> {
    market: &'a Market<'a>,
    draft: Draft<'a>,
    /// What each agent's offers add, less their costs.
    values: Vec<f64>,
    welfare: f64,
    /// Items and how their prices are to move.
    changes: Vec<(usize, f64)>,
}

impl<'a> Support<'a> {
    fn new(market: &'a Market<'a>, allocation: &Allocation) -> Option<Self> {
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

    fn restrain(&self, prices: &mut [f64]) {
        prices
            .iter_mut()
            .enumerate()
            .for_each(|(item, price)| *price = self.restrained(item, *price));
    }

    /// Makes the agent like its own bundle as well as its `bid`: what only the bid has gets dearer,
    /// and what only the bundle has gets cheaper.
    fn answer(&mut self, agent: usize, bid: &Bid, prices: &mut [f64]) {
        let item = |offer: Offer| self.market.offers.item(offer);
        let price: f64 = self.draft.bundle(agent).map(|offer| prices[item(offer)]).sum();
        let regret = bid.utility - (self.values[agent] - price);
        if regret <= 0.0 {
            return;
        }
        let wanted = bid.offers.iter().filter(|&&offer| !self.draft.holds(offer));
        let unwanted = self.draft.bundle(agent).filter(|offer| !bid.offers.contains(offer));
        let mut changes = std::mem::take(&mut self.changes);
        changes.clear();
        changes.extend(wanted.map(|&o| (item(o), 1.0)).chain(unwanted.map(|o| (item(o), -1.0))));
        changes.retain(|&(item, sign)| {
            self.restrained(item, prices[item] + sign * regret) != prices[item]
        });
        for &(item, sign) in &changes {
            let step = sign * regret / changes.len() as f64;
            prices[item] = self.restrained(item, prices[item] + step);
        }
        self.changes = changes;
    }
}
