//! Faults in the text of a JSON document.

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
