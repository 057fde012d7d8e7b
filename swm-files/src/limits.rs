//! The sizes past which input is refused, before anything is allocated for it.

use crate::error::{Error, Result, error};
use crate::text::grouped;

pub(crate) struct Limit {
    pub(crate) most: usize,
    unit: &'static str,
}

pub(crate) const FILE: Limit = Limit { most: 500_000_000, unit: "bytes in a file" };
pub(crate) const UNPACKED: Limit = Limit { most: 250_000_000, unit: "bytes in a workbook" };
pub(crate) const CELLS: Limit = Limit { most: 100_000_000, unit: "cells or entries" };
pub(crate) const COUNT: Limit = Limit { most: 10_000_000, unit: "of a kind" };
pub(crate) const OFFERS: Limit = Limit { most: 200_000_000, unit: "pairs of valuation and item" };
pub(crate) const NODES: Limit = Limit { most: 5_000_000, unit: "nodes in reach graphs" };
pub(crate) const MERGED: Limit = Limit { most: 1_000_000, unit: "merged cells" };
pub(crate) const NESTING: Limit = Limit { most: 64, unit: "nested brackets" };
pub(crate) const DIGITS: Limit = Limit { most: 1_000, unit: "characters in a number" };
pub(crate) const EXPONENT: Limit = Limit { most: 400, unit: "as an exponent" };

/// Sums of fractions grow longer than any fraction that they came from.
pub(crate) const RESULT_DIGITS: Limit = Limit { most: 100_000, unit: "characters in a fraction" };

impl Limit {
    /// The same limit, for a message that says what is counted.
    pub(crate) fn of(&self, unit: &'static str) -> Self {
        Self { most: self.most, unit }
    }

    #[inline]
    pub(crate) fn check(&self, found: usize) -> Result<usize> {
        if found <= self.most { Ok(found) } else { Err(self.exceeded(found)) }
    }

    #[cold]
    fn exceeded(&self, found: usize) -> Error {
        error!("{} {} is past the limit of {}", grouped(found), self.unit, grouped(self.most))
    }
}
