//! Names and numbers as people read them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthChar;

/// Spells out the characters that would steer a terminal or reorder the text around them.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    let spell = |c: char| if steers(c) { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(spell).collect()
}

/// Printable text of at most `width` terminal columns.
pub(crate) fn clipped(text: &str, width: usize) -> String {
    // Marks of no width could make any number of characters fit.
    let head: String = text.chars().take(4 * width).collect();
    let (mut clip, mut used) = (String::new(), 0);
    for c in printable(&head).chars() {
        used += c.width().unwrap_or(0);
        if used > width {
            clip.pop();
            break;
        }
        clip.push(c);
    }
    if used > width || head.len() < text.len() {
        clip.push('…');
    }
    clip
}

/// As [`clipped`], but the end is kept if the start would not tell `name` from the `others`.
pub(crate) fn shortened<'a>(
    name: &str,
    width: usize,
    others: impl IntoIterator<Item = &'a str>,
) -> String {
    let clip = clipped(name, width);
    let is_alike = |start: &str| others.into_iter().any(|it| it != name && it.starts_with(start));
    if !clip.strip_suffix('…').is_some_and(is_alike) {
        return clip;
    }
    let backwards = |text: &str| text.chars().rev().collect::<String>();
    backwards(&clipped(&backwards(&printable(name)), width))
}

/// The terminal columns for a piece of the input in a message.
const QUOTE_WIDTH: usize = 60;

/// A piece of the input, for a message.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", clipped(text, QUOTE_WIDTH))
}

/// One of several names, for a message.
pub(crate) fn quoted_among<'a>(name: &str, others: impl IntoIterator<Item = &'a str>) -> String {
    format!("\"{}\"", shortened(name, QUOTE_WIDTH, others))
}

/// A piece of the input, as one argument in a shell.
pub(crate) fn argument(text: &str) -> String {
    let text = clipped(text, 100);
    if !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-.+/:@%,".contains(c)) {
        text
    } else if text.contains(['"', '$', '`', '\\', '!']) {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("\"{text}\"")
    }
}

/// A word in the one form in which it is compared.
pub(crate) fn folded(text: &str) -> String {
    match text.trim() {
        ascii if ascii.is_ascii() => ascii.to_ascii_lowercase(),
        other => other.nfkc().flat_map(char::to_lowercase).collect(),
    }
}

/// A name in the one form for all that differ only in case or spacing.
pub(crate) fn squeezed(name: &str) -> String {
    let mut squeezed = String::new();
    for word in folded(name).split_whitespace() {
        // `1 12` is not `11 2`.
        if squeezed.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            squeezed.push(' ');
        }
        squeezed += word;
    }
    squeezed
}

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// `1 row`, `2 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A value to so many significant digits, with no trailing zeros.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let near: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if near == 0.0 || (1e-5..1e15).contains(&near.abs()) {
        (near + 0.0).to_string()
    } else {
        format!("{near:e}")
    }
}

pub(crate) fn percent(share: f64) -> String {
    format!("{}%", rounded(100.0 * share, 3))
}

/// `part` of `whole`, as `66.7%`.
pub(crate) fn share_of(part: usize, whole: usize) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole as f64)
}

pub(crate) fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{} ms", rounded(1e3 * seconds, 3))
    } else {
        format!("{} s", rounded(seconds, 3))
    }
}

/// The first `most` entries of a list, and how many more there are.
pub(crate) fn listed(entries: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = entries.len().saturating_sub(most);
    let list = entries.take(most).collect::<Vec<_>>().join(", ");
    if more == 0 { list } else { format!("{list} and {} more", grouped(more)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(printable("a\u{1b}[31m\n\u{202e}é"), "a\\u{1b}[31m\\n\\u{202e}é");
    }

    #[test]
    fn clipping_counts_terminal_columns() {
        assert_eq!(clipped("abcde", 5), "abcde");
        assert_eq!(clipped("abcdef", 5), "abcd…");
        assert_eq!(clipped("日本語の本", 5), "日…");
    }

    #[test]
    fn numbers_are_short() {
        assert_eq!(grouped(1_002_003), "1,002,003");
        assert_eq!(rounded(0.1 + 0.2, 8), "0.3");
        assert_eq!(rounded(-0.0, 8), "0");
        assert_eq!(rounded(1.234_56e20, 3), "1.23e20");
        assert_eq!(percent(0.012_345), "1.23%");
    }
}
