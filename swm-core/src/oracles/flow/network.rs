//! A sparse bipartite graph with a matching, and a price on every node.

use std::ops::Range;

use crate::base::tolerance::REDUCED_COST;
use crate::runtime::Meter;

/// An agent or an item.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub(super) least: u32,
    pub(super) most: u32,
    /// How many of its arcs are matched. They come first.
    pub(super) load: u32,
    start: u32,
    end: u32,
}

impl Vertex {
    /// A node with a positive price must be full, and one with a negative price at its minimum.
    fn range(self, price: f64) -> (u32, u32) {
        (
            if price > 0.0 { self.most } else { self.least },
            if price < 0.0 { self.least } else { self.most },
        )
    }

    pub(super) fn wants_more(self, price: f64) -> bool {
        self.load < self.range(price).0
    }

    pub(super) fn wants_fewer(self, price: f64) -> bool {
        self.load > self.range(price).1
    }

    /// How many pairs it wants more or fewer.
    pub(super) fn error(self, price: f64) -> u32 {
        let (least, most) = self.range(price);
        self.load.abs_diff(self.load.clamp(least, most))
    }

    pub(super) fn arcs(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(super) fn matched(self) -> Range<usize> {
        self.start as usize..(self.start + self.load) as usize
    }

    pub(super) fn unmatched(self) -> Range<usize> {
        (self.start + self.load) as usize..self.end as usize
    }
}

/// A pair, as one of its two nodes sees it.
#[derive(Clone, Copy, Default)]
pub(super) struct Arc {
    pub(super) weight: f64,
    pub(super) to: u32,
    /// Where the other node keeps the pair.
    pub(super) twin: u32,
}

/// An agent and an item that may be matched.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) agent: u32,
    pub(super) item: u32,
    pub(super) weight: f64,
    pub(super) is_matched: bool,
}

/// The nodes are the agents, and then the items.
///
/// Invariant, once the agents are settled: a pair's weight is at least the sum of its nodes' prices
/// if it is matched, and at most that if it is not. So the matching is optimal when no node wants
/// more pairs or fewer.
#[derive(Default)]
pub(super) struct Network {
    pub(super) agent_count: usize,
    pub(super) nodes: Vec<Vertex>,
    pub(super) prices: Vec<f64>,
    pub(super) arcs: Vec<Arc>,
    choices: Vec<Choice>,
}

#[derive(Clone, Copy)]
struct Choice {
    surplus: f64,
    /// Breaks ties: matched pairs first, then neighbours that want a pair, then those with room.
    rank: u32,
    twin: u32,
}

impl Network {
    const MATCHED: u32 = 0;

    /// Starts again with no pairs and no prices. Each node has its least and its most load.
    pub(super) fn reset(
        &mut self,
        agents: impl Iterator<Item = (usize, usize)>,
        items: impl Iterator<Item = (usize, usize)>,
    ) {
        let node = |(least, most): (usize, usize)| Vertex {
            least: least as u32,
            most: most.max(least) as u32,
            load: 0,
            start: 0,
            end: 0,
        };
        self.nodes.clear();
        self.nodes.extend(agents.map(node));
        self.agent_count = self.nodes.len();
        self.nodes.extend(items.map(node));
        self.prices.clear();
        self.prices.resize(self.nodes.len(), 0.0);
        self.arcs.clear();
    }

    pub(super) fn agents(&self) -> Range<usize> {
        0..self.agent_count
    }

    pub(super) fn items(&self) -> Range<usize> {
        self.agent_count..self.nodes.len()
    }

    pub(super) fn item_prices(&self) -> &[f64] {
        &self.prices[self.items()]
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = Pair> + '_ {
        self.agents().flat_map(|agent| self.pairs_of(agent))
    }

    pub(super) fn pairs_of(&self, agent: usize) -> impl Iterator<Item = Pair> + '_ {
        let node = self.nodes[agent];
        self.arcs[node.arcs()].iter().zip(0..).map(move |(arc, position)| Pair {
            agent: agent as u32,
            item: arc.to - self.agent_count as u32,
            weight: arc.weight,
            is_matched: position < node.load,
        })
    }

    pub(super) fn matched(&self) -> impl Iterator<Item = Pair> + '_ {
        self.agents().flat_map(|agent| self.pairs_of(agent).take_while(|pair| pair.is_matched))
    }

    /// Replaces all the pairs, and keeps the prices.
    pub(super) fn link(&mut self, pairs: &[Pair], meter: &mut Meter) -> Option<()> {
        let first_item = self.agent_count as u32;
        let nodes = &mut self.nodes[..];
        nodes.iter_mut().for_each(|node| (node.load, node.end) = (0, 0));
        for pair in pairs {
            nodes[pair.agent as usize].end += 1;
            nodes[(first_item + pair.item) as usize].end += 1;
        }
        let mut start = 0;
        for node in nodes.iter_mut() {
            (node.start, node.end, start) = (start, start, start + node.end);
        }
        self.arcs.resize(2 * pairs.len(), Arc::default());
        for is_matched in [true, false] {
            for &Pair { agent, item, weight, .. } in
                pairs.iter().filter(|pair| pair.is_matched == is_matched)
            {
                meter.spend(12.0)?;
                let ends = [agent, first_item + item];
                let places = ends.map(|end| {
                    let node = &mut nodes[end as usize];
                    node.load += u32::from(is_matched);
                    node.end += 1;
                    node.end - 1
                });
                self.arcs[places[0] as usize] = Arc { weight, to: ends[1], twin: places[1] };
                self.arcs[places[1] as usize] = Arc { weight, to: ends[0], twin: places[0] };
            }
        }
        Some(())
    }

    /// Matches the arc's pair, or parts it. This moves other arcs of its two nodes.
    pub(super) fn toggle(&mut self, arc: usize) {
        let Arc { to, twin, .. } = self.arcs[arc];
        self.cross_over(self.arcs[twin as usize].to as usize, arc);
        self.cross_over(to as usize, twin as usize);
    }

    fn cross_over(&mut self, node: usize, arc: usize) {
        let node = &mut self.nodes[node];
        let is_matched = arc < node.matched().end;
        let border = node.matched().end - usize::from(is_matched);
        node.load = if is_matched { node.load - 1 } else { node.load + 1 };
        self.arcs.swap(arc, border);
        for place in [arc, border] {
            let twin = self.arcs[place].twin as usize;
            self.arcs[twin].twin = place as u32;
        }
    }

    pub(super) fn for_each_agent(
        &mut self,
        visit: fn(&mut Self, usize),
        meter: &mut Meter,
    ) -> Option<()> {
        self.agents().try_for_each(|agent| {
            visit(self, agent);
            meter.spend(20.0 + 4.0 * self.nodes[agent].arcs().len() as f64)
        })
    }

    /// Settles the node if its pairs break the invariant by more than rounding.
    pub(super) fn restore_invariant(&mut self, node: usize) {
        let (state, price) = (self.nodes[node], self.prices[node]);
        let holds = |arc: &Arc, sign: f64| {
            let other = self.prices[arc.to as usize];
            sign * (arc.weight - other - price) <= REDUCED_COST * (arc.weight.abs() + other.abs())
        };
        if !(self.arcs[state.matched()].iter().all(|arc| holds(arc, -1.0))
            && self.arcs[state.unmatched()].iter().all(|arc| holds(arc, 1.0)))
        {
            self.best_respond(node);
        }
    }

    /// Gives the node its best pairs at its neighbours' prices, and the price nearest to 0 at which
    /// it wants just those.
    pub(super) fn best_respond(&mut self, node: usize) {
        let (state, mut choices) = (self.nodes[node], std::mem::take(&mut self.choices));
        choices.clear();
        choices.extend(state.arcs().map(|place| {
            let Arc { weight, to, twin } = self.arcs[place];
            let (other, price) = (self.nodes[to as usize], self.prices[to as usize]);
            let rank = if place < state.matched().end {
                Self::MATCHED
            } else {
                1 + u32::from(!other.wants_more(price)) + u32::from(other.load >= other.most)
            };
            Choice { surplus: weight - price + 0.0, rank, twin }
        }));
        let pays = |c: &&Choice| c.surplus > 0.0 || (c.surplus == 0.0 && c.rank == Self::MATCHED);
        let count = choices.iter().filter(pays).count();
        let count = count.clamp(state.least as usize, state.most as usize).min(choices.len());
        let mut price = 0.0_f64;
        if count < choices.len() {
            let order =
                |a: &Choice, b: &Choice| b.surplus.total_cmp(&a.surplus).then(a.rank.cmp(&b.rank));
            price = choices.select_nth_unstable_by(count, order).1.surplus.max(0.0);
        }
        self.prices[node] = choices[..count].iter().fold(price, |price, c| price.min(c.surplus));
        for (position, choice) in choices.iter().enumerate() {
            if (position < count) != (choice.rank == Self::MATCHED) {
                self.toggle(choice.twin as usize);
            }
        }
        self.choices = choices;
    }
}
