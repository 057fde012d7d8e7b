//! Proven bounds on the optimum.
//!
//! Each is a Lagrangian bound. Put any price on each item. Then no allocation is worth more than
//! the items at those prices plus, for each agent, a ceiling on its utility. The [`Relaxation`]
//! takes those ceilings from linear ones. The [`Lagrangian`] takes them from demand queries, at the
//! root and in the [`Tree`]. The searches for good prices are heuristics. The bound at whatever
//! prices they find is not. For additive values, the [`IntegerSearch`] takes them from the simplex method.

#[cfg(feature = "config-lp")]
pub(crate) mod columns;
mod integer;
mod lagrangian;
mod no_competition;
mod relaxation;
mod tree;

pub(crate) use integer::Formulation;
pub(crate) use integer::IntegerSearch;
pub(crate) use lagrangian::{Descent, Lagrangian, Subproblem};
pub(crate) use no_competition::prove_without_competition;
pub(crate) use relaxation::Relaxation;
pub(crate) use tree::Tree;
