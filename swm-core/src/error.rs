//! What can go wrong.

use std::fmt::Display;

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

/// The first rule that an allocation breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Infeasibility {
    /// There is not one bundle for each agent.
    #[error("there are {found} bundles for {expected} agents")]
    AgentCount { expected: usize, found: usize },

    /// An agent is given an item that does not exist.
    #[error("agent {agent} refers to item {item}, which does not exist")]
    NoSuchItem { agent: usize, item: usize },

    /// A bundle lists an item more than once.
    #[error("agent {agent} holds item {item} twice")]
    Repeated { agent: usize, item: usize },

    /// A bundle has an item that its agent may not take.
    #[error("agent {agent} holds item {item}, which is forbidden to it")]
    Forbidden { agent: usize, item: usize },

    /// A bundle is larger than its agent's capacity.
    #[error("agent {agent} holds {held} items, over its capacity of {capacity}")]
    OverCapacity { agent: usize, held: usize, capacity: usize },

    /// An item is in more bundles than its supply allows.
    #[error("item {item} goes to more agents than its supply of {supply}")]
    OverSupply { item: usize, supply: usize },
}
