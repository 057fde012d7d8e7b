//! Tools for writing a valuation of one's own: check it, count and cache its queries, and ask it
//! for the best bundle at given prices.

mod demand;
mod enumeration;
mod laws;
mod wrappers;

pub use crate::base::{CompensatedSum, two_sum};
pub use crate::state::ceiling;
pub use demand::demand;
pub use enumeration::demand_by_enumeration;
pub use laws::{Law, Violation, check_laws};
pub use wrappers::{Cached, Counted};
