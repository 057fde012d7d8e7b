//! Missing the minimums by as little as can be.
//!
//! The least shortfall is the least cost of [stand-ins](super::stand_ins) on the rules alone. It is
//! then held by a most on each side's stand-ins. Where the rules are counts, both sides reach their
//! own least at once (Mendelsohn and Dulmage, 1958), so that is all and the problem stays a flow.
//! Otherwise one more quota holds the two together.

use super::stages::{Subsolves, compile, edit};
use super::stand_ins::{Sides, StandIns};
use crate::{Allocation, Auto, Number, Problem, Result, Settings, Solution};

/// A minimum that an allocation misses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Shortfall {
    /// The `agent` has `missing` items too few.
    Agent { agent: usize, missing: usize },
    /// The `item` has `missing` agents too few.
    Item { item: usize, missing: usize },
}

impl<T: Number> Problem<T> {
    /// The minimums that the allocation misses: the agents', then the items'. An optional agent or
    /// item that stays empty misses nothing.
    pub fn shortfalls(&self, allocation: &Allocation) -> Vec<Shortfall> {
        let missing = |minimum: usize, held: usize, is_optional: bool| {
            minimum.checked_sub(held).filter(|&missing| missing > 0 && !(is_optional && held == 0))
        };
        let agents = self.agents().iter().enumerate().filter_map(|(agent, rules)| {
            let missing =
                missing(rules.minimum(), allocation.bundle(agent).len(), rules.is_optional())?;
            Some(Shortfall::Agent { agent, missing })
        });
        let holders = allocation.holders(self.item_count());
        let items = holders.into_iter().enumerate().filter_map(|(item, held)| {
            let is_optional = self.optional_items().binary_search(&item).is_ok();
            Some(Shortfall::Item {
                item,
                missing: missing(self.minimums()[item], held, is_optional)?,
            })
        });
        agents.chain(items).collect()
    }

    /// The same problem, with each minimum that the allocation misses lowered to what it has. Use it
    /// to value or check the result of a [best effort](crate::Priorities::with_best_effort).
    ///
    /// # Errors
    ///
    /// As [`ProblemBuilder::build`](crate::ProblemBuilder::build).
    pub fn excusing(&self, allocation: &Allocation) -> Result<Self> {
        let mut statement = self.statement.clone();
        for shortfall in self.shortfalls(allocation) {
            match shortfall {
                Shortfall::Agent { agent, .. } => edit(&mut statement.agents[agent], |rules| {
                    rules.with_minimum(allocation.bundle(agent).len())
                }),
                Shortfall::Item { item, missing } => statement.minimums[item] -= missing,
            }
        }
        compile(statement)
    }

    /// Whether an allocation is found that keeps every rule but the minimums of agents and items.
    /// A [best effort](crate::Priorities::with_best_effort) then has an answer.
    pub fn allows_best_effort(&self, settings: &Settings) -> bool {
        let mut statement = self.statement.rules_alone();
        statement.minimums.fill(0);
        statement.agents.iter_mut().for_each(|agent| edit(agent, |own| own.with_minimum(0)));
        let solver = Auto::new();
        let stages = Subsolves::start(&solver, settings);
        compile(statement).and_then(|lenient| stages.solve_rules(&lenient, None)).is_ok()
    }
}

/// An allocation that misses the minimums least.
pub(super) struct Least {
    pub(super) allocation: Allocation,
    missing: Sides,
    /// No allocation misses less in all.
    pub(super) proven: usize,
}

const UNLIMITED: Sides = Sides { agents: usize::MAX, items: usize::MAX };

impl Least {
    pub(super) fn find<T: Number>(
        stages: &Subsolves<T>,
        problem: &Problem<T>,
        start: Option<&Allocation>,
    ) -> Result<Self> {
        Self::at_costs(stages, problem, Sides { agents: 1, items: 1 }, start)
    }

    /// Counts only the sides whose cost is 1.
    fn at_costs<T: Number>(
        stages: &Subsolves<T>,
        problem: &Problem<T>,
        costs: Sides,
        start: Option<&Allocation>,
    ) -> Result<Self> {
        let stand_ins = StandIns::new(problem, UNLIMITED)?;
        let counting = stand_ins.counting(costs)?;
        let start = start.map(|start| stand_ins.fill(&counting, start));
        let solution = stages.solve_rules(&counting, start.as_ref())?;
        let allocation = solution.allocation.within(problem.agents().len(), problem.item_count());
        let proven = solution.upper_bound.map_or(0, |bound| (-bound.to_float()).ceil() as usize);
        Ok(Self { missing: missing(problem, &allocation), allocation, proven })
    }

    pub(super) fn total(&self) -> usize {
        self.missing.total()
    }

    /// The most that each side can miss, in an allocation that misses no more in all.
    fn most<T: Number>(&self, stages: &Subsolves<T>, problem: &Problem<T>) -> Result<Sides> {
        let left_by = |other: Sides, missing: usize| -> Result<usize> {
            if missing == 0 {
                return Ok(self.total());
            }
            let least = Self::at_costs(stages, problem, other, Some(&self.allocation))?;
            Ok(self.total() - least.proven.min(missing))
        };
        let mut most = Sides { agents: 0, items: 0 };
        if problem.agents().iter().any(|agent| agent.minimum() > 0) {
            most.agents = left_by(Sides { agents: 0, items: 1 }, self.missing.items)?;
        }
        if problem.minimums().iter().any(|&minimum| minimum > 0) {
            most.items = left_by(Sides { agents: 1, items: 0 }, self.missing.agents)?;
        }
        Ok(most)
    }

    /// Gives `solve` a problem whose allocations miss no more than this one, and a start for it.
    pub(super) fn hold<T: Number>(
        &self,
        stages: &Subsolves<T>,
        problem: &Problem<T>,
        solve: impl FnOnce(&Problem<T>, &Allocation) -> Result<Solution<T>>,
    ) -> Result<Solution<T>> {
        if self.total() == 0 {
            return solve(problem, &self.allocation);
        }
        if self.proven < self.total() {
            stages.leave_unproven();
        }
        let stand_ins = StandIns::new(problem, self.most(stages, problem)?)?;
        let holding = stand_ins.holding(self.total())?;
        let solution = solve(&holding, &stand_ins.fill(&holding, &self.allocation))?;
        stages.restate(problem, stand_ins.strip(solution))
    }
}

pub(super) fn missing<T: Number>(problem: &Problem<T>, allocation: &Allocation) -> Sides {
    let mut sides = Sides { agents: 0, items: 0 };
    for shortfall in problem.shortfalls(allocation) {
        match shortfall {
            Shortfall::Agent { missing, .. } => sides.agents += missing,
            Shortfall::Item { missing, .. } => sides.items += missing,
        }
    }
    sides
}
