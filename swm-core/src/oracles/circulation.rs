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
const ARC_WORK: f64 = 6.0;

/// How a side that has run out shifts its potentials.
const SHIFTS: [i32; 2] = [-1, 1];

struct BoundedArc {
    /// The tail and the head.
    ends: [u32; 2],
    flow: u32,
    least: u32,
    most: u32,
}

/// What a search needs of an arc. It is kept apart and small, as searches wait on the cache.
#[derive(Clone, Copy)]
struct Residual {
    can_rise: bool,
    can_fall: bool,
    is_in_aim: bool,
}

#[derive(Clone, Default)]
struct Node {
    potential: i32,
    /// Twice the number of the last search that reached it, plus the side that did.
    visit: u32,
    /// Its links, less those that were found fixed, are `links[first..first + degree]`.
    first: u32,
    degree: u32,
}

/// An arc as seen from one of its ends.
#[derive(Clone, Copy, Default)]
struct Neighbour {
    /// Twice the arc, plus 1 if it is seen from its head.
    code: u32,
    far: u32,
}

impl Neighbour {
    fn arc(self) -> usize {
        self.code as usize / 2
    }

    /// Whether a side that follows it sends flow along the arc, and not against it.
    fn raises(self, side: usize) -> bool {
        self.code as usize % 2 == side
    }
}

/// One side of a search: 0 goes from the tail of an arc with the flow, and 1 from its head against it.
#[derive(Default)]
struct SearchEnd {
    /// The link to each node reached, and the position here of the node that it leaves.
    reached: Vec<(Neighbour, u32)>,
    scanned: usize,
    work: u32,
}

#[derive(Default)]
pub(crate) struct Circulation {
    arcs: Vec<BoundedArc>,
    residuals: Vec<Residual>,
    nodes: Vec<Node>,
    links: Vec<Neighbour>,
    sides: [SearchEnd; 2],
    searches: u32,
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
        let flow = narrow(flow);
        self.arcs.push(BoundedArc { ends: [tail as u32, head as u32], flow, least, most });
        self.residuals.push(Residual {
            can_rise: flow < most,
            can_fall: flow > least,
            is_in_aim: false,
        });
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
        aim.clone().for_each(|arc| self.residuals[arc].is_in_aim = true);
        for arc in aim.clone() {
            meter.spend(ARC_WORK)?;
            if self.residuals[arc].can_fall && self.reduced_cost(arc) > 0 {
                self.bypass(arc, meter)?;
            }
        }
        let mut shifted = std::mem::take(&mut self.shifted);
        shifted.sort_unstable();
        shifted.dedup();
        for &node in &shifted {
            let Node { first, degree, .. } = self.nodes[node as usize];
            (first..first + degree)
                .for_each(|at| self.fix_unless_free(self.links[at as usize].arc()));
        }
        aim.clone().for_each(|arc| self.fix_unless_free(arc));
        aim.clone().for_each(|arc| self.residuals[arc].is_in_aim = false);
        shifted.iter().for_each(|&node| self.nodes[node as usize].potential = 0);
        Some(aim.map(|arc| self.flow(arc)).sum())
    }

    fn link(&mut self) {
        let mut degrees = vec![0; self.nodes.len()];
        self.arcs.iter().flat_map(|arc| arc.ends).for_each(|node| degrees[node as usize] += 1);
        for (node, first) in self.nodes.iter_mut().zip(prefix_sums(degrees.into_iter())) {
            node.first = first as u32;
        }
        self.links = vec![Neighbour::default(); 2 * self.arcs.len()];
        let both_ways =
            |&BoundedArc { ends: [tail, head], .. }: &BoundedArc| [(tail, head), (head, tail)];
        for ((near, far), code) in self.arcs.iter().flat_map(both_ways).zip(0..) {
            let node = &mut self.nodes[near as usize];
            self.links[(node.first + node.degree) as usize] = Neighbour { code, far };
            node.degree += 1;
        }
    }

    fn reduced_cost(&self, arc: usize) -> i32 {
        let [tail, head] = self.arcs[arc].ends.map(|end| self.nodes[end as usize].potential);
        i32::from(self.residuals[arc].is_in_aim) + tail - head
    }

    fn fix_unless_free(&mut self, arc: usize) {
        if self.reduced_cost(arc) != 0 {
            (self.residuals[arc].can_rise, self.residuals[arc].can_fall) = (false, false);
        }
    }

    /// Moves the arc's flow to another way from its tail to its head, or brings its reduced cost to 0.
    fn bypass(&mut self, arc: usize, meter: &mut Meter) -> Option<()> {
        self.searches += 1;
        for ((own, far), side) in self.sides.iter_mut().zip(self.arcs[arc].ends).zip(0..) {
            own.reached.clear();
            own.reached.push((Neighbour { code: 0, far }, 0));
            (own.scanned, own.work) = (0, 0);
            self.nodes[far as usize].visit = 2 * self.searches + side;
        }
        let work_after = |nodes: &[Node], own: &SearchEnd| {
            own.reached.get(own.scanned).map(|(link, _)| own.work + nodes[link.far as usize].degree)
        };
        let mut works = [0, 1].map(|side| work_after(&self.nodes, &self.sides[side]));
        loop {
            // A side that has run out has no work, and so comes first.
            let side = usize::from(works[1] < works[0]);
            let Some(work) = works[side] else {
                self.shift(side);
                return Some(());
            };
            meter.spend(ARC_WORK * f64::from(work - self.sides[side].work))?;
            if let Some(bridge) = self.scan(side) {
                self.change_flow(arc, false);
                self.change_flow(bridge.arc(), bridge.raises(side));
                self.push_back(side, self.sides[side].scanned);
                let met = self.sides[1 - side]
                    .reached
                    .iter()
                    .rposition(|(link, _)| link.far == bridge.far);
                self.push_back(1 - side, met.expect("the other side has reached it"));
                return Some(());
            }
            self.sides[side].scanned += 1;
            self.sides[side].work = work;
            works[side] = work_after(&self.nodes, &self.sides[side]);
        }
    }

    /// Reaches the neighbours of the side's next node. Returns a link to the other side, if it has one.
    fn scan(&mut self, side: usize) -> Option<Neighbour> {
        let (own, visit) = (&mut self.sides[side], 2 * self.searches + side as u32);
        let node = own.reached[own.scanned].0.far as usize;
        let Node { potential, first, mut degree, .. } = self.nodes[node];
        let (links, mut at, mut bridge) = (&mut self.links[first as usize..], 0, None);
        while at < degree as usize && bridge.is_none() {
            let link = links[at];
            let Residual { can_rise, can_fall, is_in_aim } = self.residuals[link.arc()];
            if !can_rise && !can_fall {
                degree -= 1;
                links[at] = links[degree as usize];
                continue;
            }
            at += 1;
            let (is_open, cost) = if link.raises(side) { (can_rise, 1) } else { (can_fall, -1) };
            let far = &mut self.nodes[link.far as usize];
            if is_open
                && far.visit != visit
                && cost * i32::from(is_in_aim) <= SHIFTS[side] * (potential - far.potential)
            {
                if far.visit == visit ^ 1 {
                    bridge = Some(link);
                } else {
                    far.visit = visit;
                    own.reached.push((link, own.scanned as u32));
                }
            }
        }
        self.nodes[node].degree = degree;
        bridge
    }

    /// Takes 1 off the reduced cost of every residual arc by which the side could have gone on.
    fn shift(&mut self, side: usize) {
        for (link, _) in &self.sides[side].reached {
            let potential = &mut self.nodes[link.far as usize].potential;
            self.shifted.extend((*potential == 0).then_some(link.far));
            *potential += SHIFTS[side];
        }
    }

    /// Sends one unit over the links by which the side came to the node at this position.
    fn push_back(&mut self, side: usize, mut position: usize) {
        while position > 0 {
            let (link, before) = self.sides[side].reached[position];
            self.change_flow(link.arc(), link.raises(side));
            position = before as usize;
        }
    }

    fn change_flow(&mut self, arc: usize, is_rise: bool) {
        let (BoundedArc { flow, least, most, .. }, residual) =
            (&mut self.arcs[arc], &mut self.residuals[arc]);
        *flow = if is_rise { *flow + 1 } else { *flow - 1 };
        (residual.can_rise, residual.can_fall) = (flow < most, flow > least);
    }
}
