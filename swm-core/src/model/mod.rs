//! What users implement and state: valuations, agents, rules, an objective, and allocations.

mod agent;
mod allocation;
mod amounts;
mod closure;
mod cursor;
mod indifferent;
mod interval;
mod limit;
mod objective;
mod pointers;
mod quota;
mod statement;
mod valuation;

pub use agent::Agent;
pub use allocation::Allocation;
pub(crate) use amounts::Amounts;
pub use closure::{FnValuation, from_fn};
pub use cursor::Cursor;
pub(crate) use interval::Interval;
pub use limit::Limit;
pub use objective::Objective;
pub use quota::Quota;
pub use statement::ProblemBuilder;
pub(crate) use statement::{Statement, check_offer_count};
pub(crate) use valuation::slot_count;
pub use valuation::{Demand, DemandOracle, Valuation, ValueOracle};
