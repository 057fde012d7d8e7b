//! Balances a network's loads along shortest alternating paths.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::network::{Network, Vertex};
use crate::runtime::Meter;

/// The part of the patience that is reserved in equal shares for the paths still to be found.
const RESERVED: f64 = 0.9;

/// Who takes the unmatched pairs of a path. Their prices fall, and those of the others rise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Agents,
    Items,
}

impl Side {
    pub(super) fn has(self, node: usize, network: &Network) -> bool {
        (node < network.agent_count) == (self == Self::Agents)
    }
}

/// Nodes that no alternating path leaves, among which `side` is short of its minimums.
pub(super) struct Stuck {
    pub(super) side: Side,
    pub(super) nodes: Vec<u32>,
}

pub(super) enum Balance {
    Optimal,
    Stuck(Stuck),
    Unfinished,
}

/// Dijkstra's search, with its memory.
#[derive(Default)]
pub(super) struct Paths {
    /// Infinite for nodes not reached, and negative for stuck ones, so that no search enters them.
    distances: Vec<f64>,
    /// Each node's own arc back towards the source.
    backs: Vec<u32>,
    reached: Vec<u32>,
    /// Nodes as near as the one in hand. Taking them in order keeps paths across ties short.
    level: VecDeque<u32>,
    /// By the bits of distances, which order as they do.
    heap: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Paths {
    /// Makes the matching optimal, or finds nodes whose minimums these pairs cannot meet, or runs
    /// out of `patience`, from which it takes its work. Pairs that lead to stuck nodes may be left
    /// unsettled.
    pub(super) fn balance(
        &mut self,
        network: &mut Network,
        patience: &mut f64,
        meter: &mut Meter,
    ) -> Option<Balance> {
        self.clear(network);
        let errors =
            network.nodes.iter().zip(&network.prices).map(|(node, &price)| node.error(price));
        let mut paths_left = errors.map(f64::from).sum::<f64>();
        // Later paths are longer, so it gives up as soon as the first have had more than their share.
        let share = RESERVED * patience.min(f64::MAX) / paths_left;
        for side in [Side::Agents, Side::Items] {
            let mut stuck = Vec::new();
            for source in 0..network.nodes.len() {
                let wants = if side.has(source, network) {
                    Vertex::wants_more
                } else {
                    Vertex::wants_fewer
                };
                while self.distances[source] > 0.0
                    && wants(network.nodes[source], network.prices[source])
                {
                    paths_left -= 1.0;
                    if *patience < share * paths_left.max(0.0) {
                        return Some(Balance::Unfinished);
                    }
                    let (length, end) = self.search(network, side, source, patience, meter)?;
                    if length < f64::INFINITY {
                        self.augment(network, side, source, length, end);
                    } else {
                        self.reached.iter().for_each(|&node| self.distances[node as usize] = -1.0);
                        stuck.append(&mut self.reached);
                    }
                }
            }
            if !stuck.is_empty() {
                return Some(Balance::Stuck(Stuck { side, nodes: stuck }));
            }
        }
        Some(Balance::Optimal)
    }

    fn clear(&mut self, network: &Network) {
        self.distances.clear();
        self.distances.resize(network.nodes.len(), f64::INFINITY);
        self.backs.resize(network.nodes.len(), 0);
        self.reached.clear();
    }

    /// The length of the shortest path, infinite if there is none, and its end. A path may end at
    /// its source, whose price then goes to 0.
    fn search(
        &mut self,
        network: &Network,
        side: Side,
        source: usize,
        patience: &mut f64,
        meter: &mut Meter,
    ) -> Option<(f64, usize)> {
        let (nodes, prices) = (&network.nodes[..], &network.prices[..]);
        let distances = &mut self.distances[..];
        let is_in_range = if side.has(source, network) {
            nodes[source].load >= nodes[source].least
        } else {
            nodes[source].load <= nodes[source].most
        };
        let mut best = (if is_in_range { prices[source].abs() } else { f64::INFINITY }, source);
        self.heap.clear();
        self.level.clear();
        self.level.push_back(source as u32);
        self.reached.push(source as u32);
        distances[source] = 0.0;
        let mut distance = 0.0;
        loop {
            let node = if let Some(node) = self.level.pop_front() {
                node as usize
            } else if let Some(Reverse((bits, node))) = self.heap.pop() {
                distance = f64::from_bits(bits);
                node as usize
            } else {
                break;
            };
            if distance >= best.0 {
                break;
            }
            if distance > distances[node] {
                continue;
            }
            let takes = side.has(node, network);
            let (arcs, sign) =
                if takes { (nodes[node].unmatched(), 1.0) } else { (nodes[node].matched(), -1.0) };
            let (price, count) = (prices[node], arcs.len());
            let mut arcs = network.arcs[arcs].iter();
            for arc in arcs.by_ref() {
                let next = arc.to as usize;
                let slack = sign * (price + prices[next] - arc.weight);
                let further = if slack > 0.0 { distance + slack } else { distance };
                if further >= best.0 || further >= distances[next] {
                    continue;
                }
                if distances[next] == f64::INFINITY {
                    self.reached.push(arc.to);
                }
                (distances[next], self.backs[next]) = (further, arc.twin);
                let to_end = further + exit_cost(network, next, !takes);
                if to_end < best.0 {
                    best = (to_end, next);
                }
                if best.0 == distance {
                    break;
                } else if further == distance {
                    self.level.push_back(arc.to);
                } else if further < best.0 {
                    self.heap.push(Reverse((further.to_bits(), arc.to)));
                }
            }
            let work = 50.0 + 4.0 * (count - arcs.len()) as f64;
            *patience -= work;
            meter.spend(work)?;
        }
        Some(best)
    }

    fn augment(
        &mut self,
        network: &mut Network,
        side: Side,
        source: usize,
        length: f64,
        end: usize,
    ) {
        for node in self.reached.drain(..) {
            let node = node as usize;
            let shift = length - std::mem::replace(&mut self.distances[node], f64::INFINITY);
            let takes = side.has(node, network);
            if shift > 0.0 || node == end {
                // Rounding must neither carry a price past 0, nor leave the last one short of it.
                let most = match node == source {
                    true if node == end => network.prices[node].abs(),
                    true => f64::INFINITY,
                    false => exit_cost(network, node, takes),
                };
                let shift = if node == end { most } else { shift.min(most) };
                network.prices[node] += if takes { -shift } else { shift };
            }
        }
        // Each step's arc is found before the one that follows it moves it.
        let mut arc = (end != source).then(|| self.backs[end] as usize);
        while let Some(back) = arc {
            let previous = network.arcs[back].to as usize;
            let ahead =
                (previous != source).then(|| network.arcs[self.backs[previous] as usize].twin);
            network.toggle(back);
            arc = ahead.map(|twin| network.arcs[twin as usize].twin as usize);
        }
    }
}

/// How far the node's price must move before a path can end there, leaving it with one pair fewer
/// if it is of the side that takes, and otherwise with one more.
#[inline]
fn exit_cost(network: &Network, node: usize, takes: bool) -> f64 {
    let (state, price) = (network.nodes[node], network.prices[node]);
    let (is_forced, is_possible, exit_cost) = if takes {
        (state.load > state.most, state.load > state.least, price)
    } else {
        (state.load < state.least, state.load < state.most, -price)
    };
    match (is_forced, is_possible) {
        (true, _) => 0.0,
        (_, true) => exit_cost.max(0.0),
        _ => f64::INFINITY,
    }
}
