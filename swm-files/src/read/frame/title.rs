//! What stands above a table's header: a title, or the upper levels of its headings.

use foldhash::HashSet;

use crate::error::Result;
use crate::notes::Notes;
use crate::options::{Options, Role};
use crate::read::advice::PASS;
use crate::read::cells::notation::{is_datum, is_missing, is_number, is_unfinished, truth};
use crate::read::cells::{Cell, CellRow, CellTable};
use crate::read::shape::joins::is_tag;
use crate::read::words::role;
use crate::text::{counted, folded};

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

/// Stops at headings that take up several rows, as a survey's do, or days over hours.
pub(crate) fn check_stack(table: &CellTable, options: &Options) -> Result<()> {
    const DEEPEST: usize = 3;
    const SAMPLE: usize = 200;
    let rows = Vec::from_iter(table.all_rows().filter(|row| row.filled() > 0).take(SAMPLE));
    let below = below_title(&rows, &mut Notes::default());
    let is_said = options.header_rows.is_some() || options.header == Some(false);
    if is_said || below.len() < 3 || !header_levels(below).is_empty() {
        return Ok(());
    }
    let (header, left) = (below[0], rows.iter().map(|row| row.start()).min().unwrap_or(0));
    let named = options.columns.iter().map(|it| &it.1).chain(&options.ignored);
    let named: HashSet<_> =
        named.chain(options.meanings.iter().map(|it| &it.word)).map(|it| folded(it)).collect();
    let is_meant = |text: &str| {
        named.contains(&folded(text)) || matches!(role(text), Some(Role::Group | Role::Pool))
    };
    let is_word = |it: &str| {
        !(it.is_empty() || is_datum(it) || is_missing(it) || is_unfinished(it) || is_meant(it))
    };
    // Its cells differ, and are words over columns of numbers or of far shorter names.
    let heads_columns = |depth: usize| {
        let (row, rest) = (below[depth], &below[(depth + DEEPEST).min(below.len() - 1)..]);
        if row.cells().filter(|it| !is_number(it.text())).nth(1).is_none() {
            return false;
        }
        let is_telling = |&at: &usize| {
            let texts = || rest.iter().filter_map(|it| it.get(at)).map(Cell::text);
            let is_short = |it: &str| rest.len() > DEEPEST && 2 * it.len() < row.text(at).len();
            texts().next().is_some() && texts().all(|it| !is_word(it) || is_short(it))
        };
        let columns = header.cells().map(Cell::column).filter(|&at| at > left).take(SAMPLE);
        let texts: HashSet<_> = columns.filter(is_telling).map(|at| row.text(at)).collect();
        texts.len() > 1 && texts.iter().all(|it| is_word(it)) && !is_meant(row.text(left))
    };
    let repeats =
        |row: CellRow| row.filled() > HashSet::from_iter(row.cells().map(Cell::text)).len();
    let is_lower_level = |depth: usize| {
        let (upper, row) = (below[depth - 1], below[depth]);
        let has_gaps = row.cells().any(|it| it.column() > left && upper.get(it.column()).is_none());
        let shares_corner =
            ["", upper.text(left)].contains(&row.text(left)) || upper.start() > left;
        depth == 1
            && row.end() > left + 3
            && shares_corner
            && repeats(row)
            && (repeats(upper) || has_gaps)
    };
    let is_heading = |&depth: &usize| {
        below[depth].cells().all(|cell| is_tag(cell.text()))
            || heads_columns(depth)
            || is_lower_level(depth)
    };
    let title = rows.len() - below.len();
    let depth = (1..(below.len() - 1).min(DEEPEST)).rfind(is_heading);
    let Some(depth) =
        depth.or((title > 0 && rows[title - 1].start() > left && repeats(header)).then_some(0))
    else {
        return Ok(());
    };
    let error = below[depth].error("the headings seem to take up several rows, down to this one");
    Err(error
        .advise(PASS, format_args!("--header-rows {}", title + depth + 1))
        .advise("If it holds data, pass", format_args!("--header-rows {}", title + 1)))
}
