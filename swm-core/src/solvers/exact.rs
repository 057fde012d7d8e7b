//! Proofs of optimality.

use super::effort::Effort;
use super::portfolio::Portfolio;
use crate::engine::Budget;
use crate::{Number, Result, Run, Solver};

/// Branch and bound, for any valuations and constraints.
///
/// It starts from a short round of [`Auto`](crate::Auto). Each node takes or bars one pair of agent
/// and item, and is bounded by demand queries at prices that subgradient steps improve. Agents
/// that share a valuation, and [interchangeable](crate::Valuation::interchangeable) items, are
/// tried only once.
///
/// **Ratio:** 1, to within the gap. With exact numbers a node is closed only if its bound, widened
/// for rounding, is beaten exactly, so "optimal" is exact. The time is exponential in the worst
/// case. At a deadline it returns its best allocation and the highest bound of an open node.
///
/// ```
/// use swm_core::{Agent, BigRational, Exact, Problem, Settings, Solver, from_fn};
///
/// let fraction = |top: usize, bottom: usize| BigRational::new(top.into(), bottom.into());
/// let agent = Agent::new(from_fn(5, move |bundle| fraction(bundle.len(), bundle.len() + 1)));
/// let solution = Exact::new().solve(&Problem::new(5, vec![agent; 2])?, &Settings::new())?;
/// assert_eq!(*solution.welfare(), fraction(17, 12));
/// assert_eq!(solution.upper_bound(), Some(solution.welfare()));
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Exact {
    work_limit: Option<u64>,
}

impl Exact {
    /// A search with no limit but the run's.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives up on the proof after about this many [steps](crate::Cursor::cost), of a nanosecond or
    /// two each. Unlike a time limit, this repeats exactly.
    #[must_use]
    pub fn with_work_limit(mut self, steps: u64) -> Self {
        self.work_limit = Some(steps);
        self
    }
}

impl<T: Number> Solver<T> for Exact {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        let Some(mut portfolio) = Portfolio::construct(run)? else { return Ok(()) };
        let effort = Effort::first(run.market());
        portfolio.relax(run, effort)?;
        portfolio.improve(run, effort)?;
        let work = self.work_limit.map_or(f64::INFINITY, |steps| steps as f64 / 2.0);
        portfolio.price(run, Budget::new(work, 0.5))?;
        portfolio.branch(run, Budget::new(work, 1.0))
    }
}
