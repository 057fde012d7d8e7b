//! The two subproblems that are solved exactly: min-cost b-matching, and one agent's best bundle.

pub(crate) mod circulation;
pub(crate) mod demand;
pub(crate) mod flow;
