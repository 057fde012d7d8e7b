//! The values of the options that shape a table.

use std::ops::RangeInclusive;

use super::rules::checked_number;
use super::values::Word;
use crate::error::{Result, error};
use crate::text::quoted;

/// A block of cells as a spreadsheet names it: `C2:F5`, or with open ends `C2:F`, `C:F` or `2:5`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CellRange {
    /// From 1.
    pub(crate) rows: RangeInclusive<usize>,
    /// From 0.
    pub(crate) columns: RangeInclusive<usize>,
}

impl CellRange {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let corners = text.split_once(':').and_then(|(one, other)| corner(one).zip(corner(other)));
        let range = corners.map(|((left, top), (right, bottom))| Self {
            rows: top.unwrap_or(1)..=bottom.unwrap_or(usize::MAX),
            columns: left.unwrap_or(0)..=right.unwrap_or(usize::MAX),
        });
        range.filter(|range| !range.rows.is_empty() && !range.columns.is_empty()).ok_or_else(|| {
            error!("{} is not a top left and a bottom right cell, as in C2:F5", quoted(text))
        })
    }
}

/// The column and the row of `C2` or `$C$2`. One of them may be left out.
fn corner(text: &str) -> Option<(Option<usize>, Option<usize>)> {
    const MOST_LETTERS: usize = 4;
    let text = text.trim().replace('$', "").to_ascii_uppercase();
    let (letters, digits) = text.split_at(text.bytes().take_while(u8::is_ascii_uppercase).count());
    if text.is_empty() || letters.len() > MOST_LETTERS {
        return None;
    }
    let column = letters.bytes().fold(0, |sum, letter| 26 * sum + usize::from(letter - b'A') + 1);
    let row = match digits {
        "" => None,
        _ => Some(digits.parse().ok().filter(|&row| row > 0)?),
    };
    Some((column.checked_sub(1), row))
}

/// Which row counts, of several for one agent or one pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Duplicates {
    First,
    Last,
}

impl Word for Duplicates {
    const WORDS: &[(&str, Self)] = &[("first", Self::First), ("last", Self::Last)];
}

/// What stands between the names in a cell. `\n` is a line break, which is hard to type.
pub(super) fn separator(text: &str) -> Result<String> {
    match text {
        "" => Err(error!("expected the text between the choices, such as \";\"")),
        _ => Ok(text.replace("\\n", "\n")),
    }
}

/// `1,4,9`, as written.
pub(super) fn rank_costs(text: &str) -> Result<Vec<String>> {
    text.split(',').map(checked_number).collect()
}

pub(super) fn row_count(text: &str) -> Result<usize> {
    let count = text.trim().parse().ok().filter(|&count| count > 0);
    count.ok_or_else(|| error!("{} is not a number of rows, from 1", quoted(text)))
}
