//! What a user states: agents, their rules, an objective, and allocations.

mod agent;
mod allocation;
mod amounts;
mod envy;
mod indifferent;
mod limit;
mod objective;
mod problem;
mod statement;

pub use agent::Agent;
pub use allocation::Allocation;
pub use envy::Envy;
pub use limit::Limit;
pub use objective::Objective;
pub use problem::Problem;
pub use statement::ProblemBuilder;
pub(crate) use statement::{Statement, check_offer_count};
