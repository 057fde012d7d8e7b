//! What can go wrong.

mod rules;

use std::fmt::Display;

pub use rules::{Contradiction, Infeasibility, NoAllocation, Rule};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a problem, a setting or a run was refused. Agents and items count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    /// A valuation is over another number of items than the problem.
    #[error("agent {agent} values {found} items, but the problem has {expected}")]
    ItemCount { agent: usize, expected: usize, found: usize },

    /// An item's position is past the last item.
    #[error("there is no item {item}: there are {item_count} items")]
    NoSuchItem { item: usize, item_count: usize },

    /// An allocation, or an agent's list of forbidden items, breaks a rule.
    #[error(transparent)]
    Infeasible(#[from] Infeasibility),

    /// Rules contradict each other on their face.
    #[error(transparent)]
    Contradiction(#[from] Contradiction),

    /// No allocation keeps all the rules, or none was found.
    #[error(transparent)]
    NoAllocation(#[from] NoAllocation),

    /// The problem has a rule that the solver does not honour.
    #[error("this solver does not take {rule}")]
    Unsupported { rule: Rule },

    /// The warm start is not a feasible allocation.
    #[error("the warm start is infeasible: {0}")]
    WarmStart(Infeasibility),

    /// A valuation gave an answer that no monotone submodular function gives.
    #[error("the valuation of agent {agent} is faulty at the bundle {bundle:?}: {cause}")]
    FaultyValuation { agent: usize, bundle: Vec<usize>, cause: String },

    /// An allocation is worth more than a bound that holds for all lawful valuations.
    #[error(
        "an allocation worth {welfare} exceeds the bound {bound}: \
         some valuation is not submodular, or a fast path or a solver's bound is wrong"
    )]
    BrokenBound { welfare: f64, bound: f64 },

    /// A setting or an argument is outside its range.
    #[error("invalid {name}: {cause}")]
    InvalidArgument { name: &'static str, cause: String },

    /// A total does not fit in an `f64`.
    #[error("the total value overflows a 64-bit float; scale the values down")]
    Overflow,

    /// The request is past a stated limit. Nothing was allocated for it.
    #[error("too large: this needs {needed} {unit}, and the limit is {limit}")]
    TooLarge { needed: u128, limit: u128, unit: &'static str },

    /// A failure of a solver, an oracle or a constructor from outside this crate.
    #[error("{cause}")]
    #[non_exhaustive]
    Custom { cause: String },
}

impl Error {
    /// An error for a solver or a demand oracle of your own to return.
    pub fn custom(cause: impl Display) -> Self {
        Self::Custom { cause: cause.to_string() }
    }

    pub(crate) fn argument(name: &'static str, cause: impl Into<String>) -> Self {
        Self::InvalidArgument { name, cause: cause.into() }
    }
}
