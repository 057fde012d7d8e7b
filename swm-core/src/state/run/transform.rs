//! The transform that turns a run's welfare into a sum, which is all that the engine can maximize.
//!
//! The *objective value* of an allocation is the sum of the agents' values, each through its curve.
//! With no curves it is the welfare. Otherwise a [`Link`] says what a bound on it proves of the welfare.

use crate::Number;
use crate::base::tolerance;
use crate::instance::Curve;

/// One sum for the engine to maximize.
#[derive(Clone, Copy)]
pub(crate) struct Transform<'a> {
    /// One for each agent, or none.
    pub(crate) curves: &'a [Curve],
    pub(crate) link: Link,
}

impl Transform<'_> {
    pub(super) const IDENTITY: Self = Self { curves: &[], link: Link::Equal };

    pub(super) fn objective_value<T: Number>(self, values: &[T]) -> f64 {
        self.curves.iter().zip(values).map(|(curve, value)| curve.at(value.to_float())).sum()
    }
}

/// How the objective value bounds the welfare.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    /// They are the same.
    Equal,
    /// It is at least `offset` plus `weight` times the welfare's logarithm.
    Logarithmic { offset: f64, weight: f64 },
    /// It is at least `count` times the lesser of the welfare and `target`.
    Capped { count: f64, target: f64 },
    /// It says nothing of the welfare.
    Unrelated,
}

impl Link {
    /// The most welfare at this objective value, if that is known.
    pub(super) fn most_welfare(self, objective: f64) -> Option<f64> {
        const ROUNDING: f64 = 8.0 * f64::EPSILON;
        match self {
            Self::Equal => Some(objective),
            Self::Logarithmic { offset, weight } => {
                let error = ROUNDING * (1.0 + (objective.abs() + offset.abs()) / weight);
                Some(((objective - offset) / weight + error).exp())
            }
            Self::Capped { count, target } => {
                Some(objective / count * (1.0 + ROUNDING)).filter(|&mean| mean < target)
            }
            Self::Unrelated => None,
        }
    }

    /// About the objective value that stands for this welfare. Under a cap only the target counts.
    pub(super) fn objective_value(self, welfare: f64) -> f64 {
        match self {
            Self::Equal => welfare,
            Self::Logarithmic { offset, weight } => offset + weight * welfare.ln(),
            Self::Capped { count, target } => count * target * (1.0 - tolerance::BELOW_CAPS),
            Self::Unrelated => f64::INFINITY,
        }
    }

    pub(super) fn is_capped(self) -> bool {
        matches!(self, Self::Capped { .. })
    }
}
