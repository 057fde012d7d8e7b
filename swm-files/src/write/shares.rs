//! An allocation with its names.

use swm_core::{Allocation, Number};

use crate::named::NamedProblem;

pub(super) struct Shares<'a, T: Number> {
    pub(super) input: &'a NamedProblem<T>,
    pub(super) allocation: &'a Allocation,
    pub(super) values: &'a [T],
}
