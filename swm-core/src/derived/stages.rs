//! A sequence of solves on one clock, and the edits of a statement that they share.

use std::cell::{Cell, RefCell};

use crate::model::Statement;
use crate::solvers::admit;
use crate::{
    Agent, Allocation, Auto, Monitor, Number, Objective, Phase, Problem, Queries, Result, Settings,
    Solution, Solver, Termination,
};

/// The share of the time left that a solve on the rules alone may take. Most end long before.
const RULES_TIME: f64 = 0.3;

/// The solves behind one answer.
pub(super) struct Subsolves<'a, T: Number> {
    solver: &'a dyn Solver<T>,
    settings: &'a Settings,
    monitor: Monitor,
    /// Whether every aim before the objective is proven to be met as well as it can be.
    is_proven: Cell<bool>,
    /// Why the first solve that was cut short ended.
    interruption: Cell<Option<Termination>>,
    phases: RefCell<Vec<Phase>>,
    queries: Cell<Queries>,
}

/// How one solve differs from what the user's settings say.
#[derive(Clone, Copy)]
pub(super) struct Subsolve<'a> {
    /// Ignored unless it is feasible.
    pub(super) start: Option<&'a Allocation>,
    /// Of the time left.
    pub(super) time_share: f64,
    /// If the objective is not the user's: the gap to reach. The observer then hears nothing.
    pub(super) own_gap: Option<f64>,
}

impl<'a> Subsolve<'a> {
    /// For the user's objective, with all the time left.
    pub(super) fn last(start: Option<&'a Allocation>) -> Self {
        Self { start, time_share: 1.0, own_gap: None }
    }
}

impl<'a, T: Number> Subsolves<'a, T> {
    pub(super) fn start(solver: &'a dyn Solver<T>, settings: &'a Settings) -> Self {
        Self {
            solver,
            settings,
            monitor: Monitor::start(settings),
            is_proven: Cell::new(true),
            interruption: Cell::new(None),
            phases: RefCell::default(),
            queries: Cell::default(),
        }
    }

    pub(super) fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    /// Records that an aim before the objective might be met better.
    pub(super) fn leave_unproven(&self) {
        self.is_proven.set(false);
    }

    /// Solves with the user's solver.
    pub(super) fn solve(&self, problem: &Problem<T>, stage: Subsolve) -> Result<Solution<T>> {
        self.solve_by(self.solver, problem, stage)
    }

    /// Solves a problem made of the rules alone, to the optimum if it can. A solver that does not
    /// take it leaves it to [`Auto`].
    pub(super) fn solve_rules(
        &self,
        problem: &Problem<T>,
        start: Option<&Allocation>,
    ) -> Result<Solution<T>> {
        let solver = if admit(self.solver, problem).is_ok() { self.solver } else { &Auto::new() };
        let stage = Subsolve { start, time_share: RULES_TIME, own_gap: Some(0.0) };
        self.solve_by(solver, problem, stage)
    }

    fn solve_by(
        &self,
        solver: &dyn Solver<T>,
        problem: &Problem<T>,
        stage: Subsolve,
    ) -> Result<Solution<T>> {
        let mut settings = self.monitor.nested();
        settings.time_limit = self.monitor.time_left().map(|left| left.mul_f64(stage.time_share));
        if stage.own_gap.is_some() {
            (settings.gap, settings.observer) = (stage.own_gap, None);
        }
        let mut starts = self.settings.warm_start().into_iter().chain(stage.start);
        settings.warm_start =
            starts.rfind(|own| problem.check(own).is_ok()).cloned().map(Into::into);
        let solution = solver.solve(problem, &settings)?;
        self.book(&solution, stage.own_gap.is_none());
        Ok(solution)
    }

    /// Adds up the effort. Gains count only if they are gains of welfare.
    fn book(&self, solution: &Solution<T>, counts_gains: bool) {
        if matches!(solution.termination, Termination::TimeLimit | Termination::Cancelled) {
            self.interruption.set(self.interruption.get().or(Some(solution.termination)));
        }
        let (mut queries, mut phases) = (self.queries.get(), self.phases.borrow_mut());
        queries.value += solution.queries.value;
        queries.marginal += solution.queries.marginal;
        queries.demand += solution.queries.demand;
        self.queries.set(queries);
        for &phase in &solution.phases {
            let uncredited = Phase { value_gain: 0.0, bound_gain: 0.0, ..phase };
            let phase = if counts_gains { phase } else { uncredited };
            match phases.iter_mut().find(|known| known.name == phase.name) {
                Some(known) => {
                    known.elapsed += phase.elapsed;
                    known.value_gain += phase.value_gain;
                    known.bound_gain += phase.bound_gain;
                }
                None => phases.push(phase),
            }
        }
    }

    /// Makes a solution of `problem` out of one of a derived problem, whose allocation and bound
    /// the caller has already mapped back. The derived problem's prices prove nothing here.
    pub(super) fn restate(&self, problem: &Problem<T>, own: Solution<T>) -> Result<Solution<T>> {
        let bundles = own.allocation.bundles().iter().enumerate();
        let values = bundles.map(|(agent, bundle)| problem.value(agent, bundle));
        let values = values.collect::<Result<Vec<_>>>()?;
        let welfare = problem.combine(&values)?;
        // Floats that were added in another order may have passed the bound.
        let upper_bound =
            own.upper_bound.map(|own| if own < welfare { welfare.clone() } else { own });
        let termination = match problem.objective() {
            Objective::Sum => self.monitor.termination(&welfare, upper_bound.as_ref()),
            // A bound that was mapped back may have widened the gap.
            Objective::Nash if own.termination == Termination::Optimal => {
                self.monitor.termination(&welfare, upper_bound.as_ref())
            }
            _ => own.termination,
        };
        let (item_count, prices, multipliers) = (problem.item_count(), None, Vec::new());
        Ok(Solution {
            values,
            welfare,
            upper_bound,
            termination,
            item_count,
            prices,
            multipliers,
            ..own
        })
    }

    /// Gives the last solution the effort of all. It is optimal only if every aim is proven.
    pub(super) fn finish(&self, solution: Solution<T>) -> Solution<T> {
        let termination = match solution.termination {
            Termination::Optimal | Termination::WithinGap if self.is_proven.get() => {
                solution.termination
            }
            Termination::Stalled => Termination::Stalled,
            _ => self.interruption.get().unwrap_or(Termination::Completed),
        };
        let (phases, queries) = (self.phases.borrow().clone(), self.queries.get());
        Solution { termination, phases, queries, elapsed: self.monitor.elapsed(), ..solution }
    }
}

/// Checks an edited statement, and makes the problem.
pub(super) fn compile<T: Number>(statement: Statement<T>) -> Result<Problem<T>> {
    statement.into_builder().build()
}

/// Applies one of an agent's builder methods in place.
pub(super) fn edit<T: Number>(agent: &mut Agent<T>, change: impl FnOnce(Agent<T>) -> Agent<T>) {
    *agent = change(std::mem::replace(agent, Agent::shared(agent.valuation.clone())));
}

pub(super) fn number<T: Number>(count: usize) -> T {
    T::from_finite(count as f64)
}
