//! Splits text into cells.
//!
//! The `csv` crate reads an unclosed quote as one cell up to the end of the file, and a quote after
//! a stray space as text. Both lose data in silence, and it cannot split on runs of spaces.

use std::borrow::Cow;

use super::delimiter::{declared, sniff};
use super::table::{CellTable, Kind, Origin};
use crate::error::{Result, error};
use crate::options::Delimiter;

pub(crate) fn read(text: &str, given: Option<Delimiter>, extension: &str) -> Result<CellTable> {
    let (declared, mut rest, mut line) = match declared(text) {
        Some((delimiter, rest)) => (Some(delimiter), rest, 2),
        None => (None, text, 1),
    };
    let delimiter = given.or(declared).unwrap_or_else(|| sniff(rest, extension));
    let mut table = CellTable::new(Origin::Text(delimiter));
    table.rowless_lines.extend(1..line);
    let (mut row_line, mut column) = (line, 0);
    loop {
        let place = |error: crate::error::Error| error.at(format_args!("line {row_line}"));
        let (cell, after) = next_cell(rest, delimiter).map_err(place)?;
        if rest.len() - after.len() > cell.len() {
            line += cell.matches('\n').count();
        }
        table.push(column, &cell, Kind::Text).map_err(place)?;
        column += 1;
        let after =
            if delimiter == Delimiter::Space { skip_blanks(after, delimiter) } else { after };
        if after.is_empty() || after.starts_with('\n') {
            table.end_row(row_line, column).map_err(place)?;
            table.rowless_lines.extend(row_line + 1..=line);
            line += 1;
            (row_line, column) = (line, 0);
            match after.get(1..) {
                Some(next_line) => rest = next_line,
                None => return Ok(table),
            }
        } else {
            rest = after.strip_prefix(delimiter as u8 as char).unwrap_or(after);
        }
    }
}

fn skip_blanks(text: &str, delimiter: Delimiter) -> &str {
    let blank = |byte: &u8| *byte == b' ' || *byte == b'\t' && delimiter != Delimiter::Tab;
    &text[text.bytes().take_while(blank).count()..]
}

/// The first cell of `text`, and the text from the delimiter or line end that closes it.
fn next_cell(text: &str, delimiter: Delimiter) -> Result<(Cow<'_, str>, &str)> {
    let spaced = delimiter == Delimiter::Space;
    let closes = |byte| byte == delimiter as u8 || byte == b'\n' || spaced && byte == b'\t';
    let text = skip_blanks(text, delimiter);
    let Some(mut rest) = text.strip_prefix('"') else {
        let tab = if spaced { b'\t' } else { b'\n' };
        let end = memchr::memchr3(delimiter as u8, b'\n', tab, text.as_bytes());
        let (cell, after) = text.split_at(end.unwrap_or(text.len()));
        return Ok((cell.into(), after));
    };
    let mut cell = String::new();
    loop {
        let (part, after) =
            rest.split_once('"').ok_or_else(|| error!("a quote is never closed"))?;
        cell.push_str(part);
        let Some(more) = after.strip_prefix('"') else {
            let after = if spaced { after } else { skip_blanks(after, delimiter) };
            if !after.bytes().next().is_none_or(closes) {
                return Err(error!("text follows a closing quote; double any quote inside a cell"));
            }
            return Ok((cell.into(), after));
        };
        cell.push('"');
        rest = more;
    }
}
