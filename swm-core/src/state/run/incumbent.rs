//! The best allocation so far, or the closest attempt at one.

use std::cmp::Ordering;

use super::measure::{Standing, has_greater_total};
use crate::{Allocation, Infeasibility, Number, Objective, Problem, Result};

#[derive(Clone)]
pub(super) struct Incumbent<T> {
    /// Empty bundles, until there is a `standing`.
    pub(super) best: Allocation,
    pub(super) values: Vec<T>,
    standing: Option<Standing<T>>,
    /// An allocation that breaks only rows, and those.
    attempt: Option<(Allocation, Vec<Infeasibility>)>,
    /// In a stage: the allocation of the highest objective value, which need not be the `best`.
    pub(super) of_stage: Option<StageBest<T>>,
}

#[derive(Clone)]
pub(crate) struct StageBest<T> {
    pub(crate) allocation: Allocation,
    pub(crate) values: Vec<T>,
    pub(super) objective_value: f64,
}

impl<T: Number> Incumbent<T> {
    /// Starts with the empty allocation, if that is feasible.
    pub(super) fn new(problem: &Problem<T>) -> Self {
        let count = problem.agents().len();
        let (best, values) = (Allocation::new(vec![Vec::new(); count]), vec![T::zero(); count]);
        let standing =
            problem.check(&best).ok().and_then(|()| Standing::new(problem, &values).ok());
        Self { best, values, standing, attempt: None, of_stage: None }
    }

    pub(super) fn is_feasible(&self) -> bool {
        self.standing.is_some()
    }

    /// The feasible allocation of the highest objective value, or else the closest attempt.
    pub(super) fn to_improve(&self) -> Option<&Allocation> {
        let of_stage = self.of_stage.as_ref().map(|best| &best.allocation);
        let attempt = self.attempt.as_ref().map(|(allocation, _)| allocation);
        of_stage.or(self.is_feasible().then_some(&self.best)).or(attempt)
    }

    /// Keeps a feasible allocation if it is the best yet, and says whether it is. Under a fair
    /// objective the total breaks ties, and then the allocation is kept if it `wins_ties`.
    pub(super) fn keep(
        &mut self,
        problem: &Problem<T>,
        allocation: Allocation,
        values: Vec<T>,
        wins_ties: bool,
    ) -> Result<bool> {
        let (standing, objective) = (Standing::new(problem, &values)?, problem.objective());
        let is_better = match self.standing.as_ref().map(|known| standing.compare(known, objective))
        {
            Some(Ordering::Equal) if objective != Objective::Sum => {
                has_greater_total(&values, &self.values) || wins_ties && values == self.values
            }
            order => order.is_none_or(Ordering::is_gt),
        };
        if is_better {
            (self.best, self.values, self.standing, self.attempt) =
                (allocation, values, Some(standing), None);
        }
        Ok(is_better)
    }

    /// Keeps an infeasible allocation if it is the closest yet, and a search could mend it.
    pub(super) fn attempt(
        &mut self,
        problem: &Problem<T>,
        allocation: Allocation,
        broken: Vec<Infeasibility>,
    ) {
        if !self.is_feasible()
            && broken.iter().all(|rule| problem.is_row(rule))
            && self.attempt.as_ref().is_none_or(|(_, known)| broken.len() <= known.len())
        {
            self.attempt = Some((allocation, broken));
        }
    }

    /// The rules that the closest attempt broke.
    pub(super) fn broken(self, problem: &Problem<T>) -> Vec<Infeasibility> {
        self.attempt.map_or_else(|| problem.broken_rules(&self.best), |(_, broken)| broken)
    }
}
