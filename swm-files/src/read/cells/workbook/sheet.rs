//! One sheet's cells as a table.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{CellErrorType, DataRef, ExcelDateTime, Xlsx};

use super::archive::{Archive, Looks, damaged};
use crate::error::{Error, Result, error};
use crate::limits;
use crate::read::cells::table::{CellTable, Kind, Origin, cell_name};
use crate::text::{counted, grouped};

pub(super) type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

const UNSAVED: &str =
    "the formula has no saved value. Open the workbook in a spreadsheet and save it";

/// A sheet's table, and what its reader should be warned of.
pub(crate) struct Sheet {
    pub(crate) name: String,
    pub(crate) table: CellTable,
    pub(crate) warnings: Vec<String>,
}

pub(super) fn read(workbook: &mut Workbook, archive: &mut Archive, name: &str) -> Result<Sheet> {
    let looks = archive.looks(name)?;
    let mut filler = Filler::new(name, &looks, archive.budget);
    filler.fill(workbook, name, archive.awaits_calculation)?;
    let mut warnings = Vec::new();
    if filler.has_zero_formulas && !filler.has_other_formulas {
        warnings.push("every formula has the saved value 0, as if none was ever computed".into());
    }
    let table = filler.table;
    archive.budget = archive.budget.saturating_sub(table.text_length());
    warnings.extend(hidden(&table, looks));
    Ok(Sheet { name: name.into(), table, warnings })
}

/// Hidden rows and columns are read, as a filter may hide what still belongs to the table.
fn hidden(table: &CellTable, mut looks: Looks) -> Vec<String> {
    const MOST_RANGES: usize = 100;
    looks.hidden_rows.sort_unstable();
    let rows = table.rows();
    let lines = rows.iter().map(|row| row.line());
    let lines: Vec<_> =
        lines.filter(|line| looks.hidden_rows.binary_search(line).is_ok()).collect();
    let of_rows = lines.first().map(|first| {
        format!(
            "{} read like the others; the first is row {first}",
            counted(lines.len(), "hidden row")
        )
    });
    let of_columns = looks.hidden_columns.iter().take(MOST_RANGES).find_map(|columns| {
        let cell = rows
            .iter()
            .flat_map(|row| row.cells())
            .find(|cell| columns.contains(&cell.column()))?;
        Some(format!("hidden columns are read like the others; one has {}", cell.place()))
    });
    of_rows.into_iter().chain(of_columns).collect()
}

/// Streams the cells, because calamine's ranges are dense and one far cell would fill memory.
struct Filler<'a> {
    table: CellTable,
    looks: &'a Looks,
    budget: usize,
    /// The row and the column after the last cell.
    next: (usize, usize),
    widest: usize,
    /// Cells to come that a merged one covers.
    covered: BTreeMap<(usize, usize), (String, Kind)>,
    has_zero_formulas: bool,
    has_other_formulas: bool,
}

impl<'a> Filler<'a> {
    fn new(name: &str, looks: &'a Looks, budget: usize) -> Self {
        let (table, covered) = (CellTable::new(Origin::Sheet(name.into())), BTreeMap::new());
        Self {
            table,
            looks,
            budget,
            next: (0, 0),
            widest: 0,
            covered,
            has_zero_formulas: false,
            has_other_formulas: false,
        }
    }

    /// Libraries that cannot compute a formula save 0 for it, and mark the workbook as one that
    /// `awaits_calculation`. Other formulas there may have been given their values.
    fn fill(
        &mut self,
        workbook: &mut Workbook,
        name: &str,
        awaits_calculation: bool,
    ) -> Result<()> {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let at = (cell.pos.0 as usize + 1, cell.pos.1 as usize);
            let (text, kind) = match (cell.formula.is_some(), &cell.value) {
                (false, DataRef::Empty) => continue,
                (true, DataRef::Empty) => (UNSAVED.into(), Kind::Fault),
                (true, value) if awaits_calculation && is_zero(value) => {
                    (UNSAVED.into(), Kind::Fault)
                }
                (_, value) => content(value),
            };
            if cell.formula.is_some() && kind != Kind::Fault {
                self.has_zero_formulas |= is_zero(&cell.value);
                self.has_other_formulas |= !is_zero(&cell.value);
            }
            self.push_covered(at)?;
            self.covered.remove(&at);
            self.push(at, &text, kind)?;
            self.spread(at, &text, kind).map_err(|error| placed(error, at))?;
        }
        self.push_covered((usize::MAX, 0))?;
        self.table.end_row(self.next.0, self.next.1)
    }

    /// A merged cell holds for all its rows, and a number for all its columns too. Text across
    /// columns is a title.
    fn spread(&mut self, first: (usize, usize), text: &str, kind: Kind) -> Result<()> {
        const MOST_BYTES: usize = 50_000_000;
        let Some(&last) = self.looks.merged.get(&first) else { return Ok(()) };
        let columns = first.1..=if kind == Kind::Number { last.1 } else { first.1 };
        let count = (first.0..=last.0).count().saturating_mul(columns.clone().count());
        limits::MERGED.check(count.saturating_add(self.covered.len()))?;
        if count.saturating_mul(text.len()) > self.budget.min(MOST_BYTES) {
            return Err(self.too_long());
        }
        let area =
            (first.0..=last.0).flat_map(|row| columns.clone().map(move |column| (row, column)));
        self.covered.extend(area.skip(1).map(|at| (at, (text.into(), kind))));
        Ok(())
    }

    fn push_covered(&mut self, before: (usize, usize)) -> Result<()> {
        while let Some(entry) = self.covered.first_entry().filter(|entry| *entry.key() < before) {
            let (at, (text, kind)) = entry.remove_entry();
            self.push(at, &text, kind)?;
        }
        Ok(())
    }

    fn push(&mut self, at: (usize, usize), text: &str, kind: Kind) -> Result<()> {
        let (row, column) = at;
        if at < self.next {
            return Err(placed(damaged("its cells are out of order"), at));
        }
        if row > self.next.0 {
            self.table.end_row(self.next.0, self.next.1)?;
        }
        (self.next, self.widest) = ((row, column + 1), self.widest.max(column + 1));
        let area = limits::CELLS.of("cells in a sheet").check(row.saturating_mul(self.widest));
        area.map_err(|error| placed(error, at))?;
        self.table.push(column, text, kind)?;
        if self.table.text_length() > self.budget {
            Err(placed(self.too_long(), at))
        } else {
            Ok(())
        }
    }

    fn too_long(&self) -> Error {
        error!("the text is past the limit of {} bytes", grouped(self.budget))
    }
}

fn placed(error: Error, (row, column): (usize, usize)) -> Error {
    error.at(format_args!("cell {}", cell_name(row, column)))
}

/// Whether the saved number is 0, whatever its format makes of it.
fn is_zero(value: &DataRef) -> bool {
    match value {
        DataRef::Int(number) => *number == 0,
        DataRef::Float(number) => *number == 0.0,
        DataRef::DateTime(moment) => moment.as_f64() == 0.0,
        _ => false,
    }
}

fn content(value: &DataRef) -> (String, Kind) {
    match value {
        DataRef::Empty => (String::new(), Kind::Text),
        DataRef::Int(number) => (number.to_string(), Kind::Number),
        // The shortest decimal that gives the stored float is what was typed.
        DataRef::Float(number) => (number.to_string(), Kind::Number),
        DataRef::Bool(truth) => (truth.to_string().to_uppercase(), Kind::Text),
        DataRef::SharedString(text) => (text.to_string(), Kind::Text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            (text.clone(), Kind::Text)
        }
        DataRef::DateTime(moment) => match date(moment) {
            Some(name) => (name, Kind::Text),
            None => ("the date is out of range".into(), Kind::Fault),
        },
        DataRef::Error(CellErrorType::NA) => ("#N/A".into(), Kind::Text),
        DataRef::Error(fault) => (format!("the cell holds the error {fault}"), Kind::Fault),
    }
}

/// A date or a time as a name. It is no number, so a fraction that a spreadsheet took for a date is
/// refused.
fn date(moment: &ExcelDateTime) -> Option<String> {
    const YEAR_10000: f64 = 2_958_466.0;
    let days = Some(moment.as_f64()).filter(|days| (0.0..YEAR_10000).contains(days))?;
    // A timetable runs past midnight, and nobody means the first two days of the calendar.
    if moment.is_duration() || days < 2.0 {
        let seconds = (days * 86_400.0).round() as u64;
        let time = format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
        return Some(if seconds.is_multiple_of(60) {
            time
        } else {
            format!("{time}:{:02}", seconds % 60)
        });
    }
    Some(match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    })
}
