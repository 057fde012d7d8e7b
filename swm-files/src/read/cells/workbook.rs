//! One sheet of an xlsx workbook, as a table.

use std::fmt::Display;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::table::{Origin, Table, cell_name};
use crate::error::{Error, Result, error};
use crate::limits;
use crate::names::unknown;
use crate::text::{grouped, listed, quoted};

/// Sheets pack to about a twentieth. Far denser files are built to exhaust memory.
const DENSEST_PACKING: usize = 200;
const ALWAYS_UNPACKED: usize = 5_000_000;

/// Reads the named sheet, or else the first visible one that is more than a column of notes.
pub(crate) fn read(bytes: &[u8], name: Option<&str>) -> Result<Table> {
    let budget = check_packing(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    if let Some(name) = name {
        let names = sheets.iter().map(|sheet| sheet.name.as_str());
        if !names.clone().any(|known| known == name) {
            let all = listed(names.clone().map(quoted), 10);
            return Err(unknown("sheet", name, names).hint(format_args!("The sheets are {all}")));
        }
        return read_sheet(&mut workbook, name, budget);
    }
    let mut single_column = None;
    let shown = |sheet: &&calamine::Sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    };
    // Many sheets can point at one large part of the archive.
    for sheet in sheets.iter().filter(shown).take(8) {
        let table = read_sheet(&mut workbook, &sheet.name, budget)?;
        match table.all_rows().map(|row| row.filled()).max() {
            Some(2..) => return Ok(table),
            Some(1) => single_column = single_column.or(Some(table)),
            _ => {}
        }
    }
    single_column.ok_or_else(|| error!("found no table in the workbook; name it with --sheet"))
}

/// Refuses an archive that unpacks past the limits, and returns how many bytes it may unpack to.
/// The `zip` crate holds each part to the size that it declares.
fn check_packing(bytes: &[u8]) -> Result<usize> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut total = 0usize;
    for index in 0..archive.len() {
        let declared = archive.by_index_raw(index).map_err(damaged)?.size();
        total = total.saturating_add(declared.try_into().unwrap_or(usize::MAX));
    }
    let budget = bytes.len().saturating_mul(DENSEST_PACKING).max(ALWAYS_UNPACKED);
    if limits::UNPACKED.check(total)? > budget {
        let (packed, total) = (grouped(bytes.len()), grouped(total));
        return Err(error!(
            "{packed} bytes unpack to {total}, past the limit of {DENSEST_PACKING} times as many"
        ));
    }
    Ok(budget.min(limits::UNPACKED.most))
}

/// Streams the cells, because calamine's ranges are dense and one far cell would fill memory.
fn read_sheet(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str, budget: usize) -> Result<Table> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut table = Table::new(Origin::Sheet(name.into()));
    let (mut line, mut width, mut widest) = (0, 0, 0);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let (row, column) = (row as usize + 1, column as usize);
        let place = |error: Error| error.at(format_args!("cell {}", cell_name(row, column)));
        let (text, native) = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(number) => (number.to_string(), true),
            // The shortest decimal that gives the stored float is what was typed.
            DataRef::Float(number) => (number.to_string(), true),
            DataRef::Bool(truth) => (truth.to_string().to_uppercase(), false),
            DataRef::SharedString(text) => (text.to_string(), false),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                (text.clone(), false)
            }
            DataRef::DateTime(moment) => (date(moment).map_err(place)?, false),
            DataRef::Error(fault) => return Err(place(error!("the cell holds the error {fault}"))),
        };
        if (row, column) < (line, width) {
            return Err(place(damaged("its cells are out of order")));
        }
        if row > line {
            table.end_row(line, width)?;
        }
        (line, width, widest) = (row, column + 1, widest.max(column + 1));
        limits::CELLS.of("cells in a sheet").check(line.saturating_mul(widest)).map_err(place)?;
        table.push(column, &text, native)?;
        if table.text_length() > budget {
            return Err(place(error!("the text is past the limit of {} bytes", grouped(budget))));
        }
    }
    table.end_row(line, width)?;
    Ok(table)
}

/// A date as a name. It is no number, so a fraction that a spreadsheet took for a date is refused.
fn date(moment: &calamine::ExcelDateTime) -> Result<String> {
    const YEAR_10000: f64 = 2_958_466.0;
    if !(0.0..YEAR_10000).contains(&moment.as_f64()) {
        return Err(error!("the date is out of range"));
    }
    Ok(match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (.., hour, minute, _, _) if moment.as_f64() < 1.0 => format!("{hour:02}:{minute:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    })
}

fn damaged(cause: impl Display) -> Error {
    error!("not a readable xlsx workbook: {cause}")
}
