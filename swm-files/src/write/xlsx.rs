//! Results as a workbook, in which a name is text whatever it looks like.

use std::io::{self, Write};

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::sheet::{Appendix, Cell, Sheet, Writer};
use super::target::Sink;

pub(super) fn write(sheet: &dyn Sheet, out: &mut Sink) -> io::Result<()> {
    let mut workbook = Workbook::new();
    add_page(&mut workbook, "Result", |write| sheet.lines(write))?;
    for Appendix { title, headings, lines } in sheet.appendices() {
        let header = Vec::from_iter(headings.iter().map(|&heading| Cell::Text(heading.into())));
        if !lines.is_empty() {
            add_page(&mut workbook, title, |write| {
                std::iter::once(&header).chain(&lines).try_for_each(|line| write(line))
            })?;
        }
    }
    out.write_all(&workbook.save_to_buffer().map_err(unwritable)?)
}

/// `fill` hands over the header, and then each line.
fn add_page(
    workbook: &mut Workbook,
    title: &str,
    fill: impl FnOnce(&mut Writer) -> io::Result<()>,
) -> io::Result<()> {
    let (page, mut row) = (workbook.add_worksheet(), 0);
    fill(&mut |cells| {
        row += 1;
        line(page, row - 1, cells).map_err(unwritable)
    })?;
    page.set_row_format(0, &Format::new().set_bold())
        .and_then(|page| page.set_freeze_panes(1, 0))
        .and_then(|page| page.set_name(title))
        .map_err(unwritable)?
        .autofit();
    Ok(())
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
