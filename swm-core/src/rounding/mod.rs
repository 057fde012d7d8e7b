//! From fractional points to allocations.

#[cfg(feature = "config-lp")]
pub(crate) mod contention;
mod fractional;
mod independent;
mod pipage;

pub use fractional::FractionalAllocation;
pub(crate) use fractional::Shares;
