//! What comes before the objective.

use std::borrow::Cow;

use super::even::{EvenSide, Narrowing};
use super::keep;
use super::shortfall::Least;
use super::stages::{Subsolve, Subsolves};
use crate::solvers::admit;
use crate::{
    Allocation, Error, Infeasibility, Number, Objective, Problem, Result, Settings, Solution,
    Solver,
};

/// Aims that come before a problem's objective. Each is met as well as it can be, in this order:
///
/// 1. [missing the minimums least](Self::with_best_effort);
/// 2. even loads, [for items](Self::with_even_items) and then [for agents](Self::with_even_agents);
/// 3. [keeping an old allocation](Self::with_keep).
///
/// The solution has the true welfare. Its bound holds for all allocations that meet the aims as well,
/// and it is optimal only if the aims are proven too.
///
/// ```
/// use swm_core::{Agent, Allocation, Auto, Priorities, Problem, Settings};
///
/// let worker = |costs: [f64; 3]| Agent::indifferent(3).with_costs(costs.into_iter().enumerate());
/// let agents = [worker([1.0, 2.0, 3.0]), worker([5.0, 4.0, 9.0])];
/// let problem = Problem::builder(3).with_agents(agents).with_minimums([1; 3]).build()?;
///
/// let announced = Allocation::new([vec![], vec![0]]);
/// let priorities = Priorities::new().with_even_agents().with_keep(announced);
/// let solution = priorities.solve(&Auto::new(), &problem, &Settings::new())?;
/// assert_eq!(solution.allocation().bundles(), [vec![1, 2], vec![0]]);
/// assert!(solution.is_optimal());
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Priorities<T: Number = f64> {
    pub(super) is_best_effort: bool,
    has_even_items: bool,
    has_even_agents: bool,
    old: Option<Allocation>,
    change_cost: Option<T>,
}

impl<T: Number> Default for Priorities<T> {
    fn default() -> Self {
        Self {
            is_best_effort: false,
            has_even_items: false,
            has_even_agents: false,
            old: None,
            change_cost: None,
        }
    }
}

impl<T: Number> Priorities<T> {
    /// None: the objective alone decides.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets the minimums of agents and items be missed, by as little in all as can be.
    /// [`Problem::shortfalls`] says who is short.
    pub fn with_best_effort(self) -> Self {
        Self { is_best_effort: true, ..self }
    }

    /// Makes the most agents that any item goes to as few as can be, and then the fewest as many.
    pub fn with_even_items(self) -> Self {
        Self { has_even_items: true, ..self }
    }

    /// Makes the largest bundle as small as can be, and then the smallest as large.
    pub fn with_even_agents(self) -> Self {
        Self { has_even_agents: true, ..self }
    }

    /// Drops as few pairs of `old` as can be. It need not be feasible, and the objective must be the
    /// sum. [`Allocation::changes_since`] says what moved.
    pub fn with_keep(self, old: Allocation) -> Self {
        Self { old: Some(old), ..self }
    }

    /// With [`with_keep`](Self::with_keep): drops an old pair wherever that gains more than `cost`.
    pub fn with_change_cost(self, cost: T) -> Self {
        Self { change_cost: Some(cost), ..self }
    }

    /// Meets the aims, and then does best for the objective. All the solves share the time limit.
    ///
    /// # Errors
    ///
    /// As [`Solver::solve`]. [`Error::InvalidArgument`] if an old allocation is to be kept under a
    /// fair objective, or if a cost of change is no amount or has no old allocation.
    pub fn solve(
        &self,
        solver: &(impl Solver<T> + ?Sized),
        problem: &Problem<T>,
        settings: &Settings,
    ) -> Result<Solution<T>> {
        self.check(problem)?;
        if !(self.is_best_effort || self.is_even() || self.old.is_some()) {
            return solver.solve(problem, settings);
        }
        admit(solver, problem)?;
        if let Some(start) = settings.warm_start().filter(|_| !self.is_best_effort) {
            problem.check(start).map_err(Error::WarmStart)?;
        }
        let stages = &Subsolves::start(&solver, settings);
        let pursue =
            |problem: &Problem<T>, start: Option<&Allocation>| match (&self.old, &self.change_cost)
            {
                (None, _) => stages.solve(problem, Subsolve::last(start)),
                (Some(old), None) => keep::with_fewest_changes(stages, problem, old, start),
                (Some(old), Some(cost)) => keep::at_a_cost(stages, problem, old, cost, start),
            };
        let (problem, witness) = self.narrowed(stages, problem)?;
        let solution = if self.is_best_effort {
            let least = Least::find(stages, &problem, witness.as_ref())?;
            least.hold(stages, &problem, |problem, start| pursue(problem, Some(start)))
        } else {
            pursue(&problem, witness.as_ref())
        };
        Ok(stages.finish(solution?))
    }

    /// The problem with the ranges that even loads leave. Check a result against that one.
    ///
    /// # Errors
    ///
    /// As [`Solver::solve`].
    pub fn narrow<'a>(
        &self,
        solver: &(impl Solver<T> + ?Sized),
        problem: &'a Problem<T>,
        settings: &Settings,
    ) -> Result<Cow<'a, Problem<T>>> {
        Ok(self.narrowed(&Subsolves::start(&solver, settings), problem)?.0)
    }

    /// Also gives an allocation that fits it, if it was narrowed.
    pub(super) fn narrowed<'a>(
        &self,
        stages: &Subsolves<T>,
        problem: &'a Problem<T>,
    ) -> Result<(Cow<'a, Problem<T>>, Option<Allocation>)> {
        if !self.is_even() {
            return Ok((Cow::Borrowed(problem), None));
        }
        let least = self.is_best_effort.then(|| Least::find(stages, problem, None)).transpose()?;
        let mut narrowing = Narrowing::new(stages, problem, least.as_ref())?;
        if self.has_even_items {
            narrowing.even_out(EvenSide::Items)?;
        }
        if self.has_even_agents {
            narrowing.even_out(EvenSide::Agents)?;
        }
        narrowing.finish().map(|(problem, witness)| (Cow::Owned(problem), Some(witness)))
    }

    fn is_even(&self) -> bool {
        self.has_even_items || self.has_even_agents
    }

    pub(super) fn keeps(&self) -> bool {
        self.old.is_some() || self.change_cost.is_some()
    }

    fn check(&self, problem: &Problem<T>) -> Result<()> {
        if let Some(cost) = self.change_cost.as_ref().filter(|cost| !cost.is_amount()) {
            let cause = format!("{cost} is not a finite amount of at least 0");
            return Err(Error::argument("change cost", cause));
        }
        let Some(old) = &self.old else {
            let alone = || Error::argument("change cost", "there is no old allocation to keep");
            return if self.keeps() { Err(alone()) } else { Ok(()) };
        };
        let (expected, found) = (problem.agents().len(), old.bundles().len());
        if problem.objective() != Objective::Sum {
            let cause = format!(
                "the objective {} does not take it, only the sum does",
                problem.objective()
            );
            Err(Error::argument("keep", cause))
        } else if found != expected {
            Err(Infeasibility::AgentCount { expected, found }.into())
        } else if let Some((agent, item)) = old.pairs().find(|pair| pair.1 >= problem.item_count())
        {
            Err(Infeasibility::NoSuchItem { agent, item }.into())
        } else {
            Ok(())
        }
    }
}
