//! What to run, and when: the portfolio, the fair objectives, parties, and the search for any allocation.

mod fairness;
pub(crate) mod feasibility;
mod parties;
mod portfolio;
pub(crate) mod unlisted;

pub(crate) use fairness::{Ambition, SumSearch};
pub(crate) use portfolio::Portfolio;
