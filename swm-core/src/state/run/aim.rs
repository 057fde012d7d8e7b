//! What a run measures, and how that relates to the sum that the engine maximizes.
//!
//! The engine only knows the *level*: the sum of the agents' values, each through its curve if a fair
//! objective has set one.

use std::cmp::Ordering;

use crate::instance::Curve;
use crate::{Number, Objective, Problem, Result};

/// What a run calls welfare.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Objective,
    /// How many agents have something of value.
    Served,
    /// The fair objective among this many agents, as the others must get nothing.
    Among(usize),
}

impl Measure {
    pub(crate) fn of<T: Number>(self, problem: &Problem<T>, values: &[T]) -> Result<T> {
        let count = match self {
            Self::Served => return Ok(T::from_finite(served(values) as f64)),
            Self::Among(count) if count < values.len() => count,
            _ => return problem.combine(values),
        };
        if count == 0 || served(values) < count {
            return Ok(T::zero());
        }
        let shares = problem.agents().iter().map(|agent| agent.entitlement());
        let pairs = values.iter().zip(shares).filter(|(value, _)| !value.is_zero());
        let by_size = |a: &T, b: &T| b.partial_cmp(a).unwrap_or(Ordering::Equal);
        if problem.objective() == Objective::MaxMin {
            let mut scaled: Vec<_> = pairs.map(|(value, share)| value.clone() / share).collect();
            return Ok(scaled.select_nth_unstable_by(count - 1, by_size).1.clone());
        }
        // The weights of all agents divide, so that the order is that of the weighted products.
        let weight: f64 = problem.agents().iter().map(|a| a.entitlement().to_float()).sum();
        let mut logs: Vec<_> =
            pairs.map(|(v, e)| e.to_float() / weight * v.to_float().ln()).collect();
        logs.sort_by(|a, b| b.total_cmp(a));
        Ok(T::from_finite(logs[..count].iter().sum::<f64>().exp()))
    }
}

fn served<T: Number>(values: &[T]) -> usize {
    values.iter().filter(|value| !value.is_zero()).count()
}

/// What makes one allocation better than another, in order: under a fair objective the agents
/// served, the objective among them, and the total.
pub(super) fn standing<T: Number>(problem: &Problem<T>, values: &[T]) -> Result<(usize, T, T)> {
    if problem.objective() == Objective::Sum {
        return Ok((0, problem.combine(values)?, T::zero()));
    }
    let total = values.iter().fold(T::zero(), |sum, value| sum + value);
    Ok((served(values), Measure::Among(served(values)).of(problem, values)?, total))
}

/// How a level bounds the welfare.
#[derive(Clone, Copy)]
pub(crate) enum Gauge {
    /// They are the same.
    Plain,
    /// The level is at least `offset` plus `weight` times the welfare's logarithm.
    Logs { offset: f64, weight: f64 },
    /// The level is at least `count` times the lesser of the welfare and `target`.
    Capped { count: f64, target: f64 },
    /// The level says nothing of the welfare.
    Unrelated,
}

impl Gauge {
    /// The most welfare at this level, if that is known.
    pub(super) fn welfare(self, level: f64) -> Option<f64> {
        const ROUNDING: f64 = 8.0 * f64::EPSILON;
        match self {
            Self::Plain => Some(level),
            Self::Logs { offset, weight } => {
                let error = ROUNDING * (1.0 + (level.abs() + offset.abs()) / weight);
                Some(((level - offset) / weight + error).exp())
            }
            Self::Capped { count, target } => {
                Some(level / count * (1.0 + ROUNDING)).filter(|&mean| mean < target)
            }
            Self::Unrelated => None,
        }
    }

    /// About the level that stands for this welfare. Under a cap only the target is of interest.
    pub(super) fn level(self, welfare: f64) -> f64 {
        match self {
            Self::Plain => welfare,
            Self::Logs { offset, weight } => offset + weight * welfare.ln(),
            Self::Capped { count, target } => count * target * (1.0 - 2e-14),
            Self::Unrelated => f64::INFINITY,
        }
    }
}

/// One sum for the engine to maximize.
#[derive(Clone, Copy)]
pub(crate) struct Aim<'a> {
    /// One for each agent, or none.
    pub(crate) curves: &'a [Curve],
    pub(crate) gauge: Gauge,
    /// The most rounds of effort, if the time and the problem are not to decide.
    pub(crate) rounds: Option<u32>,
}

impl Aim<'_> {
    pub(super) const PLAIN: Self = Self { curves: &[], gauge: Gauge::Plain, rounds: None };

    pub(super) fn level<T: Number>(self, values: &[T]) -> f64 {
        self.curves.iter().zip(values).map(|(curve, value)| curve.at(value.to_float())).sum()
    }
}
