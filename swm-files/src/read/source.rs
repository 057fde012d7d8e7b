//! A file or standard input, decoded.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, error};
use crate::input::{Input, extension};
use crate::notes::Notes;

pub(crate) struct Source {
    /// In lower case; empty if there is none.
    pub(crate) extension: String,
    encoding: &'static Encoding,
    pub(crate) content: Content,
}

pub(crate) enum Content {
    /// Every line ends in `\n` alone.
    Text(String),
    Workbook(Vec<u8>),
}

impl Source {
    pub(crate) fn open(input: &Input, encoding: Option<&'static Encoding>) -> Result<Self> {
        let bytes = input.load()?;
        let (encoding, content) = match bytes.as_slice() {
            [b'P', b'K', 3, 4, ..] => (UTF_8, Content::Workbook(bytes)),
            [0x1f, 0x8b, ..] => return Err(error!("the file is compressed; unpack it first")),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return Err(error!("an old or encrypted workbook; save it as xlsx or CSV"));
            }
            _ => {
                let (encoding, text) = decode(bytes, encoding)?;
                (encoding, Content::Text(tidy(text)?))
            }
        };
        Ok(Self { extension: extension(&input.path), encoding, content })
    }

    pub(crate) fn note_encoding(&self, notes: &mut Notes) {
        if self.encoding != UTF_8 {
            notes.fact(self.encoding.name());
        }
    }

    /// The text, if it is JSON by its extension or its first character.
    pub(crate) fn json(&self) -> Option<&str> {
        let is_table = matches!(&*self.extension, "csv" | "tsv");
        self.text().filter(|text| {
            self.extension == "json" || !is_table && text.trim_start().starts_with(['{', '['])
        })
    }

    /// The text, if it is Matrix Market by its extension or its banner.
    pub(crate) fn matrix_market(&self) -> Option<&str> {
        self.text().filter(|text| self.extension == "mtx" || text.trim_start().starts_with("%%"))
    }

    pub(crate) fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Text(text) => Some(text),
            Content::Workbook(_) => None,
        }
    }
}

fn decode(bytes: Vec<u8>, given: Option<&'static Encoding>) -> Result<(&'static Encoding, String)> {
    let (declared, start) = match Encoding::for_bom(&bytes) {
        Some((encoding, mark_length)) => (Some(encoding), mark_length),
        _ if given.is_some() => (given, 0),
        _ => (unmarked_utf16(&bytes), 0),
    };
    if let Some(encoding) = declared {
        return Ok((encoding, decode_as(&bytes[start..], encoding)?));
    }
    match String::from_utf8(bytes) {
        Ok(text) => Ok((UTF_8, text)),
        Err(invalid) => {
            let encoding = if looks_western(invalid.as_bytes()) { WINDOWS_1252 } else { UTF_8 };
            Ok((encoding, decode_as(invalid.as_bytes(), encoding)?))
        }
    }
}

/// No other text has NUL bytes, and in any script UTF-16 has one beside each digit and delimiter.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    const SAMPLE: usize = 4096;
    let (units, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
    let count = |high: usize| {
        let is_ascii =
            |unit: &&[u8; 2]| unit[high] == 0 && matches!(unit[1 - high], 9..=13 | 32..=126);
        units.iter().filter(is_ascii).count()
    };
    let (little, big) = (count(1), count(0));
    let is_utf16 = bytes.len().is_multiple_of(2)
        && little.max(big) >= 2.max(units.len() / 10)
        && !units.contains(&[0, 0]);
    is_utf16.then_some(if little > big { UTF_16LE } else { UTF_16BE })
}

fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => Err(at_end_of(&text, error!("the text is not valid {}", encoding.name()))
            .hint("Name its encoding with --encoding, such as windows-1251 or shift_jis")),
    }
}

/// Any bytes decode as Windows-1252, so other scripts must be told from it by their shape: long
/// runs outside ASCII, bytes that it leaves undefined, or mostly good UTF-8.
fn looks_western(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    good < bad
        && bytes.split(u8::is_ascii).all(|run| run.len() < 4)
        && !bytes.iter().any(|byte| matches!(byte, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d))
}

fn tidy(mut text: String) -> Result<String> {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if let Some(nul) = text.find('\0') {
        return Err(at_end_of(&text[..nul], error!("a NUL byte: this is not a text file")));
    }
    // Text copied from a page of Markdown may still have its fence. Line numbers stay as they are.
    if let Some(fenced) = text.trim_end().strip_prefix("```").and_then(|t| t.strip_suffix("\n```"))
    {
        text = fenced.trim_start_matches(char::is_alphanumeric).into();
    }
    if text.trim_start().is_empty() {
        return Err(error!("the file is empty"));
    }
    Ok(text)
}

/// Places `error` on the line in which `before` ends.
pub(super) fn at_end_of(before: &str, error: Error) -> Error {
    error.at(format_args!("line {}", line_after(before)))
}

pub(super) fn line_after(before: &str) -> usize {
    before.bytes().filter(|&byte| byte == b'\n').count() + 1
}
