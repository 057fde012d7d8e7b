//! Staying close to an old allocation.
//!
//! The most old pairs that can stay are found on the rules alone. Most often that is all that are
//! still open, and they are then required. Otherwise they get a [bonus](super::bonus), which starts
//! at the size of one pair's value and grows until the best allocation keeps that many. It is never
//! much larger than it must be, so it does not drown the welfare.

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::bonus::{Favoured, favouring, tie_break};
use super::stages::{Subsolve, Subsolves, compile, edit};
use crate::base::tolerance::NEGLIGIBLE_BONUS;
use crate::model::Statement;
use crate::state::Market;
use crate::{Allocation, Number, Problem, Result, Settings, Solution};

/// A bonus that proves too small is multiplied by this. Few problems need a third try.
const GROWTH: f64 = 16.0;
/// The share of the time left for a bonus that may prove too small.
const TRIAL_TIME: f64 = 0.8;

/// The old pairs that no rule bars on its own.
fn still_open<T: Number>(statement: &Statement<T>, old: &Allocation) -> Allocation {
    Allocation::new(statement.agents.iter().enumerate().map(|(agent, rules)| {
        let is_open = |&item: &usize| {
            statement.supplies[item] > 0 && rules.capacity() != Some(0) && rules.may_take(item)
        };
        let mut bundle: Vec<_> = old.bundle(agent).iter().copied().filter(is_open).collect();
        bundle.dedup();
        bundle
    }))
}

/// An allocation that keeps the most of the `old` pairs, whatever its welfare.
pub(super) fn closest<T: Number>(
    stages: &Subsolves<T>,
    statement: &Statement<T>,
    old: &Allocation,
    start: Option<&Allocation>,
) -> Result<Solution<T>> {
    let counting = favouring(statement.rules_alone(), &still_open(statement, old), &T::one())?;
    stages.solve_rules(&counting, Some(old).filter(|old| counting.check(old).is_ok()).or(start))
}

/// The best of the allocations that drop the fewest `old` pairs.
pub(super) fn with_fewest_changes<T: Number>(
    stages: &Subsolves<T>,
    problem: &Problem<T>,
    old: &Allocation,
    start: Option<&Allocation>,
) -> Result<Solution<T>> {
    let old = &still_open(&problem.statement, old);
    let closest = closest(stages, &problem.statement, old, start)?;
    let most_kept = closest.allocation.overlap(old);
    let start = Some(&closest.allocation);
    if most_kept == old.pairs().count() {
        let mut statement = problem.statement.clone();
        for (agent, bundle) in statement.agents.iter_mut().zip(old.bundles()) {
            edit(agent, |agent| agent.with_required(bundle.iter().copied()));
        }
        return stages.restate(problem, stages.solve(&compile(statement)?, Subsolve::last(start))?);
    }
    if !closest.is_optimal() {
        stages.leave_unproven();
    }
    let mut favoured = Favoured { problem, old, bonus: first_bonus(problem) };
    loop {
        let stage = Subsolve { time_share: TRIAL_TIME, ..Subsolve::last(start) };
        let mut solution = favoured.solve(stages, problem.statement.clone(), stage)?;
        let kept = solution.allocation.overlap(old);
        if kept >= most_kept {
            return favoured.restate(stages, solution, kept);
        } else if stages.monitor().is_interrupted() {
            solution.allocation = closest.allocation;
            return favoured.restate(stages, solution, most_kept);
        }
        // This ends: past the range of the welfare, nothing that keeps fewer beats the start.
        favoured.bonus *= T::from_finite(GROWTH);
    }
}

/// The best allocation if each `old` pair that is dropped costs `cost`. A tie keeps the pair.
pub(super) fn at_a_cost<T: Number>(
    stages: &Subsolves<T>,
    problem: &Problem<T>,
    old: &Allocation,
    cost: &T,
    start: Option<&Allocation>,
) -> Result<Solution<T>> {
    let old = &still_open(&problem.statement, old);
    let common = |parts: u32| cost.to_rational()?.denom().lcm(&parts.into()).to_u32();
    let tie_break = tie_break(problem.denominator().and_then(common), old).unwrap_or_else(|| {
        let size = cost.to_float() + largest_pair(problem);
        T::from_finite(if T::EXACT { 0.0 } else { NEGLIGIBLE_BONUS * size })
    });
    let favoured = Favoured { problem, old, bonus: tie_break + cost };
    let closest = closest(stages, &problem.statement, old, start)?;
    let stage = Subsolve::last(Some(&closest.allocation));
    let solution = favoured.solve(stages, problem.statement.clone(), stage)?;
    let kept = solution.allocation.overlap(old);
    favoured.restate(stages, solution, kept)
}

/// A power of two that is at least twice what any pair adds or costs, and whole if welfares are.
fn first_bonus<T: Number>(problem: &Problem<T>) -> T {
    let least = if problem.denominator().is_some() { 1.0 } else { f64::MIN_POSITIVE };
    T::from_finite((2.0 * largest_pair(problem)).max(least).log2().ceil().exp2())
}

/// The most that one item is worth or costs to anyone.
pub(super) fn largest_pair<T: Number>(problem: &Problem<T>) -> f64 {
    let market = Market::new(problem, &Settings::new());
    let costs = market.offers.agents().filter_map(|agent| market.costs(agent));
    let amounts = market.singles().unwrap_or_default().into_iter().chain(costs).flatten();
    amounts.fold(0.0, |largest, &amount| if amount > largest { amount } else { largest })
}
