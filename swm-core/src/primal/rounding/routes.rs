//! Cutting a graph into *routes*: cycles, and paths between vertices of odd degree.
//!
//! A walk follows unused edges. When it meets itself it sheds that cycle, and it ends at the first
//! odd vertex, as in Hierholzer's construction of an Euler tour. Each edge is walked once.

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct RouteNode {
    /// The first of a list of ends of edges. End `e` belongs to edge `e / 2`.
    first: u32,
    /// How many edges of the current walk came before it.
    depth: u32,
    is_odd: bool,
}

pub(super) struct Routes {
    /// The vertex at each end.
    ends: Vec<u32>,
    /// The next end at the same vertex.
    next: Vec<u32>,
    is_used: Vec<bool>,
    vertices: Vec<RouteNode>,
    /// The current walk's edges, and its vertices.
    walk: Vec<usize>,
    visited: Vec<usize>,
}

impl Routes {
    pub(super) fn new(edges: impl Iterator<Item = [usize; 2]>) -> Self {
        let ends: Vec<_> = edges.flatten().map(|vertex| vertex as u32).collect();
        let vertex_count = ends.iter().max().map_or(0, |&last| last as usize + 1);
        Self {
            next: vec![NONE; ends.len()],
            is_used: vec![false; ends.len() / 2],
            ends,
            vertices: vec![RouteNode { first: NONE, depth: NONE, is_odd: false }; vertex_count],
            walk: Vec::new(),
            visited: Vec::new(),
        }
    }

    /// Visits each of the `edges` once, in simple cycles and in simple paths between vertices that have
    /// an odd number of them. No vertex ends two paths.
    pub(super) fn cover(
        &mut self,
        edges: &[usize],
        mut visit: impl FnMut(&[usize]) -> Option<()>,
    ) -> Option<()> {
        let ends = || edges.iter().flat_map(|edge| [2 * edge, 2 * edge + 1]);
        ends().for_each(|end| self.vertices[self.ends[end] as usize].first = NONE);
        for end in ends() {
            let vertex = &mut self.vertices[self.ends[end] as usize];
            (self.next[end], self.is_used[end / 2]) = (vertex.first, false);
            (vertex.first, vertex.is_odd) = (end as u32, !vertex.is_odd);
        }
        for wants_odd in [true, false] {
            for end in ends() {
                let start = self.ends[end] as usize;
                if self.vertices[start].is_odd == wants_odd && !self.is_used[end / 2] {
                    self.walk_from(start, &mut visit)?;
                }
            }
        }
        Some(())
    }

    /// Walks to the first odd vertex, or until `start` has no edge left, shedding cycles on the way.
    fn walk_from(
        &mut self,
        start: usize,
        visit: &mut impl FnMut(&[usize]) -> Option<()>,
    ) -> Option<()> {
        let mut vertex = start;
        self.enter(vertex);
        while let Some(end) = self.leave(vertex) {
            self.walk.push(end / 2);
            vertex = self.ends[end ^ 1] as usize;
            let RouteNode { depth, is_odd, .. } = self.vertices[vertex];
            if depth != NONE {
                visit(&self.walk[depth as usize..])?;
                self.walk.truncate(depth as usize);
                self.forget_from(depth as usize + 1);
            } else if is_odd {
                visit(&self.walk)?;
                (self.vertices[start].is_odd, self.vertices[vertex].is_odd) = (false, false);
                break;
            } else {
                self.enter(vertex);
            }
        }
        self.walk.clear();
        self.forget_from(0);
        Some(())
    }

    fn enter(&mut self, vertex: usize) {
        self.vertices[vertex].depth = self.walk.len() as u32;
        self.visited.push(vertex);
    }

    fn forget_from(&mut self, depth: usize) {
        self.visited.drain(depth..).for_each(|vertex| self.vertices[vertex].depth = NONE);
    }

    /// Uses up an edge of the vertex, and returns its end there.
    fn leave(&mut self, vertex: usize) -> Option<usize> {
        let first = &mut self.vertices[vertex].first;
        while *first != NONE {
            let end = std::mem::replace(first, self.next[*first as usize]) as usize;
            if !std::mem::replace(&mut self.is_used[end / 2], true) {
                return Some(end);
            }
        }
        None
    }
}
