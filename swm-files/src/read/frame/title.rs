//! What stands above a table's header: a title, or the upper levels of a pivot table's.

use crate::notes::Notes;
use crate::read::cells::notation::{is_datum, is_missing, is_number, truth};
use crate::read::cells::{Cell, CellRow};
use crate::text::counted;

/// The rows from the table's first on. There must be a row, and one always remains.
pub(crate) fn below_title<'r, 'a>(rows: &'r [CellRow<'a>], notes: &mut Notes) -> &'r [CellRow<'a>] {
    let is_line =
        |row: &CellRow| row.filled() == 1 && row.cells().all(|cell| !is_datum(cell.text()));
    // Such as `Exported, 3 May`.
    let is_remark = |row: &CellRow| {
        is_line(row) || row.filled() == 2 && row.cells().all(|cell| truth(cell.text()).is_none())
    };
    let remarks = rows.iter().take_while(|row| is_remark(row)).count();
    let starts_table = |first: &CellRow| {
        let apart = first.line() > rows[remarks - 1].line() + 1;
        rows[..remarks].iter().all(|remark| remark.end() < first.end())
            && first.filled() > 2
            && (apart || first.cells().all(|cell| !is_datum(cell.text())))
    };
    let title = if remarks > 0 && rows.get(remarks).is_some_and(starts_table) {
        remarks
    } else {
        // A lone cell further right is the header of a table with one column and no corner.
        let left = rows.iter().map(|row| row.start()).min();
        rows.iter().position(|row| !is_line(row) || Some(row.start()) != left).unwrap_or(0)
    };
    if title > 0 {
        notes.fact(format_args!("a title of {} left out", counted(title, "line")));
    }
    &rows[title..]
}

/// The rows about a header that are no part of the table: the upper levels, which say one thing of
/// all columns, and the line below it that only names the first column, as pandas writes them.
pub(super) fn header_levels<'a>(rows: &[CellRow<'a>]) -> Vec<CellRow<'a>> {
    let left = rows.iter().map(|row| row.start()).min().unwrap_or(0);
    let across =
        |row: &CellRow<'a>| row.cells().filter(move |cell| cell.column() > left).map(Cell::text);
    let is_value = |text: &str| is_number(text) || is_missing(text);
    let says_one_thing = |row: &&CellRow<'a>| {
        let first = across(row).next();
        first.is_some_and(|first| !is_value(first) && across(row).all(|text| text == first))
    };
    let levels = rows.iter().take_while(says_one_thing).count();
    let [header, below, ..] = rows[levels..] else { return Vec::new() };
    let names_the_index = below.end() == left + 1;
    let stands_out = !across(&header).all(is_value) && across(&below).all(is_value);
    if levels == 0 || across(&header).count() < 2 || !(names_the_index || stands_out) {
        return Vec::new();
    }
    rows[..levels].iter().copied().chain(names_the_index.then_some(below)).collect()
}
