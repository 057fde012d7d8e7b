//! The exact method: shortest paths and pricing passes in turn, until no pair pays.

use super::cut::explain;
use super::network::{Network, Pair};
use super::paths::{Balance, Paths};
use super::pricing::{Sought, find_pairs};
use super::scan::Weights;
use crate::NoAllocation;
use crate::instance::Offers;
use crate::runtime::Meter;

/// Why the linear step has no allocation.
#[derive(Debug)]
pub(crate) enum Unmatched {
    /// The meter ran out.
    Halted,
    /// No allocation keeps the minimums, capacities and supplies.
    Short(NoAllocation),
}

/// The method from one start. It is right from any, and quick from prices that are about right.
pub(super) struct Attempt<'a, 'w> {
    offers: &'a Offers,
    weights: Weights<'a, 'w>,
    pub(super) network: Network,
    paths: Paths,
}

impl<'a, 'w> Attempt<'a, 'w> {
    /// Starts from the items' prices, and from the given pairs or else each agent's best.
    pub(super) fn new(
        offers: &'a Offers,
        weights: Weights<'a, 'w>,
        prices: &[f64],
        pairs: Option<Vec<Pair>>,
        meter: &mut Meter,
    ) -> Result<Self, Unmatched> {
        let agents = offers.agents().map(|agent| (offers.minimum(agent), offers.capacity(agent)));
        let items = (0..prices.len()).map(|item| (offers.item_minimum(item), offers.supply(item)));
        let mut network = Network::default();
        network.reset(agents, items);
        network.prices[offers.agent_count()..].copy_from_slice(prices);
        let pairs = pairs.or_else(|| find_pairs(offers, weights, &network, Sought::Best, meter));
        pairs.and_then(|pairs| network.link(&pairs, meter)).ok_or(Unmatched::Halted)?;
        network.for_each_agent(Network::best_respond, meter).ok_or(Unmatched::Halted)?;
        Ok(Self { offers, weights, network, paths: Paths::default() })
    }

    /// The work in a pass over the rows and the network.
    pub(super) fn pass_work(&self) -> f64 {
        (self.offers.len() + 10 * self.network.arcs.len()) as f64
    }

    /// Goes on until the matching is optimal among all pairs, and says whether it is: it stops
    /// early where `patience`, from which it takes its work, would not last.
    pub(super) fn finish(
        &mut self,
        patience: &mut f64,
        meter: &mut Meter,
    ) -> Result<bool, Unmatched> {
        let (offers, weights) = (self.offers, self.weights);
        loop {
            let mut balance = self.balance(patience, meter).ok_or(Unmatched::Halted)?;
            if matches!(balance, Balance::Optimal) {
                // A price that came down from far above still carries the rounding errors of then.
                balance = self.balance(patience, meter).ok_or(Unmatched::Halted)?;
            }
            let sought = match &balance {
                Balance::Optimal => Sought::Paying,
                Balance::Stuck(stuck) => Sought::WayOut(stuck),
                Balance::Unfinished => return Ok(false),
            };
            let network = &mut self.network;
            let mut pairs =
                find_pairs(offers, weights, network, sought, meter).ok_or(Unmatched::Halted)?;
            if pairs.is_empty() {
                let Balance::Stuck(stuck) = balance else { return Ok(true) };
                let cause = explain(offers, weights, network, stuck, meter);
                return Err(cause.map_or(Unmatched::Halted, Unmatched::Short));
            }
            pairs.extend(network.pairs());
            network.link(&pairs, meter).ok_or(Unmatched::Halted)?;
            *patience -= 0.5 * self.pass_work();
        }
    }

    fn balance(&mut self, patience: &mut f64, meter: &mut Meter) -> Option<Balance> {
        self.network.for_each_agent(Network::restore_invariant, meter)?;
        self.paths.balance(&mut self.network, patience, meter)
    }
}
