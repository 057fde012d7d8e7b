//! The counts of a problem as a [`Circulation`].
//!
//! A pair is a unit of flow from the *root* through the nested sets above its agent, over the pair's
//! arc, and back through the sets below its item, the item, and the sets above it. The network
//! leaves out all other rules, so it may only be a relaxation: what it proves holds, and what it
//! finds must be checked.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use crate::instance::{Forest, Offer, Side};
use crate::oracles::circulation::Circulation;
use crate::oracles::flow::best_nested;
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Allocation, Number, Run};

/// What has a least and a most number of pairs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Count {
    Agent(usize),
    Item(usize),
    /// A nested set of agents or of items.
    Above(Side, u32),
    /// A nested set of an item's agents.
    Below {
        item: usize,
        set: u32,
    },
}

/// The node of a count, and its arc towards the root.
struct NestedRow {
    node: usize,
    parent: Option<usize>,
    side: Side,
    range: RangeInclusive<usize>,
    flow: usize,
}

pub(super) struct ChoiceNetwork<'a> {
    pub(super) circulation: Circulation,
    market: &'a Market<'a>,
    /// The offers that have flow at the start, agent by agent.
    held: Vec<Vec<Offer>>,
    /// Only the counts that an arc leads to have a branch.
    branches: Vec<NestedRow>,
    positions: HashMap<Count, usize>,
    /// A node with an arc to every item, which stands for all the unlisted pairs.
    unlisted: usize,
    /// The arc of each offer that has one.
    arcs: Vec<(Offer, usize)>,
}

impl<'a> ChoiceNetwork<'a> {
    /// Starts with the flow of a feasible allocation, less its pairs that are no offers.
    pub(super) fn new(market: &'a Market<'a>, start: &Allocation) -> Self {
        let offers_in = |(agent, bundle): (usize, &Vec<usize>)| {
            bundle.iter().filter_map(|&item| market.offers.find(agent, item)).collect()
        };
        let held = start.bundles().iter().enumerate().map(offers_in).collect();
        let (mut circulation, branches, positions, arcs) = Default::default();
        let unlisted = Circulation::add_nodes(&mut circulation, 1);
        Self { circulation, market, held, branches, positions, unlisted, arcs }
    }

    /// The agent's offers that have flow at the start.
    pub(super) fn held(&self, agent: usize) -> &[Offer] {
        &self.held[agent]
    }

    /// Adds the node into which the agent's pairs flow from the root.
    pub(super) fn add_agent(&mut self, agent: usize) -> usize {
        self.enter(Count::Agent(agent), self.held[agent].len())
    }

    /// Adds the arc of an offer, from a node of its agent.
    pub(super) fn add_offer(&mut self, from: usize, offer: Offer) -> usize {
        let (item, flow) = (
            self.market.offers.item(offer),
            self.held[offer.agent()].binary_search(&offer).is_ok().into(),
        );
        let set = self.below(item).and_then(|forest| forest.leaf(offer.agent() as u32));
        let to = self.enter(set.map_or(Count::Item(item), |set| Count::Below { item, set }), flow);
        let arc = self.circulation.add_arc(from, to, 0..=1, flow);
        self.arcs.push((offer, arc));
        arc
    }

    /// Adds one arc for the agent's unlisted pairs, if it has any.
    pub(super) fn add_unlisted(&mut self, from: usize, agent: usize) -> Option<usize> {
        let offers = self.market.offers;
        let most = offers.has_unlisted(agent).then(|| offers.capacity(agent))?;
        Some(self.circulation.add_arc(from, self.unlisted, 0..=most, 0))
    }

    /// Adds the arcs of the counts, once all agents and offers are there.
    pub(super) fn close(&mut self) {
        let offers = self.market.offers;
        for item in (0..offers.item_count()).take_while(|_| !offers.is_complete()) {
            let node = self.enter(Count::Item(item), 0);
            self.circulation.add_arc(self.unlisted, node, 0..=offers.supply(item), 0);
        }
        let root = self.circulation.add_nodes(1);
        for NestedRow { node, parent, side, range, flow } in &self.branches {
            let inner = parent.map_or(root, |parent| self.branches[parent].node);
            let (tail, head) = if *side == Side::Agents { (inner, *node) } else { (*node, inner) };
            self.circulation.add_arc(tail, head, range.clone(), *flow);
        }
    }

    /// The allocation of the flow, if it is feasible. If not, the flow step mends what it can, and
    /// keeps for each agent one of the offers with flow that `matter`, where it can.
    pub(super) fn allocation<T: Number>(
        &self,
        run: &Run<T>,
        matters: impl Fn(Offer) -> bool,
    ) -> Option<Allocation> {
        let (market, offers) = (self.market, self.market.offers);
        let has_flow = self.arcs.iter().filter(|&&(_, arc)| self.circulation.flow(arc) > 0);
        let mut taken: Vec<_> = has_flow.map(|&(offer, _)| offer).collect();
        let allocation = offers.allocation(taken.iter().copied());
        if run.problem().check(&allocation).is_ok() {
            return Some(allocation);
        }
        let mut weights = vec![0.0; offers.len()];
        let costly = offers.all_open().filter(|&offer| market.cost(offer) > 0.0);
        costly.for_each(|offer| weights[offers.index(offer)] = -1.0);
        taken.retain(|&offer| matters(offer));
        taken.dedup_by_key(|offer| offer.agent());
        taken.into_iter().for_each(|offer| weights[offers.index(offer)] = 1.0);
        let weights = |agent| Cow::Borrowed(&weights[offers.range(agent)]);
        let matching = best_nested(market, weights, None, &mut market.meter(Budget::UNLIMITED));
        Some(matching.ok()?.allocation(offers))
    }

    /// Sends `flow` between the count and the root, and returns its node.
    fn enter(&mut self, count: Count, flow: usize) -> usize {
        let first = self.branch(count);
        let mut next = Some(first).filter(|_| flow > 0);
        while let Some(position) = next {
            self.branches[position].flow += flow;
            next = self.branches[position].parent;
        }
        self.branches[first].node
    }

    /// The position of the count's branch, which is made if it is new.
    fn branch(&mut self, count: Count) -> usize {
        if let Some(&position) = self.positions.get(&count) {
            return position;
        }
        let (side, range, parent) = self.describe(count);
        let (parent, node) =
            (parent.map(|parent| self.branch(parent)), self.circulation.add_nodes(1));
        self.branches.push(NestedRow { node, parent, side, range, flow: 0 });
        self.positions.insert(count, self.branches.len() - 1);
        self.branches.len() - 1
    }

    /// The count's side, its range, and the next count towards the root.
    fn describe(&self, count: Count) -> (Side, RangeInclusive<usize>, Option<Count>) {
        let (offers, nesting) = (self.market.offers, self.market.nesting());
        let above = |side, member: usize| {
            Some(Count::Above(side, nesting?.above(side).leaf(member as u32)?))
        };
        let of_set = |forest: Option<&Forest>, set: u32, owner| {
            let set = forest.expect("a set is of a forest").sets[set as usize];
            let (_, [least, most]) = set.row(self.market.rows, owner);
            (least..=most, set.parent)
        };
        match count {
            Count::Agent(agent) => (
                Side::Agents,
                offers.minimum(agent)..=offers.capacity(agent),
                above(Side::Agents, agent),
            ),
            Count::Item(item) => (
                Side::Items,
                offers.item_minimum(item)..=offers.supply(item),
                above(Side::Items, item),
            ),
            Count::Above(side, set) => {
                let (range, parent) = of_set(nesting.map(|nesting| nesting.above(side)), set, 0);
                (side, range, parent.map(|parent| Count::Above(side, parent)))
            }
            Count::Below { item, set } => {
                let (range, parent) = of_set(self.below(item), set, item);
                (
                    Side::Items,
                    range,
                    Some(parent.map_or(Count::Item(item), |set| Count::Below { item, set })),
                )
            }
        }
    }

    /// The sets of an item's agents. Unlisted pairs would pass them by, and so rule them out.
    fn below(&self, item: usize) -> Option<&'a Forest> {
        self.market.nesting().filter(|_| self.market.offers.is_complete())?.below(Side::Items, item)
    }
}
