//! What it would take to have one pair the other way round.
//!
//! The pair is required or forbidden, and the problem is solved with a [bonus](super::bonus) on the
//! present pairs that only breaks ties. Where the problem is a flow, that one step is the whole
//! proof. Otherwise a plain solve follows, and whatever it moved in vain is moved back.

use super::bonus::{Favoured, tie_break};
use super::changes::Change;
use super::keep::{closest, largest_pair};
use super::shortfall::{Least, missing};
use super::stages::{Subsolve, Subsolves, compile, edit};
use super::undo::undo_needless;
use crate::base::tolerance::{NEGLIGIBLE_BONUS, SEARCHED_BONUS};
use crate::model::Statement;
use crate::{
    Allocation, Error, Limit, Number, Objective, Priorities, Problem, Result, Rule, Settings,
    Solution, Solver,
};

/// The share of the time left for the solve that breaks ties, where a plain one may follow.
const TIE_BREAK_TIME: f64 = 0.5;

/// The best allocation with one pair the other way round.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Alternative<T = f64> {
    /// The pair's item.
    pub item: usize,
    /// Whether the agent has the item now, so that the alternative forbids it.
    pub is_held: bool,
    /// The best allocation found, or else why there is none: an [`Error::Contradiction`] or an
    /// [`Error::NoAllocation`]. An [`Error::Infeasible`] is a minimum that it would miss, where that
    /// makes it miss more in all than a best effort did.
    pub outcome: Result<Solution<T>>,
    /// The present welfare less the alternative's. It is negative if the alternative is better.
    pub loss: Option<T>,
    /// Who would have to move.
    pub changes: Vec<Change>,
}

impl<T> Alternative<T> {
    /// Whether some allocation has the pair that way. `None` if neither was shown.
    pub fn is_possible(&self) -> Option<bool> {
        match &self.outcome {
            Ok(_) => Some(true),
            Err(Error::NoAllocation(cause)) if !cause.is_proven() => None,
            Err(_) => Some(false),
        }
    }
}

impl<T: Number> Priorities<T> {
    /// The best allocation in which `agent` has `item` if it lacks it in `present`, or lacks it if it
    /// has it. Among equals it prefers few changes. Loads stay as even as they can be now, and a best
    /// effort misses no more than `present` does.
    ///
    /// ```
    /// use swm_core::{Agent, Auto, Priorities, Problem, Settings, Solver};
    ///
    /// let pupil = |ranks: [f64; 2]| Agent::indifferent(2).with_costs(ranks.into_iter().enumerate());
    /// let pupils = [pupil([1.0, 2.0]), pupil([1.0, 4.0])].map(|own| own.with_minimum(1));
    /// let (problem, settings) = (Problem::new(2, pupils)?, Settings::new());
    /// let present = Auto::new().solve(&problem, &settings)?;
    ///
    /// let other = Priorities::new().why(&Auto::new(), &problem, present.allocation(), (0, 0), &settings)?;
    /// assert_eq!((other.loss, other.changes.len()), (Some(2.0), 2));
    /// # Ok::<(), swm_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `present` is infeasible, the agent or the item does not exist, the solver fails, or an old
    /// allocation is to be kept. That the pair cannot be is no error.
    pub fn why(
        &self,
        solver: &(impl Solver<T> + ?Sized),
        problem: &Problem<T>,
        present: &Allocation,
        (agent, item): (usize, usize),
        settings: &Settings,
    ) -> Result<Alternative<T>> {
        if item >= problem.item_count() {
            return Err(Error::NoSuchItem { item, item_count: problem.item_count() });
        }
        let stages = &Subsolves::start(&solver, settings);
        let problem = &self.narrowed(stages, problem)?.0;
        let question = Question::new(self, problem, present, agent)?;
        let mut statement = problem.statement.clone();
        edit(&mut statement.agents[agent], |rules| match present.holds(agent, item) {
            true => rules.with_forbidden([item]),
            false => rules.with_required([item]),
        });
        Ok(question.alternative(item, question.answer(stages, statement)?))
    }

    /// The `count` items that `agent` lacks and could have at the least loss, the least first. There
    /// are fewer if no more are found to be possible. Each takes one solve.
    ///
    /// # Errors
    ///
    /// As [`why`](Self::why).
    pub fn alternates(
        &self,
        solver: &(impl Solver<T> + ?Sized),
        problem: &Problem<T>,
        present: &Allocation,
        agent: usize,
        count: usize,
        settings: &Settings,
    ) -> Result<Vec<Alternative<T>>> {
        let whole = Subsolves::start(&solver, settings);
        let problem = &self.narrowed(&whole, problem)?.0;
        let question = Question::new(self, problem, present, agent)?;
        let is_lacked =
            |&item: &usize| !present.holds(agent, item) && problem.agents()[agent].may_take(item);
        let mut lacked: Vec<_> = (0..problem.item_count()).filter(is_lacked).collect();
        let mut found = Vec::new();
        while found.len() < count && !lacked.is_empty() {
            let mut settings = whole.monitor().nested();
            let left = (count - found.len()).min(lacked.len()) as f64;
            settings.time_limit = whole.monitor().time_left().map(|time| time.div_f64(left));
            let stages = &Subsolves::start(&solver, &settings);
            let outcome = question.answer(stages, taking_one_of(problem, agent, &lacked))?;
            let Ok(solution) = outcome else { break };
            let taken = |item: &usize| solution.allocation.holds(agent, *item);
            let Some(position) = lacked.iter().position(taken) else { break };
            found.push(question.alternative(lacked.remove(position), Ok(solution)));
        }
        found.sort_by(|a, b| a.loss.partial_cmp(&b.loss).unwrap_or(std::cmp::Ordering::Equal));
        Ok(found)
    }
}

/// The best allocation under this rule has the item that costs least to require.
fn taking_one_of<T: Number>(problem: &Problem<T>, agent: usize, items: &[usize]) -> Statement<T> {
    let mut statement = problem.statement.clone();
    statement.agents[agent].is_optional = false;
    edit(&mut statement.agents[agent], |rules| {
        rules.with_limit(Limit::of_items(items.iter().copied()).with_least(T::one()))
    });
    statement
}

/// One agent's question about a present allocation.
struct Question<'a, T: Number> {
    problem: &'a Problem<T>,
    present: &'a Allocation,
    agent: usize,
    welfare: T,
    /// By how much `present` misses the minimums.
    shortfall: usize,
}

impl<'a, T: Number> Question<'a, T> {
    fn new(
        priorities: &Priorities<T>,
        problem: &'a Problem<T>,
        present: &'a Allocation,
        agent: usize,
    ) -> Result<Self> {
        if priorities.keeps() {
            return Err(Error::argument(
                "keep",
                "a question is about the present allocation alone",
            ));
        } else if agent >= problem.agents().len() {
            return Err(Error::argument("agent", format!("there is no agent {agent}")));
        }
        let shortfall =
            if priorities.is_best_effort { missing(problem, present).total() } else { 0 };
        let welfare = match shortfall {
            0 => problem.welfare(present)?,
            _ => problem.excusing(present)?.welfare(present)?,
        };
        Ok(Self { problem, present, agent, welfare, shortfall })
    }

    fn alternative(&self, item: usize, outcome: Result<Solution<T>>) -> Alternative<T> {
        let found = outcome.as_ref().ok();
        Alternative {
            item,
            is_held: self.present.holds(self.agent, item),
            loss: found.map(|found| self.welfare.clone() - &found.welfare),
            changes: found.map_or(Vec::new(), |found| found.allocation.changes_since(self.present)),
            outcome,
        }
    }

    /// The inner error says why the edited `statement` has no allocation.
    fn answer(
        &self,
        stages: &Subsolves<T>,
        statement: Statement<T>,
    ) -> Result<Result<Solution<T>>> {
        let outcome = match self.shortfall {
            0 => self.best(stages, self.problem, statement, None),
            _ => self.best_effort(stages, statement),
        };
        match outcome {
            Err(Error::Contradiction(_) | Error::NoAllocation(_) | Error::Infeasible(_)) => {
                Ok(outcome)
            }
            outcome => Ok(Ok(stages.finish(outcome?))),
        }
    }

    fn best_effort(&self, stages: &Subsolves<T>, statement: Statement<T>) -> Result<Solution<T>> {
        let problem = compile(statement)?;
        let least = Least::find(stages, &problem, None)?;
        if least.total() > self.shortfall {
            let excused = self.problem.excusing(self.present)?;
            let broken = excused.broken_rules(&least.allocation);
            return Err(match broken.first().filter(|_| least.proven > self.shortfall) {
                Some(rule) => rule.clone().into(),
                None => crate::NoAllocation::NoneFound { broken }.into(),
            });
        }
        least.hold(stages, &problem, |held, start| {
            self.best(stages, held, held.statement.clone(), Some(start))
        })
    }

    /// The best allocation under the rules of `statement`, which has the values of `problem`.
    fn best(
        &self,
        stages: &Subsolves<T>,
        problem: &Problem<T>,
        statement: Statement<T>,
        start: Option<&Allocation>,
    ) -> Result<Solution<T>> {
        let is_flow = is_flow(self.problem);
        // A search does best from where things stand.
        let closest = (!is_flow).then(|| closest(stages, &statement, self.present, start));
        let mut start = closest.transpose()?.map(|closest| closest.allocation).or(start.cloned());
        if problem.objective() == Objective::Sum {
            let bonus = self.bonus(problem, is_flow);
            let favoured = Favoured { problem, old: self.present, bonus };
            let time_share = if is_flow { 1.0 } else { TIE_BREAK_TIME };
            let stage = Subsolve { time_share, ..Subsolve::last(start.as_ref()) };
            let solution = favoured.solve(stages, statement.clone(), stage)?;
            let solution = favoured.restate(stages, solution, 0)?;
            if solution
                .upper_bound()
                .is_some_and(|own| stages.monitor().is_settled(solution.welfare(), own))
            {
                return Ok(solution);
            }
            start = Some(solution.allocation);
        }
        let problem = compile(statement)?;
        let mut solution = stages.solve(&problem, Subsolve::last(start.as_ref()))?;
        solution.allocation = undo_needless(&problem, self.present, solution.allocation)?;
        stages.restate(&problem, solution)
    }

    fn bonus(&self, problem: &Problem<T>, is_flow: bool) -> T {
        tie_break(problem.denominator(), self.present).unwrap_or_else(|| {
            let pairs = self.present.pairs().count().max(1) as f64;
            let mean = Some(self.welfare.to_float().abs() / pairs).filter(|&mean| mean > 0.0);
            let share = if is_flow { NEGLIGIBLE_BONUS } else { SEARCHED_BONUS };
            T::from_finite(share * mean.unwrap_or_else(|| largest_pair(problem)))
        })
    }
}

/// Whether the values are additive and the rules are counts, under the sum.
fn is_flow<T: Number>(problem: &Problem<T>) -> bool {
    use Rule::{AgentMinimum, Allowed, Costs, ItemMinimum, Required};
    let is_count =
        |rule: &Rule| matches!(rule, AgentMinimum | ItemMinimum | Required | Allowed | Costs);
    problem.rules().iter().all(is_count)
        && problem.agents().iter().all(|agent| agent.valuation().additive_values().is_some())
}
