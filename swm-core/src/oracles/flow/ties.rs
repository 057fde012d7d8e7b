//! Paths of length 0, by a depth-first search that remembers its dead ends (Pothen and Fan 1990).
//!
//! Where many pairs tie, many paths cost nothing, and Dijkstra's method would cross the same ties for
//! each. This search finds a batch of them in one crossing. It may miss some, which costs only time.

use super::network::{NONE, Network};
use super::paths::exit_cost;
use crate::instance::Side;

/// How far the search has come at a vertex.
#[derive(Clone, Copy, Default)]
struct TieProgress {
    is_seen: bool,
    /// Whether it is on the path, or a dead end.
    is_barred: bool,
    edges_tried: u32,
    next_child: u32,
}

#[derive(Default)]
pub(super) struct Ties {
    progress: Vec<TieProgress>,
    seen: Vec<u32>,
    path: Vec<u32>,
    /// The steps tried since this was last taken.
    pub(super) steps: f64,
}

impl Ties {
    /// Forgets the dead ends.
    pub(super) fn forget(&mut self) {
        self.seen
            .drain(..)
            .for_each(|vertex| self.progress[vertex as usize] = TieProgress::default());
    }

    /// The end of a path of length 0 from the source, whose vertices get their `previous`.
    pub(super) fn search(
        &mut self,
        network: &Network,
        side: Side,
        source: usize,
        previous: &mut [u32],
    ) -> Option<usize> {
        self.progress.resize(network.vertices.len(), TieProgress::default());
        self.enter(network, source);
        while let Some(vertex) = self.path.last().map(|&vertex| vertex as usize) {
            if exit_cost(network, side, vertex) == 0.0 {
                self.path.drain(..).for_each(|own| self.progress[own as usize].is_barred = false);
                return Some(vertex);
            }
            match self.free_step(network, side, vertex) {
                Some(next) => {
                    previous[next] = vertex as u32;
                    self.enter(network, next);
                }
                None => _ = self.path.pop(),
            }
        }
        None
    }

    fn enter(&mut self, network: &Network, vertex: usize) {
        let progress = &mut self.progress[vertex];
        if !std::mem::replace(&mut progress.is_seen, true) {
            progress.next_child = network.vertices[vertex].first_child;
            self.seen.push(vertex as u32);
        }
        progress.is_barred = true;
        self.path.push(vertex as u32);
    }

    /// The next vertex that is not barred, and that a step of no cost leads to.
    fn free_step(&mut self, network: &Network, side: Side, vertex: usize) -> Option<usize> {
        let (own, prices) = (&network.vertices[vertex], &network.prices);
        let takes = own.side == side;
        let (edges, sign) = if takes { (own.unmatched(), 1.0) } else { (own.matched(), -1.0) };
        for edge in network.edges[edges].iter().skip(self.progress[vertex].edges_tried as usize) {
            let next = edge.to as usize;
            self.steps += 1.0;
            let cost = sign * (prices[vertex] + prices[next] - edge.weight);
            if cost <= 0.0 && !self.progress[next].is_barred {
                return Some(next);
            }
            self.progress[vertex].edges_tried += 1;
        }
        let is_free = |progress: &[TieProgress], next: usize| {
            sign * (prices[vertex] - prices[next]) <= 0.0 && !progress[next].is_barred
        };
        while let Some(child) = network.vertices.get(self.progress[vertex].next_child as usize) {
            let next = self.progress[vertex].next_child as usize;
            self.steps += 1.0;
            if child.can_move(takes) && is_free(&self.progress, next) {
                return Some(next);
            }
            self.progress[vertex].next_child = child.next_sibling;
        }
        let parent = (own.parent != NONE && own.can_move(!takes)).then_some(own.parent as usize);
        parent.filter(|&parent| is_free(&self.progress, parent))
    }
}
