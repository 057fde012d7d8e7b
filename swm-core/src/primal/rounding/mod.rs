//! From fractional points to allocations.

#[cfg(feature = "config-lp")]
mod contention;
#[cfg(feature = "config-lp")]
mod lottery;
mod pipage;
mod routes;
mod shares;

pub(crate) use pipage::Totals;
pub(crate) use shares::{PairShare, Shares, has_free_count};
