//! Tells a grid's header and row labels from its cells of 0 and 1.

use crate::read::cells::notation::{is_datum, truth};
use crate::read::cells::{Cell, CellRow};
use crate::read::words::NAMES;

/// Whether the first row is a header, and whether the column `left` holds labels, unless given.
///
/// Numbers are names only beside a corner that is empty or says so. Elsewhere they may be slips.
pub(super) fn find_names(
    rows: &[CellRow],
    left: usize,
    header: Option<bool>,
    labels: Option<bool>,
) -> (bool, bool) {
    let corner = rows[0].text(left);
    let top: Vec<&str> = rows[0].cells().filter(|c| c.column() > left).map(Cell::text).collect();
    let side: Vec<&str> =
        rows[1..].iter().filter_map(|row| row.get(left)).map(Cell::text).collect();
    let is_framed = match corner {
        "" => side.iter().any(|text| truth(text).is_none()) || spells_zeros(rows),
        _ => NAMES.heads(corner),
    };
    let is_framed =
        is_framed && side.len() + 1 == rows.len() && are_distinct(&top) && are_distinct(&side);
    let with_corner = |texts: &[&str]| are_names(&[texts, &[corner]].concat());
    let is_labelled = labels == Some(true) || are_names(&side);
    let has_header =
        header.unwrap_or_else(|| is_framed || are_names(&top) || !is_labelled && with_corner(&top));
    let has_labels = labels.unwrap_or_else(|| match has_header {
        true => {
            is_framed || is_labelled || corner.is_empty() || NAMES.heads(corner) && side.is_empty()
        }
        false => with_corner(&side),
    });
    (has_header, has_labels)
}

/// Whether the grid writes its zeros, where some leave them blank.
pub(super) fn spells_zeros(rows: &[CellRow]) -> bool {
    rows.iter().flat_map(|row| row.cells()).any(|cell| truth(cell.text()) == Some(false))
}

fn are_distinct(texts: &[&str]) -> bool {
    let mut seen = foldhash::HashSet::default();
    texts.iter().all(|text| seen.insert(text))
}

/// Whether words outnumber the rest, so that one slip in a line of data does not make it names.
fn are_names(texts: &[&str]) -> bool {
    let words = texts.iter().filter(|text| !text.is_empty() && !is_datum(text)).count();
    // A single x stands among y and z as a name.
    let lone_x = texts.iter().filter(|text| text.eq_ignore_ascii_case("x")).count() == 1;
    2 * words > texts.len() - usize::from(lone_x)
}
