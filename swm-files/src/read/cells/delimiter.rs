//! Finds what separates the cells of a text.

use crate::options::Delimiter;

/// From the least likely to be part of a name or a number to the most likely.
const CANDIDATES: [Delimiter; 4] =
    [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Comma, Delimiter::Pipe];

/// How often a line has each candidate outside quotes.
type Counts = [usize; CANDIDATES.len()];

/// The delimiter that a first line such as `sep=;` declares for Excel, and the text after it.
pub(super) fn declared(text: &str) -> Option<(Delimiter, &str)> {
    let (first, rest) = text.split_once('\n')?;
    let sign = first.trim_matches('"').strip_prefix("sep=")?;
    let delimiter =
        CANDIDATES.into_iter().find(|&candidate| sign.as_bytes() == [candidate as u8])?;
    Some((delimiter, rest))
}

/// The first candidate that is on most of the lines that have any, and not inside another's cells.
pub(super) fn sniff(text: &str, extension: &str) -> Delimiter {
    let lines = count(text);
    let lines_with = |candidate: usize| lines.iter().filter(|line| line[candidate] > 0).count();
    let most = (0..CANDIDATES.len()).map(lines_with).max().unwrap_or(0);
    let common = Vec::from_iter((0..CANDIDATES.len()).filter(|&at| 2 * lines_with(at) > most));
    let is_outermost =
        |&&own: &&usize| !common.iter().any(|&other| other > own && is_inside(&lines, own, other));
    match (common.iter().find(is_outermost), extension) {
        (Some(&candidate), _) => CANDIDATES[candidate],
        (None, "csv") => Delimiter::Comma,
        (None, "tsv") => Delimiter::Tab,
        (None, _) => Delimiter::Space,
    }
}

/// Whether `inner` only separates lists in the cells that `outer` makes. Then `outer` is on every
/// line, and `inner` is not in the header, or makes rows that are too long for it.
fn is_inside(lines: &[Counts], inner: usize, outer: usize) -> bool {
    let lines = lines.iter().filter(|line| line[inner] + line[outer] > 0);
    let Some(header) = lines.clone().next() else { return false };
    // R's header is one cell short.
    let overflows = lines.clone().any(|line| line[inner] > header[inner] + 1)
        && lines.clone().all(|line| line[outer] == header[outer]);
    let fits = |line: &Counts| (1..=header[outer] + 1).contains(&line[outer]);
    lines.clone().all(fits) && (header[inner] == 0 || overflows)
}

fn count(text: &str) -> Vec<Counts> {
    const SAMPLE_LINES: usize = 1000;
    let (mut lines, mut is_quoted) = (Vec::<Counts>::new(), false);
    for line in text.lines().filter(|line| !line.starts_with("# ")).take(SAMPLE_LINES) {
        if !is_quoted {
            lines.push(Counts::default());
        }
        // A quote opens only at the start of a cell, or as the second of two.
        let (last, mut may_open) = (lines.len() - 1, true);
        for byte in line.trim_end().bytes() {
            let candidate = CANDIDATES.iter().position(|&candidate| candidate as u8 == byte);
            if byte == b'"' && (is_quoted || may_open) {
                (is_quoted, may_open) = (!is_quoted, true);
            } else if let Some(candidate) = candidate.filter(|_| !is_quoted) {
                lines[last][candidate] += 1;
                may_open = true;
            } else {
                may_open &= byte == b' ';
            }
        }
    }
    lines
}
