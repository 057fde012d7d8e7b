//! From a table of cells to a frame: one row of headings, and a body below it.

pub(super) mod margins;
pub(super) mod sheets;
mod summary;
pub(super) mod title;

use super::cells::{CellRow, CellTable, Origin};
use super::shape::{headings, joins};
use super::words::{Kinship, NAMES};
use crate::error::Result;
use crate::notes::Notes;
use crate::options::{Delimiter, Options, Role};
use crate::text::{counted, quoted_among};

pub(super) struct Frame<'a> {
    /// The first row, whether it is a header or not.
    pub(super) top: CellRow<'a>,
    pub(super) header: Option<CellRow<'a>>,
    pub(super) body: Vec<CellRow<'a>>,
    /// The first column, and the others that have a heading or, with no header, a cell.
    pub(super) columns: Vec<usize>,
}

impl<'a> Frame<'a> {
    /// There must be a row.
    pub(super) fn new(mut rows: Vec<CellRow<'a>>, has_header: bool) -> Result<Self> {
        let (top, left) = (rows[0], rows.iter().map(|row| row.start()).min().unwrap_or(0));
        let header = has_header.then(|| rows.remove(0));
        if rows.is_empty() {
            return Err(top.error("there is no row below the header"));
        }
        let columns = match header {
            Some(header) => {
                let headed = header.cells().map(|cell| cell.column()).filter(|&at| at > left);
                std::iter::once(left).chain(headed).collect()
            }
            None => (left..rows.iter().map(|row| row.end()).max().unwrap_or(0)).collect(),
        };
        Ok(Self { top, header, body: rows, columns })
    }

    pub(super) fn heading(&self, column: usize) -> &'a str {
        self.header.map_or("", |header| header.text(column))
    }

    /// `column "score"` or `column 3`, for a message.
    pub(super) fn mention(&self, column: usize) -> String {
        let noun = if self.top.table().is_transposed() { "row" } else { "column" };
        match self.heading(column) {
            "" => format!("{noun} {}", self.top.table().position(column) + 1),
            heading => {
                format!("{noun} {}", quoted_among(heading, self.top.cells().map(|it| it.text())))
            }
        }
    }

    /// How an option names the column.
    pub(super) fn spell(&self, column: usize) -> String {
        headings::spell(self.top, self.header.is_some(), column)
    }
}

/// The table with at most one row above its body, as the `options` shape it. They are left to
/// name its columns as they now are.
pub(super) fn tidy(
    mut table: CellTable,
    options: &mut Options,
    notes: &mut Notes,
) -> Result<CellTable> {
    let has_header = options.header != Some(false);
    match options.header_rows {
        Some(count) => joins::header(&mut table, count)?,
        None => find_header(&mut table, has_header, notes),
    }
    headings::ignore(&mut table, 0, has_header, &options.ignored, notes)?;
    if options.transposes == Some(true) {
        let rows = table.rows();
        rows.iter().try_for_each(|row| row.require_width(rows[0].end()))?;
        notes.fact("transposed");
        table = table.transposed();
    }
    [Role::Agent, Role::Item]
        .into_iter()
        .try_for_each(|it| joins::names(&mut table, it, options))?;
    Ok(table)
}

/// Empties the rows above the header, and moves each heading over its column.
fn find_header(table: &mut CellTable, has_header: bool, notes: &mut Notes) {
    let rows = table.rows();
    let below = title::below_title(&rows, notes);
    let levels = if has_header { title::header_levels(below) } else { Vec::new() };
    if !levels.is_empty() {
        notes.fact(format_args!("a header of {}", counted(levels.len() + 1, "line")));
    }
    let shifted =
        (has_header && levels.is_empty() && lacks_corner(below)).then(|| below[0].index());
    let above = rows[..rows.len() - below.len()].iter().chain(&levels);
    let above: Vec<usize> = above.map(|row| row.index()).collect();
    // Above a line that names the first column, the header's corner names the other columns.
    let corner = levels.last().filter(|last| last.index() > below[levels.len() - 1].index());
    let corner = corner.map(|last| (below[levels.len() - 1].index(), last.start()));
    table.clear_rows(&above);
    corner.into_iter().for_each(|corner| table.clear_cell(corner));
    if let Some(header) = shifted {
        const READING: &str = "no heading over the first column";
        match table.origin {
            Origin::Text(Delimiter::Space | Delimiter::Tab) => notes.fact(READING),
            _ => notes
                .warn(format_args!("the header is a cell short, and is read as having {READING}")),
        }
        table.shift_row(header);
    }
}

/// Whether the header has no cell over the first column, as R writes it.
fn lacks_corner(rows: &[CellRow]) -> bool {
    let (header, body) = (rows[0], &rows[1..]);
    let counts_rows = (1_usize..).zip(body).all(|(number, row)| row.text(0).parse() == Ok(number));
    let (first, is_spaced) =
        (header.text(0), header.table().origin == Origin::Text(Delimiter::Space));
    let kinship = Kinship::of(first, header.cells().skip(1).map(|cell| cell.text()));
    matches!(header.table().origin, Origin::Text(_))
        && header.filled() == header.width()
        && body.iter().all(|row| row.width() == header.width() + 1)
        && body.iter().any(|row| row.end() == row.width())
        && (counts_rows
            || !NAMES.heads(first) && kinship != Kinship::Apart && (is_spaced || body.len() > 1))
}
