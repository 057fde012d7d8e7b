//! Results as CSV that a spreadsheet opens safely.

use std::borrow::Cow;
use std::io::{self, Write};

use super::run::Moment;
use super::sheet::{Cell, Sheet};
use super::target::Sink;
use crate::text::printable;

pub(super) fn write(sheet: &dyn Sheet, out: &mut Sink) -> io::Result<()> {
    // Excel reads a file with no byte-order mark in a legacy code page.
    if !sheet.is_ascii() {
        write!(out, "\u{feff}")?;
    }
    sheet.lines(&mut |cells| {
        for (position, content) in cells.iter().enumerate() {
            let comma = if position > 0 { "," } else { "" };
            match content {
                Cell::Empty => write!(out, "{comma}"),
                Cell::Text(name) => write!(out, "{comma}{}", cell(name)),
                Cell::Number(number) => write!(out, "{comma}{number}"),
                Cell::Fraction(twin) => write!(out, "{comma}{twin}"),
            }?;
        }
        writeln!(out)
    })
}

pub(super) fn trace(trace: &[Moment], out: &mut Sink) -> io::Result<()> {
    writeln!(out, "seconds,value,bound")?;
    trace.iter().try_for_each(|Moment { seconds, value, bound }| {
        writeln!(out, "{seconds},{value},{}", bound.map(|b| b.to_string()).unwrap_or_default())
    })
}

/// A name that no spreadsheet runs as a formula, even one that splits lines on semicolons.
fn cell(name: &str) -> Cow<'_, str> {
    let mut name = printable(name);
    let starts_formula =
        |text: &str| text.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
    if name.split(';').any(starts_formula) {
        let defused =
            |part| if starts_formula(part) { format!("'{part}") } else { part.to_string() };
        name = name.split(';').map(defused).collect::<Vec<_>>().join(";").into();
    }
    if name.contains([',', ';', '"']) || name.trim() != name {
        name = format!("\"{}\"", name.replace('"', "\"\"")).into();
    }
    name
}

#[cfg(test)]
mod tests {
    use super::cell;

    #[test]
    fn names_stay_text() {
        assert_eq!(cell("lamp"), "lamp");
        assert_eq!(cell("=1+1"), "'=1+1");
        assert_eq!(cell(" @SUM(A1)"), "' @SUM(A1)");
        assert_eq!(cell("a;=1"), "\"a;'=1\"");
        assert_eq!(cell("5\" disk, blue"), "\"5\"\" disk, blue\"");
        assert_eq!(cell("\t=1\n"), "\\t=1\\n");
    }
}
