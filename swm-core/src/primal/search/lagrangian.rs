//! An augmented Lagrangian of the items' counts, minimized agent by agent with demand queries.
//!
//! Every agent always keeps its own rules, however tight; it is the items' counts that are broken on
//! the way. An item that is wanted too much or too little changes its price, and an absolute-value
//! penalty with a growing *coefficient* makes each agent mind what the others hold. When all counts
//! are kept the coefficient drops, and another allocation is sought near the same prices. A *sweep*
//! costs one demand query for each agent.

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use super::shortlist::Shortlist;
use crate::base::stream;
use crate::oracles::demand::{Bid, Bidder, Depth};
use crate::runtime::{Budget, Meter};
use crate::state::{Holding, Market};
use crate::{Number, Result, Run};

/// The first coefficient, as a share of a typical difference in worth between offers.
const FIRST_COEFFICIENT: f64 = 0.05;
/// The share of the coefficient that is left after an allocation is found.
const RELIEF: f64 = 0.15;
/// The logarithm of how much the coefficient would grow over a whole search that finds none.
const RAMP: f64 = 16.0;
/// The least and the most that it grows in a sweep, as a share of itself.
const SLOWEST: f64 = 0.007;
const FASTEST: f64 = 0.3;
/// At this multiple of the first coefficient, the prices mean nothing, and the search starts again.
const RESTART: f64 = 1e4;

pub(crate) struct AugmentedLagrangian<'a> {
    market: &'a Market<'a>,
    bidder: Bidder<'a>,
    holdings: Vec<Holding<'a>>,
    bids: Vec<Bid>,
    /// How many bids each item is in.
    counts: Vec<usize>,
    prices: Vec<f64>,
    coefficient: f64,
    /// The work in the last sweep.
    work: f64,
    rng: Pcg64Mcg,
}

impl<'a> AugmentedLagrangian<'a> {
    pub(crate) fn new(market: &'a Market<'a>) -> Self {
        let offers = market.offers;
        Self {
            market,
            bidder: Bidder::new(market, Depth::HASTY),
            holdings: offers.agents().map(|agent| market.holding(agent)).collect(),
            bids: vec![Bid::default(); offers.agent_count()],
            counts: vec![0; offers.item_count()],
            prices: vec![0.0; offers.item_count()],
            coefficient: 0.0,
            work: 0.0,
            rng: stream(market.next_seed(), 0),
        }
    }

    /// Searches the shortlisted offers, from the run's prices, and offers the run each allocation
    /// that may be the best yet. Returns the value of the best.
    pub(crate) fn run<T: Number>(
        &mut self,
        run: &mut Run<T>,
        shortlist: &Shortlist,
        budget: Budget,
    ) -> Result<f64> {
        let _phase = run.monitor().phase("augmented-lagrangian");
        let mut best = f64::NEG_INFINITY;
        let (market, mut meter) = (self.market, self.market.meter(budget));
        let Some(start) = run.prices().map(<[f64]>::to_vec) else { return Ok(best) };
        self.prices.copy_from_slice(&start);
        let lists = shortlist.by_agent(market);
        let first = FIRST_COEFFICIENT * shortlist.unit;
        self.coefficient = first;
        while let Some(value) = self.sweep(&lists, &mut meter) {
            if self.adjust_prices() {
                best = best.max(value);
                if value > run.objective_value() || !run.has_allocation() {
                    let taken = self.bids.iter().flat_map(|bid| &bid.offers).copied();
                    run.consider(market.offers.allocation(taken))?;
                }
                self.coefficient =
                    (RELIEF * self.coefficient.min(10.0 * shortlist.unit)).max(first / 4.0);
            } else {
                // A short search has to raise it faster, to find anything at all.
                let sweeps = meter.total_work() / self.work;
                self.coefficient *= 1.0 + (RAMP / sweeps).clamp(SLOWEST, FASTEST);
                if self.coefficient > RESTART * first {
                    self.prices.copy_from_slice(&start);
                    self.coefficient = first;
                }
            }
            if meter.spend(self.work).is_none() || run.should_stop() {
                break;
            }
        }
        Ok(best)
    }

    /// What the item costs an agent, given how many others hold it.
    #[inline]
    fn price(
        counts: &[usize],
        prices: &[f64],
        market: &Market,
        coefficient: f64,
        item: usize,
    ) -> f64 {
        let (others, price) = (counts[item], prices[item]);
        if others >= market.offers.supply(item) {
            price + coefficient
        } else if others < market.offers.item_minimum(item) {
            price - coefficient
        } else {
            (price - coefficient).max(0.0).min(price + coefficient)
        }
    }

    /// Lets each agent choose anew, and returns the welfare of all bids.
    fn sweep(&mut self, lists: &[Vec<(u32, u32)>], meter: &mut Meter) -> Option<f64> {
        let Self { market, bidder, counts, prices, coefficient, .. } = self;
        let (offers, mut welfare, mut unlimited) =
            (market.offers, market.base_welfare(), market.meter(Budget::UNLIMITED));
        // Differences far below the coefficient are not worth finding.
        (bidder.allowed_miss, self.work) = (0.5 * *coefficient, 4.0 * prices.len() as f64);
        for ((holding, bid), list) in self.holdings.iter_mut().zip(&mut self.bids).zip(lists) {
            bid.offers.iter().for_each(|&offer| counts[offers.item(offer)] -= 1);
            let price = |item| Self::price(counts, prices, market, *coefficient, item);
            let priced = list.iter().map(|&(slot, item)| (slot as usize, price(item as usize)));
            let is_done = bidder.bid(holding, priced, |_| true, bid, &mut unlimited).is_some();
            welfare += bid.utility + bid.offers.iter().map(|&o| price(offers.item(o))).sum::<f64>();
            bid.offers.iter().for_each(|&offer| counts[offers.item(offer)] += 1);
            self.work += bid.work;
            meter.spend(1.0).filter(|()| is_done)?;
        }
        market.ledger.count(|queries| queries.demand += lists.len() as u64);
        Some(welfare)
    }

    /// Moves prices against the excess demand by random steps, which also break ties. Says whether
    /// all counts are kept.
    fn adjust_prices(&mut self) -> bool {
        let (offers, mut is_feasible, step) = (self.market.offers, true, self.coefficient);
        for (item, (price, &count)) in self.prices.iter_mut().zip(&self.counts).enumerate() {
            let (least, most) = (offers.item_minimum(item), offers.supply(item));
            is_feasible &= (least..=most).contains(&count);
            let called_for = match *price {
                price if price > 0.0 => most,
                price if price < 0.0 => least,
                _ => count.min(most).max(least),
            };
            if count != called_for {
                let moved =
                    *price + step * self.rng.random::<f64>() * (count as f64 - called_for as f64);
                *price = if least < most && moved * *price < 0.0 { 0.0 } else { moved };
            }
        }
        is_feasible
    }
}
