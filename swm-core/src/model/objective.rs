//! How the agents' values make one welfare.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Number, Result};

/// What a solver maximizes.
///
/// The fair objectives take [entitlements](crate::Agent::with_entitlement), and all but `Nash`
/// take the [costs](crate::Agent::with_costs) of additive agents. Without costs they are 0 if some
/// agent must get nothing of value. Solvers then give something to as many agents as they can, and
/// pursue the objective among those.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The sum of the values.
    #[default]
    Sum,
    /// The geometric mean of the values, weighted by the entitlements. It needs `f64`.
    Nash,
    /// The least value, where each is divided by its agent's entitlement.
    MaxMin,
    /// As `MaxMin`, and then the next least value, and so on. The welfare is the least, and
    /// [`Solution::settled`](crate::Solution::settled) says how far the proof goes.
    Leximin,
}

impl Objective {
    /// The welfare of (value, entitlement) pairs, or 0 for none.
    pub(crate) fn of<'a, T: Number>(self, pairs: impl Iterator<Item = (&'a T, &'a T)>) -> T {
        match self {
            Self::Sum => pairs.fold(T::zero(), |sum, (value, _)| sum + value),
            Self::Nash => {
                let pairs: Vec<_> = pairs.map(|(v, e)| (v.to_float(), e.to_float())).collect();
                T::from_finite(geometric_mean(&pairs))
            }
            Self::MaxMin | Self::Leximin => pairs
                .map(|(value, entitlement)| value.clone() / entitlement)
                .reduce(|least, own| if own < least { own } else { least })
                .unwrap_or_else(T::zero),
        }
    }
}

/// Logarithms keep a product of any length in range. They are taken from the largest value, so that
/// equal values give themselves back.
fn geometric_mean(pairs: &[(f64, f64)]) -> f64 {
    if pairs.is_empty() || pairs.iter().any(|&(value, _)| value <= 0.0) {
        return 0.0;
    }
    let (top, heaviest) = pairs.iter().fold((0.0, 0.0), |(a, b), (v, e)| (v.max(a), e.max(b)));
    let weight: f64 = pairs.iter().map(|(_, share)| share / heaviest).sum();
    let logs = pairs.iter().map(|(value, share)| share / heaviest * (value.ln() - top.ln()));
    let root = (logs.sum::<f64>() / weight / 2.0).exp();
    top * root * root
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sum => "sum",
            Self::Nash => "nash",
            Self::MaxMin => "max-min",
            Self::Leximin => "leximin",
        })
    }
}

impl FromStr for Objective {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = [Self::Sum, Self::Nash, Self::MaxMin, Self::Leximin]
            .into_iter()
            .find(|o| o.to_string() == name);
        found.ok_or_else(|| {
            Error::argument(
                "objective",
                format!("{name:?} is none of sum, nash, max-min and leximin"),
            )
        })
    }
}
