//! The solver interface.

use std::sync::Arc;

use crate::instance::check_requirements;
use crate::state::Market;
use crate::strategy::unlisted;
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

    /// Whether the solver was written with this kind of rule in mind. [`honours`](Self::honours) is
    /// asked only about those, so that a `true` for every rule does not extend to later ones.
    ///
    /// By default they are all but quotas, optional items and agents, agents that stay together, and
    /// leximin. A solver that only hands its run to others may say `true` to all.
    fn knows(&self, rule: Rule) -> bool {
        use Rule::*;
        matches!(
            rule,
            AgentMinimum
                | ItemMinimum
                | Required
                | Allowed
                | Costs
                | Limits
                | LimitLeast
                | Nash
                | MaxMin
        )
    }

    /// Runs the solver from the start.
    ///
    /// # Errors
    ///
    /// As [`search`](Self::search), or if the warm start is infeasible. [`Error::Unsupported`] for a
    /// rule that the solver does not honour, and [`Error::NoAllocation`] if there is nothing to give.
    fn solve(&self, problem: &Problem<T>, settings: &Settings) -> Result<Solution<T>> {
        let market = Market::new(problem, settings);
        admit(self, problem)?;
        let warm = settings.warm_start();
        warm.map_or(Ok(()), |start| problem.check(start)).map_err(Error::WarmStart)?;
        check_requirements(problem)?;
        let mut run = Run::new(problem, &market);
        warm.map_or(Ok(()), |start| run.offer(start.clone()))?;
        unlisted::search(&mut run, &|run| self.search(run))?;
        run.finish()
    }
}

/// Refuses the first of the problem's rules that the solver does not honour.
pub(crate) fn admit<T: Number>(
    solver: &(impl Solver<T> + ?Sized),
    problem: &Problem<T>,
) -> Result<()> {
    let refused =
        problem.rules().into_iter().find(|&rule| !(solver.knows(rule) && solver.honours(rule)));
    refused.map_or(Ok(()), |rule| Err(Error::Unsupported { rule }))
}

// A pointer to a solver is one too, so it can be chosen at run time.
macro_rules! forward_solver {
    ($($pointer:ty),*) => {$(
        impl<T: Number, S: Solver<T> + ?Sized> Solver<T> for $pointer {
            fn search(&self, run: &mut Run<'_, T>) -> Result<()> {
                (**self).search(run)
            }

            fn honours(&self, rule: Rule) -> bool {
                (**self).honours(rule)
            }

            fn knows(&self, rule: Rule) -> bool {
                (**self).knows(rule)
            }

            fn solve(&self, problem: &Problem<T>, settings: &Settings) -> Result<Solution<T>> {
                (**self).solve(problem, settings)
            }
        }
    )*};
}

forward_solver!(&S, Box<S>, Arc<S>);
