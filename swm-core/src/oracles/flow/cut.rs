//! Explains infeasibility by a set of agents, or of items, that needs more than it can get.

use super::network::Network;
use super::paths::{Side, Stuck};
use super::pricing::{Sought, find_pairs};
use super::scan::Weights;
use crate::NoAllocation;
use crate::instance::Offers;
use crate::runtime::Meter;

/// How many nodes that miss their range are tried for the smallest set.
const SOURCES: usize = 16;
/// How many passes may go into closing that set.
const PASSES: usize = 16;

/// Takes stuck nodes that no pair of the problem leads out of. They may hold several clashes, of
/// which one is enough.
pub(super) fn explain(
    offers: &Offers,
    weights: Weights,
    network: &mut Network,
    stuck: Stuck,
    meter: &mut Meter,
) -> Option<NoAllocation> {
    let is_source = |&&node: &&u32| {
        let state = network.nodes[node as usize];
        if stuck.side.has(node as usize, network) {
            state.load < state.least
        } else {
            state.load > state.most
        }
    };
    let mut sources: Vec<_> = stuck.nodes.iter().filter(is_source).copied().collect();
    sources.sort_by_key(|&node| network.nodes[node as usize].arcs().len());
    let parts =
        sources.iter().take(SOURCES).map(|&source| reach(network, stuck.side, source, meter));
    let mut part =
        parts.collect::<Option<Vec<_>>>()?.into_iter().min_by_key(|part| part.nodes.len())?;
    for _ in 0..PASSES {
        let mut pairs = find_pairs(offers, weights, network, Sought::WayOut(&part), meter)?;
        if pairs.is_empty() {
            return Some(clash(offers, network, &part));
        }
        pairs.extend(network.pairs());
        network.link(&pairs, meter)?;
        part = reach(network, stuck.side, part.nodes[0], meter)?;
    }
    Some(clash(offers, network, &stuck))
}

/// The nodes on alternating paths from the source, which comes first.
fn reach(network: &Network, side: Side, source: u32, meter: &mut Meter) -> Option<Stuck> {
    let (mut nodes, mut is_reached) = (vec![source], vec![false; network.nodes.len()]);
    is_reached[source as usize] = true;
    let mut done = 0;
    while let Some(&node) = nodes.get(done) {
        let state = network.nodes[node as usize];
        let arcs =
            if side.has(node as usize, network) { state.unmatched() } else { state.matched() };
        meter.spend(10.0 + 4.0 * arcs.len() as f64)?;
        let next = network.arcs[arcs].iter().map(|arc| arc.to);
        nodes.extend(next.filter(|&to| !std::mem::replace(&mut is_reached[to as usize], true)));
        done += 1;
    }
    Some(Stuck { side, nodes })
}

/// The short side can get all of each stuck node on the other side, and has every pair that leads
/// elsewhere already. Its required pairs count as needed and as available.
fn clash(offers: &Offers, network: &Network, stuck: &Stuck) -> NoAllocation {
    let nodes = &network.nodes;
    let (mut is_short, mut shares) = (vec![false; nodes.len()], vec![0; nodes.len()]);
    let mut needed = 0;
    for node in stuck.nodes.iter().map(|&node| node as usize) {
        if stuck.side.has(node, network) {
            (is_short[node], needed) = (true, needed + nodes[node].least as usize);
        } else {
            shares[node] = nodes[node].most as usize;
        }
    }
    let far_end = |agent: usize, item: usize| {
        let item = network.agent_count + item;
        if is_short[agent] { Some(item) } else { is_short[item].then_some(agent) }
    };
    for end in network.matched().filter_map(|pair| far_end(pair.agent as usize, pair.item as usize))
    {
        shares[end] = (shares[end] + 1).min(nodes[end].most as usize);
    }
    for agent in offers.agents() {
        for end in offers.required(agent).iter().filter_map(|&item| far_end(agent, item)) {
            (needed, shares[end]) = (needed + 1, shares[end] + 1);
        }
    }
    let available = shares.iter().sum();
    let named = (0..nodes.len()).filter(|&node| is_short[node] || shares[node] > 0);
    let (agents, mut items): (Vec<_>, Vec<_>) = named.partition(|&node| node < network.agent_count);
    items.iter_mut().for_each(|item| *item -= network.agent_count);
    match stuck.side {
        Side::Agents => NoAllocation::AgentsShort { agents, items, needed, available },
        Side::Items => NoAllocation::ItemsShort { items, agents, needed, available },
    }
}
