//! From fractional points to allocations.

#[cfg(feature = "config-lp")]
mod contention;
mod fractional;
mod independent;
#[cfg(feature = "config-lp")]
mod lottery;
mod pipage;

pub use fractional::FractionalAllocation;
pub(crate) use fractional::Shares;
#[cfg(feature = "config-lp")]
pub(crate) use lottery::{Lottery, Ticket};
