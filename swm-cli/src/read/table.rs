//! A table of text cells from any source. Only filled cells are stored.

use std::fmt::Display;

use unicode_normalization::UnicodeNormalization;

use super::format::{Delimiter, Format, refuse};
use super::source::{Content, Source};
use super::{delimited, workbook};
use crate::error::{Error, Result, error};
use crate::limits;
use crate::text::counted;

pub(super) struct Table {
    pub(super) origin: Origin,
    text: String,
    cells: Vec<Span>,
    lines: Vec<Line>,
}

#[derive(PartialEq)]
pub(super) enum Origin {
    Text(Delimiter),
    Sheet(String),
}

struct Span {
    column: u32,
    start: u32,
    end: u32,
    native: bool,
}

struct Line {
    number: u32,
    width: u32,
    /// Where its cells end, and those of the next line begin.
    end: u32,
}

impl Table {
    pub(super) fn read(source: &Source, format: &Format) -> Result<Self> {
        let table = match &source.content {
            Content::Text(text) => {
                refuse("--sheet", &format.sheet, "a text file")?;
                delimited::read(text, format.delimiter, &source.extension)?
            }
            Content::Workbook(bytes) => {
                refuse("--delimiter", &format.delimiter, "a workbook")?;
                workbook::read(bytes, format.sheet.as_deref())?
            }
        };
        if table.cells.is_empty() { Err(error!("the table is empty")) } else { Ok(table) }
    }

    pub(super) fn new(origin: Origin) -> Self {
        Self { origin, text: String::new(), cells: Vec::new(), lines: Vec::new() }
    }

    /// Adds a cell to the open row, right of its others. A native cell is a workbook's number.
    pub(super) fn push(&mut self, column: usize, text: &str, native: bool) -> Result<()> {
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        let text = text.trim_matches(is_blank);
        if text.is_empty() {
            return Ok(());
        }
        let start = self.text.len() as u32;
        if text.is_ascii() {
            self.text.push_str(text);
        } else {
            // Names that look alike must be alike: one form for accents, and one kind of space.
            let space = |c| if matches!(c, '\u{a0}' | '\u{2009}' | '\u{202f}') { ' ' } else { c };
            self.text.extend(text.nfc().map(space));
        }
        let end = limits::FILE.check(self.text.len())? as u32;
        self.cells.push(Span { column: column as u32, start, end, native });
        limits::CELLS.check(self.cells.len()).map(drop)
    }

    /// Closes the row on line `number`, which has `width` cells, filled or not.
    pub(super) fn end_row(&mut self, number: usize, width: usize) -> Result<()> {
        let end = self.cells.len() as u32;
        if width > 1 || end > self.lines.last().map_or(0, |line| line.end) {
            let width = limits::COUNT.of("columns").check(width)? as u32;
            self.lines.push(Line { number: number as u32, width, end });
        }
        limits::CELLS.of("lines").check(self.lines.len()).map(drop)
    }

    pub(super) fn text_length(&self) -> usize {
        self.text.len()
    }

    /// The rows that have a filled cell.
    pub(super) fn rows(&self) -> Vec<Row<'_>> {
        self.all_rows().filter(|row| row.filled() > 0).collect()
    }

    /// Rows of bare delimiters too.
    pub(super) fn all_rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.lines.len()).map(|index| Row { table: self, index })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    table: &'a Table,
    index: usize,
}

impl<'a> Row<'a> {
    fn spans(self) -> &'a [Span] {
        let start = self.index.checked_sub(1).map_or(0, |above| self.table.lines[above].end);
        &self.table.cells[start as usize..self.table.lines[self.index].end as usize]
    }

    /// The filled cells, from the left.
    pub(super) fn cells(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + Clone {
        self.spans().iter().map(move |span| Cell { row: self, span })
    }

    pub(super) fn get(self, column: usize) -> Option<Cell<'a>> {
        let spans = self.spans();
        let at = spans.binary_search_by_key(&column, |span| span.column as usize).ok()?;
        Some(Cell { row: self, span: &spans[at] })
    }

    /// The text in a column, which may be empty.
    pub(super) fn text(self, column: usize) -> &'a str {
        self.get(column).map_or("", Cell::text)
    }

    /// The cell in a column, which must hold `what`.
    pub(super) fn require(self, column: usize, what: &str) -> Result<Cell<'a>> {
        self.get(column).ok_or_else(|| error!("the {what} is missing").at(self.place_of(column)))
    }

    pub(super) fn filled(self) -> usize {
        self.spans().len()
    }

    /// The column of the first filled cell.
    pub(super) fn start(self) -> usize {
        self.cells().next().map_or(0, Cell::column)
    }

    /// The column after the last filled cell.
    pub(super) fn end(self) -> usize {
        self.cells().next_back().map_or(0, |cell| cell.column() + 1)
    }

    /// How many cells the line has, filled or not.
    pub(super) fn width(self) -> usize {
        self.table.lines[self.index].width as usize
    }

    /// Refuses a line of text that stops short of `width` cells. A sheet's rows have no end.
    pub(super) fn require_width(self, width: usize) -> Result<()> {
        if self.width() >= width || matches!(self.table.origin, Origin::Sheet(_)) {
            return Ok(());
        }
        Err(self.ragged(width))
    }

    pub(super) fn ragged(self, width: usize) -> Error {
        self.error(format_args!("the row has {}, not {width}", counted(self.width(), "cell")))
    }

    pub(super) fn line(self) -> usize {
        self.table.lines[self.index].number as usize
    }

    pub(super) fn place(self) -> String {
        let unit = if matches!(self.table.origin, Origin::Sheet(_)) { "row" } else { "line" };
        format!("{unit} {}", self.line())
    }

    pub(super) fn place_of(self, column: usize) -> String {
        match self.table.origin {
            Origin::Text(_) => format!("line {}, column {}", self.line(), column + 1),
            Origin::Sheet(_) => format!("cell {}", workbook::cell_name(self.line(), column)),
        }
    }

    pub(super) fn error(self, cause: impl Display) -> Error {
        Error::new(cause).at(self.place())
    }
}

/// A filled cell.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    row: Row<'a>,
    span: &'a Span,
}

impl<'a> Cell<'a> {
    pub(super) fn text(self) -> &'a str {
        &self.row.table.text[self.span.start as usize..self.span.end as usize]
    }

    pub(super) fn column(self) -> usize {
        self.span.column as usize
    }

    pub(super) fn is_native(self) -> bool {
        self.span.native
    }

    pub(super) fn is_among_semicolons(self) -> bool {
        self.row.table.origin == Origin::Text(Delimiter::Semicolon)
    }

    pub(super) fn place(self) -> String {
        self.row.place_of(self.column())
    }

    /// Places `error` at this cell.
    pub(super) fn blame(self, error: Error) -> Error {
        error.at(self.place())
    }

    /// Hands the text to `read`, and places its error at this cell.
    pub(super) fn read<R>(self, read: impl FnOnce(&'a str) -> Result<R>) -> Result<R> {
        read(self.text()).map_err(|error| self.blame(error))
    }
}
