//! Ways to find allocations: constructions, local search, the climb, and rounding.

pub(crate) mod climb;
pub(crate) mod rounding;
pub(crate) mod search;
pub(crate) mod start;

pub use climb::FractionalAllocation;
