//! The Lagrangian bound from demand queries, whose best prices give the configuration LP's value.
//!
//! **Terms.** An agent's *bid* is its best bundle at given prices, with a ceiling on its utility. The
//! bound is the items at their prices plus those ceilings.
//!
//! **Invariant.** It holds at any prices, and however inexact the bids are.
//!
//! **Cost.** One demand query for each agent, at each set of prices. Prices come from
//! [subgradient] steps, or are those that [support] the incumbent.

mod subgradient;
mod subproblem;
mod support;

use rayon::prelude::*;
pub(crate) use subgradient::Descent;
pub(crate) use subproblem::Subproblem;

use super::relaxation::Surrogate;
use crate::instance::Offer;
use crate::oracles::demand::{Bid, Bidder, Depth};
use crate::runtime::{Budget, Meter};
use crate::state::{Holding, Market};

/// Below this much work, a round of demand queries is faster on one thread.
const PARALLEL_WORK: f64 = 1e6;

pub(crate) struct Lagrangian<'a> {
    market: &'a Market<'a>,
    /// The prices to try next, and after a descent the best that it found.
    pub(crate) prices: Vec<f64>,
    /// The joint rows as one, and its multiplier. They enter the bound as part of each offer's price.
    surrogate: Surrogate,
    surrogate_multiplier: f64,
    /// Each agent's answer at the prices last tried.
    pub(crate) bids: Vec<Bid>,
    bidder: Bidder<'a>,
    depth: Depth,
    is_packing: bool,
    scales: Vec<f64>,
    twins: &'a [usize],
    work: f64,
}

impl<'a> Lagrangian<'a> {
    pub(crate) fn new(market: &'a Market<'a>, depth: Depth) -> Option<Self> {
        Some(Self {
            market,
            prices: vec![0.0; market.offers.item_count()],

            surrogate: Surrogate::default(),
            surrogate_multiplier: 0.0,
            is_packing: market.is_packing(),
            bids: vec![Bid::default(); market.offers.agent_count()],
            bidder: Bidder::new(market, depth),
            depth,
            scales: market.item_scales()?,
            twins: market.item_twins()?,
            work: market.total_scan_work(),
        })
    }

    /// Prices the joint rows as the relaxation does.
    pub(super) fn set_surrogate(&mut self, surrogate: &Surrogate) {
        self.surrogate.clone_from(surrogate);
        self.surrogate_multiplier = 1.0;
    }

    #[inline]
    fn charge(&self, offer: Offer) -> f64 {
        self.surrogate.charges.get(self.market.offers.index(offer)).copied().unwrap_or(0.0)
    }

    /// What the subproblem's fixed offers leave of the surrogate row.
    fn surrogate_room(&self, subproblem: &Subproblem) -> f64 {
        let fixed = subproblem.fixed.held().take_while(|_| !self.surrogate.charges.is_empty());
        self.surrogate.credit - fixed.map(|offer| self.charge(offer)).sum::<f64>()
    }

    /// The bound on the subproblem at the current prices. `None` only if the run is halted.
    pub(crate) fn evaluate(&mut self, subproblem: &mut Subproblem<'a>) -> Option<f64> {
        self.ask_all(subproblem)?;
        let items = self.prices.iter().enumerate().map(|(item, &price)| {
            let (needed, spare) = subproblem.units(item);
            price * if price > 0.0 { spare } else { needed }
        });
        let room = self.surrogate_multiplier * self.surrogate_room(subproblem);
        let terms =
            items.chain(self.bids.iter().map(|bid| bid.ceiling)).chain([subproblem.value, room]);
        let (bound, magnitude) = terms.fold((0.0, 0.0), |(a, b), term| (a + term, b + term.abs()));
        if bound == f64::NEG_INFINITY && self.bids.iter().any(|bid| bid.ceiling == bound) {
            return Some(bound);
        }
        // Items that come with a payment may be taken more often than they are needed.
        let payments = self.prices.iter().enumerate().filter(|&(_, &price)| price < 0.0);
        let payments: f64 = payments.map(|(item, price)| -price * subproblem.units(item).1).sum();
        let charges = self.surrogate_multiplier * self.surrogate.magnitude;
        Some(self.market.widen(bound, magnitude + payments + charges).min(f64::INFINITY))
    }

    /// The least that an agent of the subproblem could be worth if all items were free.
    pub(in crate::dual) fn least_attainable(
        &mut self,
        subproblem: &mut Subproblem<'a>,
    ) -> Option<f64> {
        let free = vec![0.0; self.prices.len()];
        let prices = std::mem::replace(&mut self.prices, free);
        let surrogate_multiplier = std::mem::take(&mut self.surrogate_multiplier);
        let asked = self.ask_all(subproblem);
        (self.prices, self.surrogate_multiplier) = (prices, surrogate_multiplier);
        let reach = |(agent, bid): (usize, &Bid)| {
            let held = subproblem.fixed.bundle(agent).map(|offer| self.market.offers.item(offer));
            let mut items: Vec<_> = held.collect();
            items.sort_unstable();
            let most = (self.market.view(agent).value(&items) + bid.ceiling).max(0.0);
            self.market.widen(most, most)
        };
        asked.and(self.bids.iter().enumerate().map(reach).reduce(f64::min))
    }

    fn ask_all(&mut self, subproblem: &mut Subproblem<'a>) -> Option<()> {
        let (market, prices, offers) = (self.market, &self.prices, self.market.offers);
        let spare: Vec<_> = (0..offers.item_count()).map(|j| subproblem.fixed.spare(j)).collect();
        let barred = &subproblem.barred;
        let (loads, charges) = (&subproblem.fixed.joint_loads, &self.surrogate.charges);
        let surrogate_multiplier = self.surrogate_multiplier;
        let available = |offer| {
            spare[offers.item(offer)] > 0
                && !barred.get(offers.index(offer))
                && !offers.is_closed(offer)
                && loads.fits(offer, offers.item(offer))
        };
        let ask =
            |bidder: &mut Bidder<'a>, own: &mut Holding<'a>, bid: &mut Bid, meter: &mut Meter| {
                let charges = charges.get(offers.range(own.agent())).unwrap_or_default();
                let charge =
                    |slot: usize| charges.get(slot).map_or(0.0, |own| surrogate_multiplier * own);
                let items = offers.items(own.agent()).iter().enumerate();
                let priced = items.map(|(slot, &item)| prices[item as usize] + charge(slot));
                bidder.bid(own, priced.enumerate(), available, bid, meter)
            };
        let holdings = &mut subproblem.fixed.holdings;
        let meter = || market.meter(Budget::UNLIMITED);
        if self.work < PARALLEL_WORK {
            let (mut meter, mut agents) = (meter(), holdings.iter_mut().zip(&mut self.bids));
            agents.try_for_each(|(own, bid)| ask(&mut self.bidder, own, bid, &mut meter))
        } else {
            holdings.par_iter_mut().zip(&mut self.bids).try_for_each_init(
                || (Bidder::new(market, self.depth), meter()),
                |(bidder, meter), (own, bid)| ask(bidder, own, bid, meter),
            )
        }?;
        market.ledger.count(|queries| queries.demand += self.bids.len() as u64);
        self.work = self.bids.iter().map(|bid| bid.work).sum::<f64>() + 16.0 * prices.len() as f64;
        Some(())
    }

    /// The work in the last evaluation.
    pub(crate) fn work(&self) -> f64 {
        self.work
    }

    /// How much of the last bound is owed to demand queries that were not solved exactly.
    pub(crate) fn inexactness(&self) -> f64 {
        self.bids
            .iter()
            .filter(|bid| bid.ceiling > bid.utility)
            .map(|b| b.ceiling - b.utility)
            .sum()
    }
}
