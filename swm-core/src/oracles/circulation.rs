//! A circulation that meets one aim after another, each exactly.
//!
//! An *aim* is a set of arcs of capacity 1, whose total flow is to be least among the circulations
//! that are best for all earlier aims. No weights stand for that order. Instead each aim ends with
//! node potentials that prove it met, and every arc whose reduced cost is not 0 is *fixed* at its
//! flow. By complementary slackness, the circulations that remain are exactly the best ones.
//!
//! An aim is met by Fulkerson's out-of-kilter method. Its arcs cost 1 and all others 0. A residual
//! arc is *admissible* if its reduced cost is at most 0. For each arc of the aim that has flow and a
//! positive reduced cost, one search looks for an admissible way round it. If there is one, the flow
//! moves there. If not, the nodes that the search reached shift their potentials by 1.
//!
//! **Cost:** one search for each such arc. It grows from both ends, so a success meets early, and a
//! failure pays only for the smaller side of the cut.

use std::ops::RangeInclusive;

use crate::base::prefix_sums;
use crate::runtime::Meter;

/// The work of looking at one arc.
const ARC_WORK: f64 = 4.0;

struct Edge {
    /// The tail and the head.
    ends: [u32; 2],
    flow: u32,
    least: u32,
    most: u32,
    is_in_aim: bool,
}

#[derive(Clone, Default)]
struct Node {
    potential: i32,
    /// Twice the number of the last search that reached it, plus the side that did.
    visit: usize,
    /// The link by which that search came.
    reached_by: Link,
    /// Its links, less those that were found fixed, are `links[first..first + degree]`.
    first: usize,
    degree: usize,
}

/// An arc as seen from one of its ends.
#[derive(Clone, Copy, Default)]
struct Link(u32);

impl Link {
    fn arc(self) -> usize {
        self.0 as usize / 2
    }

    /// 0 from the tail, and 1 from the head.
    fn end(self) -> usize {
        self.0 as usize % 2
    }
}

/// One side of a search: from the tail of an arc along the flow, or from its head against it.
#[derive(Default)]
struct Side {
    reached: Vec<u32>,
    scanned: usize,
    work: usize,
}

#[derive(Default)]
pub(crate) struct Circulation {
    arcs: Vec<Edge>,
    nodes: Vec<Node>,
    links: Vec<Link>,
    sides: [Side; 2],
    searches: usize,
    /// The nodes whose potentials the current aim has shifted.
    shifted: Vec<u32>,
}

impl Circulation {
    /// Adds so many nodes, and returns the first.
    pub(crate) fn add_nodes(&mut self, count: usize) -> usize {
        self.nodes.resize(self.nodes.len() + count, Node::default());
        self.nodes.len() - count
    }

    /// Adds an arc, and returns its number. Its range is widened to take the `flow`. Flow is only
    /// ever moved round cycles, so a node keeps the surplus that it is given.
    pub(crate) fn add_arc(
        &mut self,
        tail: usize,
        head: usize,
        range: RangeInclusive<usize>,
        flow: usize,
    ) -> usize {
        let narrow = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
        let (least, most) = (narrow(flow.min(*range.start())), narrow(flow.max(*range.end())));
        let ends = [tail as u32, head as u32];
        self.arcs.push(Edge { ends, flow: narrow(flow), least, most, is_in_aim: false });
        self.arcs.len() - 1
    }

    pub(crate) fn flow(&self, arc: usize) -> usize {
        self.arcs[arc].flow as usize
    }

    /// Meets the next aim, and returns the total flow on its arcs. All arcs must be there before the
    /// first. `None` if the meter runs out, which leaves a circulation that is no worse.
    pub(crate) fn minimize(
        &mut self,
        aim: impl Iterator<Item = usize> + Clone,
        meter: &mut Meter,
    ) -> Option<usize> {
        if self.links.is_empty() {
            self.link();
        }
        aim.clone().for_each(|arc| self.arcs[arc].is_in_aim = true);
        for arc in aim.clone() {
            meter.spend(ARC_WORK)?;
            if self.arcs[arc].flow > self.arcs[arc].least && self.reduced_cost(arc) > 0 {
                self.bypass(arc, meter)?;
            }
        }
        self.shifted.sort_unstable();
        self.shifted.dedup();
        let shifted = std::mem::take(&mut self.shifted);
        for &node in &shifted {
            let Node { first, degree, .. } = self.nodes[node as usize];
            (first..first + degree).for_each(|at| self.fix_unless_free(self.links[at].arc()));
        }
        aim.clone().for_each(|arc| self.fix_unless_free(arc));
        aim.clone().for_each(|arc| self.arcs[arc].is_in_aim = false);
        shifted.iter().for_each(|&node| self.nodes[node as usize].potential = 0);
        Some(aim.map(|arc| self.flow(arc)).sum())
    }

    fn link(&mut self) {
        let ends = || self.arcs.iter().flat_map(|arc| arc.ends);
        let mut degrees = vec![0; self.nodes.len()];
        ends().for_each(|node| degrees[node as usize] += 1);
        for (node, first) in self.nodes.iter_mut().zip(prefix_sums(degrees.into_iter())) {
            node.first = first;
        }
        self.links = vec![Link::default(); 2 * self.arcs.len()];
        for (node, link) in ends().zip(0..) {
            let node = &mut self.nodes[node as usize];
            self.links[node.first + node.degree] = Link(link);
            node.degree += 1;
        }
    }

    #[inline]
    fn reduced_cost(&self, arc: usize) -> i32 {
        let Edge { ends: [tail, head], is_in_aim, .. } = self.arcs[arc];
        i32::from(is_in_aim) + self.nodes[tail as usize].potential
            - self.nodes[head as usize].potential
    }

    fn fix_unless_free(&mut self, arc: usize) {
        if self.reduced_cost(arc) != 0 {
            let arc = &mut self.arcs[arc];
            (arc.least, arc.most) = (arc.flow, arc.flow);
        }
    }

    /// Moves the arc's flow to another way from its tail to its head, or brings its reduced cost to 0.
    fn bypass(&mut self, arc: usize, meter: &mut Meter) -> Option<()> {
        self.searches += 1;
        let ends = self.arcs[arc].ends;
        for (side, own) in self.sides.iter_mut().enumerate() {
            own.reached.clear();
            own.reached.push(ends[side]);
            (own.scanned, own.work) = (0, 0);
            self.nodes[ends[side] as usize].visit = 2 * self.searches + side;
        }
        loop {
            let work_after = |own: &Side| {
                own.reached
                    .get(own.scanned)
                    .map(|&next| own.work + self.nodes[next as usize].degree)
            };
            // A side that has run out has no more work, and so comes first.
            let side = usize::from(work_after(&self.sides[1]) < work_after(&self.sides[0]));
            let Some(&node) = self.sides[side].reached.get(self.sides[side].scanned) else {
                for &node in &self.sides[side].reached {
                    let potential = &mut self.nodes[node as usize].potential;
                    self.shifted.extend((*potential == 0).then_some(node));
                    *potential += [-1, 1][side];
                }
                return Some(());
            };
            let degree = self.nodes[node as usize].degree;
            meter.spend(ARC_WORK * degree as f64)?;
            self.sides[side].scanned += 1;
            self.sides[side].work += degree;
            if let Some(bridge) = self.scan(node as usize, side) {
                self.arcs[arc].flow -= 1;
                let far = self.arcs[bridge.arc()].ends[1 - bridge.end()];
                self.push(bridge, side, ends[side]);
                if far != ends[1 - side] {
                    self.push(self.nodes[far as usize].reached_by, 1 - side, ends[1 - side]);
                }
                return Some(());
            }
        }
    }

    /// Reaches the node's neighbours. Returns a link to the other side, if it has one.
    fn scan(&mut self, node: usize, side: usize) -> Option<Link> {
        let (first, visit) = (self.nodes[node].first, 2 * self.searches + side);
        let mut at = first;
        while at < first + self.nodes[node].degree {
            let link = self.links[at];
            let Edge { ends, flow, least, most, .. } = self.arcs[link.arc()];
            if least == most {
                self.nodes[node].degree -= 1;
                self.links[at] = self.links[first + self.nodes[node].degree];
                continue;
            }
            at += 1;
            let is_admissible = if link.end() == side {
                flow < most && self.reduced_cost(link.arc()) <= 0
            } else {
                flow > least && self.reduced_cost(link.arc()) >= 0
            };
            let far = ends[1 - link.end()];
            let other = &mut self.nodes[far as usize];
            if is_admissible && other.visit != visit {
                if other.visit == visit ^ 1 {
                    return Some(link);
                }
                (other.visit, other.reached_by) = (visit, link);
                self.sides[side].reached.push(far);
            }
        }
        None
    }

    /// Sends one unit over `link`, and over those by which its side came there from `origin`.
    fn push(&mut self, mut link: Link, side: usize, origin: u32) {
        loop {
            let arc = &mut self.arcs[link.arc()];
            arc.flow = if link.end() == side { arc.flow + 1 } else { arc.flow - 1 };
            let near = arc.ends[link.end()];
            if near == origin {
                return;
            }
            link = self.nodes[near as usize].reached_by;
        }
    }
}
