//! Partition schemes.

use swm_core::Number;

use crate::error::check_count;
use crate::lists::Lists;
use crate::{Error, Instance, Result};

/// For each row, a partition of the columns into bundles.
///
/// The columns that a row does not list form one more bundle, so a scheme can be as sparse as its
/// matrix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    bundles: Lists<usize>,
    /// The first bundle of each row, and then the number of bundles.
    row_starts: Vec<usize>,
    column_count: usize,
}

impl Scheme {
    /// Takes each row's bundles. Empty bundles are dropped.
    ///
    /// # Errors
    ///
    /// Unless there is one list for each row, whose bundles are disjoint sets of columns.
    ///
    /// ```
    /// use abmp::{Instance, Scheme};
    ///
    /// let instance = Instance::<f64>::from_dense([[1, 0, 0, 0], [1, 1, 0, 0]])?;
    /// let scheme = Scheme::new(&instance, [vec![vec![0, 2]], vec![vec![0], vec![1]]])?;
    /// assert_eq!(instance.partition_value(&scheme)?, 0.625);
    /// # Ok::<(), abmp::Error>(())
    /// ```
    pub fn new<T: Number>(
        instance: &Instance<T>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl IntoIterator<Item = usize>>>,
    ) -> Result<Self> {
        let column_count = instance.column_count();
        let mut scheme = Self::without_rows(column_count);
        let mut last_row = vec![usize::MAX; column_count];
        for (row, bundles) in rows.into_iter().enumerate() {
            for bundle in bundles {
                for &column in scheme.push_bundle(bundle) {
                    let missing = Error::NoSuchColumn { row, column, column_count };
                    if std::mem::replace(last_row.get_mut(column).ok_or(missing)?, row) == row {
                        return Err(Error::RepeatedColumn { row, column });
                    }
                }
            }
            scheme.end_row();
        }
        scheme.check_fits(instance).map(|()| scheme)
    }

    /// The bundles that the row lists, each in increasing order. A row past the last lists none.
    pub fn bundles(&self, row: usize) -> impl Iterator<Item = &[usize]> + Clone {
        let own = self.row_starts.get(row..).and_then(<[usize]>::first_chunk);
        own.map_or(0..0, |&[start, end]| start..end).map(|bundle| self.bundles.get(bundle))
    }

    /// The columns in the row's listed bundles, in increasing order.
    pub(crate) fn listed(&self, row: usize) -> Vec<usize> {
        let mut listed: Vec<_> = self.bundles(row).flatten().copied().collect();
        listed.sort_unstable();
        listed
    }

    pub(crate) fn without_rows(column_count: usize) -> Self {
        Self { bundles: Lists::new(), row_starts: vec![0], column_count }
    }

    /// Adds a bundle to the row that is being written, and returns it.
    pub(crate) fn push_bundle(&mut self, columns: impl IntoIterator<Item = usize>) -> &[usize] {
        let mut columns = columns.into_iter().peekable();
        if columns.peek().is_none() {
            return &[];
        }
        let bundle = self.bundles.push(columns);
        bundle.sort_unstable();
        bundle
    }

    pub(crate) fn end_row(&mut self) {
        self.row_starts.push(self.bundles.len());
    }

    pub(crate) fn check_fits<T: Number>(&self, instance: &Instance<T>) -> Result<()> {
        check_count("rows in the scheme", instance.row_count(), self.row_starts.len() - 1)?;
        check_count("columns in the scheme", instance.column_count(), self.column_count)
    }
}
