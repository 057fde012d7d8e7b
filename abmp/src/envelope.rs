//! The lowest of many lines at a falling abscissa: a kinetic tournament.

use std::hint::select_unpredictable;

/// The line `intercept + slope · x`, for x ≥ 0.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    pub(crate) intercept: f64,
    pub(crate) slope: f64,
}

impl Line {
    pub(crate) const ABSENT: Self = Self { intercept: f64::INFINITY, slope: 0.0 };
}

#[derive(Clone, Copy)]
struct Node {
    line: Line,
    winner: u32,
    /// Once x is below this, some match in the subtree has a new winner.
    expiry: f64,
}

/// A binary tree over the lines. Each node holds the lower of its children's lines at the current
/// x, and the earlier one in a tie.
pub(crate) struct Envelope {
    nodes: Vec<Node>,
    x: f64,
}

impl Envelope {
    pub(crate) fn new(lines: impl ExactSizeIterator<Item = Line>, x: f64) -> Self {
        let leaves = lines.len().next_power_of_two();
        let mut nodes = vec![Node { line: Line::ABSENT, winner: 0, expiry: 0.0 }; 2 * leaves];
        for (winner, line) in (0..).zip(lines) {
            nodes[leaves + winner as usize] = Node { line, winner, expiry: 0.0 };
        }
        let mut envelope = Self { nodes, x };
        (1..leaves).rev().for_each(|node| envelope.play(node));
        envelope
    }

    /// The lowest line at `x`, unless all are absent. `x` must not rise from call to call.
    pub(crate) fn lowest(&mut self, x: f64) -> Option<usize> {
        self.x = x;
        self.refresh(1);
        let Node { line, winner, .. } = self.nodes[1];
        line.intercept.is_finite().then_some(winner as usize)
    }

    pub(crate) fn set(&mut self, position: usize, line: Line) {
        let mut at = self.nodes.len() / 2 + position;
        let mut node = Node { line, ..self.nodes[at] };
        while at > 1 {
            self.nodes[at] = node;
            node = node.against(self.nodes[at ^ 1], self.x);
            at /= 2;
        }
        self.nodes[1] = node;
    }

    fn refresh(&mut self, node: usize) {
        if self.nodes[node].expiry > self.x {
            self.refresh(2 * node);
            self.refresh(2 * node + 1);
            self.play(node);
        }
    }

    fn play(&mut self, node: usize) {
        self.nodes[node] = self.nodes[2 * node].against(self.nodes[2 * node + 1], self.x);
    }
}

impl Node {
    /// The parent of two nodes. Who wins is a toss-up, so the choice is made without a branch.
    #[inline]
    fn against(self, other: Self, x: f64) -> Self {
        let height = |node: Self| node.line.intercept + node.line.slope * x;
        let (own, others) = (height(self), height(other));
        let wins = (own < others) | ((own == others) & (self.winner < other.winner));
        // Only a steeper loser catches up as x falls.
        let steeper = other.line.slope - self.line.slope;
        let crossing = (self.line.intercept - other.line.intercept) / steeper;
        let catches_up = (wins == (steeper > 0.0)) & (steeper != 0.0) & (crossing > 0.0);
        let later = |a: f64, b: f64| if a > b { a } else { b };
        let overtaken =
            select_unpredictable(catches_up, if crossing < x { crossing } else { x }, 0.0);
        let expiry = later(overtaken, later(self.expiry, other.expiry));
        Self { expiry, ..select_unpredictable(wins, self, other) }
    }
}
