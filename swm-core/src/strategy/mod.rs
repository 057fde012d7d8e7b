//! What to run, and when: the portfolio, the fair objectives, parties, and the search for any allocation.

mod branch_and_cut;
mod fairness;
pub(crate) mod feasibility;
mod fresh;
mod local;
mod parties;
mod portfolio;
mod repairs;
mod selection;
pub(crate) mod unlisted;

pub(crate) use fairness::{Ambition, SumSearch};
pub(crate) use local::LocalMoves;
pub(crate) use portfolio::Portfolio;
