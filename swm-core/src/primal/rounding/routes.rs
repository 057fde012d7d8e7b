//! Cutting a graph into cycles and paths.

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    /// The first of a list of ends of edges. End `e` belongs to edge `e / 2`.
    first: u32,
    /// How many edges of the current walk came before it.
    depth: u32,
    is_odd: bool,
}

pub(super) struct Routes {
    /// The node at each end.
    ends: Vec<u32>,
    /// The next end at the same node.
    next: Vec<u32>,
    is_used: Vec<bool>,
    nodes: Vec<Node>,
    /// The current walk's edges, and its nodes.
    walk: Vec<usize>,
    visited: Vec<usize>,
}

impl Routes {
    pub(super) fn new(edges: impl Iterator<Item = [usize; 2]>) -> Self {
        let ends: Vec<_> = edges.flatten().map(|node| node as u32).collect();
        let node_count = ends.iter().max().map_or(0, |&last| last as usize + 1);
        Self {
            next: vec![NONE; ends.len()],
            is_used: vec![false; ends.len() / 2],
            ends,
            nodes: vec![Node { first: NONE, depth: NONE, is_odd: false }; node_count],
            walk: Vec::new(),
            visited: Vec::new(),
        }
    }

    /// Visits each of the `edges` once, in simple cycles and in simple paths between nodes that have
    /// an odd number of them. No node ends two paths.
    pub(super) fn cover(
        &mut self,
        edges: &[usize],
        mut visit: impl FnMut(&[usize]) -> Option<()>,
    ) -> Option<()> {
        let ends = || edges.iter().flat_map(|edge| [2 * edge, 2 * edge + 1]);
        ends().for_each(|end| self.nodes[self.ends[end] as usize].first = NONE);
        for end in ends() {
            let node = &mut self.nodes[self.ends[end] as usize];
            (self.next[end], self.is_used[end / 2]) = (node.first, false);
            (node.first, node.is_odd) = (end as u32, !node.is_odd);
        }
        for wants_odd in [true, false] {
            for end in ends() {
                let start = self.ends[end] as usize;
                if self.nodes[start].is_odd == wants_odd && !self.is_used[end / 2] {
                    self.walk_from(start, &mut visit)?;
                }
            }
        }
        Some(())
    }

    /// Walks to the first odd node, or until `start` has no edge left, shedding cycles on the way.
    fn walk_from(
        &mut self,
        start: usize,
        visit: &mut impl FnMut(&[usize]) -> Option<()>,
    ) -> Option<()> {
        let mut node = start;
        self.enter(node);
        while let Some(end) = self.leave(node) {
            self.walk.push(end / 2);
            node = self.ends[end ^ 1] as usize;
            let Node { depth, is_odd, .. } = self.nodes[node];
            if depth != NONE {
                visit(&self.walk[depth as usize..])?;
                self.walk.truncate(depth as usize);
                self.forget_from(depth as usize + 1);
            } else if is_odd {
                visit(&self.walk)?;
                (self.nodes[start].is_odd, self.nodes[node].is_odd) = (false, false);
                break;
            } else {
                self.enter(node);
            }
        }
        self.walk.clear();
        self.forget_from(0);
        Some(())
    }

    fn enter(&mut self, node: usize) {
        self.nodes[node].depth = self.walk.len() as u32;
        self.visited.push(node);
    }

    fn forget_from(&mut self, depth: usize) {
        self.visited.drain(depth..).for_each(|node| self.nodes[node].depth = NONE);
    }

    /// Uses up an edge of the node, and returns its end there.
    fn leave(&mut self, node: usize) -> Option<usize> {
        let first = &mut self.nodes[node].first;
        while *first != NONE {
            let end = std::mem::replace(first, self.next[*first as usize]) as usize;
            if !std::mem::replace(&mut self.is_used[end / 2], true) {
                return Some(end);
            }
        }
        None
    }
}
