//! Results as a workbook, in which a name is text whatever it looks like.

use std::io::{self, Write};

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::sheet::{Cell, Sheet};
use super::target::Sink;

pub(super) fn write(sheet: &dyn Sheet, out: &mut Sink) -> io::Result<()> {
    let (mut workbook, mut row) = (Workbook::new(), 0);
    let page = workbook.add_worksheet();
    sheet.lines(&mut |cells| {
        row += 1;
        line(page, row - 1, cells).map_err(unwritable)
    })?;
    page.set_row_format(0, &Format::new().set_bold())
        .and_then(|page| page.set_freeze_panes(1, 0))
        .and_then(|page| page.set_name("Result"))
        .map_err(unwritable)?
        .autofit();
    out.write_all(&workbook.save_to_buffer().map_err(unwritable)?)
}

fn line(page: &mut Worksheet, row: u32, cells: &[Cell]) -> Result<(), XlsxError> {
    for (column, cell) in (0..).zip(cells) {
        match cell {
            Cell::Empty => continue,
            Cell::Text(text) => page.write_string(row, column, &**text)?,
            Cell::Fraction(text) => page.write_string(row, column, text)?,
            Cell::Number(number) => page.write_number(row, column, *number)?,
        };
    }
    Ok(())
}

fn unwritable(fault: XlsxError) -> io::Error {
    match fault {
        XlsxError::RowColumnLimitError => io::Error::other(
            "a sheet holds 1,048,576 lines, and this result has more; name a .csv file",
        ),
        other => io::Error::other(other),
    }
}
