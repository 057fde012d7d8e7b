//! An agent's best response to the items' prices, which restores the invariant on its pairs.
//!
//! Under nested counts the greedy choice is best. From the smallest row up, each vertex takes the best
//! pairs that its least calls for, leaves those beyond its most, and passes the rest to its parent.
//! That takes time linear in the agent's pairs, at each level.

use super::network::{Edge, Network, VERTEX_WORK};
use crate::base::tolerance::REDUCED_COST;
use crate::runtime::Meter;

/// Among equal surpluses, the first of these goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Preference {
    Matched,
    ItemIsShort,
    ItemHasRoom,
    ItemIsFull,
}

#[derive(Clone, Copy)]
struct RankedEdge {
    surplus: f64,
    preference: Preference,
    /// The edge at the item's end, which stays in place while the agent's others change.
    twin: u32,
}

/// The prices at which a vertex wants just what it was given.
struct PriceRange {
    vertex: usize,
    lowest: f64,
    highest: f64,
}

/// The memory of a response.
#[derive(Default)]
pub(super) struct Responses {
    undecided: Vec<RankedEdge>,
    /// The edges to match or to part.
    changes: Vec<u32>,
    /// Children come first.
    ranges: Vec<PriceRange>,
}

impl Responses {
    /// Has every agent respond, and sets the flows.
    pub(super) fn start(&mut self, network: &mut Network) {
        // The flows show which items are short.
        network.reset_flows();
        network.agents().for_each(|agent| self.respond(network, agent));
        network.reset_flows();
    }

    /// Has each agent respond whose pairs break the invariant by more than
    /// rounding. Then it sets the flows.
    pub(super) fn restore(&mut self, network: &mut Network, meter: &mut Meter) -> Option<()> {
        for agent in network.agents() {
            if !network.subtree(agent).all(|vertex| is_content(network, vertex)) {
                self.respond(network, agent);
            }
        }
        network.reset_flows();
        meter.spend(VERTEX_WORK * network.vertices.len() as f64 + 2.0 * network.edges.len() as f64)
    }

    /// Gives the agent its best pairs, and its vertices the multipliers nearest to 0 that fit them.
    fn respond(&mut self, network: &mut Network, agent: usize) {
        self.choose(network, agent);
        let outside = network.parent_price(agent);
        for choice in self.undecided.drain(..) {
            let is_matched = choice.preference == Preference::Matched;
            if choice.surplus != outside && (choice.surplus > outside) != is_matched {
                self.changes.push(choice.twin);
            }
        }
        for PriceRange { vertex, lowest, highest } in self.ranges.drain(..).rev() {
            network.prices[vertex] = network.parent_price(vertex).max(lowest).min(highest);
        }
        self.changes.drain(..).for_each(|twin| network.toggle(twin as usize));
    }

    /// Decides what the vertex's counts decide, and returns how many pairs it must take.
    fn choose(&mut self, network: &Network, vertex: usize) -> usize {
        let (own, start) = (&network.vertices[vertex], self.undecided.len());
        let forced: usize = network.children(vertex).map(|child| self.choose(network, child)).sum();
        let choice =
            |edge| RankedEdge::new(network, &network.edges[edge], edge < own.matched().end);
        self.undecided.extend(own.edges().map(choice));

        let order = |a: &RankedEdge, b: &RankedEdge| {
            b.surplus.total_cmp(&a.surplus).then(a.preference.cmp(&b.preference))
        };
        let mut range = PriceRange { vertex, lowest: f64::NEG_INFINITY, highest: f64::INFINITY };
        let room = (own.most as usize).saturating_sub(forced);
        if room < self.undecided.len() - start {
            range.lowest = self.undecided[start..].select_nth_unstable_by(room, order).1.surplus;
            let left = self.undecided.drain(start + room..);
            self.changes.extend(left.filter(RankedEdge::is_matched).map(|choice| choice.twin));
        }
        let needed = (own.least as usize).saturating_sub(forced).min(self.undecided.len() - start);
        if needed > 0 {
            let last = self.undecided[start..].select_nth_unstable_by(needed - 1, order).1;
            range.highest = last.surplus;
            let taken = self.undecided.drain(start..start + needed);
            self.changes.extend(taken.filter(|own| !own.is_matched()).map(|choice| choice.twin));
        }
        self.ranges.push(range);
        forced + needed
    }
}

impl RankedEdge {
    #[inline]
    fn new(network: &Network, &Edge { weight, to, twin }: &Edge, is_matched: bool) -> Self {
        let item = &network.vertices[to as usize];
        let preference = if is_matched {
            Preference::Matched
        } else if item.excess < 0 {
            Preference::ItemIsShort
        } else if item.load() < item.most.into() {
            Preference::ItemHasRoom
        } else {
            Preference::ItemIsFull
        };
        // Adding 0 turns -0 into 0, with which it should tie.
        Self { surplus: weight - network.prices[to as usize] + 0.0, preference, twin }
    }

    fn is_matched(&self) -> bool {
        self.preference == Preference::Matched
    }
}

/// Whether the pairs of a vertex on the agents' side keep the invariant.
fn is_content(network: &Network, vertex: usize) -> bool {
    let (own, price) = (&network.vertices[vertex], network.prices[vertex]);
    let holds = |edge: &Edge, sign: f64| {
        let other = network.prices[edge.to as usize];
        sign * (edge.weight - other - price) <= REDUCED_COST * (edge.weight.abs() + other.abs())
    };
    network.edges[own.matched()].iter().all(|edge| holds(edge, -1.0))
        && network.edges[own.unmatched()].iter().all(|edge| holds(edge, 1.0))
}
