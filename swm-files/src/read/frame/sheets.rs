//! Whether a workbook's first table is the one that its owner means.

use foldhash::HashSet;

use super::title::below_title;
use crate::error::{Result, error};
use crate::notes::Notes;
use crate::read::advice::PASS;
use crate::read::cells::notation::is_number;
use crate::read::cells::{Cell, CellTable, Origin, Sheet};
use crate::read::words::{ITEMS, Kinship, LIMITS, NAMES, VALUES, has_bound};
use crate::text::{argument, quoted};

/// What the top of a sheet shows.
struct Glance<'a> {
    headings: Vec<&'a str>,
    names: HashSet<&'a str>,
    numbers: usize,
}

impl<'a> Glance<'a> {
    fn at(table: &'a CellTable) -> Self {
        const ROWS: usize = 200;
        let rows: Vec<_> = table.all_rows().filter(|row| row.filled() > 0).take(ROWS).collect();
        let rows = below_title(&rows, &mut Notes::default());
        let (left, body) = (rows.iter().map(|row| row.start()).min().unwrap_or(0), &rows[1..]);
        let beside = |cell: &Cell| cell.column() > left;
        Self {
            headings: rows[0].cells().filter(beside).map(Cell::text).collect(),
            names: body.iter().map(|row| row.text(left)).collect(),
            numbers: body
                .iter()
                .flat_map(|row| row.cells())
                .filter(|c| beside(c) && is_number(c.text()))
                .count(),
        }
    }

    /// Whether its headings are a series of items, or one of them is a value's.
    fn holds_values(&self) -> bool {
        let is_series = self.headings.split_first().is_some_and(|(first, rest)| {
            Kinship::of(first, rest.iter().copied()) == Kinship::Alike
        });
        is_series || self.headings.iter().any(|heading| VALUES.heads(heading))
    }

    fn has_limits(&self) -> bool {
        self.headings.iter().any(|heading| LIMITS.is_in(heading) || has_bound(heading))
    }
}

/// Refuses a `first` table that seems only to list the agents or the items of a later one.
pub(crate) fn check_choice(first: &CellTable, later: &[Sheet]) -> Result<()> {
    let Origin::Sheet(name) = &first.origin else { return Ok(()) };
    let own = Glance::at(first);
    if later.is_empty() || VALUES.is_in(name) || own.holds_values() {
        return Ok(());
    }
    let is_meant = |sheet: &&Sheet| {
        let other = Glance::at(&sheet.table);
        let known = own
            .names
            .iter()
            .filter(|name| other.names.contains(*name) || other.headings.contains(name));
        let repeated = own.headings.iter().filter(|heading| other.headings.contains(heading));
        let is_about_the_same =
            2 * known.count() > own.names.len() && 2 * repeated.count() < own.headings.len();
        let is_a_list =
            NAMES.heads(name) || ITEMS.heads(name) || own.has_limits() && other.holds_values();
        other.numbers > 0
            && (VALUES.is_in(&sheet.name)
                || is_about_the_same && (is_a_list || other.numbers > own.numbers))
    };
    let Some(meant) = later.iter().find(is_meant) else { return Ok(()) };
    let (first, other) = (argument(name), argument(&meant.name));
    Err(error!(
        "the values seem to be on the sheet {}, not on {}",
        quoted(&meant.name),
        quoted(name)
    )
    .advise(PASS, format_args!("--sheet {other}"))
    .advise("To read the first, pass", format_args!("--sheet {first}")))
}
