//! The column or the row that an option names.

use crate::error::{Error, Result, error};
use crate::names::unknown;
use crate::notes::Notes;
use crate::read::cells::{Cell, CellRow, CellTable};
use crate::text::{argument, folded, listed, quoted};

/// The column with this heading, in any letter case, or with it among several that were joined, or
/// else at this position from 1.
pub(crate) fn find_column(top: CellRow, is_header: bool, wanted: &str) -> Result<Option<usize>> {
    let headings = || top.cells().filter(|_| is_header);
    let mut found: Vec<Cell> = headings().filter(|cell| cell.text() == wanted).collect();
    if found.is_empty() {
        let wanted = folded(wanted);
        found.extend(headings().filter(|cell| folded(cell.text()) == wanted));
    }
    if found.is_empty() {
        let (table, wanted) = (top.table(), folded(wanted));
        let joined = table.joined_headings.iter().filter(|part| folded(&part.1) == wanted);
        let positions = Vec::from_iter(joined.map(|part| part.0));
        found.extend(headings().filter(|cell| positions.contains(&table.position(cell.column()))));
    }
    match found[..] {
        [only] => Ok(Some(only.column())),
        [_, second, ..] => Err(second.blame(
            error!("two columns are headed {}", quoted(wanted)).hint("Name one by its position"),
        )),
        [] => {
            let position =
                wanted.parse::<usize>().ok().and_then(|position| position.checked_sub(1));
            Ok((0..top.width().max(top.end()))
                .find(|&column| Some(top.table().position(column)) == position))
        }
    }
}

/// The rows whose first cell is `wanted`, in any letter case.
pub(crate) fn find_rows<'a>(rows: &[CellRow<'a>], wanted: &str) -> Vec<CellRow<'a>> {
    let wanted = folded(wanted);
    rows.iter().copied().filter(|row| folded(row.text(row.start())) == wanted).collect()
}

pub(crate) fn no_such_column(option: &str, top: CellRow, is_header: bool, wanted: &str) -> Error {
    let headings: Vec<&str> = top.cells().filter(|_| is_header).map(Cell::text).collect();
    let error = unknown("column", wanted, headings.iter().copied()).at(option);
    match is_header {
        true => error
            .hint(format_args!("The headings are {}", listed(headings.into_iter().map(quoted), 8))),
        false => {
            error.hint(format_args!("With no header, give a position from 1 to {}", top.width()))
        }
    }
}

/// How an option names a column: by its heading if that is its own, or else by its position.
pub(crate) fn spell(top: CellRow, is_header: bool, column: usize) -> String {
    let heading = top.text(column);
    let is_easy_to_type =
        heading.len() <= 40 && !heading.contains(char::is_control) && !heading.starts_with('-');
    match find_column(top, is_header, heading) {
        Ok(Some(found)) if is_header && found == column && is_easy_to_type => argument(heading),
        _ => (top.table().position(column) + 1).to_string(),
    }
}

/// Takes out the columns that are `ignored` or, where no column is so named, the rows. The table
/// starts at the row with the index `top`.
pub(crate) fn ignore(
    table: &mut CellTable,
    top: usize,
    is_header: bool,
    ignored: &[String],
    notes: &mut Notes,
) -> Result<()> {
    let (mut columns, mut rows, mut names) = (Vec::new(), Vec::new(), Vec::new());
    if ignored.is_empty() {
        return Ok(());
    }
    let all: Vec<CellRow> = table.rows().into_iter().filter(|row| row.index() >= top).collect();
    for wanted in ignored {
        let column = find_column(all[0], is_header, wanted)?;
        let labelled = if column.is_none() { find_rows(&all[1..], wanted) } else { Vec::new() };
        if column.is_none() && labelled.is_empty() {
            return Err(no_such_column("--ignore", all[0], is_header, wanted));
        }
        let heading = column.and_then(|column| all[0].get(column)).filter(|_| is_header);
        names.push(quoted(heading.map_or(wanted, |cell| cell.text())));
        columns.extend(column);
        rows.extend(labelled.into_iter().map(CellRow::index));
    }
    for positions in [&mut columns, &mut rows] {
        positions.sort_unstable();
        positions.dedup();
    }
    table.clear_rows(&rows);
    table.remove_columns(columns);
    notes.fact(format_args!("{} left out", listed(names.into_iter(), 5)));
    if table.is_empty() { Err(error!("--ignore leaves nothing of the table")) } else { Ok(()) }
}
