//! The header and the order of the columns in a table of pairs.

use swm_core::Number;

use crate::error::{Result, error};
use crate::names::{Names, nearest};
use crate::notes::Notes;
use crate::options::Role;
use crate::read::cells::notation::{is_datum, is_number};
use crate::read::cells::{Cell, CellRow};
use crate::read::problem::market::Market;
use crate::read::words::{ITEMS, NAMES};

/// The lines below any header, and the columns of their agents and items.
pub(super) fn decide<'r, 'a, T: Number>(
    rows: &'r [CellRow<'a>],
    market: &Market<T>,
    notes: &mut Notes,
) -> Result<(&'r [CellRow<'a>], [usize; 2])> {
    let [agents, items] = market.names(Role::Agent);
    // An index stands under no heading.
    let (top, left) = (rows[0], rows[0].start());
    let [first, second] = [left, left + 1].map(|column| top.text(column));
    let is_near = |name| nearest(name, agents.given().chain(items.given())).is_some();
    let is_known = |name| agents.find(name).or(items.find(name)).is_some();
    let is_respelled = |name| agents.recognize(name).or(items.recognize(name)).is_some();
    let is_heading =
        |name| market.side_headed(name).is_some() || NAMES.heads(name) || ITEMS.heads(name);
    let is_headed = [first, second].into_iter().any(is_heading);
    let has_header = ![first, second].into_iter().any(is_known)
        && ![first, second].into_iter().all(is_respelled)
        && (is_headed
            || rows.len() > 1
                && ![first, second].into_iter().any(|name| is_number(name) || is_near(name)));
    if has_header && !is_headed {
        notes.warn(format_args!(
            "{} names no agent or item, and is left out as a header",
            top.place()
        ));
    }
    let lines = &rows[usize::from(has_header)..];
    let mut extras =
        lines.iter().flat_map(|line| line.cells()).filter(|cell| cell.column() > left + 1);
    if let Some(flag) = extras.clone().find(|cell: &Cell| is_datum(cell.text())) {
        return Err(flag.blame(error!(
            "expected an agent and an item alone, as each line counts whatever else it says"
        )));
    } else if let Some(remark) = extras.next() {
        notes.warn(format_args!(
            "remarks after the agent and the item are left out, from {} on",
            remark.place()
        ));
    }
    let fitting = |[agent, item]: [usize; 2], find: fn(&Names, &str) -> Option<usize>| {
        let pair =
            |line: &CellRow| find(agents, line.text(agent)).and(find(items, line.text(item)));
        lines.iter().filter_map(pair).count()
    };
    let (straight, swapped) = ([left, left + 1], [left + 1, left]);
    let columns = match [first, second].map(|it| market.side_headed(it).filter(|_| has_header)) {
        [Some(Role::Agent), Some(Role::Item) | None] | [None, Some(Role::Item)] => straight,
        [Some(Role::Item), Some(Role::Agent) | None] | [None, Some(Role::Agent)] => swapped,
        _ => {
            let fits = match [straight, swapped].map(|it| fitting(it, Names::find)) {
                [0, 0] => [straight, swapped].map(|it| fitting(it, Names::recognize)),
                fits => fits,
            };
            let is_swapped = fits[0] == 0 && fits[1] > 0;
            let are_numbers =
                || lines.iter().all(|line| straight.iter().all(|&at| is_number(line.text(at))));
            if is_swapped && are_numbers() || has_header && fits[0] > 0 && fits[0] == fits[1] {
                notes.warn(format_args!(
                    "the {} column is read as the agents; head the columns \"agent\" and \"item\" to settle it",
                    if is_swapped { "second" } else { "first" }
                ));
            }
            if is_swapped { swapped } else { straight }
        }
    };
    Ok((lines, columns))
}
