//! Matrix Market files: coordinate and array; pattern, integer and real; general and symmetric.

use super::pattern::Pattern;
use crate::error::{Error, Result, error};
use crate::limits;
use crate::names::{Names, unknown};
use crate::notes::Notes;
use crate::number::{bit, is_decimal, whole};
use crate::text::{grouped, quoted};

const SYMMETRIES: [(&str, Symmetry); 4] = [
    ("general", Symmetry::General),
    ("symmetric", Symmetry::Symmetric),
    ("hermitian", Symmetry::Symmetric),
    ("skew-symmetric", Symmetry::Skew),
];

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

struct Banner {
    is_array: bool,
    is_pattern: bool,
    symmetry: Symmetry,
}

struct Size {
    rows: usize,
    columns: usize,
    entries: usize,
}

/// Sorts by row, then by column, then by line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    row: u32,
    column: u32,
    line: u32,
    is_one: bool,
}

pub(super) fn read(text: &str, notes: &mut Notes) -> Result<Pattern> {
    let on = |line: usize| move |error: Error| error.at(format_args!("line {line}"));
    let lines = (1..).zip(text.split('\n').map(str::trim_ascii));
    let mut lines = lines.filter(|(_, text)| !text.is_empty());
    let (line, first) = lines.next().unwrap_or((1, ""));
    let banner = Banner::new(first).map_err(on(line))?;
    let mut lines = lines.filter(|(_, text)| !text.starts_with('%'));
    let (size_line, sizes) = lines.next().ok_or_else(|| error!("the line of sizes is missing"))?;
    let size = Size::new(sizes, &banner).map_err(on(size_line))?;

    // An array runs down each column, from the diagonal if it is symmetric.
    let mut array = (0..size.columns).flat_map(|column| {
        let top = match banner.symmetry {
            Symmetry::General => 0,
            Symmetry::Symmetric => column,
            Symmetry::Skew => column + 1,
        };
        (top..size.rows).map(move |row| (row, column))
    });
    let (mut entries, mut count) = (Vec::new(), 0);
    for (line, text) in lines {
        count += 1;
        if count > size.entries {
            let stated = grouped(size.entries);
            return Err(on(line)(error!("more entries than the {stated} of line {size_line}")));
        }
        let place = if banner.is_array { array.next() } else { None };
        let (row, column, is_one) = entry(text, place, &banner, &size).map_err(on(line))?;
        if is_one || !banner.is_array {
            let entry = Entry { row: row as u32, column: column as u32, line: line as u32, is_one };
            entries.push(entry);
            if banner.symmetry != Symmetry::General && row != column {
                entries.push(Entry { row: entry.column, column: entry.row, ..entry });
            }
        }
    }
    if count < size.entries {
        let (stated, count) = (grouped(size.entries), grouped(count));
        return Err(on(size_line)(error!("{stated} entries are stated, but the file has {count}")));
    }
    notes.fact(if banner.symmetry == Symmetry::General {
        "Matrix Market"
    } else {
        "Matrix Market, symmetric"
    });
    collect(entries, &size)
}

impl Banner {
    fn new(line: &str) -> Result<Self> {
        let line = line.to_lowercase();
        let words: Vec<&str> = line.split_whitespace().collect();
        let ["%%matrixmarket", "matrix", format, field, symmetry] = words[..] else {
            return Err(error!(
                "expected a banner such as \"%%MatrixMarket matrix coordinate pattern general\""
            ));
        };
        if field == "complex" {
            return Err(error!("the entries are complex, and must be 0 or 1"));
        }
        let fields = [
            ("pattern", true),
            ("integer", false),
            ("unsigned-integer", false),
            ("real", false),
            ("double", false),
        ];
        let banner = Self {
            is_array: choose("format", format, &[("coordinate", false), ("array", true)])?,
            is_pattern: choose("field", field, &fields)?,
            symmetry: choose("symmetry", symmetry, &SYMMETRIES)?,
        };
        if banner.is_array && banner.is_pattern {
            return Err(error!("an array cannot be a pattern"));
        }
        Ok(banner)
    }
}

fn choose<R: Copy>(noun: &str, word: &str, choices: &[(&str, R)]) -> Result<R> {
    let chosen = choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1);
    chosen.ok_or_else(|| unknown(noun, word, choices.iter().map(|choice| choice.0)))
}

impl Size {
    fn new(line: &str, banner: &Banner) -> Result<Self> {
        let sizes = line.split_whitespace().take(4).map(whole).collect::<Result<Vec<_>>>()?;
        let (rows, columns, stated) = match (banner.is_array, &sizes[..]) {
            (true, &[rows, columns]) => (rows, columns, None),
            (false, &[rows, columns, entries]) => (rows, columns, Some(entries)),
            (true, _) => return Err(error!("expected the numbers of rows and columns")),
            (false, _) => return Err(error!("expected the numbers of rows, columns and entries")),
        };
        limits::COUNT.of("rows").check(rows)?;
        limits::COUNT.of("columns").check(columns)?;
        if banner.symmetry != Symmetry::General && rows != columns {
            return Err(error!("a symmetric matrix is square, but this is {rows} by {columns}"));
        }
        let entries = stated.unwrap_or(match banner.symmetry {
            Symmetry::General => rows.saturating_mul(columns),
            Symmetry::Symmetric => rows.saturating_mul(rows + 1) / 2,
            Symmetry::Skew => rows.saturating_mul(rows.saturating_sub(1)) / 2,
        });
        Ok(Self { rows, columns, entries: limits::CELLS.of("entries").check(entries)? })
    }
}

/// The row, the column and the value of a line. An array's entries come with their `place`.
fn entry(
    text: &str,
    place: Option<(usize, usize)>,
    banner: &Banner,
    size: &Size,
) -> Result<(usize, usize, bool)> {
    let misshapen = || {
        let shape = match (banner.is_array, banner.is_pattern) {
            (true, _) => "one value",
            (_, true) => "a row and a column",
            (_, false) => "a row, a column and a value",
        };
        error!("expected {shape}, found {}", quoted(text))
    };
    let mut fields = text.split_ascii_whitespace();
    let mut index = |noun: &str, count: usize| match whole(fields.next().ok_or_else(misshapen)?)? {
        index if (1..=count).contains(&index) => Ok(index - 1),
        index => Err(error!("there is no {noun} {index}: they run from 1 to {count}")),
    };
    let (row, column) = match place {
        Some(place) => place,
        None => (index("row", size.rows)?, index("column", size.columns)?),
    };
    let value = if banner.is_pattern { "1" } else { fields.next().ok_or_else(misshapen)? };
    if fields.next().is_some() {
        return Err(misshapen());
    }
    let not_binary = |row: usize, column: usize, value: &str| {
        let value = if is_decimal(value) { crate::text::clipped(value, 60) } else { quoted(value) };
        error!("the entry ({}, {}) is {value}, not 0 or 1", row + 1, column + 1)
    };
    match bit(value) {
        Some(true) if banner.symmetry == Symmetry::Skew => Err(not_binary(column, row, "-1")),
        Some(is_one) => Ok((row, column, is_one)),
        None => Err(not_binary(row, column, value)),
    }
}

fn collect(mut entries: Vec<Entry>, size: &Size) -> Result<Pattern> {
    entries.sort_unstable();
    let same_place = |[one, next]: &&[Entry; 2]| (one.row, one.column) == (next.row, next.column);
    if let Some([first, second]) = entries.array_windows().find(same_place) {
        let (row, column) = (first.row + 1, first.column + 1);
        return Err(error!("duplicate entry ({row}, {column}); line {} gives it too", first.line)
            .at(format_args!("line {}", second.line)));
    }
    let mut ones = vec![Vec::new(); size.rows];
    for row in entries.chunk_by(|one, next| one.row == next.row) {
        let columns = row.iter().filter(|entry| entry.is_one).map(|entry| entry.column as usize);
        ones[row[0].row as usize] = columns.collect();
    }
    let (rows, columns) =
        (Names::numbered("row", size.rows), Names::numbered("column", size.columns));
    Ok(Pattern { rows, columns, ones, lists_all_columns: true })
}
