//! A bonus on the pairs of an old allocation: the Lagrangian form of "keep at least k of them".
//!
//! Let B bound the welfare plus λ times the old pairs kept. Then B − λk bounds the welfare of every
//! allocation that keeps at least k, for any λ ≥ 0. So the best allocation under the bonus is the
//! best of all that keep as many, and an additive problem stays a flow.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::extended::Extended;
use super::stages::{Subsolve, Subsolves, compile, number};
use crate::model::Statement;
use crate::{Allocation, Error, Number, Problem, Result, Solution};

/// The statement with a bonus on each of the `old` pairs.
pub(super) fn favouring<T: Number>(
    mut statement: Statement<T>,
    old: &Allocation,
    bonus: &T,
) -> Result<Problem<T>> {
    if !bonus.is_amount() {
        return Err(Error::Overflow);
    }
    let item_count = statement.supplies.len();
    for (agent, bundle) in statement.agents.iter_mut().zip(old.bundles()) {
        if !bundle.is_empty() {
            let inner = agent.valuation.clone();
            agent.valuation = Arc::new(Extended::new(inner, item_count, bundle, bonus.clone()));
        }
    }
    compile(statement)
}

/// A bonus that only breaks ties: all of the `old` pairs together earn less than one over the
/// `denominator`, the least difference of two welfares. `None` if that takes too fine a fraction.
pub(super) fn tie_break<T: Number>(denominator: Option<u32>, old: &Allocation) -> Option<T> {
    // A power of two is exact in floats too.
    let parts = u32::try_from((old.pairs().count() + 1).next_power_of_two()).ok()?;
    let denominator =
        if T::EXACT { denominator? } else { denominator?.checked_next_power_of_two()? };
    Some(T::one() / T::from_u32(denominator.checked_mul(parts)?)?)
}

/// A problem under the sum, with a bonus on the old pairs.
pub(super) struct Favoured<'a, T: Number> {
    /// Without the bonus. Its values are used, and not its rules.
    pub(super) problem: &'a Problem<T>,
    pub(super) old: &'a Allocation,
    pub(super) bonus: T,
}

impl<T: Number> Favoured<'_, T> {
    /// Solves under the rules of `statement`. The solution has the derived problem's numbers.
    pub(super) fn solve(
        &self,
        stages: &Subsolves<T>,
        statement: Statement<T>,
        stage: Subsolve,
    ) -> Result<Solution<T>> {
        // The gap is meant of the welfare, which the bonuses may outweigh.
        let welfare = stage.start.and_then(|start| self.problem.welfare(start).ok());
        let bonuses = self.bonus.to_float() * self.old.pairs().count() as f64;
        let size = welfare.map(|welfare| welfare.to_float().abs());
        let share = size.filter(|_| bonuses > 0.0).map_or(1.0, |size| size / (size + bonuses));
        let own_gap = Some(stages.monitor().gap::<T>() * share);
        stages.solve(&favouring(statement, self.old, &self.bonus)?, Subsolve { own_gap, ..stage })
    }

    /// The solution in true welfare, with a bound on all allocations that keep `kept` old pairs or more.
    pub(super) fn restate(
        &self,
        stages: &Subsolves<T>,
        mut solution: Solution<T>,
        kept: usize,
    ) -> Result<Solution<T>> {
        solution.upper_bound =
            solution.upper_bound.and_then(|bound| self.without_bonus(&bound, kept));
        stages.restate(self.problem, solution)
    }

    fn without_bonus(&self, bound: &T, kept: usize) -> Option<T> {
        // A float bound may be a welfare, which was rounded once for each agent.
        let roundings = if T::EXACT { 0 } else { self.problem.agents().len() + 2 };
        let bonuses = self.bonus.to_rational()? * number::<BigRational>(kept);
        let size = bound.to_float().abs() + bonuses.to_f64()?;
        let error = (size * f64::EPSILON * roundings as f64).to_rational()?;
        let bound = bound.to_rational()? - bonuses + error;
        let cut = |parts: u32| {
            let parts = BigRational::from_integer(parts.into());
            (&bound * &parts).floor() / parts
        };
        Some(T::from_rational(&self.problem.denominator().map_or_else(|| bound.clone(), cut)))
    }
}
