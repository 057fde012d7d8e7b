//! Passes over all the pairs, which find for the network those that it lacks.
//!
//! A pass also learns how good each agent's other pairs are at best. As prices mostly rise, that often
//! spares the next pass a look at them.

use std::cell::Cell;

use super::FlowProblem;
use super::best::PricedPair;
use super::model::{Charges, Model};
use super::network::{Network, Pair};
use super::paths::Stuck;
use super::scan::{Request, Scanner};
use crate::base::tolerance::REDUCED_COST;
use crate::instance::Offers;
use crate::runtime::Meter;

/// How many pairs an agent brings in at once, beyond twice those that it can take.
const SPARE: usize = 6;
/// An item is offered so many pairs for each of its units, and its square for each agent per item.
const RATION: usize = 4;
/// A surplus less its surcharge and its agent's price has been rounded fewer times than this.
const ROUNDINGS: f64 = 8.0;

/// What a pass looks for.
#[derive(Clone, Copy)]
pub(super) enum Sought<'a> {
    /// Each agent's best pairs, for a network that has none.
    Best,
    /// Pairs that are worth more than the prices of their ends.
    Paying,
    /// Pairs that lead out of these vertices.
    WayOut(&'a Stuck),
}

/// What the passes so far have learned.
#[derive(Default)]
pub(super) struct Pricing {
    /// For each agent, a surplus that none of its pairs outside the network exceeds at `prices`.
    ceilings: Vec<f64>,
    prices: Vec<f64>,
}

impl Pricing {
    /// The best of the pairs sought, a few for each agent: none only if there are none.
    pub(super) fn find_pairs(
        &mut self,
        FlowProblem { offers, weights, .. }: FlowProblem,
        model: &Model,
        sought: Sought,
        meter: &mut Meter,
    ) -> Option<Vec<Pair>> {
        let (network, must_pay) = (&model.network, matches!(sought, Sought::Paying));
        let charges = Charges::new(model, prices(model, sought));
        let (mut prices, first_item) = (charges.of_items().to_vec(), network.agent_count as u32);
        let learns = !matches!(sought, Sought::WayOut(_));
        if learns {
            self.move_to(&prices, network);
        }
        let mut scanner = Scanner::new(offers, weights, &prices, network.edges.len());
        let (mut rations, mut has_skipped) = (rations(offers, network), false);
        let (mut found, mut known_to) = (Vec::new(), vec![usize::MAX; network.above.start]);
        for agent in network.agents().filter(|&agent| charges.of_agent(agent) < f64::INFINITY) {
            let price = if must_pay { charges.of_agent(agent) } else { f64::NEG_INFINITY };
            // Without this margin, every agent would look at every item that ties with it.
            let floor = price * (1.0 + REDUCED_COST.copysign(price));
            if must_pay && self.ceilings[agent] <= floor {
                continue;
            }
            for vertex in network.subtree(agent) {
                for edge in &network.edges[network.vertices[vertex].edges()] {
                    known_to[network.vertices[edge.to as usize].owner as usize] = agent;
                }
            }
            // The greatest surplus that pays by rounding alone.
            let passed_over = Cell::new(f64::NEG_INFINITY);
            let surcharge = |PricedPair { surplus, weight, item }| {
                let is_new = known_to[(first_item + item) as usize] != agent;
                let surcharge = is_new.then(|| charges.surcharge(agent, item))?;
                let error = REDUCED_COST * (weight.abs() + (weight - surplus).abs());
                if must_pay && surplus - surcharge - price <= error {
                    passed_over.set(passed_over.get().max(surplus - surcharge));
                    return None;
                }
                Some(surcharge)
            };
            let own = &network.vertices[agent];
            let [needed, count] = [own.least, own.most].map(|load| 2 * load as usize + SPARE);
            let request = Request { count, floor, needed, level: 0.0, unlisted: count };
            let (best, ceiling) = scanner.scan(agent, &prices, request, surcharge, meter)?;
            if learns {
                let ceiling = ceiling.max(passed_over.get());
                self.ceilings[agent] = if has_skipped { f64::INFINITY } else { ceiling };
            }
            for &mut PricedPair { weight, item, .. } in best {
                let ends = [agent as u32, first_item + item];
                found.push(Pair { ends, weight, is_matched: false });
                if let Some(ration) = rations.get_mut(item as usize) {
                    *ration -= 1;
                    if *ration == 0 {
                        (prices[item as usize], has_skipped) = (f64::INFINITY, true);
                    }
                }
            }
        }
        Some(found)
    }

    /// After a pass that found no paying pair: for each agent, the most by which a pair outside the
    /// network may pay all the same, through rounding.
    pub(super) fn leaks(&self, model: &Model) -> Vec<f64> {
        let network = &model.network;
        let charges = Charges::new(model, network.prices.clone());
        let largest = network.prices.iter().fold(0.0, |most, own| own.abs().max(most));
        let in_surcharge = if network.below().is_empty() { 0.0 } else { largest };
        let leak = |(agent, &ceiling): (usize, &f64)| {
            let error = ROUNDINGS * f64::EPSILON * (ceiling.abs() + in_surcharge);
            (ceiling - charges.of_agent(agent) + error).max(0.0)
        };
        self.ceilings.iter().enumerate().map(leak).collect()
    }

    /// Raises the ceilings by the most that a price has fallen. Surcharges may have fallen by any amount.
    fn move_to(&mut self, prices: &[f64], network: &Network) {
        let fall = self.prices.iter().zip(prices).map(|(old, new)| old - new).fold(0.0, f64::max);
        if self.ceilings.is_empty() || !network.below().is_empty() {
            self.ceilings = vec![f64::INFINITY; network.agent_count];
        } else if fall > 0.0 {
            for ceiling in self.ceilings.iter_mut().filter(|ceiling| ceiling.is_finite()) {
                *ceiling += fall + ROUNDINGS * f64::EPSILON * (ceiling.abs() + fall);
            }
        }
        prices.clone_into(&mut self.prices);
    }
}

/// How many pairs each item may get in one pass, if pairs are unlisted. All agents rank those alike,
/// and would all bring in the same few.
fn rations(offers: &Offers, network: &Network) -> Vec<usize> {
    let crowd = offers.agent_count().div_ceil(offers.item_count().max(1));
    let ration = |item: usize| RATION * (network.vertices[item].most as usize + RATION * crowd);
    network.items().filter(|_| !offers.is_complete()).map(ration).collect()
}

/// The price of each vertex, where infinity leaves it out.
fn prices(model: &Model, sought: Sought) -> Vec<f64> {
    let mut prices = model.network.prices.clone();
    if let Sought::WayOut(stuck) = sought {
        let is_stuck = stuck.marks(&model.network);
        for (vertex, price) in prices.iter_mut().enumerate() {
            if is_stuck[vertex] != (model.network.vertices[vertex].side == stuck.side) {
                *price = f64::INFINITY;
            }
        }
    }
    prices
}
