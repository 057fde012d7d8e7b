//! What changes during a run: checked cursors, drafts of allocations, the incumbent and the bound.

mod ceiling;
mod draft;
mod effort;
mod holding;
mod market;
mod run;
mod symmetry;

pub(crate) use ceiling::agent_ceiling;
pub use ceiling::ceiling;
pub(crate) use draft::Draft;
pub(crate) use effort::{Effort, default_rounds, rounds};
pub(crate) use holding::Holding;
pub(crate) use market::Market;
pub use run::Run;
pub(crate) use run::{
    Link, Measure, Search, Stage, Transform, compare_shares, floor_under, sorted_shares,
};
