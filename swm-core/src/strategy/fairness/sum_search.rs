//! What a solver lends to the fair objectives.

use crate::{Number, Result, Run};

/// A solver's search for the greatest sum.
pub(crate) struct SumSearch<'s, T: Number> {
    pub(crate) search: &'s dyn Fn(&mut Run<T>) -> Result<()>,
    pub(crate) ambition: Ambition,
}

/// What a solver is after.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ambition {
    /// A good allocation.
    Search,
    /// A bound too, for a limited effort.
    Gap,
    /// A proof of optimality, however long that takes.
    Proof,
}
