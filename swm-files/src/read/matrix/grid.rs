//! A matrix as a grid of 0 and 1, with or without a header, row labels and a row of weights.

use std::ops::Range;

use swm_core::Number;

use super::axes::{find_names, spells_zeros};
use super::pattern::Pattern;
use crate::error::{Error, Result, error};
use crate::names::Names;
use crate::notes::Notes;
use crate::options::Options;
use crate::read::cells::notation::{Notation, is_number, truth};
use crate::read::cells::{Cell, CellRow, CellTable, Origin};
use crate::read::frame::margins::{above_total, is_total_column};
use crate::read::frame::title::below_title;
use crate::read::words::{NAMES, keyword};
use crate::text::quoted;

/// The matrix, and its row of weights if it has one.
pub(super) fn read<T: Number>(
    table: &CellTable,
    options: &Options,
    notes: &mut Notes,
) -> Result<(Pattern, Option<Vec<T>>)> {
    let (rows, labels) = (table.rows(), options.labels);
    let rows = below_title(&rows, notes);
    let left = rows.iter().map(|row| row.start()).min().unwrap_or(0);
    // A first cell `weight` beside other names is a heading.
    let is_weights = |row: &CellRow| {
        let label = keyword(row.text(left));
        matches!(&*label, "weight" | "weights" | "probability" | "probabilities")
            && labels != Some(false)
            && (row.line() > rows[0].line() || row.cells().skip(1).all(|c| is_number(c.text())))
    };
    let (weight_rows, rows): (Vec<CellRow>, Vec<CellRow>) =
        rows.iter().copied().partition(is_weights);
    let (weight_row, first) = match (&weight_rows[..], rows.first()) {
        ([_, second, ..], _) => return Err(second.error("a second row of weights")),
        (_, None) => return Err(error!("the matrix has no rows")),
        (weight_row, Some(&first)) => (weight_row.first().copied(), first),
    };

    let labels = labels.or(weight_row.map(|_| true));
    let (has_header, has_labels) = find_names(&rows, left, options.header, labels);
    let header = has_header.then_some(first);
    let notation = Notation::new(options.decimal, weight_row.iter().flat_map(|row| row.cells()));
    let mut body = rows[usize::from(has_header)..].to_vec();
    if body.is_empty() {
        return Err(first.error("there is no row below the header"));
    }
    if has_labels {
        body.truncate(above_total(&body, &notation, notes).len());
    }
    let mut grid = Grid::new(table, header, has_labels.then_some(left), &mut body)?;
    let last_heading = header.and_then(|header| header.cells().next_back());
    let summed = |column| Some(column) != grid.label;
    let is_summary = |last: &Cell| {
        // Among cells of 0 and 1 alone, a column could match the sums by chance.
        body.iter().any(|row| row.get(last.column()).is_some_and(|c| truth(c.text()).is_none()))
            && is_total_column(*last, &body, summed, &notation, notes)
    };
    let total = last_heading.filter(is_summary).map(Cell::column);
    grid.columns.end = total.unwrap_or(grid.columns.end);

    notes.fact(match (has_header, has_labels) {
        (true, true) => "grid with a header and row labels",
        (true, false) => "grid with a header and no row labels",
        (false, true) => "grid with row labels and no header",
        (false, false) => "grid with no header or row labels",
    });
    let weights = weight_row.map(|row| {
        grid.check_shape(row, total)?;
        let weight = |column| notation.amount(row.require(column, "weight")?);
        grid.columns.clone().map(weight).collect::<Result<Vec<T>>>()
    });
    let pattern = grid.pattern(&body, total)?;
    let has_blanks = |row: &&CellRow| row.filled() < usize::from(has_labels) + grid.columns.len();
    if let Some(row) = body.iter().find(has_blanks).filter(|_| spells_zeros(&body)) {
        notes.warn(format_args!("empty cells count as 0; the first is on {}", row.place()));
    }
    Ok((pattern, weights.transpose()?))
}

struct Grid<'a> {
    header: Option<CellRow<'a>>,
    /// 1 if the header has no cell over the labels, as R writes it.
    shift: usize,
    label: Option<usize>,
    columns: Range<usize>,
}

impl<'a> Grid<'a> {
    /// Finds the columns. Adds the blank rows to `body` where they stand for zeros.
    fn new(
        table: &'a CellTable,
        header: Option<CellRow<'a>>,
        label: Option<usize>,
        body: &mut Vec<CellRow<'a>>,
    ) -> Result<Self> {
        let is_text = matches!(table.origin, Origin::Text(_));
        let zeros_are_blank = !spells_zeros(body);
        let lacks_corner = |(header, label): (CellRow, usize)| {
            let first = header.text(label);
            let is_short = body.iter().all(|row| row.end() == header.end() + 1);
            is_text && is_short && !first.is_empty() && !NAMES.heads(first)
        };
        let shift = usize::from(header.zip(label).is_some_and(lacks_corner));
        let start = match (label, header) {
            (Some(label), _) => label + 1,
            (None, Some(header)) => header.start(),
            (None, None) if zeros_are_blank => 0,
            (None, None) => body.iter().map(|row| row.start()).min().unwrap_or(0),
        };
        let filled = body.iter().map(|row| row.end()).max().unwrap_or(0);
        let end = match header {
            Some(header) => header.end() + shift,
            None if !is_text => filled,
            None if zeros_are_blank => body[0].width(),
            None => filled.min(body[0].width()),
        };
        if end <= start {
            return Err(body[0]
                .error("there is no column of 0 and 1")
                .hint("Say what separates the cells with --delimiter, or pass a --layout"));
        }
        if zeros_are_blank && label.is_none() {
            let lines = body[0].line()..=body[body.len() - 1].line();
            let top = header.map_or(0, CellRow::line);
            let is_data = |row: &CellRow| match row.filled() {
                0 => row.line() > top && row.width() >= end && row.line() < *lines.end(),
                _ => lines.contains(&row.line()),
            };
            *body = table.all_rows().filter(is_data).collect();
        }
        Ok(Self { header, shift, label, columns: start..end })
    }

    fn check_shape(&self, row: CellRow, total: Option<usize>) -> Result<()> {
        let end = total.map_or(self.columns.end, |total| total + 1);
        let start = self.label.unwrap_or(self.columns.start);
        let shape = match row.cells().find(|cell| !(start..end).contains(&cell.column())) {
            Some(cell) if self.header.is_some() => {
                Err(cell.blame(error!("{} is under no heading", quoted(cell.text()))))
            }
            Some(_) => Err(row.ragged(end)),
            None => row.require_width(end),
        };
        shape.map_err(|error| error.hint("If each line lists names, pass --layout baskets"))
    }

    fn pattern(&self, body: &[CellRow], total: Option<usize>) -> Result<Pattern> {
        body.iter().try_for_each(|&row| self.check_shape(row, total))?;
        let mut columns = Names::numbered("column", self.columns.len());
        if let Some(header) = self.header {
            columns = Names::new("column");
            for column in self.columns.clone() {
                header.require(column - self.shift, "heading")?.read(|name| columns.add(name))?;
            }
        }
        let mut rows = Names::numbered("row", if self.label.is_some() { 0 } else { body.len() });
        let mut ones = Vec::with_capacity(body.len());
        for &row in body {
            if let Some(label) = self.label {
                row.require(label, "row's label")?.read(|name| rows.add(name))?;
            }
            let mut held = Vec::new();
            for cell in row.cells().filter(|cell| self.columns.contains(&cell.column())) {
                if truth(cell.text()).ok_or_else(|| self.not_binary(cell, ones.is_empty()))? {
                    held.push(cell.column() - self.columns.start);
                }
            }
            ones.push(held);
        }
        Ok(Pattern { rows, columns, ones, lists_all_columns: true })
    }

    fn not_binary(&self, cell: Cell, in_first_row: bool) -> Error {
        let mut error = cell.blame(error!("{} is not 0 or 1", quoted(cell.text())));
        if in_first_row && self.header.is_none() {
            error = error.hint("If the first row is a header, pass --header yes");
        }
        if cell.column() == self.columns.start && self.label.is_none() {
            error = error.hint("If the first column names the rows, pass --labels yes");
        }
        if self.columns.len() + usize::from(self.label.is_some()) == 2 {
            error = error.hint("If each line is a row and a column, pass --layout pairs");
        }
        error
    }
}
