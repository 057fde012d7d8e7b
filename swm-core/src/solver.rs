//! The solver interface.

use crate::engine::Market;
use crate::{Error, Number, Problem, Result, Rule, Run, Settings, Solution};

/// A way to solve a [`Problem`].
///
/// A solver hands allocations and bounds to a [`Run`], which checks them and keeps the best. So
/// solvers compose by calling each other's [`search`](Self::search):
///
/// ```
/// use swm_core::{Agent, Greedy, LocalSearch, Problem, Result, Run, Settings, Solver, from_fn};
///
/// struct Polished;
///
/// impl Solver for Polished {
///     fn search(&self, run: &mut Run) -> Result<()> {
///         Greedy::new().search(run)?;
///         LocalSearch::new().search(run)
///     }
/// }
///
/// let agent = Agent::new(from_fn(8, |bundle| (bundle.len() as f64).sqrt()));
/// let solution = Polished.solve(&Problem::new(8, vec![agent; 2])?, &Settings::new())?;
/// assert_eq!(*solution.welfare(), 4.0);
/// # Ok::<(), swm_core::Error>(())
/// ```
pub trait Solver<T: Number = f64> {
    /// Improves the run's allocation or bound. It returns soon after [`Run::should_stop`] holds.
    ///
    /// # Errors
    ///
    /// If a valuation proves faulty, or the solver's own settings do not fit the problem.
    fn search(&self, run: &mut Run<'_, T>) -> Result<()>;

    /// Whether the solver takes problems with this kind of rule. [`solve`](Self::solve) refuses
    /// the others, and by default all.
    fn honours(&self, rule: Rule) -> bool {
        let _ = rule;
        false
    }

    /// Runs the solver from the start.
    ///
    /// # Errors
    ///
    /// As [`search`](Self::search), or if the warm start is infeasible. [`Error::Unsupported`] for a
    /// rule that the solver does not honour, and [`Error::NoAllocation`] if there is nothing to give.
    fn solve(&self, problem: &Problem<T>, settings: &Settings) -> Result<Solution<T>> {
        let market = Market::new(problem, settings);
        let mut run = Run::new(problem, &market);
        run.admit(self)?;
        if let Some(start) = settings.warm_start() {
            problem.check(start).map_err(Error::WarmStart)?;
            run.offer(start.clone())?;
        }
        self.search(&mut run)?;
        run.finish()
    }
}
