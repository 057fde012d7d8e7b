//! What a run calls welfare, and what makes one allocation better than another.

use std::cmp::Ordering;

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
