//! Passes over all the pairs, which find for the network those that it lacks.

use super::best::PricedPair;
use super::network::{Network, Pair};
use super::paths::Stuck;
use super::scan::{Request, Scanner, Weights};
use crate::base::tolerance::REDUCED_COST;
use crate::instance::Offers;
use crate::runtime::Meter;

/// How many pairs an agent brings in at once, beyond twice those that it can take.
const SPARE: usize = 8;

/// What a pass looks for.
#[derive(Clone, Copy)]
pub(super) enum Sought<'a> {
    /// Each agent's best pairs, for a network that has none.
    Best,
    /// Pairs that are worth more than the prices of their nodes.
    Paying,
    /// Pairs that lead out of these nodes.
    WayOut(&'a Stuck),
}

/// The best of the pairs sought, a few for each agent: none only if there are none.
pub(super) fn find_pairs(
    offers: &Offers,
    weights: Weights,
    network: &Network,
    sought: Sought,
    meter: &mut Meter,
) -> Option<Vec<Pair>> {
    let (floors, prices) = terms(network, sought);
    let mut scanner = Scanner::new(offers, weights, &prices, network.arcs.len());
    let (mut found, mut known_to) = (Vec::new(), vec![u32::MAX; prices.len()]);
    for agent in network.agents().filter(|&agent| floors[agent] < f64::INFINITY) {
        let (node, id) = (network.nodes[agent], agent as u32);
        let floor = floors[agent];
        network.pairs_of(agent).for_each(|pair| known_to[pair.item as usize] = id);
        let is_wanted = |PricedPair { surplus, weight, item }| {
            known_to[item as usize] != id
                && surplus - floor > REDUCED_COST * (weight.abs() + (weight - surplus).abs())
        };
        let [needed, count] = [node.least, node.most].map(|load| 2 * load as usize + SPARE);
        // Without this margin, every agent would look at every item that ties with it.
        let floor = floor * (1.0 + REDUCED_COST.copysign(floor));
        let request = Request { count, floor, needed, level: 0.0, unlisted: count };
        for &mut PricedPair { weight, item, .. } in
            scanner.scan(agent, &prices, request, is_wanted, meter)?.0
        {
            found.push(Pair { agent: id, item, weight, is_matched: false });
        }
    }
    Some(found)
}

/// The surplus that each agent must beat, and the items' prices. Infinity leaves a node out.
fn terms(network: &Network, sought: Sought) -> (Vec<f64>, Vec<f64>) {
    let mut terms = network.prices.clone();
    if !matches!(sought, Sought::Paying) {
        terms[network.agents()].fill(f64::NEG_INFINITY);
    }
    if let Sought::WayOut(stuck) = sought {
        let mut is_stuck = vec![false; terms.len()];
        stuck.nodes.iter().for_each(|&node| is_stuck[node as usize] = true);
        for (node, term) in terms.iter_mut().enumerate() {
            if is_stuck[node] != stuck.side.has(node, network) {
                *term = f64::INFINITY;
            }
        }
    }
    let prices = terms.split_off(network.agent_count);
    (terms, prices)
}
