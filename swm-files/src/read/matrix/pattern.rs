//! Where a matrix has its ones.

use crate::names::Names;

pub(super) struct Pattern {
    pub(super) rows: Names,
    pub(super) columns: Names,
    pub(super) ones: Vec<Vec<usize>>,
    /// Pairs and baskets cannot mention a column of zeros.
    pub(super) lists_all_columns: bool,
}
