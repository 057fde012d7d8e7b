//! Why a valuation was refused.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What is wrong with a valuation's data. Items and elements count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    /// An item's position is past the last item.
    #[error("there is no item {item}: there are {item_count} items")]
    NoSuchItem { item: usize, item_count: usize },

    /// An item's number is out of range, or given twice.
    #[error("item {item}{}: {cause}", .element.map(|e| format!(", element {e}")).unwrap_or_default())]
    InvalidEntry { item: usize, element: Option<usize>, cause: String },

    /// An element's weight is out of range, or missing.
    #[error("the weight of element {element}: {cause}")]
    InvalidWeight { element: usize, cause: String },

    /// A table's bundle is missing, repeated, or has a value that breaks a law.
    #[error("the bundle {bundle:?}: {cause}")]
    InvalidBundle { bundle: Vec<usize>, cause: String },

    /// A budget, a curve or another single parameter is out of range.
    #[error("invalid {name}: {cause}")]
    InvalidArgument { name: &'static str, cause: String },

    /// The valuation's values are not fractions.
    #[error("{what} cannot be computed in exact fractions")]
    Irrational { what: &'static str },

    /// A total does not fit in an `f64`.
    #[error("the total of the values overflows a 64-bit float; scale them down")]
    Overflow,

    /// The data is past a stated limit.
    #[error("too large: this needs {needed} {unit}, and the limit is {limit}")]
    TooLarge { needed: u128, limit: u128, unit: &'static str },
}

impl Error {
    pub(crate) fn too_large(needed: usize, limit: usize, unit: &'static str) -> Self {
        Self::TooLarge { needed: needed as u128, limit: limit as u128, unit }
    }
}

/// So that `?` works where valuations are built and solved in one function.
impl From<Error> for swm_core::Error {
    fn from(error: Error) -> Self {
        Self::custom(error)
    }
}
