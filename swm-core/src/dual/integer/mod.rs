//! Branch and cut, for values that are linear in the offers, under any rows.
//!
//! The [formulation] is a 0-1 [program]. Its LP is whole or nearly so, and the dual simplex method
//! solves it from the prices that are known. A [dive] rounds its point, and the [root] adds
//! [cuts]. Then a [search] alternates
//! between [neighbourhoods] of the incumbent and a [tree] that covers everything.
//!
//! The simplex method only steers. Every bound, and every proof that a node is empty, is a
//! [certificate] that is computed from its duals over all columns, and rounded up.

mod certificate;
mod cuts;
mod dive;
mod formulation;
mod goal;
mod neighbourhoods;
mod program;
mod pseudocosts;
mod root;
mod search;
mod shapes;
#[cfg(test)]
mod tests;
mod tree;
mod welfare;
mod whole;

pub(crate) use formulation::Formulation;
pub(crate) use welfare::IntegerSearch;
