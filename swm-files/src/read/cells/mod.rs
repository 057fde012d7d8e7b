//! From text or a workbook to a table of cells.

pub(super) mod delimited;
pub(super) mod notation;
mod table;
mod workbook;

pub(super) use self::table::{Cell, Origin, Row, Table};
use super::source::{Content, Source};
use crate::error::{Result, error};
use crate::notes::Notes;
use crate::options::Options;
use crate::text::quoted;

/// Reads `source` as a table, and notes which sheet that is.
pub(super) fn read(source: &Source, options: &Options, notes: &mut Notes) -> Result<Table> {
    let table = match &source.content {
        Content::Text(text) => {
            options.refuse(&["sheet"], "a text file")?;
            delimited::read(text, options.delimiter, &source.extension)?
        }
        Content::Workbook(bytes) => {
            options.refuse(&["delimiter"], "a workbook")?;
            workbook::read(bytes, options.sheet.as_deref())?
        }
    };
    if let Origin::Sheet(name) = &table.origin {
        notes.fact(format_args!("sheet {}", quoted(name)));
    }
    if table.is_empty() { Err(error!("the table is empty")) } else { Ok(table) }
}
