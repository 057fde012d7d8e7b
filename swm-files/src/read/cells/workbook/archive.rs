//! The workbook as an archive: its size, its checksums, and what `calamine` does not tell.

use std::fmt::Display;
use std::io::{self, BufReader, Cursor};
use std::ops::RangeInclusive;

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::error::{Error, Result, error};
use crate::limits;
use crate::text::grouped;

/// Sheets pack to about a twentieth. Far denser files are built to exhaust memory.
const DENSEST_PACKING: usize = 200;
const ALWAYS_UNPACKED: usize = 5_000_000;

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// How many bytes of text its sheets may hold.
    pub(super) budget: usize,
    /// Whether its writer asked for all formulas to be computed when it is opened.
    pub(super) awaits_calculation: bool,
    /// Each sheet's name, and the end of its part's.
    parts: Vec<(String, String)>,
}

/// How a sheet is shown. Rows count from 1, and columns from 0.
#[derive(Default)]
pub(super) struct Looks {
    pub(super) hidden_rows: Vec<usize>,
    pub(super) hidden_columns: Vec<RangeInclusive<usize>>,
    /// The row and the column of each merged area's first cell, and of its last.
    pub(super) merged: foldhash::HashMap<(usize, usize), (usize, usize)>,
}

impl<'a> Archive<'a> {
    /// Refuses an archive that unpacks past the limits, or has a part that fails its checksum.
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut total = 0usize;
        for index in 0..zip.len() {
            let declared = zip.by_index_raw(index).map_err(damaged)?.size();
            total = total.saturating_add(declared.try_into().unwrap_or(usize::MAX));
        }
        let budget = bytes.len().saturating_mul(DENSEST_PACKING).max(ALWAYS_UNPACKED);
        if limits::UNPACKED.check(total)? > budget {
            let (packed, total) = (grouped(bytes.len()), grouped(total));
            return Err(error!(
                "{packed} bytes unpack to {total}, past the limit of \
                 {DENSEST_PACKING} times as many"
            ));
        }
        // The `zip` crate holds a part to its declared size, and checks its sum at its very end,
        // which a reader of cells never reaches.
        for index in 0..zip.len() {
            let mut part = zip.by_index(index).map_err(damaged)?;
            let unpacked = io::copy(&mut part, &mut io::sink());
            unpacked.map_err(|cause| {
                damaged(format_args!("it is damaged: {}", cause.to_string().to_lowercase()))
            })?;
        }
        let budget = budget.min(limits::UNPACKED.most);
        Self { zip, budget, awaits_calculation: false, parts: Vec::new() }.with_contents()
    }

    fn with_contents(mut self) -> Result<Self> {
        let (mut sheets, mut awaits_calculation) = (foldhash::HashMap::default(), false);
        self.scan("workbook.xml", |tag| match tag.local_name().as_ref() {
            "sheet" => sheets.extend(attribute(tag, "id").zip(attribute(tag, "name"))),
            "calcPr" => awaits_calculation = is_set(tag, "fullCalcOnLoad"),
            _ => {}
        })?;
        let mut parts = Vec::new();
        self.scan("workbook.xml.rels", |tag| {
            let sheet = attribute(tag, "Id").and_then(|id| sheets.remove(&id));
            parts.extend(sheet.zip(attribute(tag, "Target")));
        })?;
        Ok(Self { awaits_calculation, parts, ..self })
    }

    pub(super) fn looks(&mut self, sheet: &str) -> Result<Looks> {
        let (mut looks, mut row) = (Looks::default(), 0_usize);
        let Some((_, part)) = self.parts.iter().find(|part| part.0 == sheet).cloned() else {
            return Ok(looks);
        };
        let number = |tag: &BytesStart, name| attribute(tag, name)?.parse::<usize>().ok();
        self.scan(&part, |tag| match tag.local_name().as_ref() {
            "row" => {
                row = number(tag, "r").unwrap_or(row.saturating_add(1));
                looks.hidden_rows.extend(is_set(tag, "hidden").then_some(row));
            }
            "col" if is_set(tag, "hidden") => {
                let [first, last] = ["min", "max"].map(|end| number(tag, end)?.checked_sub(1));
                looks.hidden_columns.extend(first.zip(last).map(|(first, last)| first..=last));
            }
            "mergeCell" => looks.merged.extend(attribute(tag, "ref").and_then(|area| {
                let (first, last) = area.split_once(':')?;
                position(first).zip(position(last))
            })),
            _ => {}
        })?;
        Ok(looks)
    }

    /// Shows `visit` each opening tag of the part whose name ends in `name`, if there is one.
    fn scan(&mut self, name: &str, mut visit: impl FnMut(&BytesStart)) -> Result<()> {
        let name = name.trim_start_matches('/').to_lowercase();
        let is_it = |&index: &usize| {
            let part = self.zip.name_for_index(index).and_then(Result::ok);
            part.is_some_and(|part| part.replace('\\', "/").to_lowercase().ends_with(&name))
        };
        let Some(index) = (0..self.zip.len()).find(is_it) else { return Ok(()) };
        let part = BufReader::new(self.zip.by_index(index).map_err(damaged)?);
        let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(part), Vec::new());
        // Faults in the markup that matter are reported by the reader of cells.
        while let Ok(event) = xml.read_event_into(&mut buffer) {
            match event {
                Event::Start(tag) | Event::Empty(tag) => visit(&tag),
                Event::Eof => break,
                _ => {}
            }
            buffer.clear();
        }
        Ok(())
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|found| found.key.local_name().as_ref() == name)?;
    quick_xml::escape::unescape(&found.value).ok().map(String::from)
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    attribute(tag, name).is_some_and(|value| value == "1" || value == "true")
}

/// `C7` is row 7 and column 2.
fn position(cell: &str) -> Option<(usize, usize)> {
    let (letters, row) = cell
        .split_at(cell.find(|c: char| !c.is_ascii_uppercase()).filter(|at| (1..=3).contains(at))?);
    let column =
        letters.bytes().fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1);
    Some((row.parse::<u32>().ok()? as usize, column - 1))
}

pub(super) fn damaged(cause: impl Display) -> Error {
    error!("not a readable xlsx workbook: {cause}")
}
