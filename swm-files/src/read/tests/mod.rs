//! The readers, on text in memory.

mod choices;
mod clean;
mod forms;
mod fuzz;
mod joint;
mod matrices;
mod numbers;
mod offers;
mod problems;
mod rules;
mod schema;
mod sides;
mod spellings;
mod tables;
mod workbooks;

use std::io::{Cursor, Write};
use std::path::PathBuf;

use proptest::test_runner::{Config, RngSeed};
use swm_core::{Allocation, BigRational, Number};
use zip::write::SimpleFileOptions;

use crate::error::Result;
use crate::input::Input;
use crate::{NamedMatrix, NamedProblem, Options};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn in_repository(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "..", path].iter().collect()
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(in_repository("examples/data").join(name)).unwrap()
}

fn sample_text(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap().replace("\r\n", "\n")
}

/// `command` is a file's name and the options after it. `files` are the side files, by option.
fn arguments<'a>(command: &'a str, files: &[(&str, &[u8])]) -> Result<(&'a str, Options)> {
    let (mut words, mut options) = (command.split(" --"), Options::new());
    let name = words.next().unwrap();
    for (option, value) in words.map(|word| word.split_once(' ').unwrap_or((word, "yes"))) {
        options.set(option, &value.replace('"', ""))?;
    }
    for (option, bytes) in files {
        options.set_input(option, Input::memory(option, *bytes))?;
    }
    Ok((name, options))
}

fn problem<T: Number>(command: &str, bytes: impl AsRef<[u8]>) -> Result<NamedProblem<T>> {
    with_files::<T, &[u8]>(command, bytes, &[])
}

fn with_files<T: Number, File: AsRef<[u8]>>(
    command: &str,
    bytes: impl AsRef<[u8]>,
    files: &[(&str, File)],
) -> Result<NamedProblem<T>> {
    let files: Vec<_> = files.iter().map(|(option, file)| (*option, file.as_ref())).collect();
    let (name, options) = arguments(command, &files)?;
    NamedProblem::from_bytes(name, bytes.as_ref(), &options)
}

fn matrix<T: Number>(
    command: &str,
    bytes: impl AsRef<[u8]>,
    weights: Option<&[u8]>,
) -> Result<NamedMatrix<T>> {
    let (name, options) = arguments(command, weights.map(|bytes| ("weights", bytes)).as_slice())?;
    NamedMatrix::from_bytes(name, bytes.as_ref(), &options)
}

/// Every set of pairs, feasible or not.
fn allocations(named: &NamedProblem) -> impl Iterator<Item = Allocation> {
    let (agents, items) = (named.agents.len(), named.items.len());
    assert!(agents * items <= 16, "{agents} agents and {items} items");
    (0..1_usize << (agents * items)).map(move |pairs| {
        let bundle =
            |agent| (0..items).filter(|item| pairs >> (agent * items + item) & 1 == 1).collect();
        Allocation::new((0..agents).map(bundle))
    })
}

/// The optimum by enumeration, if there is one.
fn best(named: &NamedProblem) -> Option<f64> {
    allocations(named)
        .filter_map(|allocation| named.problem.welfare(&allocation).ok())
        .reduce(f64::max)
}

fn ratio(text: &str) -> BigRational {
    text.parse().unwrap()
}

#[track_caller]
fn assert_refused<R>(result: Result<R>, message: &str) {
    let found = result.err().map(|error| error.to_string());
    assert!(
        found.as_ref().is_some_and(|found| found.contains(message)),
        "{found:?} lacks {message}"
    );
}

/// The same comma-separated `text` as various programs save it. No cell may hold a comma.
fn as_saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let lines =
        |change: &dyn Fn(&str) -> String| text.lines().map(|line| change(line) + "\n").collect();
    let texts: [(&str, String); 15] = [
        ("byte-order mark", format!("\u{feff}{text}")),
        ("Windows line ends", text.replace('\n', "\r\n")),
        ("old Mac line ends", text.replace('\n', "\r")),
        ("no last line end", text.trim_end().into()),
        ("tabs", text.replace(',', "\t")),
        ("semicolons, decimal commas", text.replace(',', ";").replace('.', ",")),
        ("declared delimiter", format!("sep=|\n{}", text.replace(',', "|"))),
        ("stray spaces", lines(&|line| format!(" {}\u{a0}", line.replace(',', " , ")))),
        ("quotes", lines(&|line| format!("\"{}\"", line.replace(',', "\", \"")))),
        ("trailing delimiters", lines(&|line| format!("{line},"))),
        ("empty rows", format!("\n{}", lines(&|line| format!("{line}\n,,\n  ")))),
        ("title", format!("Our figures,,\n\n{text}")),
        ("separate accents", text.replace('é', "e\u{301}").replace('è', "e\u{300}")),
        ("code fence", format!("```csv\n{text}```\n")),
        ("offset", lines(&|line| format!(",{line}"))),
    ];
    let binaries = [
        ("UTF-16 LE", utf16(&format!("\u{feff}{}", text.replace(',', "\t")), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("unmarked UTF-16", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("xlsx", workbook(sheet(text).as_bytes())),
    ];
    texts.map(|(form, text)| (form, text.into_bytes())).into_iter().chain(binaries).collect()
}

/// The rows of a worksheet with the cells of comma-separated `text`.
fn sheet(text: &str) -> String {
    let cell = |cell: &str| match cell.parse::<f64>() {
        Ok(_) => format!("<c><v>{cell}</v></c>"),
        Err(_) => format!("<c t=\"inlineStr\"><is><t>{cell}</t></is></c>"),
    };
    let row = |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
    text.lines().map(row).collect()
}

/// The least workbook that holds these rows.
fn workbook(rows: &[u8]) -> Vec<u8> {
    let link = |kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        let link = format!(r#"<Relationship Id="a" Type="{kind}" Target="{target}"/>"#);
        format!("<Relationships>{link}</Relationships>")
    };
    let book = r#"<workbook><sheets><sheet name="Data" r:id="a"/></sheets></workbook>"#;
    let parts = [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml").into_bytes()),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/a.xml").into_bytes()),
        ("xl/workbook.xml", book.into()),
        (
            "xl/worksheets/a.xml",
            [b"<worksheet><sheetData>", rows, b"</sheetData></worksheet>"].concat(),
        ),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(&content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
