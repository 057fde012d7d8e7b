//! The text of a JSON document: its faults, and how one without any comes apart.

use memchr::memchr3;

use crate::error::{Error, Result, error};
use crate::limits;
use crate::read::source::at_end_of;

pub(super) fn invalid(fault: &serde_json::Error) -> Error {
    let message = fault.to_string();
    error!("invalid JSON: {}", message.split(" at line ").next().unwrap_or_default())
}

/// The parser's `fault` in `document`, with its place, and any known habit behind it.
pub(super) fn diagnose(document: &str, fault: &serde_json::Error) -> Error {
    let lines = document.split_inclusive('\n').take(fault.line().saturating_sub(1));
    let offset = lines.map(str::len).sum::<usize>() + fault.column().saturating_sub(1);
    let (before, after) = document.split_at(document.floor_char_boundary(offset));
    let error = if ["//", "/*", "#"].iter().any(|opening| after.starts_with(opening)) {
        error!("invalid JSON: a comment, which JSON does not allow")
    } else if after.starts_with([']', '}']) && before.trim_end().ends_with(',') {
        error!("invalid JSON: a trailing comma before this bracket")
    } else if ["NaN", "Infinity"].iter().any(|word| after.starts_with(word)) {
        error!("invalid JSON: NaN and Infinity are no numbers")
    } else if after.starts_with(['\'', '“', '”', '‘']) {
        error!("invalid JSON: text must stand in straight double quotes")
    } else {
        invalid(fault)
    };
    error.at(format_args!("line {}, column {}", fault.line(), fault.column()))
}

/// Each level is scanned once for each level above it, so this limit also keeps reading linear.
pub(super) fn check_nesting(document: &str) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    for (offset, byte) in document.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = in_string,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'[' | b'{' => {
                let deeper = limits::NESTING.check(depth + 1);
                depth = deeper.map_err(|error| at_end_of(&document[..offset], error))?;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

/// The values of a list, or the keys and values of an object in turn. The text must be valid JSON,
/// which lets this leap over long rows where a parser would check each number once a level.
pub(super) fn parts(container: &str) -> impl Iterator<Item = &str> {
    let mut rest = &container[1..container.len() - 1];
    std::iter::from_fn(move || {
        let start = rest.bytes().position(|byte| byte > b' ' && byte != b',' && byte != b':')?;
        let part;
        (part, rest) = rest[start..].split_at(value_length(&rest.as_bytes()[start..])?);
        Some(part)
    })
}

/// The length of the value with which `text` starts.
fn value_length(text: &[u8]) -> Option<usize> {
    let (open, close) = match text[0] {
        b'[' => (b'[', b']'),
        b'{' => (b'{', b'}'),
        b'"' => return string_length(text),
        _ => {
            return text.iter().position(|&byte| byte == b',' || byte <= b' ').or(Some(text.len()));
        }
    };
    let (mut depth, mut end) = (1, 1);
    while depth > 0 {
        end += memchr3(open, close, b'"', &text[end..])?;
        depth += i32::from(text[end] == open) - i32::from(text[end] == close);
        end += if text[end] == b'"' { string_length(&text[end..])? } else { 1 };
    }
    Some(end)
}

fn string_length(text: &[u8]) -> Option<usize> {
    let mut end = 1;
    while *text.get(end)? != b'"' {
        end += if text[end] == b'\\' { 2 } else { 1 };
    }
    Some(end + 1)
}
