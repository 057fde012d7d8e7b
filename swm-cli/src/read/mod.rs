//! From files to problems and matrices.
//!
//! [`source`] decodes every file. JSON goes through [`json`], and CSV, TSV and xlsx through one
//! [`table`], whose numbers [`notation`] reads.

mod columns;
mod delimited;
mod families;
pub(crate) mod format;
mod frame;
mod grid;
mod json;
mod lists;
mod margins;
mod market;
mod matrix;
mod notation;
pub(crate) mod number;
mod offers;
mod problem;
pub(crate) mod result;
pub(crate) mod source;
mod table;
mod vector;
mod workbook;

#[cfg(test)]
mod tests;

use std::fmt::Display;

use unicode_normalization::UnicodeNormalization;

pub(crate) use matrix::{Matrix, NamedInstance};
pub(crate) use problem::NamedProblem;

use self::format::Format;
use self::source::Source;
use self::table::{Origin, Table};
use crate::error::Result;
use crate::names::Names;
use crate::text::quoted;

/// What a reader found, for the user to check.
#[derive(Default)]
pub(crate) struct Notes {
    pub(crate) facts: Vec<String>,
    /// What was left out, or looks like a slip.
    pub(crate) warnings: Vec<String>,
}

impl Notes {
    fn fact(&mut self, fact: impl Display) {
        self.facts.push(fact.to_string());
    }

    fn warn(&mut self, warning: impl Display) {
        self.warnings.push(warning.to_string());
    }

    /// Where names are made by being mentioned, a slip of the keyboard makes a second one.
    fn look_alikes(&mut self, names: &Names) {
        let mut first_with_key = foldhash::HashMap::default();
        let twins = names.given().enumerate().find_map(|(position, name)| {
            let key = match name.trim_end_matches('.') {
                ascii if ascii.is_ascii() => ascii.to_ascii_lowercase(),
                other => other.nfkc().flat_map(char::to_lowercase).collect(),
            };
            first_with_key.insert(key, position).map(|earlier| [earlier, position])
        });
        if let Some([one, other]) = twins.map(|twins| twins.map(|twin| names.mention(twin))) {
            self.warn(format_args!("{one} and {other} look alike, and are read as two"));
        }
    }

    fn encoding(&mut self, source: &Source) {
        if source.encoding != encoding_rs::UTF_8 {
            self.fact(source.encoding.name());
        }
    }

    /// Reads `source` as a table, and notes which sheet that is.
    fn table(&mut self, source: &Source, format: &Format) -> Result<Table> {
        let table = Table::read(source, format)?;
        if let Origin::Sheet(name) = &table.origin {
            self.fact(format_args!("sheet {}", quoted(name)));
        }
        Ok(table)
    }
}

/// Where a matrix has its ones.
struct Pattern {
    rows: Names,
    columns: Names,
    ones: Vec<Vec<usize>>,
    /// Pairs and baskets cannot mention a column of zeros.
    lists_all_columns: bool,
}
