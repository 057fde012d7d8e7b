//! What surrounds a search: its settings, its clock, its count of work, and its result.

mod ledger;
mod meter;
mod monitor;
mod multiplier;
mod phases;
mod settings;
mod solution;

pub(crate) use ledger::Ledger;
#[cfg(test)]
pub(crate) use meter::with_meter;
pub(crate) use meter::{Budget, Meter};
pub use monitor::Monitor;
pub use multiplier::{Constraint, Multiplier};
pub use phases::Phase;
pub use settings::{Cancellation, Progress, Settings};
pub use solution::{Queries, Solution, Termination};
