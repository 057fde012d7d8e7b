//! The sizes past which input is refused, before anything is allocated for it.

use crate::error::{Error, Result, error};
use crate::text::grouped;

pub(crate) struct SizeLimit {
    pub(crate) most: usize,
    unit: &'static str,
}

pub(crate) const FILE: SizeLimit = SizeLimit { most: 500_000_000, unit: "bytes in a file" };
pub(crate) const UNPACKED: SizeLimit = SizeLimit { most: 250_000_000, unit: "bytes in a workbook" };
pub(crate) const CELLS: SizeLimit = SizeLimit { most: 100_000_000, unit: "cells or entries" };
pub(crate) const COUNT: SizeLimit = SizeLimit { most: 10_000_000, unit: "of a kind" };
pub(crate) const OFFERS: SizeLimit =
    SizeLimit { most: 200_000_000, unit: "pairs of valuation and item" };
pub(crate) const NODES: SizeLimit = SizeLimit { most: 5_000_000, unit: "nodes in reach graphs" };
pub(crate) const MERGED: SizeLimit = SizeLimit { most: 1_000_000, unit: "merged cells" };
pub(crate) const NESTING: SizeLimit = SizeLimit { most: 64, unit: "nested brackets" };
pub(crate) const DIGITS: SizeLimit = SizeLimit { most: 1_000, unit: "characters in a number" };
pub(crate) const EXPONENT: SizeLimit = SizeLimit { most: 400, unit: "as an exponent" };

/// Sums of fractions grow longer than any fraction that they came from.
pub(crate) const RESULT_DIGITS: SizeLimit =
    SizeLimit { most: 100_000, unit: "characters in a fraction" };

impl SizeLimit {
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
