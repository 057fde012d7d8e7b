//! The bound of the configuration LP, by subgradient descent on the prices.

use rayon::prelude::*;

use super::{Bid, Bidder, Depth};
use crate::engine::{Bits, Budget, Draft, Market, Meter, Offer};

/// The allocations that extend `fixed` and use no `barred` offer.
pub(crate) struct Subproblem<'a> {
    pub(crate) fixed: Draft<'a>,
    /// The welfare of `fixed`.
    pub(crate) value: f64,
    /// Offers that are fixed or ruled out.
    pub(crate) barred: Bits,
}

impl<'a> Subproblem<'a> {
    pub(crate) fn whole(market: &Market<'a>) -> Self {
        Self { fixed: Draft::empty(market), value: 0.0, barred: Bits::new(market.offers.len()) }
    }

    /// Whether the open offer is still undecided.
    pub(crate) fn is_free(&self, offer: Offer) -> bool {
        !self.barred.get(self.fixed.offers.index(offer)) && self.fixed.can_give(offer)
    }
}

/// Below this much work, a round of demand queries is faster on one thread.
const PARALLEL_WORK: f64 = 1e6;
/// How much of the newest excess demand goes into the direction of descent.
const RESPONSE: f64 = 0.45;
/// A round stalls unless it closes this share of the distance to the target.
const HEADWAY: f64 = 0.01;

pub(crate) struct Pricing<'a> {
    market: &'a Market<'a>,
    /// The prices to try next, and after a descent the best that it found.
    pub(crate) prices: Vec<f64>,
    /// Each agent's answer at the prices last tried.
    pub(crate) bids: Vec<Bid>,
    bidder: Bidder<'a>,
    depth: Depth,
    scales: Vec<f64>,
    twins: &'a [usize],
    work: f64,
}

impl<'a> Pricing<'a> {
    pub(crate) fn new(market: &'a Market<'a>, depth: Depth) -> Option<Self> {
        Some(Self {
            market,
            prices: vec![0.0; market.offers.item_count()],
            bids: vec![Bid::default(); market.offers.agent_count()],
            bidder: Bidder::new(market, depth),
            depth,
            scales: market.item_scales()?,
            twins: market.item_twins()?,
            work: market.total_scan_work(),
        })
    }

    /// The bound on the subproblem at the current prices. `None` only if the run is halted.
    pub(crate) fn evaluate(&mut self, subproblem: &mut Subproblem) -> Option<f64> {
        let (market, prices, offers) = (self.market, &self.prices, self.market.offers);
        let spare: Vec<_> = (0..offers.item_count()).map(|j| subproblem.fixed.spare(j)).collect();
        let barred = &subproblem.barred;
        let available = |offer| spare[offers.item(offer)] > 0 && !barred.get(offers.index(offer));
        let holdings = &mut subproblem.fixed.holdings;
        let meter = || market.meter(Budget::UNLIMITED);
        if self.work < PARALLEL_WORK {
            let (mut meter, mut agents) = (meter(), holdings.iter_mut().zip(&mut self.bids));
            agents
                .try_for_each(|(own, bid)| self.bidder.bid(own, available, prices, bid, &mut meter))
        } else {
            holdings.par_iter_mut().zip(&mut self.bids).try_for_each_init(
                || (Bidder::new(market, self.depth), meter()),
                |(bidder, meter), (own, bid)| bidder.bid(own, available, prices, bid, meter),
            )
        }?;
        market.ledger.count(|queries| queries.demand += self.bids.len() as u64);
        self.work = self.bids.iter().map(|bid| bid.work).sum::<f64>() + 16.0 * prices.len() as f64;
        let supply: f64 =
            spare.iter().zip(prices).map(|(&spare, price)| spare as f64 * price).sum();
        Some(subproblem.value + supply + self.bids.iter().map(|bid| bid.ceiling).sum::<f64>())
    }

    /// The work in the last evaluation.
    pub(crate) fn work(&self) -> f64 {
        self.work
    }

    /// How much of the last bound is owed to demand queries that were not solved exactly.
    pub(crate) fn slack(&self) -> f64 {
        self.bids.iter().map(|bid| bid.ceiling - bid.utility).sum()
    }

    /// Lowers the bound on the subproblem with Polyak steps towards `target`, until it gets there,
    /// the steps have become too short, or the meter runs out. Steps halve after `patience` stalled
    /// rounds, and more patience also allows shorter ones. Shows each round's bids to `watch`, and
    /// returns the lowest bound.
    pub(crate) fn descend(
        &mut self,
        subproblem: &mut Subproblem,
        (target, patience): (f64, u32),
        meter: &mut Meter,
        mut watch: impl FnMut(&[Bid]),
    ) -> f64 {
        let (mut lowest, mut best_prices) = (f64::INFINITY, self.prices.clone());
        let (mut boldness, mut stalled) = (1.0, 0);
        let (mut direction, mut response) = (vec![0.0; self.prices.len()], 1.0);
        while let Some(bound) = self.evaluate(subproblem) {
            watch(&self.bids);
            stalled += 1;
            if bound < lowest {
                if lowest - bound > HEADWAY * (bound - target) {
                    stalled = 0;
                }
                lowest = bound;
                best_prices.copy_from_slice(&self.prices);
            }
            if stalled >= patience {
                (boldness, stalled) = (boldness / 2.0, 0);
            }
            let is_over = lowest <= target || boldness < 2.0 / f64::from(patience * patience);
            if meter.spend(self.work).is_none() || is_over {
                break;
            }
            let excess = self.excess_demand(subproblem);
            if self.step(&mut direction, &excess, response, boldness * (bound - target)).is_none() {
                break;
            }
            response = RESPONSE;
        }
        self.prices = best_prices;
        lowest
    }

    /// Turns `direction` towards the excess demand, and moves the prices along it as far as would
    /// lower the bound by `drop` if it were linear. `None` if demand and supply are in balance.
    fn step(
        &mut self,
        direction: &mut [f64],
        excess: &[f64],
        response: f64,
        drop: f64,
    ) -> Option<()> {
        let mut norm = 0.0;
        for (item, direction) in direction.iter_mut().enumerate() {
            *direction += response * (excess[item] - *direction);
            if self.prices[item] == 0.0 {
                *direction = direction.max(0.0);
            }
            // Excesses of opposite sign cancel in the direction, which must not lengthen the step.
            norm += self.scales[item] * direction.powi(2).max(response * excess[item].powi(2));
        }
        let step = Some(drop / norm).filter(|step| step.is_finite())?;
        for ((price, scale), direction) in self.prices.iter_mut().zip(&self.scales).zip(direction) {
            *price = (*price + step * scale * *direction).clamp(0.0, *scale);
        }
        Some(())
    }

    /// Demand less spare supply, averaged over twin items so that they keep one price.
    fn excess_demand(&self, subproblem: &Subproblem) -> Vec<f64> {
        let (offers, items) = (self.market.offers, 0..self.prices.len());
        let spare = |item| subproblem.fixed.spare(item) as f64;
        let mut classes = vec![(0.0, 0.0); self.prices.len()];
        for item in items.clone().filter(|&item| spare(item) > 0.0) {
            let (excess, size) = &mut classes[self.twins[item]];
            (*excess, *size) = (*excess - spare(item), *size + 1.0);
        }
        for &offer in self.bids.iter().flat_map(|bid| &bid.offers) {
            classes[self.twins[offers.item(offer)]].0 += 1.0;
        }
        let mean = |item: usize| {
            let (excess, size) = classes[self.twins[item]];
            let is_stuck = spare(item) == 0.0 || (excess < 0.0 && self.prices[item] == 0.0);
            if is_stuck { 0.0 } else { excess / size }
        };
        items.map(mean).collect()
    }
}
