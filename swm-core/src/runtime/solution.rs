//! What every solver returns.

use std::fmt;
use std::time::Duration;

use crate::{Allocation, Multiplier, Number, Objective, Phase};

/// A feasible allocation, its value, and what was proven about it.
#[derive(Clone, Debug)]
pub struct Solution<T = f64> {
    pub(crate) allocation: Allocation,
    pub(crate) objective: Objective,
    pub(crate) item_count: usize,
    pub(crate) values: Vec<T>,
    pub(crate) welfare: T,
    pub(crate) upper_bound: Option<T>,
    pub(crate) prices: Option<Vec<f64>>,
    pub(crate) multipliers: Vec<Multiplier>,
    pub(crate) settled: Option<usize>,
    pub(crate) has_costs: bool,
    pub(crate) termination: Termination,
    pub(crate) queries: Queries,
    pub(crate) phases: Vec<Phase>,
    pub(crate) elapsed: Duration,
}

impl<T: Number> Solution<T> {
    /// Who gets what.
    pub fn allocation(&self) -> &Allocation {
        &self.allocation
    }

    /// Each agent's value, from [`ValueOracle::value`](crate::ValueOracle::value), less its costs.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The [objective](Self::objective) of the agents' values: by default, their sum.
    pub fn welfare(&self) -> &T {
        &self.welfare
    }

    /// What the welfare measures.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The sum of the agents' values, whatever the objective.
    pub fn total(&self) -> T {
        self.values.iter().fold(T::zero(), |sum, value| sum + value)
    }

    /// The least of the agents' values, or 0 if there are no agents.
    pub fn least(&self) -> T {
        self.ranked().first().map_or_else(T::zero, |&least| least.clone())
    }

    /// The middle one of the agents' values, or the mean of the middle two, or 0 if there are none.
    pub fn median(&self) -> T {
        let (ranked, two) = (self.ranked(), T::one() + T::one());
        match ranked.len() {
            0 => T::zero(),
            count => ranked[(count - 1) / 2].clone() / &two + ranked[count / 2].clone() / &two,
        }
    }

    fn ranked(&self) -> Vec<&T> {
        let mut ranked: Vec<_> = self.values.iter().collect();
        ranked.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        ranked
    }

    /// The items that went to nobody.
    pub fn unassigned(&self) -> Vec<usize> {
        self.allocation.unassigned(self.item_count)
    }

    /// The agents that got no item or, under a fair objective without costs, nothing of value.
    pub fn left_out(&self) -> Vec<usize> {
        let is_left_out = |&agent: &usize| {
            if self.objective == Objective::Sum || self.has_costs {
                self.allocation.bundles()[agent].is_empty()
            } else {
                self.values[agent].is_zero()
            }
        };
        (0..self.values.len()).filter(is_left_out).collect()
    }

    /// A proven bound on the welfare of every feasible allocation, if the solver has one.
    pub fn upper_bound(&self) -> Option<&T> {
        self.upper_bound.as_ref()
    }

    /// (bound − welfare) / max(|bound|, |welfare|), or 0 when both are 0.
    pub fn gap(&self) -> Option<f64> {
        self.upper_bound.as_ref().map(|bound| {
            let (size, own) = (bound.abs(), self.welfare.abs());
            let size = if own > size { own } else { size };
            if size.is_zero() { 0.0 } else { ((bound.clone() - &self.welfare) / size).to_float() }
        })
    }

    /// Whether the gap is at most 10⁻⁹ for `f64`, or exactly 0 for exact numbers. Under a fair
    /// objective it must also be proven that no fewer agents can be [left out](Self::left_out), and
    /// under leximin all values must be [`settled`](Self::settled).
    pub fn is_optimal(&self) -> bool {
        self.termination == Termination::Optimal
    }

    /// Under [`Objective::Leximin`]: how many of the lowest values, each over its entitlement, are
    /// proven to be those of the optimum.
    pub fn settled(&self) -> Option<usize> {
        self.settled
    }

    /// The item prices behind the best bound that came from prices, if any did. They estimate what
    /// one more unit of each item is worth. An item with a minimum may have a negative one.
    pub fn prices(&self) -> Option<&[f64]> {
        self.prices.as_deref()
    }

    /// The multipliers that go with the [`prices`](Self::prices). Those of 0 are left out, and
    /// prices that came from demand queries have none.
    pub fn multipliers(&self) -> &[Multiplier] {
        &self.multipliers
    }

    /// Why the run ended.
    pub fn termination(&self) -> Termination {
        self.termination
    }

    /// How often the valuations were asked.
    pub fn queries(&self) -> Queries {
        self.queries
    }

    /// The parts of the search that ran, in the order in which they began.
    pub fn phases(&self) -> &[Phase] {
        &self.phases
    }

    /// How long the run took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Termination {
    /// The result is proven optimal.
    Optimal,
    /// The result is within the gap that was asked for.
    WithinGap,
    /// The solver did all its work.
    Completed,
    /// The time ran out.
    TimeLimit,
    /// The run was cancelled.
    Cancelled,
    /// A numerical method failed to converge, so the solver stopped early and its ratio is void.
    Stalled,
}

impl fmt::Display for Termination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::WithinGap => "within-gap",
            Self::Completed => "completed",
            Self::TimeLimit => "time-limit",
            Self::Cancelled => "cancelled",
            Self::Stalled => "stalled",
        })
    }
}

/// The questions that a run put to the valuations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Queries {
    /// Values of whole bundles, besides those that a cursor asks for.
    pub value: u64,
    /// Gains and losses, through cursors.
    pub marginal: u64,
    /// Best bundles at given prices.
    pub demand: u64,
}
