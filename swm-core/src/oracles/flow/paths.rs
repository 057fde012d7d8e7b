//! Successive shortest paths (Edmonds and Karp 1972), which take away every excess.
//!
//! A search has a *taking* side, whose vertices look for one more pair while those of the other side
//! look to lose one. So a path starts at a taking vertex whose excess is negative, or at another whose
//! excess is positive. It matches and parts pairs in turn, and moves flows between parents and
//! children. It ends at the opposite excess, or leaves through a vertex with no parent.
//!
//! The length of a step is its reduced cost, which the invariant keeps from being negative. So a path
//! costs one run of Dijkstra's method, which stops at the nearest end. The prices of the taking side
//! then fall, and the others rise, until the path costs nothing.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rand::seq::SliceRandom;

use super::network::{NONE, Network, Vertex};
use super::ties::Ties;
use crate::base::stream;
use crate::instance::Side;
use crate::runtime::Meter;

/// The part of the patience that is reserved in equal shares for the paths still to be found.
const RESERVED: f64 = 0.9;
/// The work in visiting a vertex, and in each of its edges.
const VISIT_WORK: f64 = 50.0;
const EDGE_WORK: f64 = 4.0;
/// A search that reaches so many vertices for a path of length 0 is a sign of many ties.
const MANY_TIES: usize = 64;

/// Vertices that no path leaves, among which `side` is short of its leasts.
pub(super) struct Stuck {
    pub(super) side: Side,
    pub(super) vertices: Vec<u32>,
}

impl Stuck {
    /// For each vertex, whether it is one of these.
    pub(super) fn marks(&self, network: &Network) -> Vec<bool> {
        let mut is_stuck = vec![false; network.vertices.len()];
        self.vertices.iter().for_each(|&vertex| is_stuck[vertex as usize] = true);
        is_stuck
    }
}

pub(super) enum Balance {
    Optimal,
    Stuck(Stuck),
    Unfinished,
}

/// The shortest path that a search has found. With none, its length is infinite.
#[derive(Clone, Copy)]
struct Path {
    length: f64,
    end: usize,
}

/// The vertex in a search's hand.
#[derive(Clone, Copy)]
struct Visit<'n> {
    network: &'n Network,
    side: Side,
    vertex: usize,
    distance: f64,
}

/// Dijkstra's search, with its memory.
#[derive(Default)]
pub(super) struct Paths {
    /// Infinite for vertices not reached, and negative for stuck ones, so that no search enters them.
    distances: Vec<f64>,
    previous: Vec<u32>,
    reached: Vec<u32>,
    /// Vertices as near as the one in hand. Taking them in order keeps paths across ties short.
    level: VecDeque<u32>,
    /// By the bits of distances, which order as they do.
    heap: BinaryHeap<Reverse<(u64, u32)>>,
    sources: Vec<usize>,
    ties: Ties,
}

impl Paths {
    /// Makes the matching optimal, or finds vertices whose leasts these pairs cannot meet, or runs
    /// out of `patience`, from which it takes its work. Pairs that lead to stuck vertices may be left
    /// in breach of the invariant. `None` if the meter runs out.
    pub(super) fn balance(
        &mut self,
        network: &mut Network,
        patience: &mut f64,
        meter: &mut Meter,
    ) -> Option<Balance> {
        let mut paths_left: f64 = network.vertices.iter().map(|own| own.excess.abs() as f64).sum();
        if paths_left == 0.0 {
            return Some(Balance::Optimal);
        }
        self.clear(network);
        self.list_sources(network);
        // Later paths are longer, so it gives up as soon as the first have had more than their share.
        let share = RESERVED * patience.min(f64::MAX) / paths_left;
        for side in [Side::Agents, Side::Items] {
            let (mut stuck, mut has_ties) = (Vec::new(), false);
            for position in 0..self.sources.len() {
                let source = self.sources[position];
                while self.distances[source] > 0.0 && is_source(network, side, source) {
                    paths_left -= 1.0;
                    if *patience < share * paths_left.max(0.0) {
                        return Some(Balance::Unfinished);
                    }
                    if has_ties && self.cross_ties(network, side, source, patience, meter)? {
                        continue;
                    }
                    let path = self.search(network, side, source, patience, meter)?;
                    has_ties = path.length == 0.0 && self.reached.len() >= MANY_TIES;
                    self.ties.forget();
                    if path.length < f64::INFINITY {
                        augment(network, side, &self.previous, source, path.end);
                        self.move_prices(network, side, path.length);
                        pass_on(network, source);
                    } else {
                        self.reached.iter().for_each(|&own| self.distances[own as usize] = -1.0);
                        stuck.append(&mut self.reached);
                    }
                }
            }
            if !stuck.is_empty() {
                return Some(Balance::Stuck(Stuck { side, vertices: stuck }));
            }
        }
        Some(Balance::Optimal)
    }

    /// Sends a unit along a path of length 0, and says whether it found one.
    fn cross_ties(
        &mut self,
        network: &mut Network,
        side: Side,
        source: usize,
        patience: &mut f64,
        meter: &mut Meter,
    ) -> Option<bool> {
        let end = self.ties.search(network, side, source, &mut self.previous);
        end.into_iter().for_each(|end| augment(network, side, &self.previous, source, end));
        let work = VISIT_WORK + 2.0 * EDGE_WORK * std::mem::take(&mut self.ties.steps);
        *patience -= work;
        meter.spend(work).map(|()| end.is_some())
    }

    /// All that a stuck source reaches, with the source first.
    pub(super) fn reach(
        &mut self,
        network: &Network,
        side: Side,
        source: u32,
        meter: &mut Meter,
    ) -> Option<Stuck> {
        self.clear(network);
        self.search(network, side, source as usize, &mut 0.0, meter)?;
        Some(Stuck { side, vertices: self.reached.clone() })
    }

    fn clear(&mut self, network: &Network) {
        self.distances.clear();
        self.distances.resize(network.vertices.len(), f64::INFINITY);
        self.previous.resize(network.vertices.len(), 0);
        self.reached.clear();
    }

    /// Children come first, as they may pass their excess on. Agents and items come in random order:
    /// along a chain, searches in order would each cross all that was done before.
    fn list_sources(&mut self, network: &Network) {
        self.sources.clear();
        self.sources.extend(network.below().rev());
        let may_have_excess = |&vertex: &usize| {
            network.vertices[vertex].excess != 0 || network.vertices[vertex].first_child != NONE
        };
        self.sources.extend((0..network.above.start).filter(may_have_excess));
        self.sources[network.below().len()..].shuffle(&mut stream(0, 0));
        self.sources.extend(network.above.clone().rev());
    }

    /// Finds the shortest path from the source.
    fn search(
        &mut self,
        network: &Network,
        side: Side,
        source: usize,
        patience: &mut f64,
        meter: &mut Meter,
    ) -> Option<Path> {
        let (vertices, prices) = (&network.vertices[..], &network.prices[..]);
        let mut best = Path { length: exit_cost(network, side, source), end: source };
        self.heap.clear();
        self.level.clear();
        self.level.push_back(source as u32);
        self.reached.push(source as u32);
        self.distances[source] = 0.0;
        let mut distance = 0.0;
        while let Some(vertex) = self.next(&mut distance).filter(|_| distance < best.length) {
            let visit = Visit { network, side, vertex, distance };
            let (own, price) = (&vertices[vertex], prices[vertex]);
            let takes = own.side == side;
            let (edges, sign) = if takes { (own.unmatched(), 1.0) } else { (own.matched(), -1.0) };
            let mut work = VISIT_WORK;
            for edge in &network.edges[edges] {
                let next = edge.to as usize;
                self.relax(visit, next, sign * (price + prices[next] - edge.weight), &mut best);
                work += EDGE_WORK;
                if best.length == distance {
                    break;
                }
            }
            if own.parent != NONE && own.can_move(!takes) {
                let next = own.parent as usize;
                self.relax(visit, next, sign * (price - prices[next]), &mut best);
            }
            for next in network.children(vertex) {
                if best.length == distance {
                    break;
                } else if vertices[next].can_move(takes) {
                    self.relax(visit, next, sign * (price - prices[next]), &mut best);
                }
                work += EDGE_WORK;
            }
            *patience -= work;
            meter.spend(work)?;
        }
        Some(best)
    }

    /// Tries a step to `next`. A cost below 0 is a rounding error.
    #[inline(always)]
    fn relax(&mut self, from: Visit, next: usize, cost: f64, best: &mut Path) {
        let distance = if cost > 0.0 { from.distance + cost } else { from.distance };
        if (distance >= best.length) | (distance >= self.distances[next]) {
            return;
        }
        if self.distances[next] == f64::INFINITY {
            self.reached.push(next as u32);
        }
        (self.distances[next], self.previous[next]) = (distance, from.vertex as u32);
        let length = distance + exit_cost(from.network, from.side, next);
        if length < best.length {
            *best = Path { length, end: next };
        }
        if distance == from.distance {
            self.level.push_back(next as u32);
        } else if distance < best.length {
            self.heap.push(Reverse((distance.to_bits(), next as u32)));
        }
    }

    /// The nearest vertex that has not been visited. It sets `distance` to that vertex's.
    #[inline]
    fn next(&mut self, distance: &mut f64) -> Option<usize> {
        if let Some(vertex) = self.level.pop_front() {
            return Some(vertex as usize);
        }
        loop {
            let Reverse((bits, vertex)) = self.heap.pop()?;
            *distance = f64::from_bits(bits);
            if *distance <= self.distances[vertex as usize] {
                return Some(vertex as usize);
            }
        }
    }

    /// Moves each price by as much as its vertex is nearer than the path's end.
    fn move_prices(&mut self, network: &mut Network, side: Side, length: f64) {
        self.reached.retain(|&vertex| {
            let vertex = vertex as usize;
            let shift = length - std::mem::replace(&mut self.distances[vertex], f64::INFINITY);
            if shift > 0.0 {
                let takes = network.vertices[vertex].side == side;
                network.prices[vertex] += if takes { -shift } else { shift };
            }
            shift >= 0.0
        });
        // Rounding must not leave a multiplier on a side of 0 that the flow does not allow.
        for vertex in self.reached.drain(..).map(|vertex| vertex as usize) {
            let multiplier = network.multiplier(vertex);
            if network.vertices[vertex].can_move(multiplier > 0.0) {
                network.prices[vertex] = network.parent_price(vertex);
            }
        }
    }
}

pub(super) fn is_source(network: &Network, side: Side, vertex: usize) -> bool {
    let own = &network.vertices[vertex];
    if own.side == side { own.excess < 0 } else { own.excess > 0 }
}

/// What it costs to end a path at the vertex.
#[inline(always)]
pub(super) fn exit_cost(network: &Network, side: Side, vertex: usize) -> f64 {
    let (own, price) = (&network.vertices[vertex], network.prices[vertex]);
    let takes = own.side == side;
    let (excess, cost) = if takes { (own.excess, price) } else { (-own.excess, -price) };
    if excess > 0 {
        0.0
    } else if own.parent == NONE && own.can_move(!takes) {
        cost.max(0.0)
    } else {
        f64::INFINITY
    }
}

/// Sends one unit along the path, from its end back to its source.
fn augment(network: &mut Network, side: Side, previous: &[u32], source: usize, end: usize) {
    let gain = |network: &Network, vertex: usize| match network.vertices[vertex].side == side {
        true => 1,
        false => -1,
    };
    if network.vertices[end].excess * gain(network, end) <= 0 {
        network.push(end, -gain(network, end));
    }
    let mut vertex = end;
    while vertex != source {
        let from = previous[vertex] as usize;
        let (own, before) = (&network.vertices[vertex], &network.vertices[from]);
        if own.parent as usize == from {
            network.push(vertex, gain(network, vertex));
        } else if before.parent as usize == vertex {
            network.push(from, -gain(network, from));
        } else {
            // An item may have far more edges than an agent, so the shorter list is searched.
            let edges =
                |own: &Vertex| if before.side == side { own.unmatched() } else { own.matched() };
            let (near, far) =
                if edges(own).len() < edges(before).len() { (own, from) } else { (before, vertex) };
            let edge = edges(near).find(|&edge| network.edges[edge].to as usize == far);
            network.toggle(edge.expect("the search came by this edge"));
        }
        vertex = from;
    }
}

/// Once its multiplier is 0, a vertex hands as much of its excess as it can to its parent.
fn pass_on(network: &mut Network, vertex: usize) {
    let own = &network.vertices[vertex];
    if network.multiplier(vertex) == 0.0 {
        let flow = own.load().clamp(own.least.into(), own.most.into());
        network.push(vertex, flow - i64::from(own.flow));
    }
}
