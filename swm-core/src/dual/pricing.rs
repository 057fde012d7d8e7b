//! The bound of the configuration LP, by subgradient descent on the prices.

use rayon::prelude::*;

use super::subproblem::Subproblem;
use crate::oracles::demand::{Bid, Bidder, Depth};
use crate::runtime::{Budget, Meter};
use crate::state::{Holding, Market};

/// Below this much work, a round of demand queries is faster on one thread.
const PARALLEL_WORK: f64 = 1e6;
/// How much of the newest excess demand goes into the direction of descent.
const RESPONSE: f64 = 0.45;
/// A round stalls unless it closes this share of the distance to the target.
const HEADWAY: f64 = 0.01;

pub(crate) struct Pricing<'a> {
    pub(super) market: &'a Market<'a>,
    /// The prices to try next, and after a descent the best that it found.
    pub(crate) prices: Vec<f64>,
    /// Prices for the rows of the limits, which speed up demand queries. May be empty.
    pub(super) multipliers: Vec<f64>,
    /// Each agent's answer at the prices last tried.
    pub(crate) bids: Vec<Bid>,
    pub(super) bidder: Bidder<'a>,
    depth: Depth,
    is_packing: bool,
    scales: Vec<f64>,
    twins: &'a [usize],
    work: f64,
}

impl<'a> Pricing<'a> {
    pub(crate) fn new(market: &'a Market<'a>, depth: Depth) -> Option<Self> {
        Some(Self {
            market,
            prices: vec![0.0; market.offers.item_count()],
            multipliers: Vec::new(),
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
    pub(super) fn least_reach(&mut self, subproblem: &mut Subproblem<'a>) -> Option<f64> {
        let free = vec![0.0; self.prices.len()];
        let (prices, multipliers) =
            (std::mem::replace(&mut self.prices, free), std::mem::take(&mut self.multipliers));
        let asked = self.ask_all(subproblem);
        (self.prices, self.multipliers) = (prices, multipliers);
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
        let (barred, multipliers) = (&subproblem.barred, &self.multipliers[..]);
        let available = |offer| {
            spare[offers.item(offer)] > 0
                && !barred.get(offers.index(offer))
                && !offers.is_closed(offer)
        };
        let ask =
            |bidder: &mut Bidder<'a>, own: &mut Holding<'a>, bid: &mut Bid, meter: &mut Meter| {
                let priced = offers.items(own.agent()).iter().map(|&item| prices[item as usize]);
                bidder.bid(own, (priced.enumerate(), multipliers), available, bid, meter)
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
    pub(crate) fn slack(&self) -> f64 {
        self.bids
            .iter()
            .filter(|bid| bid.ceiling > bid.utility)
            .map(|b| b.ceiling - b.utility)
            .sum()
    }

    /// Lowers the bound on the subproblem with Polyak steps towards `target`, until it gets there,
    /// the steps have become too short, or the meter runs out. Steps halve after `patience` stalled
    /// rounds, and more patience also allows shorter ones. Shows each round's bids to `watch`, and
    /// returns the lowest bound.
    pub(crate) fn descend(
        &mut self,
        subproblem: &mut Subproblem<'a>,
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
            let drop = boldness * (bound - target);
            if self.step(subproblem, &mut direction, &excess, (response, drop)).is_none() {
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
        subproblem: &Subproblem,
        direction: &mut [f64],
        excess: &[f64],
        (response, drop): (f64, f64),
    ) -> Option<()> {
        let mut norm = 0.0;
        for (item, direction) in direction.iter_mut().enumerate() {
            *direction += response * (excess[item] - *direction);
            if self.prices[item] == 0.0 && subproblem.units(item).0 == 0.0 {
                *direction = direction.max(0.0);
            }
            // Excesses of opposite sign cancel in the direction, which must not lengthen the step.
            norm += self.scales[item] * direction.powi(2).max(response * excess[item].powi(2));
        }
        let step = Some(drop / norm).filter(|step| step.is_finite())?;
        for (item, (price, &scale)) in self.prices.iter_mut().zip(&self.scales).enumerate() {
            // The bound has a kink at 0, unless the item's count is fixed.
            let (needed, spare) = subproblem.units(item);
            let is_free = needed > 0.0 && (needed == spare || *price <= 0.0);
            let lowest = if is_free { -1e300 } else { 0.0 };
            let highest = match *price < 0.0 && needed < spare {
                true => 0.0,
                false if self.is_packing => scale,
                false => 1e300,
            };
            *price = (*price + step * scale * direction[item]).max(lowest).min(highest);
        }
        Some(())
    }

    /// Demand less the units that the price calls for, averaged over twin items so that they keep
    /// one price.
    fn excess_demand(&self, subproblem: &Subproblem) -> Vec<f64> {
        let (offers, items) = (self.market.offers, 0..self.prices.len());
        // For each class: its demand, its needed and spare units, and its size.
        let mut classes = vec![[0.0; 4]; self.prices.len()];
        for item in items.clone() {
            let ((needed, spare), class) = (subproblem.units(item), &mut classes[self.twins[item]]);
            *class = [0.0, class[1] + needed, class[2] + spare, class[3] + spare.min(1.0)];
        }
        for &offer in self.bids.iter().flat_map(|bid| &bid.offers) {
            classes[self.twins[offers.item(offer)]][0] += 1.0;
        }
        let mean = |item: usize| {
            let [demand, needed, spare, size] = classes[self.twins[item]];
            let called_for = match self.prices[item] {
                _ if subproblem.fixed.spare(item) == 0 => return 0.0,
                price if price > 0.0 => spare,
                price if price < 0.0 => needed,
                _ => demand.min(spare).max(needed),
            };
            (demand - called_for) / size
        };
        items.map(mean).collect()
    }
}
