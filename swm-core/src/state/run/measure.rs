//! What a run calls welfare, and what makes one allocation better than another.
//!
//! An agent's *share* is its value over its entitlement. A *floor* is the least that the share at
//! one position of the sorted list may be.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::base::tolerance;
use crate::{Number, Objective, Problem, Result};

/// What a run calls welfare. None of these falls if a value rises.
#[derive(Clone, PartialEq)]
pub(crate) enum Measure<T> {
    Objective,
    /// How many agents are [served](served).
    Served,
    /// The Nash welfare of this many agents, as the others must get nothing.
    NashAmong(usize),
    /// The next share above some floors, or the first floor if one is missed.
    NextShare {
        floors: Arc<[T]>,
    },
    /// The sum of the values, or `otherwise` if a floor is missed.
    Total {
        floors: Arc<[T]>,
        otherwise: T,
    },
}

impl<T: Number> Measure<T> {
    pub(crate) fn of(&self, problem: &Problem<T>, values: &[T]) -> Result<T> {
        Ok(match self {
            Self::Objective => problem.combine(values)?,
            Self::Served => T::from_finite(served(problem, values) as f64),
            Self::NashAmong(count) => nash_among(problem, values, *count),
            Self::NextShare { floors } => {
                let mut shares = sorted_shares(problem, values);
                let is_missed = self.missed_floor(&shares).is_some();
                if is_missed { floors[0].clone() } else { shares.swap_remove(floors.len()) }
            }
            Self::Total { otherwise, .. } => {
                match self.missed_floor(&sorted_shares(problem, values)) {
                    Some(_) => otherwise.clone(),
                    None => values.iter().fold(T::zero(), |sum, value| sum + value),
                }
            }
        })
    }

    pub(crate) fn floors(&self) -> &[T] {
        match self {
            Self::NextShare { floors } | Self::Total { floors, .. } => floors,
            _ => &[],
        }
    }

    /// The first floor that the sorted `shares` miss.
    pub(crate) fn missed_floor(&self, shares: &[T]) -> Option<&T> {
        self.floors()
            .iter()
            .zip(shares)
            .find(|(floor, share)| share < floor)
            .map(|(floor, _)| floor)
    }
}

/// The lowest share that ties with this one.
pub(crate) fn floor_under<T: Number>(share: &T) -> T {
    if T::EXACT {
        share.clone()
    } else {
        share.clone() - T::from_finite(tolerance::TIE) * share.abs()
    }
}

/// Orders two shares, where floats that differ by rounding alone tie.
pub(crate) fn compare_shares<T: Number>(first: &T, second: &T) -> Ordering {
    (*second < floor_under(first)).cmp(&(*first < floor_under(second)))
}

pub(crate) fn sorted_shares<T: Number>(problem: &Problem<T>, values: &[T]) -> Vec<T> {
    let pairs = values.iter().zip(problem.agents());
    let mut shares: Vec<_> =
        pairs.map(|(value, agent)| value.clone() / agent.entitlement()).collect();
    shares.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    shares
}

/// How many agents have something of value. With costs 0 is a value like any other, and none counts.
fn served<T: Number>(problem: &Problem<T>, values: &[T]) -> usize {
    if problem.has_costs() { 0 } else { values.iter().filter(|value| !value.is_zero()).count() }
}

/// How many agents have nothing of value, unless there are costs.
pub(crate) fn left_out<T: Number>(problem: &Problem<T>, values: &[T]) -> usize {
    if problem.has_costs() { 0 } else { values.len() - served(problem, values) }
}

/// The weights of all agents divide, so that the order is that of the weighted products.
fn nash_among<T: Number>(problem: &Problem<T>, values: &[T], count: usize) -> T {
    let entitlements = || problem.agents().iter().map(|agent| agent.entitlement().to_float());
    let heaviest = entitlements().fold(0.0, f64::max);
    let weight: f64 = entitlements().map(|own| own / heaviest).sum();
    let pairs = values.iter().zip(entitlements()).filter(|(value, _)| !value.is_zero());
    let mut logs: Vec<_> = pairs.map(|(v, e)| e / heaviest / weight * v.to_float().ln()).collect();
    logs.sort_by(|a, b| b.total_cmp(a));
    let best = logs.get(..count).filter(|_| count > 0);
    best.map_or_else(T::zero, |best| T::from_finite(best.iter().sum::<f64>().exp()))
}

/// What an allocation is judged by: the agents served, and then each of the `scores` in turn.
#[derive(Clone)]
pub(super) struct Standing<T> {
    served: usize,
    scores: Vec<T>,
}

impl<T: Number> Standing<T> {
    pub(super) fn new(problem: &Problem<T>, values: &[T]) -> Result<Self> {
        let welfare = problem.combine(values)?;
        let served =
            if problem.objective() == Objective::Sum { 0 } else { served(problem, values) };
        let scores = match problem.objective() {
            Objective::Leximin => sorted_shares(problem, values),
            Objective::Sum => vec![welfare],
            _ if left_out(problem, values) == 0 => vec![welfare],
            Objective::Nash => vec![nash_among(problem, values, served)],
            Objective::MaxMin => sorted_shares(problem, values)
                .into_iter()
                .skip(values.len() - served)
                .take(1)
                .collect(),
        };
        Ok(Self { served, scores })
    }

    pub(super) fn compare(&self, other: &Self, objective: Objective) -> Ordering {
        if objective == Objective::Sum {
            return self.scores.partial_cmp(&other.scores).unwrap_or(Ordering::Equal);
        }
        let mut scores = self.scores.iter().zip(&other.scores).map(|(a, b)| compare_shares(a, b));
        self.served
            .cmp(&other.served)
            .then_with(|| scores.find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
    }
}

/// Whether the `new` values have the greater total. A huge one that stays the same hides no gain.
pub(super) fn has_greater_total<T: Number>(new: &[T], old: &[T]) -> bool {
    new.iter().zip(old).fold(T::zero(), |sum, (new, old)| sum + (new.clone() - old)) > T::zero()
}
