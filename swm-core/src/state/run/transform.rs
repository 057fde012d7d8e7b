//! The transform that turns a run's welfare into a sum, which is all that the engine can maximize.
//!
//! The *objective value* of an allocation is the sum of the agents' values, each through its shape.
//! With no shapes it is the welfare. Otherwise a [`Link`] says what a bound on it proves of the welfare.

use crate::Number;
use crate::base::tolerance;
use crate::instance::Shape;

/// One sum for the engine to maximize.
#[derive(Clone, Copy)]
pub(crate) struct Transform<'a> {
    /// One for each agent. With none, the objective value is the run's measure of welfare.
    pub(crate) shapes: &'a [Shape],
    pub(crate) link: Link,
}

impl Transform<'_> {
    pub(crate) const IDENTITY: Self = Self { shapes: &[], link: Link::Equal };

    /// `None` if it is the welfare.
    pub(super) fn objective_value<T: Number>(self, values: &[T]) -> Option<f64> {
        let terms = self.shapes.iter().zip(values).map(|(shape, value)| shape.at(value.to_float()));
        terms.reduce(|sum, term| sum + term)
    }
}

/// How the objective value bounds the welfare, for the allocations that keep the run's floors.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    /// They are the same.
    Equal,
    /// It is at least `offset` plus `weight` times the welfare's logarithm.
    Logarithmic { offset: f64, weight: f64 },
    /// It is at least `offset` plus `slope` times the welfare.
    Linear { offset: f64, slope: f64 },
    /// It is at least `offset` plus `slope` times the lesser of the welfare and `target`.
    Capped { offset: f64, slope: f64, target: f64 },
}

impl Link {
    /// The most welfare at this objective value, if that is known.
    pub(super) fn most_welfare(self, objective: f64) -> Option<f64> {
        const ROUNDING: f64 = 8.0 * f64::EPSILON;
        let solved = |offset: f64, slope: f64| {
            (objective - offset) / slope + ROUNDING * (objective.abs() + offset.abs()) / slope
        };
        match self {
            Self::Equal => Some(objective),
            Self::Logarithmic { offset, weight } => Some((solved(offset, weight) + ROUNDING).exp()),
            Self::Linear { offset, slope } => Some(solved(offset, slope)),
            Self::Capped { offset, slope, target } => {
                Some(solved(offset, slope)).filter(|&most| most < target)
            }
        }
    }

    /// About the objective value that stands for this welfare. Under a cap only the target counts.
    pub(super) fn objective_value(self, welfare: f64) -> f64 {
        match self {
            Self::Equal => welfare,
            Self::Logarithmic { offset, weight } => offset + weight * welfare.ln(),
            Self::Linear { offset, slope } => offset + slope * welfare,
            Self::Capped { offset, slope, target } => {
                let size = offset.abs() + (slope * target).abs();
                offset + slope * target - tolerance::BELOW_CAPS * size
            }
        }
    }

    pub(super) fn is_capped(self) -> bool {
        matches!(self, Self::Capped { .. })
    }
}
