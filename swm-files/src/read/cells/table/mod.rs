//! A table of text cells from any source. Only filled cells are stored.

mod reshape;

use std::fmt::Display;

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Result, error};
use crate::limits;
use crate::options::Delimiter;
use crate::text::counted;

pub(crate) struct CellTable {
    pub(crate) origin: Origin,
    text: String,
    cells: Vec<Span>,
    lines: Vec<Line>,
    /// The file's columns that were taken out, in increasing order.
    removed: Vec<usize>,
    /// If the table was transposed, the file's line for each column.
    across: Option<Vec<usize>>,
    /// The lines of text that start no row in a spreadsheet, in increasing order.
    pub(super) rowless_lines: Vec<usize>,
    /// The headings that were joined into one, each with its column in the file.
    pub(crate) joined_headings: Vec<(usize, String)>,
}

#[derive(PartialEq)]
pub(crate) enum Origin {
    Text(Delimiter),
    Sheet(String),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Text,
    /// A workbook's number, which has no notation.
    Number,
    /// A workbook's cell that cannot be used. Its text says why.
    Fault,
}

#[derive(Clone, Copy)]
struct Span {
    column: u32,
    start: u32,
    end: u32,
    kind: Kind,
}

struct Line {
    number: u32,
    width: u32,
    /// Where its cells end, and those of the next line begin.
    end: u32,
}

impl CellTable {
    pub(crate) fn new(origin: Origin) -> Self {
        Self {
            origin,
            text: String::new(),
            cells: Vec::new(),
            lines: Vec::new(),
            removed: Vec::new(),
            across: None,
            rowless_lines: Vec::new(),
            joined_headings: Vec::new(),
        }
    }

    /// Adds a cell to the open row, right of its others.
    #[inline]
    pub(crate) fn push(&mut self, column: usize, text: &str, kind: Kind) -> Result<()> {
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        let is_ascii = text.is_ascii();
        let text = if is_ascii { text.trim() } else { text.trim_matches(is_blank) };
        if text.is_empty() {
            return Ok(());
        }
        let start = self.text.len() as u32;
        if is_ascii {
            self.text.push_str(text);
        } else {
            // Names that look alike must be alike: one form for accents, and one kind of space.
            let space = |c| if matches!(c, '\u{a0}' | '\u{2009}' | '\u{202f}') { ' ' } else { c };
            self.text.extend(text.nfc().map(space));
        }
        let end = limits::FILE.check(self.text.len())? as u32;
        self.cells.push(Span { column: column as u32, start, end, kind });
        limits::CELLS.check(self.cells.len()).map(drop)
    }

    /// Closes the row on line `number`, which has `width` cells, filled or not.
    pub(crate) fn end_row(&mut self, number: usize, width: usize) -> Result<()> {
        let end = self.cells.len() as u32;
        if width > 1 || end > self.lines.last().map_or(0, |line| line.end) {
            let width = limits::COUNT.of("columns").check(width)? as u32;
            self.lines.push(Line { number: number as u32, width, end });
        }
        limits::CELLS.of("lines").check(self.lines.len()).map(drop)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub(crate) fn is_transposed(&self) -> bool {
        self.across.is_some()
    }

    /// Where a column was before any were taken out.
    pub(crate) fn position(&self, column: usize) -> usize {
        self.removed.iter().fold(column, |position, &gap| position + usize::from(gap <= position))
    }

    /// Refuses the table for its first cell that cannot be used.
    pub(crate) fn check_faults(&self) -> Result<()> {
        self.all_rows().flat_map(CellRow::cells).try_for_each(|cell| cell.read(|_| Ok(())))
    }

    pub(crate) fn text_length(&self) -> usize {
        self.text.len()
    }

    /// The rows that have a filled cell.
    pub(crate) fn rows(&self) -> Vec<CellRow<'_>> {
        self.all_rows().filter(|row| row.filled() > 0).collect()
    }

    /// Rows of bare delimiters too.
    pub(crate) fn all_rows(&self) -> impl Iterator<Item = CellRow<'_>> {
        (0..self.lines.len()).map(|index| CellRow { table: self, index })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct CellRow<'a> {
    table: &'a CellTable,
    index: usize,
}

impl<'a> CellRow<'a> {
    #[inline]
    fn spans(self) -> &'a [Span] {
        let start = self.index.checked_sub(1).map_or(0, |above| self.table.lines[above].end);
        &self.table.cells[start as usize..self.table.lines[self.index].end as usize]
    }

    pub(crate) fn table(self) -> &'a CellTable {
        self.table
    }

    /// Among all the table's rows.
    pub(crate) fn index(self) -> usize {
        self.index
    }

    /// The filled cells, from the left.
    pub(crate) fn cells(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + Clone {
        self.spans().iter().map(move |span| Cell { row: self, span })
    }

    pub(crate) fn get(self, column: usize) -> Option<Cell<'a>> {
        let spans = self.spans();
        let at = spans.binary_search_by_key(&column, |span| span.column as usize).ok()?;
        Some(Cell { row: self, span: &spans[at] })
    }

    /// The text in a column, which may be empty.
    pub(crate) fn text(self, column: usize) -> &'a str {
        self.get(column).map_or("", Cell::text)
    }

    /// The cell in a column, which must hold `what`.
    pub(crate) fn require(self, column: usize, what: &str) -> Result<Cell<'a>> {
        self.get(column).ok_or_else(|| error!("the {what} is missing").at(self.place_of(column)))
    }

    pub(crate) fn filled(self) -> usize {
        self.spans().len()
    }

    /// The column of the first filled cell.
    pub(crate) fn start(self) -> usize {
        self.cells().next().map_or(0, Cell::column)
    }

    /// The column after the last filled cell.
    pub(crate) fn end(self) -> usize {
        self.cells().next_back().map_or(0, |cell| cell.column() + 1)
    }

    /// How many cells the line has, filled or not.
    pub(crate) fn width(self) -> usize {
        self.table.lines[self.index].width as usize
    }

    /// Refuses a line of text that stops short of `width` cells. A sheet's rows have no end.
    pub(crate) fn require_width(self, width: usize) -> Result<()> {
        if self.width() >= width || matches!(self.table.origin, Origin::Sheet(_)) {
            return Ok(());
        }
        Err(self.ragged(width))
    }

    pub(crate) fn ragged(self, width: usize) -> Error {
        self.error(format_args!("the row has {}, not {width}", counted(self.width(), "cell")))
    }

    pub(crate) fn line(self) -> usize {
        self.table.lines[self.index].number as usize
    }

    pub(crate) fn place(self) -> String {
        match (&self.table.origin, self.table.is_transposed()) {
            (Origin::Text(_), false) => format!("line {}", self.line()),
            (Origin::Sheet(_), false) => format!("row {}", self.line()),
            (_, true) => format!("column {}", self.line()),
        }
    }

    pub(crate) fn place_of(self, column: usize) -> String {
        let (line, column) = match &self.table.across {
            Some(lines) => (lines.get(column).copied().unwrap_or_default(), self.line() - 1),
            None => (self.line(), self.table.position(column)),
        };
        match self.table.origin {
            Origin::Text(_) => format!("line {line}, column {}", column + 1),
            Origin::Sheet(_) => format!("cell {}", cell_name(line, column)),
        }
    }

    pub(crate) fn error(self, cause: impl Display) -> Error {
        Error::new(cause).at(self.place())
    }
}

/// A filled cell.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    row: CellRow<'a>,
    span: &'a Span,
}

impl<'a> Cell<'a> {
    #[inline]
    pub(crate) fn text(self) -> &'a str {
        &self.row.table.text[self.span.start as usize..self.span.end as usize]
    }

    #[inline]
    pub(crate) fn column(self) -> usize {
        self.span.column as usize
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        self.span.kind
    }

    #[inline]
    pub(crate) fn is_among_semicolons(self) -> bool {
        self.row.table.origin == Origin::Text(Delimiter::Semicolon)
    }

    pub(crate) fn place(self) -> String {
        self.row.place_of(self.column())
    }

    /// Places `error` at this cell.
    pub(crate) fn blame(self, error: Error) -> Error {
        error.at(self.place())
    }

    /// Hands the text to `read`, and places its error at this cell.
    pub(crate) fn read<R>(self, read: impl FnOnce(&'a str) -> Result<R>) -> Result<R> {
        let text = self.text();
        let read = if self.kind() == Kind::Fault { Err(Error::new(text)) } else { read(text) };
        read.map_err(|error| self.blame(error))
    }
}

/// `C7`, for row 7 and column 2.
pub(crate) fn cell_name(row: usize, column: usize) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|place| char::from(b'A' + (place % 26) as u8)).collect();
    format!("{}{row}", letters.iter().rev().collect::<String>())
}
