//! Passes over all the pairs, which find for the network those that it lacks.

use super::Program;
use super::best::PricedPair;
use super::model::{Charges, Model};
use super::network::Pair;
use super::paths::Stuck;
use super::scan::{Request, Scanner};
use crate::base::tolerance::REDUCED_COST;
use crate::runtime::Meter;

/// How many pairs an agent brings in at once, beyond twice those that it can take.
const SPARE: usize = 8;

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

/// The best of the pairs sought, a few for each agent: none only if there are none.
pub(super) fn find_pairs(
    program: Program,
    model: &Model,
    sought: Sought,
    meter: &mut Meter,
) -> Option<Vec<Pair>> {
    let network = &model.network;
    let spare = super::step::tune("SPARE", SPARE as f64) as usize; // TUNE
    let charges = Charges::new(model, prices(model, sought));
    let (prices, first_item) = (charges.of_items(), network.agent_count as u32);
    let mut scanner = Scanner::new(program.offers, program.weights, prices, network.edges.len());
    let (mut found, mut known_to) = (Vec::new(), vec![usize::MAX; network.above.start]);
    for agent in network.agents().filter(|&agent| charges.of_agent(agent) < f64::INFINITY) {
        for vertex in network.subtree(agent) {
            for edge in &network.edges[network.vertices[vertex].edges()] {
                known_to[network.vertices[edge.to as usize].owner as usize] = agent;
            }
        }
        let must_pay = matches!(sought, Sought::Paying);
        let floor = if must_pay { charges.of_agent(agent) } else { f64::NEG_INFINITY };
        let surcharge = |PricedPair { surplus, weight, item }| {
            let error = REDUCED_COST * (weight.abs() + (weight - surplus).abs());
            let is_new = known_to[(first_item + item) as usize] != agent;
            let surcharge = is_new.then(|| charges.surcharge(agent, item))?;
            (surplus - surcharge - floor > error).then_some(surcharge)
        };
        let own = &network.vertices[agent];
        let [needed, count] = [own.least, own.most].map(|load| 2 * load as usize + spare);
        // Without this margin, every agent would look at every item that ties with it.
        let floor = floor * (1.0 + REDUCED_COST.copysign(floor));
        let request = Request { count, floor, needed, level: 0.0, unlisted: count };
        let best = scanner.scan(agent, prices, request, surcharge, meter)?.0;
        found.extend(best.iter().map(|&PricedPair { weight, item, .. }| Pair {
            ends: [agent as u32, first_item + item],
            weight,
            is_matched: false,
        }));
    }
    Some(found)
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
