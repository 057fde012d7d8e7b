//! The course of one linear step: shortest paths while they are quick, and an auction when not.

use std::borrow::Cow;

use super::auction::{Auction, spread};
use super::cut::explain;
use super::network::{Network, Pair};
use super::paths::{Balance, Paths};
use super::pricing::{Sought, find_pairs};
use super::scan::Weights;
use crate::NoAllocation;
use crate::engine::{Meter, Offers};

/// The work that shortest paths get before an auction takes over, in passes over the problem.
const PATIENCE: f64 = 8.0;
/// The same for a round of the auction, after which it is asked whether the problem is feasible.
const ROUND_PATIENCE: f64 = 60.0;
/// The auction's first step, as a part of the spread of an agent's surpluses.
const FIRST_STEP: f64 = 0.1;
/// What each round divides the step by.
const REFINEMENT: f64 = 6.0;
/// The step from which paths are tried again, as a part of the margin between alternatives.
const FINE_STEP: f64 = 0.005;
/// Enough to span the precision of an `f64`, twice.
const MOST_ROUNDS: usize = 40;
/// Prices so many times as large as the weights taken lose too many digits of the proof.
const INFLATED: f64 = 1e3;

/// Why the linear step has no allocation.
#[derive(Debug)]
pub(crate) enum Unmatched {
    /// The meter ran out.
    Halted,
    /// No allocation keeps the minimums, capacities and supplies.
    Short(NoAllocation),
}

type Outcome<T> = Result<T, Unmatched>;

/// A network whose matching and prices are optimal among all pairs.
pub(super) fn solve(
    offers: &Offers,
    weights: Weights,
    guess: Option<&[f64]>,
    meter: &mut Meter,
) -> Outcome<Network> {
    let price = |item: usize| {
        let price =
            guess.map(|prices| prices[item]).filter(|price| price.is_finite()).unwrap_or(0.0);
        if offers.item_minimum(item) > 0 { price } else { price.max(0.0) }
    };
    let prices: Vec<_> = (0..offers.item_count()).map(price).collect();
    if do_totals_clash(offers) {
        check_minimums(offers, meter)?;
    }
    let mut step = Step::new(offers, weights);
    let pairs = step.best_pairs(&prices, meter)?;
    let pass = (offers.len() + 20 * pairs.len()) as f64;
    if !step.finish(&prices, pairs, PATIENCE * pass, meter)? {
        step.auction(&prices, pass, meter)?;
    }
    if step.is_inflated() {
        // From 0, paths move no price further than they must.
        let pairs = step.network.pairs().map(|pair| Pair { is_matched: false, ..pair }).collect();
        step.finish(&vec![0.0; prices.len()], pairs, f64::INFINITY, meter)?;
    }
    Ok(step.network)
}

struct Step<'a, 'w> {
    offers: &'a Offers,
    weights: Weights<'a, 'w>,
    network: Network,
    paths: Paths,
}

impl<'a, 'w> Step<'a, 'w> {
    fn new(offers: &'a Offers, weights: Weights<'a, 'w>) -> Self {
        Self { offers, weights, network: Network::default(), paths: Paths::default() }
    }

    fn reset(&mut self, prices: &[f64]) {
        let offers = self.offers;
        let agents = offers.agents().map(|agent| (offers.minimum(agent), offers.capacity(agent)));
        let items = (0..prices.len()).map(|item| (offers.item_minimum(item), offers.supply(item)));
        self.network.reset(agents, items);
        self.network.prices[offers.agent_count()..].copy_from_slice(prices);
    }

    fn best_pairs(&mut self, prices: &[f64], meter: &mut Meter) -> Outcome<Vec<Pair>> {
        self.reset(prices);
        find_pairs(self.offers, self.weights, &self.network, Sought::Best, meter)
            .ok_or(Unmatched::Halted)
    }

    /// Solves the problem from these item prices and pairs, unless that takes more than `patience`.
    fn finish(
        &mut self,
        prices: &[f64],
        mut pairs: Vec<Pair>,
        mut patience: f64,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        self.reset(prices);
        let (offers, weights) = (self.offers, self.weights);
        let mut restore: fn(&mut Network, usize) = Network::reprice;
        loop {
            self.network.link(&pairs, meter).ok_or(Unmatched::Halted)?;
            let mut balance = self.balance(restore, &mut patience, meter)?;
            if matches!(balance, Balance::Optimal) {
                // A price that came down from far above still carries the rounding errors of then.
                balance = self.balance(Network::mend, &mut patience, meter)?;
            }
            let network = &mut self.network;
            let sought = match &balance {
                Balance::Optimal => Sought::Paying,
                Balance::Stuck(stuck) => Sought::WayOut(stuck),
                Balance::Unfinished => return Ok(false),
            };
            pairs = find_pairs(offers, weights, network, sought, meter).ok_or(Unmatched::Halted)?;
            if pairs.is_empty() {
                let Balance::Stuck(stuck) = balance else { return Ok(true) };
                let cause = explain(offers, weights, network, stuck, meter);
                return Err(cause.map_or(Unmatched::Halted, Unmatched::Short));
            }
            pairs.extend(network.pairs());
            patience -= 0.5 * (offers.len() + 20 * pairs.len()) as f64;
            restore = Network::mend;
        }
    }

    fn balance(
        &mut self,
        restore: fn(&mut Network, usize),
        patience: &mut f64,
        meter: &mut Meter,
    ) -> Outcome<Balance> {
        for agent in self.network.agents() {
            let work = 20.0 + 4.0 * self.network.nodes[agent].arcs().len() as f64;
            meter.spend(work).ok_or(Unmatched::Halted)?;
            restore(&mut self.network, agent);
        }
        self.paths.balance(&mut self.network, patience, meter).ok_or(Unmatched::Halted)
    }

    /// Refines the prices round by round, until the problem is solved from them.
    fn auction(&mut self, prices: &[f64], pass: f64, meter: &mut Meter) -> Outcome<()> {
        let mut step = FIRST_STEP * spread(self.offers, self.weights, prices);
        let mut auction = Auction::new(self.offers, self.weights, prices.to_vec());
        let (mut round_patience, mut patience) = (ROUND_PATIENCE * pass, PATIENCE * pass);
        let (mut next_try, mut is_feasible) = (f64::INFINITY, !self.offers.any_minimum());
        let mut prices = prices.to_vec();
        for _ in 0..MOST_ROUNDS {
            if step <= auction.resolution() {
                break;
            }
            if !auction.round(step, round_patience, meter).ok_or(Unmatched::Halted)? {
                if !std::mem::replace(&mut is_feasible, true) {
                    check_minimums(self.offers, meter)?;
                }
                (step, round_patience) = (step * REFINEMENT, 2.0 * round_patience);
                continue;
            }
            prices = auction.prices();
            if step < next_try && step < FINE_STEP * auction.margin() {
                if self.finish(&prices, auction.pairs(), patience, meter)? {
                    return Ok(());
                }
                (next_try, patience) = (0.1 * step, 1.5 * patience);
            }
            step /= REFINEMENT;
        }
        self.finish(&prices, auction.pairs(), f64::INFINITY, meter).map(drop)
    }

    fn is_inflated(&self) -> bool {
        let network = &self.network;
        let paid = network
            .items()
            .map(|item| network.prices[item].abs() * f64::from(network.nodes[item].load));
        paid.sum::<f64>() > INFLATED * network.matched().map(|pair| pair.weight.abs()).sum::<f64>()
    }
}

fn do_totals_clash(offers: &Offers) -> bool {
    let of_agents = |count: fn(&Offers, usize) -> usize| {
        offers.agents().map(|agent| count(offers, agent)).sum::<usize>()
    };
    let of_items = |count: fn(&Offers, usize) -> usize| {
        (0..offers.item_count()).map(|item| count(offers, item)).sum::<usize>()
    };
    of_agents(Offers::minimum) > of_items(Offers::supply)
        || of_items(Offers::item_minimum) > of_agents(Offers::capacity)
}

/// Decides feasibility alone, which is quick where weights would not be.
fn check_minimums(offers: &Offers, meter: &mut Meter) -> Outcome<()> {
    let zeros = vec![0.0; offers.item_count()];
    let weights = |agent| Cow::Borrowed(&zeros[..offers.items(agent).len()]);
    let mut step = Step::new(offers, &weights);
    let pairs = step.best_pairs(&zeros, meter)?;
    step.finish(&zeros, pairs, f64::INFINITY, meter).map(drop)
}
