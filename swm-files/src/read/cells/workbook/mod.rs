//! The sheets of an xlsx workbook, as tables.

mod archive;
mod sheet;

use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, Xlsx};

use self::archive::{Archive, damaged};
pub(crate) use self::sheet::Sheet;
use crate::error::{Result, error};
use crate::names::unknown;
use crate::text::{listed, quoted};

/// Many sheets can point at one large part of the archive.
const MOST_SHEETS: usize = 8;

/// Reads the named sheet, or else the first visible one that is more than a column of notes, with
/// the later ones that are.
pub(super) fn read(bytes: &[u8], name: Option<&str>) -> Result<(Sheet, Vec<Sheet>)> {
    let mut archive = Archive::open(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let mut read = |name: &str| sheet::read(&mut workbook, &mut archive, name);
    if let Some(name) = name {
        let names = sheets.iter().map(|sheet| sheet.name.as_str());
        if !names.clone().any(|known| known == name) {
            let all = listed(names.clone().map(quoted), 10);
            return Err(unknown("sheet", name, names).hint(format_args!("The sheets are {all}")));
        }
        return Ok((read(name)?, Vec::new()));
    }
    let shown = |sheet: &&calamine::Sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    };
    let width = |sheet: &Sheet| sheet.table.all_rows().map(|row| row.filled()).max().unwrap_or(0);
    let mut sheets = sheets.iter().filter(shown).take(MOST_SHEETS).map(|sheet| read(&sheet.name));
    let mut single_column = None;
    while let Some(sheet) = sheets.next().transpose()? {
        match width(&sheet) {
            // A fault in a later sheet is no fault of this one.
            2.. => return Ok((sheet, sheets.flatten().filter(|later| width(later) > 1).collect())),
            1 => single_column = single_column.or(Some(sheet)),
            0 => {}
        }
    }
    let sheet =
        single_column.ok_or_else(|| error!("found no table in the workbook; name it with --sheet"));
    Ok((sheet?, Vec::new()))
}
