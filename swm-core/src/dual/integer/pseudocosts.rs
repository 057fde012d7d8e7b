//! What branching on each column has cost the bound so far, for each unit that it moved.

/// One column, taken from its value in an LP up to 1 or down to 0.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub(super) column: usize,
    pub(super) is_up: bool,
    pub(super) from: f64,
    /// The bound of that LP.
    pub(super) bound: f64,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

/// A side that costs nothing still counts as this part of the mean, so that the other side matters.
const LEAST_PART: f64 = 0.01;

/// Downwards and upwards.
pub(super) struct Pseudocosts {
    of_column: Vec<[Mean; 2]>,
    of_all: [Mean; 2],
}

impl Pseudocosts {
    pub(super) fn new(column_count: usize) -> Self {
        Self { of_column: vec![Default::default(); column_count], of_all: Default::default() }
    }

    /// Notes the bound that a decision led to.
    pub(super) fn learn(&mut self, decision: Decision, bound: f64) {
        let cost = (decision.bound - bound) / (f64::from(decision.is_up) - decision.from).abs();
        let side = usize::from(decision.is_up);
        if cost.is_finite() && super::cuts::is_fractional(decision.from) {
            for mean in [&mut self.of_column[decision.column][side], &mut self.of_all[side]] {
                *mean = Mean { sum: mean.sum + cost.max(0.0), count: mean.count + 1.0 };
            }
        }
    }

    /// The product of what the two branches are likely to cost, in units of the means.
    pub(super) fn score(&self, column: usize, fraction: f64) -> f64 {
        let rate = |side: usize| {
            let (own, all) = (self.of_column[column][side], self.of_all[side]);
            let is_known = own.count > 0.0 && all.sum > 0.0;
            if is_known { (own.sum / own.count * all.count / all.sum).max(LEAST_PART) } else { 1.0 }
        };
        rate(0) * fraction * rate(1) * (1.0 - fraction)
    }
}
