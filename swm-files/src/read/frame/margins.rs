//! What people put around a table: a title above it, headings, and totals beside and below it.

use crate::notes::Notes;
use crate::read::cells::notation::{Notation, is_datum, is_number, truth};
use crate::read::cells::{Cell, Row};
use crate::text::{counted, quoted};

/// Headings of a column of names, which show that a row of numbers beside them is a header.
const NAME_WORDS: &str = "advertiser agent basket bidder buyer customer id index label name person \
    reviewer row shopper source student transaction user";
const ITEM_WORDS: &str = "col column course good item keyword paper product sku target";
const VALUE_WORDS: &str = "amount bid offer point price rating score utility value weight";

/// A heading in lower case, less any unit: `Budget ($)` is `budget`.
pub(crate) fn keyword(heading: &str) -> String {
    let word = heading.split(['(', '[']).next().unwrap_or_default();
    word.trim_end_matches([' ', ':']).to_lowercase()
}

/// Whether a heading has one of `words` and no strange word: `item_id` has, and `item 7` is a name.
fn is_headed(heading: &str, words: &str) -> bool {
    let is_among = |part: &str, words: &str| {
        let stems = [Some(part), part.strip_suffix('s'), part.strip_suffix("id")];
        words.split(' ').any(|word| stems.contains(&Some(word)))
    };
    let heading = keyword(heading);
    let mut parts = heading.split([' ', '_', '-', '/', '\\']).filter(|part| !part.is_empty());
    parts.clone().any(|part| is_among(part, words))
        && parts
            .all(|part| [NAME_WORDS, ITEM_WORDS, VALUE_WORDS].iter().any(|all| is_among(part, all)))
}

pub(crate) fn heads_names(heading: &str) -> bool {
    is_headed(heading, NAME_WORDS)
}

pub(crate) fn heads_items(heading: &str) -> bool {
    is_headed(heading, ITEM_WORDS)
}

pub(crate) fn heads_values(heading: &str) -> bool {
    is_headed(heading, VALUE_WORDS)
}

/// Whether a row's label says that its numbers describe the columns.
pub(crate) fn describes_columns(label: &str) -> bool {
    matches!(
        &*keyword(label),
        "supply" | "supplies" | "stock" | "weight" | "weights" | "probability"
    )
}

/// The rows from the table's first on. There must be a row, and one always remains.
pub(crate) fn below_title<'r, 'a>(rows: &'r [Row<'a>], notes: &mut Notes) -> &'r [Row<'a>] {
    let is_line = |row: &Row| row.filled() == 1 && row.cells().all(|cell| !is_datum(cell.text()));
    // Such as `Exported, 3 May`.
    let is_remark = |row: &Row| {
        is_line(row) || row.filled() == 2 && row.cells().all(|cell| truth(cell.text()).is_none())
    };
    let remarks = rows.iter().take_while(|row| is_remark(row)).count();
    let starts_table = |first: &Row| {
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

/// The rows less a last one that is labelled as a total and holds the sums of those above it.
pub(crate) fn above_total<'r, 'a>(
    rows: &'r [Row<'a>],
    notation: &Notation,
    notes: &mut Notes,
) -> &'r [Row<'a>] {
    let Some((last, above @ [_, ..])) = rows.split_last() else { return rows };
    let sums_up = |total: Cell| {
        is_sum(total, above.iter().filter_map(|row| row.get(total.column())), notation)
    };
    let mut cells = last.cells();
    match cells.next() {
        Some(label) if is_total(label.text()) && last.filled() > 1 && cells.all(sums_up) => {
            notes.warn(format_args!("the totals of {} are left out", last.place()));
            above
        }
        _ => rows,
    }
}

/// Whether `heading` calls its column a total, and the column holds the sums of the `summed` ones.
pub(crate) fn is_total_column(
    heading: Cell,
    rows: &[Row],
    summed: impl Fn(usize) -> bool,
    notation: &Notation,
    notes: &mut Notes,
) -> bool {
    let column = heading.column();
    let sums_up = |row: &Row| {
        let parts = row.cells().filter(|cell| cell.column() != column && summed(cell.column()));
        row.get(column).is_none_or(|total| is_sum(total, parts, notation))
    };
    let is_total = is_total(heading.text()) && rows.iter().all(sums_up);
    if is_total {
        notes.warn(format_args!("the totals under {} are left out", quoted(heading.text())));
    }
    is_total
}

fn is_total(label: &str) -> bool {
    matches!(&*keyword(label), "total" | "totals" | "grand total" | "sum" | "all")
}

fn is_sum<'a>(total: Cell, parts: impl Iterator<Item = Cell<'a>>, notation: &Notation) -> bool {
    let size = |cell: Cell| match is_number(cell.text()) {
        true => notation.amount::<f64>(cell).ok(),
        false => truth(cell.text()).map(f64::from),
    };
    match (size(total), parts.map(size).sum::<Option<f64>>()) {
        // Saved cells are rounded as they were shown.
        (Some(total), Some(sum)) => (total - sum).abs() <= 1e-3 * total,
        _ => false,
    }
}
