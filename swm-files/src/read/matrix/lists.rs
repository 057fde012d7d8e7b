//! A matrix as lists of names: a (row, column) pair on each line, or a row's basket of columns.

use foldhash::{HashMap, HashSet};

use super::pattern::Pattern;
use crate::error::{Result, error};
use crate::limits;
use crate::names::Names;
use crate::notes::Notes;
use crate::options::{Layout, Options};
use crate::read::cells::notation::{is_number, truth};
use crate::read::cells::{Cell, CellRow, CellTable};
use crate::read::frame::title::below_title;
use crate::read::words::{ITEMS, Kinship, NAMES};
use crate::text::{counted, quoted};

/// Baskets are told from a grid by lines of several lengths, with no holes and no 0 or 1, on which
/// more names recur than a grid has ways to say yes and no.
pub(super) fn guess_layout(table: &CellTable) -> Layout {
    let cells = || table.all_rows().flat_map(CellRow::cells).map(Cell::text);
    if cells().any(|text| truth(text).is_some()) {
        return Layout::Wide;
    }
    let (mut seen, mut recurring) = (HashSet::default(), HashSet::default());
    let names_recur = cells().filter(|text| !is_number(text) && !seen.insert(*text)).any(|text| {
        recurring.insert(text);
        recurring.len() > 2
    });
    let rows = table.rows();
    let rows = below_title(&rows, &mut Notes::default());
    let is_list = names_recur
        && rows.iter().any(|row| row.filled() != rows[0].filled())
        && rows.iter().all(|row| row.filled() == row.end() - row.start())
        && 2 * cells().filter(|text| is_number(text)).count() < cells().count();
    if is_list { Layout::Baskets } else { Layout::Wide }
}

pub(super) fn baskets(table: &CellTable, options: &Options, notes: &mut Notes) -> Result<Pattern> {
    notes.fact("baskets");
    let rows = uncommented(table)?;
    let mut rows = &rows[..];
    if has_title(rows) {
        notes.warn(format_args!("{} is left out as a title", rows[0].place()));
        rows = &rows[1..];
    } else if options.header.is_none() && may_have_title(rows) {
        let place = rows[0].place();
        notes
            .warn(format_args!("{place} is read as a basket; if it is a title, pass --header yes"));
    }
    let has_header = options.header.map_or_else(|| heads_baskets(rows, notes), Ok)?;
    let body = &rows[usize::from(has_header)..];
    let mut columns = Names::new("column");
    let basket =
        |row: &CellRow| row.cells().map(|cell| cell.read(|name| columns.intern(name))).collect();
    let ones = body.iter().map(basket).collect::<Result<_>>()?;
    let rows = Names::numbered("row", limits::COUNT.of("rows").check(body.len())?);
    Ok(tidied(Pattern { rows, columns, ones, lists_all_columns: false }, notes))
}

/// A header differs from a basket in that it is as long as any, and none of its names recurs.
fn heads_baskets(rows: &[CellRow], notes: &mut Notes) -> Result<bool> {
    let (first, below) = (rows[0], &rows[1..]);
    let headings: HashSet<&str> = first.cells().map(Cell::text).collect();
    let names = || below.iter().flat_map(|row| row.cells()).map(Cell::text);
    if first.filled() < 2
        || below.len() < 2
        || below.iter().any(|row| row.end() > first.end())
        || names().any(|name| headings.contains(name))
    {
        return Ok(false);
    }
    let heading = first.text(first.start());
    let is_series = Kinship::of(heading, first.cells().skip(1).map(Cell::text)) == Kinship::Alike;
    // A program that writes a header also fills each line up to its length.
    let is_padded = below.iter().all(|row| row.width() == first.width())
        && below.iter().any(|row| row.end() < first.end());
    let mut seen = HashSet::default();
    let others_recur = 2 * names().filter(|name| !seen.insert(*name)).count() > names().count();
    if is_series && Kinship::of(heading, names()) != Kinship::Alike {
        notes.warn(format_args!("{} is left out as a header", first.place()));
        return Ok(true);
    } else if is_padded && others_recur {
        return Err(first
            .error("none of these names recurs, so they may be a header or a basket")
            .hint("Pass --header yes or --header no"));
    } else if others_recur {
        notes.warn(format_args!(
            "{} is read as a basket; if it is a header, pass --header yes",
            first.place()
        ));
    }
    Ok(false)
}

/// A title differs from a basket of one only in that it stands apart and is in no other basket.
fn has_title(rows: &[CellRow]) -> bool {
    let [first, second, third, ..] = rows else { return false };
    let title = first.text(first.start());
    let mut below = rows[1..].iter().flat_map(|row| row.cells());
    first.filled() == 1
        && second.line() - first.line() > third.line() - second.line()
        && !is_number(title)
        && below.all(|cell| cell.text() != title)
}

/// With no gap below it, a title shows only in that it is one name that is in no other basket, while
/// most names recur or all other baskets are longer.
fn may_have_title(rows: &[CellRow]) -> bool {
    let [first, below @ ..] = rows else { return false };
    let title = first.text(first.start());
    let mut uses = HashMap::<_, usize>::default();
    if first.filled() > 1 || below.len() < 2 || is_number(title) {
        return false;
    }
    below
        .iter()
        .flat_map(|row| row.cells())
        .for_each(|it| *uses.entry(it.text()).or_default() += 1);
    let most_recur = 2 * uses.values().filter(|&&count| count > 1).count() >= uses.len();
    !uses.contains_key(title) && (most_recur || below.iter().all(|row| row.filled() > 1))
}

pub(super) fn pairs(table: &CellTable, options: &Options, notes: &mut Notes) -> Result<Pattern> {
    let lines = uncommented(table)?;
    let lines = below_title(&lines, notes);
    let left = lines.iter().map(|line| line.start()).min().unwrap_or(0);
    if let Some(line) = lines.iter().find(|line| line.end() > left + 2) {
        let found = counted(line.end() - left, "cell");
        let error = line.error(format_args!("expected a row and a column, found {found}"));
        return Err(error.hint("Leave the other columns out with --ignore HEADING"));
    }
    let has_header = options.header.map_or_else(|| has_header(lines, left), Ok)?;
    notes.fact(if has_header { "pairs with a header" } else { "pairs with no header" });
    let [first, second] = [left, left + 1].map(|column| lines[0].text(column));
    if has_header && ITEMS.heads(first) && NAMES.heads(second) {
        notes.warn(format_args!("{} is read as the rows, because it comes first", quoted(first)));
    }
    let (mut rows, mut columns) = (Names::new("row"), Names::new("column"));
    let mut ones: Vec<Vec<usize>> = Vec::new();
    for line in &lines[usize::from(has_header)..] {
        let row = line.require(left, "row's name")?.read(|name| rows.intern(name))?;
        let column = line.require(left + 1, "column's name")?.read(|name| columns.intern(name))?;
        ones.resize_with(rows.len(), Vec::new);
        ones[row].push(column);
    }
    Ok(tidied(Pattern { rows, columns, ones, lists_all_columns: false }, notes))
}

/// The rows below the `#` comments with which edge lists often begin.
pub(super) fn uncommented(table: &CellTable) -> Result<Vec<CellRow<'_>>> {
    let is_comment = |row: &CellRow| row.text(0) == "#" || row.text(0).starts_with("# ");
    let rows: Vec<CellRow> = table.rows().into_iter().skip_while(is_comment).collect();
    if rows.is_empty() { Err(error!("the file has only comments")) } else { Ok(rows) }
}

/// Headings and names are both words, so the first line is judged by those below it.
fn has_header(lines: &[CellRow], left: usize) -> Result<bool> {
    let (first, below) = (lines[0], &lines[1..]);
    let recurs = |column| below.iter().any(|line| line.text(column) == first.text(column));
    let is_numeric = |column| is_number(first.text(column));
    let heads_numbers =
        |column| !is_numeric(column) && below.iter().all(|line| is_number(line.text(column)));
    let is_heading = |column| NAMES.heads(first.text(column)) || ITEMS.heads(first.text(column));
    let sides = [left, left + 1];
    if sides.into_iter().any(recurs) || sides.into_iter().any(is_numeric) {
        Ok(false)
    } else if sides.into_iter().any(is_heading)
        || !below.is_empty() && sides.into_iter().any(heads_numbers)
    {
        Ok(true)
    } else {
        let [row, column] = sides.map(|side| quoted(first.text(side)));
        Err(first
            .error(format_args!("{row} and {column} may be a header or the first pair"))
            .hint("Pass --header yes or --header no"))
    }
}

/// Warns of likely slips, and drops repeats: a product that was bought twice is still one 1.
fn tidied(mut pattern: Pattern, notes: &mut Notes) -> Pattern {
    notes.look_alikes(&pattern.rows);
    notes.look_alikes(&pattern.columns);
    let mut repeats = 0;
    for row in &mut pattern.ones {
        let listed = row.len();
        row.sort_unstable();
        row.dedup();
        repeats += listed - row.len();
    }
    if repeats > 0 {
        let repeats = counted(repeats, "repeat");
        notes.warn(format_args!("{repeats} of a column within a row left out"));
    }
    pattern
}
