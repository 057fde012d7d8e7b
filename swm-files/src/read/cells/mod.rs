//! From text or a workbook to a table of cells.

pub(super) mod delimited;
mod delimiter;
mod entries;
pub(super) mod notation;
mod table;
mod workbook;

pub(super) use self::entries::{Entries, Entry};
pub(super) use self::table::{Cell, CellRow, CellTable, Kind, Origin};
pub(super) use self::workbook::Sheet;
use super::source::{Content, Source};
use crate::error::{Result, error};
use crate::notes::Notes;
use crate::options::Options;
use crate::text::{listed, quoted};

/// As [`load`], with a warning of the sheets that nothing reads.
pub(super) fn read(
    source: &Source,
    options: &Options,
    notes: &mut Notes,
) -> Result<(CellTable, Vec<Sheet>)> {
    let (table, mut others) = load(source, options, notes)?;
    others.retain(|sheet| !options.has_side_sheet(&sheet.name));
    if let (Origin::Sheet(name), false) = (&table.origin, others.is_empty()) {
        let (name, others) = (quoted(name), listed(others.iter().map(|it| quoted(&it.name)), 5));
        notes.warn(format_args!("the sheet {name} is read, and not {others}; --sheet picks one"));
    }
    Ok((table, others))
}

/// Reads `source` as a table, and notes which sheet that is. Also returns the later sheets that
/// hold a table, unless the sheet was named.
pub(super) fn load(
    source: &Source,
    options: &Options,
    notes: &mut Notes,
) -> Result<(CellTable, Vec<Sheet>)> {
    let (mut table, others) = match &source.content {
        Content::Text(text) => {
            options.refuse(&["sheet"], "a text file")?;
            (delimited::read(text, options.delimiter, &source.extension)?, Vec::new())
        }
        Content::Workbook(bytes) => {
            options.refuse(&["delimiter"], "a workbook")?;
            let (sheet, others) = workbook::read(bytes, options.sheet.as_deref())?;
            notes.fact(format_args!("sheet {}", quoted(&sheet.name)));
            sheet.warnings.iter().for_each(|warning| notes.warn(warning));
            (sheet.table, others)
        }
    };
    if table.is_empty() {
        return Err(error!("the table is empty"));
    }
    options.range.iter().for_each(|range| table.crop(range));
    if table.is_empty() { Err(error!("--range holds no filled cell")) } else { Ok((table, others)) }
}
