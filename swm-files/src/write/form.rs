//! The forms that a result can take.

use std::path::Path;

use crate::error::{Result, error};
use crate::input::extension;

/// How a result is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// A screenful of text.
    Summary,
    /// One JSON document.
    Json,
    /// A line for each pair of an agent and an item, or for each column of a matrix.
    Csv,
    /// The same lines as a workbook.
    Xlsx,
    /// One page with no scripts and no links to other files.
    Html,
    /// The value and the bound over time, as CSV.
    Trace,
}

impl Form {
    /// The form that a file's name asks for: JSON unless it ends in `.csv`, `.xlsx` or `.html`.
    ///
    /// # Errors
    ///
    /// If the name is that of another kind of spreadsheet.
    pub fn of_path(path: &Path) -> Result<Self> {
        match &*extension(path) {
            "csv" => Ok(Self::Csv),
            "xlsx" => Ok(Self::Xlsx),
            "html" => Ok(Self::Html),
            "ods" | "tsv" | "xls" => {
                Err(error!("a result is written as .json, .csv or .xlsx").in_file(path.display()))
            }
            _ => Ok(Self::Json),
        }
    }
}
