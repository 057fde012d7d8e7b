//! The machinery under the solvers. It works in `f64` and knows no number type.

mod ceiling;
mod draft;
mod effort;
mod holding;
mod ledger;
mod market;
mod meter;
mod order;
mod symmetry;

pub(crate) use ceiling::agent_ceiling;
pub use ceiling::ceiling;
pub(crate) use draft::Draft;
pub(crate) use effort::{Effort, default_rounds, rounds};
pub(crate) use holding::Holding;
pub(crate) use market::{Market, stream};
pub(crate) use meter::{Budget, Meter};
pub(crate) use order::{Key, sum_of_largest};

pub(crate) use crate::layout::{Bits, Offer, Offers};
