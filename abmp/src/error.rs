//! What can go wrong.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an instance, a scheme or a run was refused. Rows and columns count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    /// The rows of a dense matrix differ in length.
    #[error("row {row} has {found} entries, and the first row has {expected}")]
    Ragged { row: usize, expected: usize, found: usize },

    /// An entry of a dense matrix is neither 0 nor 1.
    #[error("the entry in row {row}, column {column} is {entry}, not 0 or 1")]
    NotBinary { row: usize, column: usize, entry: String },

    /// A row's position is past the last row.
    #[error("there is no row {row}: there are {row_count} rows")]
    NoSuchRow { row: usize, row_count: usize },

    /// A row, or one of its bundles, lists a column past the last.
    #[error("row {row} lists column {column}, but there are {column_count} columns")]
    NoSuchColumn { row: usize, column: usize, column_count: usize },

    /// A row lists a column twice, among its ones or among its bundles.
    #[error("row {row} lists column {column} twice")]
    RepeatedColumn { row: usize, column: usize },

    /// A list does not have one entry for each row or column.
    #[error("expected {expected} {what}, but there are {found}")]
    WrongCount { what: &'static str, expected: usize, found: usize },

    /// A weight is negative or not finite.
    #[error("column {column} weighs {weight}, not a finite amount of at least 0")]
    InvalidWeight { column: usize, weight: String },

    /// No column can be drawn.
    #[error("the weights are all 0")]
    ZeroWeights,

    /// A cover uses an entry that is 0.
    #[error("row {row} cannot cover column {column}: its entry is 0")]
    NotACover { row: usize, column: usize },

    /// An error of the framework.
    #[error(transparent)]
    Core(#[from] swm_core::Error),
}

pub(crate) fn check_count(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::WrongCount { what, expected, found }) }
}
