//! The subproblems that are solved exactly: min-cost b-matching, one agent's best bundle, and LPs.

pub(crate) mod circulation;
pub(crate) mod demand;
pub(crate) mod flow;
pub(crate) mod simplex;
