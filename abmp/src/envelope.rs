//! The lowest of many lines at a falling abscissa: a kinetic tournament.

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
        let mut node = self.nodes.len() / 2 + position;
        self.nodes[node].line = line;
        while node > 1 {
            node /= 2;
            self.play(node);
        }
    }

    fn refresh(&mut self, node: usize) {
        if self.nodes[node].expiry > self.x {
            self.refresh(2 * node);
            self.refresh(2 * node + 1);
            self.play(node);
        }
    }

    #[inline]
    fn play(&mut self, node: usize) {
        let height = |at: usize| self.nodes[at].line.intercept + self.nodes[at].line.slope * self.x;
        let side = usize::from(height(2 * node + 1) < height(2 * node));
        let (winner, loser) = (self.nodes[2 * node + side], self.nodes[2 * node + 1 - side]);
        // Only a steeper loser catches up as x falls.
        let steeper = loser.line.slope - winner.line.slope;
        let crossing = (winner.line.intercept - loser.line.intercept) / steeper;
        let own = if steeper > 0.0 && crossing > 0.0 { crossing.min(self.x) } else { 0.0 };
        let later = |a: f64, b: f64| if a > b { a } else { b };
        self.nodes[node] =
            Node { expiry: later(own, later(winner.expiry, loser.expiry)), ..winner };
    }
}
