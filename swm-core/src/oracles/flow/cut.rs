//! Explains infeasibility by a cut: vertices that need more than can reach them (Hoffman 1960).

use super::FlowProblem;
use super::model::Model;
use super::network::Network;
use super::paths::{Paths, Stuck, is_source};
use super::pricing::{Pricing, Sought};
use crate::NoAllocation;
use crate::instance::{Offers, Side};
use crate::runtime::Meter;

/// How many vertices that miss their range are tried for the smallest cut.
const SOURCES: usize = 16;
/// How many passes may go into closing that cut.
const PASSES: usize = 16;

/// Takes stuck vertices that no pair of the problem leads out of.
pub(super) fn explain(
    program: FlowProblem,
    model: &mut Model,
    stuck: Stuck,
    meter: &mut Meter,
) -> Option<NoAllocation> {
    let cut = small_cut(program, model, stuck, meter)?;
    Some(match program.nested {
        Some((_, rows)) => rows.blame(binding_rows(model, &cut)),
        None => clash(program.offers, &model.network, &cut),
    })
}

/// The stuck vertices may hold several clashes, of which one is enough.
fn small_cut(
    program: FlowProblem,
    model: &mut Model,
    all: Stuck,
    meter: &mut Meter,
) -> Option<Stuck> {
    let (network, side, mut paths) = (&model.network, all.side, Paths::default());
    let mut sources = all.vertices.clone();
    sources.retain(|&vertex| is_source(network, side, vertex as usize));
    sources.sort_by_key(|&vertex| network.vertices[vertex as usize].edges().len());
    let cuts = sources.iter().take(SOURCES).map(|&own| paths.reach(network, side, own, meter));
    let cuts = cuts.collect::<Option<Vec<_>>>()?;
    let mut cut = cuts.into_iter().min_by_key(|cut| cut.vertices.len())?;
    let known = network.vertices.len();
    for _ in 0..PASSES {
        let pairs = Pricing::default().find_pairs(program, model, Sought::WayOut(&cut), meter)?;
        if pairs.is_empty() {
            return Some(cut);
        }
        model.add_pairs(pairs);
        cut = paths.reach(&model.network, side, cut.vertices[0], meter)?;
    }
    // A row that has got its vertex since is on the same side of the cut as its parent.
    let mut is_stuck = all.marks(&model.network);
    for vertex in known..is_stuck.len() {
        is_stuck[vertex] = is_stuck[model.network.vertices[vertex].parent as usize];
    }
    let vertices = (0..).zip(is_stuck).filter_map(|(vertex, is_in)| is_in.then_some(vertex));
    Some(Stuck { side, vertices: vertices.collect() })
}

/// The rows whose flow crosses the cut, held by their most or by a least above 0.
fn binding_rows(model: &Model, cut: &Stuck) -> Vec<usize> {
    let is_in = cut.marks(&model.network);
    let binds = |&(_, vertex): &(usize, usize)| {
        let own = &model.network.vertices[vertex];
        let is_parent_in = is_in.get(own.parent as usize) == Some(&true);
        let is_at_most = is_parent_in == (own.side == cut.side);
        is_in[vertex] != is_parent_in && (is_at_most || own.least > 0)
    };
    model.rows().filter(binds).map(|(row, _)| row).collect()
}

/// Counts a cut with no rows. The short side can get all of each stuck vertex on the other side, and
/// has every pair that leads elsewhere already. Its required pairs count as needed and as available.
fn clash(offers: &Offers, network: &Network, cut: &Stuck) -> NoAllocation {
    let (vertices, first_item) = (&network.vertices, network.agent_count);
    let (mut is_short, mut shares) = (vec![false; vertices.len()], vec![0; vertices.len()]);
    let mut needed = 0;
    for vertex in cut.vertices.iter().map(|&vertex| vertex as usize) {
        if vertices[vertex].side == cut.side {
            (is_short[vertex], needed) = (true, needed + vertices[vertex].least as usize);
        } else {
            shares[vertex] = vertices[vertex].most as usize;
        }
    }
    let far_end = |[agent, item]: [usize; 2]| {
        if is_short[agent] { Some(item) } else { is_short[item].then_some(agent) }
    };
    for end in network.matched().filter_map(|pair| far_end(pair.ends.map(|end| end as usize))) {
        shares[end] = (shares[end] + 1).min(vertices[end].most as usize);
    }
    for agent in offers.agents() {
        let required = offers.required(agent).iter();
        for end in required.filter_map(|&item| far_end([agent, first_item + item])) {
            (needed, shares[end]) = (needed + 1, shares[end] + 1);
        }
    }
    let available = shares.iter().sum();
    let named = (0..vertices.len()).filter(|&vertex| is_short[vertex] || shares[vertex] > 0);
    let (agents, mut items): (Vec<_>, Vec<_>) = named.partition(|&vertex| vertex < first_item);
    items.iter_mut().for_each(|item| *item -= first_item);
    match cut.side {
        Side::Agents => NoAllocation::AgentsShort { agents, items, needed, available },
        Side::Items => NoAllocation::ItemsShort { items, agents, needed, available },
    }
}
