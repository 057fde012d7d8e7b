//! The network of one problem, which gains pairs, and the vertices of nested rows as they are needed.
//!
//! A row below an agent or an item gets a vertex only once it has a pair in the network, or if it has
//! a least. Until then its multiplier is 0. So memory follows the network, and not agents × limits.

use foldhash::HashMap;

use super::FlowProblem;
use super::network::{NONE, Network, Pair};
use crate::instance::{Forest, Nesting, Rows, Side};

pub(super) struct Model<'a> {
    pub(super) network: Network,
    nested: Option<(&'a Nesting, &'a Rows)>,
    /// The vertex of each set below an owner, by the owner's vertex and the set.
    below: HashMap<(u32, u32), u32>,
    /// The row of each vertex after the items.
    rows: Vec<usize>,
}

impl<'a> Model<'a> {
    /// A network with no pairs, and these prices on the items.
    pub(super) fn new(program: FlowProblem<'a, '_>, prices: &[f64]) -> Self {
        let FlowProblem { offers, nested, .. } = program;
        let agents = offers.agents().map(|agent| [offers.minimum(agent), offers.capacity(agent)]);
        let items = (0..prices.len()).map(|item| [offers.item_minimum(item), offers.supply(item)]);
        let mut network = Network::default();
        network.reset(agents, items);
        network.prices[offers.agent_count()..].copy_from_slice(prices);
        let mut model = Self { network, nested, below: HashMap::default(), rows: Vec::new() };
        let Some((nesting, rows)) = nested else { return model };

        for side in [Side::Agents, Side::Items] {
            model.add_above(side, nesting.above(side), rows);
        }
        model.network.above.end = model.network.vertices.len();
        for owner in 0..model.network.above.start as u32 {
            let demanding = model.forest(owner).into_iter().flat_map(|forest| &forest.demanding);
            demanding.for_each(|&set| _ = model.vertex_of(owner, Some(set)));
        }
        model
    }

    fn add_above(&mut self, side: Side, forest: &Forest, rows: &Rows) {
        let first = self.network.vertices.len() as u32;
        for set in &forest.sets {
            let (row, range) = set.row(rows, 0);
            let vertex = self.network.add(side, range);
            self.rows.push(row);
            set.parent.into_iter().for_each(|parent| self.network.adopt(first + parent, vertex));
        }
        let owners =
            if side == Side::Agents { self.network.agents() } else { self.network.items() };
        for (owner, position) in owners.zip(0..) {
            if let Some(set) = forest.leaf(position) {
                self.network.adopt(first + set, owner as u32);
            }
        }
    }

    /// The rows that have a vertex, with that vertex.
    pub(super) fn rows(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rows.iter().copied().zip(self.network.above.start..)
    }

    /// Adds pairs whose ends are an agent and an item. Each goes to the smallest rows that count it.
    pub(super) fn add_pairs(&mut self, mut pairs: Vec<Pair>) {
        if self.nested.is_some() {
            for Pair { ends, .. } in &mut pairs {
                let sides = [(ends[0], ends[1]), (ends[1], ends[0])];
                *ends = sides.map(|(owner, other)| self.vertex_of(owner, self.leaf(owner, other)));
            }
        }
        pairs.extend(self.network.pairs());
        self.network.link(&pairs);
    }

    /// The vertex whose price the pair of `owner` and `other` pays on the owner's side.
    #[inline]
    pub(super) fn end(&self, owner: u32, other: u32) -> usize {
        let known = || {
            let forest = self.forest(owner)?;
            let parent = |&set: &u32| forest.sets[set as usize].parent;
            let mut sets = std::iter::successors(self.leaf(owner, other), parent);
            sets.find_map(|set| self.below.get(&(owner, set)).copied())
        };
        let has_rows = self.network.vertices[owner as usize].first_child != NONE;
        has_rows.then(known).flatten().unwrap_or(owner) as usize
    }

    /// The side of an agent's or item's vertex, and its number there.
    fn locate(&self, vertex: u32) -> (Side, u32) {
        let item = vertex.checked_sub(self.network.agent_count as u32);
        item.map_or((Side::Agents, vertex), |item| (Side::Items, item))
    }

    fn forest(&self, owner: u32) -> Option<&'a Forest> {
        let (side, position) = self.locate(owner);
        self.nested?.0.below(side, position as usize)
    }

    fn leaf(&self, owner: u32, other: u32) -> Option<u32> {
        self.forest(owner)?.leaf(self.locate(other).1)
    }

    /// The vertex of a set below the owner, which it adds if need be, or else the owner.
    fn vertex_of(&mut self, owner: u32, set: Option<u32>) -> u32 {
        let Some(((set, forest), (_, rows))) = set.zip(self.forest(owner)).zip(self.nested) else {
            return owner;
        };
        if let Some(&vertex) = self.below.get(&(owner, set)) {
            return vertex;
        }
        let (own, (side, position)) = (forest.sets[set as usize], self.locate(owner));
        let parent = self.vertex_of(owner, own.parent);
        let (row, range) = own.row(rows, position as usize);
        let vertex = self.network.add(side, range);
        self.network.adopt(parent, vertex);
        self.network.vertices[vertex as usize].owner = owner;
        self.network.prices[vertex as usize] = self.network.prices[parent as usize];
        self.rows.push(row);
        self.below.insert((owner, set), vertex);
        vertex
    }
}

/// A price for each vertex, split so that a scan can skip most pairs without finding their rows: a
/// pair pays the lowest price below its agent, the lowest below its item, and a *surcharge*.
pub(super) struct Charges<'m> {
    model: &'m Model<'m>,
    prices: Vec<f64>,
    lowest: Vec<f64>,
}

impl<'m> Charges<'m> {
    pub(super) fn new(model: &'m Model, prices: Vec<f64>) -> Self {
        let mut lowest = prices[..model.network.above.start].to_vec();
        for vertex in model.network.below() {
            let owner = model.network.vertices[vertex].owner as usize;
            lowest[owner] = lowest[owner].min(prices[vertex]);
        }
        Self { model, prices, lowest }
    }

    pub(super) fn of_agent(&self, agent: usize) -> f64 {
        self.lowest[agent]
    }

    pub(super) fn of_items(&self) -> &[f64] {
        &self.lowest[self.model.network.items()]
    }

    #[inline]
    pub(super) fn surcharge(&self, agent: usize, item: u32) -> f64 {
        if self.model.below.is_empty() { 0.0 } else { self.of_rows(agent, item) }
    }

    fn of_rows(&self, agent: usize, item: u32) -> f64 {
        let (agent, item) = (agent as u32, item + self.model.network.agent_count as u32);
        let extra = |owner: u32, other| {
            self.prices[self.model.end(owner, other)] - self.lowest[owner as usize]
        };
        extra(agent, item) + extra(item, agent)
    }
}
