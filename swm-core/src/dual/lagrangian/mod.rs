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

use crate::oracles::demand::{Bid, Bidder, Depth};
use crate::runtime::{Budget, Meter};
use crate::state::{Holding, Market};

/// Below this much work, a round of demand queries is faster on one thread.
const PARALLEL_WORK: f64 = 1e6;

pub(crate) struct Lagrangian<'a> {
    market: &'a Market<'a>,
    /// The prices to try next, and after a descent the best that it found.
    pub(crate) prices: Vec<f64>,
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
            is_packing: market.is_packing(),
            bids: vec![Bid::default(); market.offers.agent_count()],
            bidder: Bidder::new(market, depth),
            depth,
            scales: market.item_scales()?,
            twins: market.item_twins()?,
            work: market.total_scan_work(),
        })
    }

    /// The bound on the subproblem at the current prices. `None` only if the run is halted.
    pub(crate) fn evaluate(&mut self, subproblem: &mut Subproblem<'a>) -> Option<f64> {
        self.ask_all(subproblem)?;
        let items = self.prices.iter().enumerate().map(|(item, &price)| {
            let (needed, spare) = subproblem.units(item);
            price * if price > 0.0 { spare } else { needed }
        });
        let terms = items.chain(self.bids.iter().map(|bid| bid.ceiling)).chain([subproblem.value]);
        let (bound, magnitude) = terms.fold((0.0, 0.0), |(a, b), term| (a + term, b + term.abs()));
        if bound == f64::NEG_INFINITY && self.bids.iter().any(|bid| bid.ceiling == bound) {
            return Some(bound);
        }
        // Items that come with a payment may be taken more often than they are needed.
        let payments = self.prices.iter().enumerate().filter(|&(_, &price)| price < 0.0);
        let payments: f64 = payments.map(|(item, price)| -price * subproblem.units(item).1).sum();
        Some(self.market.widen(bound, magnitude + payments).min(f64::INFINITY))
    }

    /// The least that an agent of the subproblem could be worth if all items were free.
    pub(in crate::dual) fn least_attainable(
        &mut self,
        subproblem: &mut Subproblem<'a>,
    ) -> Option<f64> {
        let free = vec![0.0; self.prices.len()];
        let prices = std::mem::replace(&mut self.prices, free);
        let asked = self.ask_all(subproblem);
        self.prices = prices;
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
        let available = |offer| {
            spare[offers.item(offer)] > 0
                && !barred.get(offers.index(offer))
                && !offers.is_closed(offer)
        };
        let ask =
            |bidder: &mut Bidder<'a>, own: &mut Holding<'a>, bid: &mut Bid, meter: &mut Meter| {
                let priced = offers.items(own.agent()).iter().map(|&item| prices[item as usize]);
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
