//! A matrix's scheme with its names.

use std::io;

use abmp::{Sale, Scheme};
use swm_core::Number;

use crate::named::NamedMatrix;

pub(super) struct Partitions<'a, T: Number> {
    pub(super) input: &'a NamedMatrix<T>,
    pub(super) scheme: &'a Scheme,
}

impl<T: Number> Partitions<'_, T> {
    pub(super) fn sales(&self) -> io::Result<Vec<Sale<T>>> {
        self.input.instance.sales(self.scheme).map_err(io::Error::other)
    }

    pub(super) fn probability(&self, column: usize) -> T {
        let instance = &self.input.instance;
        instance.weights()[column].clone() / instance.total_weight()
    }
}
