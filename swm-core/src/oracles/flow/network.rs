//! The flow network: two forests of counts, whose vertices are joined by pairs.
//!
//! A *vertex* counts matched pairs: those of an agent, of an item, or of a nested row. Its *load* is
//! its own matched pairs plus the flows of its children. It passes a *flow* on to its parent, between
//! its least and its most, and its *excess* is its load less its flow. Every vertex has a *price*,
//! the dual potential. Its *multiplier* is its price less its parent's, or less 0 if it has none.
//!
//! Invariant (complementary slackness):
//!
//! - A pair's weight is at least the sum of its ends' prices if it is matched, and else at most that.
//! - A flow is at its most under a positive multiplier, and at its least under a negative one.
//!
//! So the matching is optimal once no vertex has an excess.

use std::ops::Range;

use crate::base::tolerance::REDUCED_COST;
use crate::instance::Side;

/// No vertex. As a most, no limit.
pub(super) const NONE: u32 = u32::MAX;
/// The work in laying out one pair, and in bringing one vertex up to date.
pub(super) const LINK_WORK: f64 = 16.0;
pub(super) const VERTEX_WORK: f64 = 20.0;

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub(super) side: Side,
    pub(super) least: u32,
    pub(super) most: u32,
    pub(super) flow: u32,
    pub(super) excess: i64,
    /// The vertex of the agent or item that it is below, or else itself.
    pub(super) owner: u32,
    pub(super) parent: u32,
    pub(super) first_child: u32,
    pub(super) next_sibling: u32,
    /// Its edges lie in this order: matched, and then unmatched.
    start: u32,
    border: u32,
    end: u32,
}

impl Vertex {
    pub(super) fn load(&self) -> i64 {
        i64::from(self.flow) + self.excess
    }

    /// The least and the most flow that go with a multiplier.
    pub(super) fn range(&self, multiplier: f64) -> (u32, u32) {
        (
            if multiplier > 0.0 { self.most } else { self.least },
            if multiplier < 0.0 { self.least } else { self.most },
        )
    }

    /// Whether its flow can go up by one, or else down.
    #[inline]
    pub(super) fn can_move(&self, is_up: bool) -> bool {
        if is_up { self.flow < self.most } else { self.flow > self.least }
    }

    pub(super) fn edges(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(super) fn matched(&self) -> Range<usize> {
        self.start as usize..self.border as usize
    }

    pub(super) fn unmatched(&self) -> Range<usize> {
        self.border as usize..self.end as usize
    }
}

/// A pair, as one of its two ends sees it.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub(super) weight: f64,
    pub(super) to: u32,
    /// Where the other end keeps the pair.
    pub(super) twin: u32,
}

/// An agent and an item that may be matched.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    /// A vertex on the agents' side, and one on the items'.
    pub(super) ends: [u32; 2],
    pub(super) weight: f64,
    pub(super) is_matched: bool,
}

/// The vertices are the agents, the items, the rows above those, and the rows below. Among rows,
/// parents come first.
#[derive(Default)]
pub(super) struct Network {
    pub(super) agent_count: usize,
    pub(super) above: Range<usize>,
    pub(super) vertices: Vec<Vertex>,
    pub(super) prices: Vec<f64>,
    pub(super) edges: Vec<Edge>,
}

impl Network {
    /// Starts again with no rows, pairs or prices. Each vertex has its least and its most.
    pub(super) fn reset(
        &mut self,
        agents: impl Iterator<Item = [usize; 2]>,
        items: impl Iterator<Item = [usize; 2]>,
    ) {
        self.vertices.clear();
        self.prices.clear();
        self.edges.clear();
        self.vertices.reserve(agents.size_hint().0 + items.size_hint().0);
        agents.for_each(|range| _ = self.add(Side::Agents, range));
        self.agent_count = self.vertices.len();
        items.for_each(|range| _ = self.add(Side::Items, range));
        self.above = self.vertices.len()..self.vertices.len();
    }

    /// Adds a vertex with no parent and no price.
    pub(super) fn add(&mut self, side: Side, range: [usize; 2]) -> u32 {
        let vertex = self.vertices.len() as u32;
        let [least, most] = range.map(|end| u32::try_from(end).unwrap_or(NONE));
        self.prices.push(0.0);
        self.vertices.push(Vertex {
            side,
            least,
            most: most.max(least),
            flow: 0,
            excess: 0,
            owner: vertex,
            parent: NONE,
            first_child: NONE,
            next_sibling: NONE,
            start: 0,
            border: 0,
            end: 0,
        });
        vertex
    }

    pub(super) fn adopt(&mut self, parent: u32, child: u32) {
        let sibling = std::mem::replace(&mut self.vertices[parent as usize].first_child, child);
        let child = &mut self.vertices[child as usize];
        (child.parent, child.next_sibling) = (parent, sibling);
    }

    pub(super) fn agents(&self) -> Range<usize> {
        0..self.agent_count
    }

    pub(super) fn items(&self) -> Range<usize> {
        self.agent_count..self.above.start
    }

    /// The rows below an agent or an item.
    pub(super) fn below(&self) -> Range<usize> {
        self.above.end..self.vertices.len()
    }

    /// All vertices, parents first.
    pub(super) fn top_down(&self) -> impl DoubleEndedIterator<Item = usize> + use<> {
        self.above.clone().chain(0..self.above.start).chain(self.below())
    }

    #[inline]
    pub(super) fn children(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let some = |vertex: u32| (vertex != NONE).then_some(vertex as usize);
        let first = some(self.vertices[vertex].first_child);
        std::iter::successors(first, move |&child| some(self.vertices[child].next_sibling))
    }

    /// The vertex, its parent, and so on.
    pub(super) fn ancestors(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let parent = |&own: &usize| Some(self.vertices[own].parent).filter(|&own| own != NONE);
        std::iter::successors(Some(vertex), move |own| parent(own).map(|own| own as usize))
    }

    /// The vertex, and all below it.
    pub(super) fn subtree(&self, root: usize) -> impl Iterator<Item = usize> {
        let next = move |&vertex: &usize| {
            self.children(vertex).next().or_else(|| {
                let below_root = self.ancestors(vertex).take_while(|&own| own != root);
                let mut siblings = below_root.map(|own| self.vertices[own].next_sibling);
                siblings.find(|&sibling| sibling != NONE).map(|sibling| sibling as usize)
            })
        };
        std::iter::successors(Some(root), next)
    }

    #[inline]
    pub(super) fn parent_price(&self, vertex: usize) -> f64 {
        self.prices.get(self.vertices[vertex].parent as usize).copied().unwrap_or(0.0)
    }

    #[inline]
    pub(super) fn multiplier(&self, vertex: usize) -> f64 {
        self.prices[vertex] - self.parent_price(vertex)
    }

    /// The vertices of the pair's agent and item.
    pub(super) fn owners(&self, pair: &Pair) -> [u32; 2] {
        pair.ends.map(|end| self.vertices[end as usize].owner)
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.pairs_among(Vertex::edges)
    }

    pub(super) fn matched(&self) -> impl Iterator<Item = Pair> {
        self.pairs_among(Vertex::matched)
    }

    fn pairs_among(&self, edges: impl Fn(&Vertex) -> Range<usize>) -> impl Iterator<Item = Pair> {
        let vertices = self.vertices.iter().zip(0..).filter(|(own, _)| own.side == Side::Agents);
        vertices.flat_map(move |(vertex, from)| {
            edges(vertex).map(move |edge| Pair {
                ends: [from, self.edges[edge].to],
                weight: self.edges[edge].weight,
                is_matched: edge < vertex.border as usize,
            })
        })
    }

    /// Replaces all the pairs. Prices, flows and excesses stay as they are.
    pub(super) fn link(&mut self, pairs: &[Pair]) {
        let vertices = &mut self.vertices[..];
        vertices.iter_mut().for_each(|vertex| vertex.end = 0);
        pairs.iter().flat_map(|pair| pair.ends).for_each(|end| vertices[end as usize].end += 1);
        let mut start = 0;
        for vertex in vertices.iter_mut() {
            (vertex.start, vertex.end, start) = (start, start, start + vertex.end);
        }
        self.edges.resize(2 * pairs.len(), Edge::default());
        for is_matched in [true, false] {
            for &Pair { ends, weight, .. } in pairs.iter().filter(|p| p.is_matched == is_matched) {
                let places = ends.map(|end| {
                    vertices[end as usize].end += 1;
                    vertices[end as usize].end - 1
                });
                self.edges[places[0] as usize] = Edge { weight, to: ends[1], twin: places[1] };
                self.edges[places[1] as usize] = Edge { weight, to: ends[0], twin: places[0] };
            }
            if is_matched {
                vertices.iter_mut().for_each(|vertex| vertex.border = vertex.end);
            }
        }
    }

    /// Matches the edge's pair, or parts it. This moves other edges of its two ends.
    pub(super) fn toggle(&mut self, edge: usize) {
        let Edge { to, twin, .. } = self.edges[edge];
        self.cross_border(self.edges[twin as usize].to as usize, edge);
        self.cross_border(to as usize, twin as usize);
    }

    fn cross_border(&mut self, vertex: usize, edge: usize) {
        let vertex = &mut self.vertices[vertex];
        let is_matched = edge < vertex.border as usize;
        let place = vertex.border - u32::from(is_matched);
        vertex.border = place + u32::from(!is_matched);
        vertex.excess += if is_matched { -1 } else { 1 };
        self.edges.swap(edge, place as usize);
        for place in [edge, place as usize] {
            let twin = self.edges[place].twin as usize;
            self.edges[twin].twin = place as u32;
        }
    }

    /// Passes so much more of the vertex's load on to its parent.
    #[inline]
    pub(super) fn push(&mut self, vertex: usize, amount: i64) {
        let own = &mut self.vertices[vertex];
        own.flow = (i64::from(own.flow) + amount) as u32;
        own.excess -= amount;
        let parent = own.parent as usize;
        if let Some(parent) = self.vertices.get_mut(parent) {
            parent.excess += amount;
        }
    }

    /// Gives each vertex the flow nearest to its load that its multiplier allows. A multiplier that is
    /// only a rounding error becomes 0.
    pub(super) fn reset_flows(&mut self) {
        for vertex in self.top_down() {
            if self.multiplier(vertex).abs() <= REDUCED_COST * self.prices[vertex].abs() {
                self.prices[vertex] = self.parent_price(vertex);
            }
            let own = &mut self.vertices[vertex];
            (own.flow, own.excess) = (0, own.matched().len() as i64);
        }
        for vertex in self.top_down().rev() {
            let (least, most) = self.vertices[vertex].range(self.multiplier(vertex));
            self.push(vertex, self.vertices[vertex].excess.clamp(least.into(), most.into()));
        }
    }
}
