//! Totals, means and extremes in a table's last rows and columns.

use super::summary::Evidence;
use crate::notes::Notes;
use crate::read::cells::notation::{Notation, is_missing, truth};
use crate::read::cells::{Cell, CellRow, Kind};
use crate::read::words::{Kinship, is_margin};
use crate::text::{argument, quoted};

/// A line is a margin if ordinary cells fit as well with at most this chance: for one with a
/// margin's name, one whose name stands out, and any other. The second also makes it suspect.
const ANNOUNCED: f64 = 0.2;
const STANDS_OUT: f64 = 0.02;
const UNANNOUNCED: f64 = 0.001;

/// The most margins on one side of a table.
const DEEPEST: usize = 4;

/// The numbers of a table, with the names of its rows and columns.
pub(crate) struct Block<'a> {
    pub(crate) header: Option<CellRow<'a>>,
    /// The column that names the rows.
    pub(crate) label: Option<usize>,
    pub(crate) rows: Vec<CellRow<'a>>,
    pub(crate) columns: Vec<usize>,
    /// Whether the user has said that every row is an agent.
    pub(crate) keeps_rows: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Axis {
    Rows,
    Columns,
}

/// The last row or column, as a margin.
struct Last<'a> {
    label: &'a str,
    is_announced: bool,
    stands_out: bool,
    chance: f64,
}

impl Last<'_> {
    fn is_margin(&self) -> bool {
        let most = if self.stands_out { STANDS_OUT } else { UNANNOUNCED };
        self.chance <= if self.is_announced { ANNOUNCED } else { most }
    }
}

impl<'a> Block<'a> {
    /// Leaves out the margins, and warns of them and of lines that may be.
    pub(crate) fn trim(&mut self, notation: &Notation, notes: &mut Notes) {
        for _ in 0..DEEPEST {
            let (axes, are_both) = ([Axis::Rows, Axis::Columns], self.has_both(notation));
            let is_margin = |&axis: &Axis| {
                !(axis == Axis::Rows && self.keeps_rows)
                    && (are_both
                        || self.last(axis, false, notation).is_some_and(|it| it.is_margin()))
            };
            let margins: Vec<Axis> = axes.into_iter().filter(is_margin).collect();
            margins.iter().for_each(|&axis| self.drop_last(axis, notes));
            if margins.is_empty() {
                return axes.into_iter().for_each(|axis| self.warn_of_last(axis, notation, notes));
            }
        }
    }

    /// Whether the last row and column are margins together. Their corner may sum up either.
    fn has_both(&self, notation: &Notation) -> bool {
        let lasts = [Axis::Rows, Axis::Columns].map(|axis| self.last(axis, true, notation));
        let [Some(row), Some(column)] = lasts else { return false };
        let both_fit = row.chance.max(column.chance) < 1.0;
        let together = Last {
            is_announced: row.is_announced && column.is_announced,
            stands_out: row.stands_out || row.label == column.label,
            chance: row.chance * column.chance,
            ..row
        };
        together.is_announced || both_fit && together.is_margin()
    }

    fn warn_of_last(&self, axis: Axis, notation: &Notation, notes: &mut Notes) {
        let Some(last) = self.last(axis, false, notation) else { return };
        if last.chance <= STANDS_OUT || last.is_announced {
            let (label, option) = (quoted(last.label), argument(last.label));
            let role = if axis == Axis::Rows { "agent" } else { "item" };
            let doubt = format!("{label} is read as an {role}, but may sum up the others");
            notes.suggest(doubt, format_args!("--ignore {option}"));
        }
    }

    fn drop_last(&mut self, axis: Axis, notes: &mut Notes) {
        let label = quoted(self.name(axis, self.count(axis) - 1));
        if axis == Axis::Columns {
            self.columns.pop();
            notes.warn(format_args!("the totals under {label} are left out"));
        } else if let Some(row) = self.rows.pop() {
            let place = row.place();
            let doubt = format!("the totals of {place} are left out, unless {label} is an agent");
            notes.suggest(doubt, "--layout wide");
        }
    }

    fn count(&self, axis: Axis) -> usize {
        if axis == Axis::Rows { self.rows.len() } else { self.columns.len() }
    }

    fn name(&self, axis: Axis, at: usize) -> &'a str {
        match axis {
            Axis::Rows => self.label.map_or("", |label| self.rows[at].text(label)),
            Axis::Columns => self.header.map_or("", |header| header.text(self.columns[at])),
        }
    }

    /// The last line of an axis, unless it is plainly one of the others.
    fn last(&self, axis: Axis, less_corner: bool, notation: &Notation) -> Option<Last<'a>> {
        let last = self.count(axis).checked_sub(1).filter(|&last| last > 0)?;
        let label = self.name(axis, last);
        let kinship = Kinship::of(label, (0..last).rev().map(|at| self.name(axis, at)));
        let has_names =
            if axis == Axis::Rows { self.label.is_some() } else { self.header.is_some() };
        if !has_names || kinship == Kinship::Alike {
            return None;
        }
        let is_announced = is_margin(label);
        let across = if axis == Axis::Rows { self.columns.len() } else { self.rows.len() };
        let cell = |at: usize, line: usize| match axis {
            Axis::Rows => self.rows[at].get(self.columns[line]),
            Axis::Columns => self.rows[line].get(self.columns[at]),
        };
        // Where all share out the same points, the last of them say nothing new.
        let sum =
            |at| (0..across).filter_map(|line| notation.estimate(cell(at, line)?)).sum::<f64>();
        let are_shares = !is_announced && (0..last).all(|at| sum(at) == sum(at + 1));
        let across = across.saturating_sub(usize::from(less_corner || are_shares));
        // A margin may follow others, which it does not sum up.
        let earlier =
            (1..last).rev().take(DEEPEST).take_while(|&at| is_margin(self.name(axis, at)));
        let chance = |parts: usize| {
            let lines = (0..across).map(|line| {
                (cell(last, line), (0..parts).filter_map(move |at| Some((at, cell(at, line)?))))
            });
            match weigh(lines, is_announced, notation) {
                Some(evidence) if is_announced && evidence.adds_up => 0.0,
                Some(evidence) => evidence.chance(is_announced),
                None => 1.0,
            }
        };
        let totals = || (0..across).filter_map(|line| cell(last, line));
        let is_uncomputed = is_announced
            && totals().next().is_some()
            && totals().all(|cell| cell.kind() == Kind::Fault);
        let chance =
            if is_uncomputed { 0.0 } else { earlier.chain([last]).map(chance).fold(1.0, f64::min) };
        Some(Last { label, is_announced, stands_out: kinship == Kinship::Apart, chance })
    }
}

/// The evidence of lines, each a total and its parts, if some summary fits them all. Only a margin
/// that is `announced` may have gaps.
fn weigh<'a>(
    lines: impl Iterator<Item = (Option<Cell<'a>>, impl Iterator<Item = (usize, Cell<'a>)>)>,
    announced: bool,
    notation: &Notation,
) -> Option<Evidence> {
    let is_filled = |cell: &Cell| !is_missing(cell.text());
    let size = |cell: Cell| notation.estimate(cell).or_else(|| truth(cell.text()).map(f64::from));
    let mut evidence = Evidence::new();
    for (total, parts) in lines {
        let mut parts = parts.filter(|(_, cell)| is_filled(cell));
        match total.filter(is_filled) {
            None if announced || parts.next().is_none() => continue,
            total => {
                let parts: Option<Vec<_>> =
                    parts.map(|(at, cell)| Some((at, size(cell)?))).collect();
                evidence.add(size(total?)?, &parts?).then_some(())?;
            }
        }
    }
    evidence.has_lines().then_some(evidence)
}

/// The rows less a last one that is labelled as a total and holds the sums of those above it.
///
/// This is for cells too plain to be evidence alone: a matrix's, or a single column.
pub(crate) fn above_total<'r, 'a>(
    rows: &'r [CellRow<'a>],
    notation: &Notation,
    notes: &mut Notes,
) -> &'r [CellRow<'a>] {
    match rows.last() {
        Some(last) if is_margin(last.text(last.start())) => {
            above_last(rows, |evidence| evidence.adds_up, notation, notes)
        }
        _ => rows,
    }
}

/// The rows less a last one that has no `item`, and sums up those above it.
pub(crate) fn above_summary<'r, 'a>(
    rows: &'r [CellRow<'a>],
    item: usize,
    notation: &Notation,
    notes: &mut Notes,
) -> &'r [CellRow<'a>] {
    let lacks_item = rows.last().is_some_and(|last| last.get(item).is_none());
    let kept = above_total(rows, notation, notes);
    if kept.len() < rows.len() || !lacks_item {
        return kept;
    }
    above_last(rows, |evidence| evidence.chance(true) < 1.0, notation, notes)
}

fn above_last<'r, 'a>(
    rows: &'r [CellRow<'a>],
    is_total: impl Fn(&Evidence) -> bool,
    notation: &Notation,
    notes: &mut Notes,
) -> &'r [CellRow<'a>] {
    let Some((last, above @ [_, ..])) = rows.split_last() else { return rows };
    let lines = last.cells().skip(1).map(|total| {
        (
            Some(total),
            above
                .iter()
                .enumerate()
                .filter_map(move |(at, row)| Some((at, row.get(total.column())?))),
        )
    });
    if !weigh(lines, true, notation).is_some_and(|evidence| is_total(&evidence)) {
        return rows;
    }
    notes.warn(format_args!("the totals of {} are left out", last.place()));
    above
}

/// Whether `heading` calls its column a total, and the column holds the sums of the `summed` ones.
pub(crate) fn is_total_column(
    heading: Cell,
    rows: &[CellRow],
    summed: impl Fn(usize) -> bool,
    notation: &Notation,
    notes: &mut Notes,
) -> bool {
    let (column, is_part) = (heading.column(), |at| at != heading.column() && summed(at));
    let lines = rows.iter().map(|row| {
        (
            row.get(column),
            row.cells().map(|cell| (cell.column(), cell)).filter(|part| is_part(part.0)),
        )
    });
    let is_total =
        is_margin(heading.text()) && weigh(lines, true, notation).is_some_and(|e| e.adds_up);
    if is_total {
        notes.warn(format_args!("the totals under {} are left out", quoted(heading.text())));
    }
    is_total
}
