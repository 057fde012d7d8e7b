//! Keeps one of the rows of an agent who answered twice.

use foldhash::{HashMap, HashSet};

use crate::error::{Error, Result, error};
use crate::notes::Notes;
use crate::options::{Duplicates, Layout, Role, Word};
use crate::read::cells::notation::is_number;
use crate::read::cells::{Cell, CellRow};
use crate::read::roles::Roles;
use crate::text::{counted, squeezed};

/// Leaves the first or the last row of each agent or, in a long table, of each pair with a value.
/// Agents whose names differ only in case or spacing are one.
pub(crate) fn keep(kept: Duplicates, roles: &mut Roles, notes: &mut Notes) -> Result<()> {
    let [Some(agent), item, value] =
        [Role::Agent, Role::Item, Role::Value].map(|it| roles.column(it))
    else {
        return Err(error!("--duplicates does not apply to a table with no column of names"));
    };
    let (body, mut seen, mut spellings) =
        (&mut roles.frame.body, HashSet::default(), HashMap::default());
    let (before, is_backwards) = (body.len(), kept == Duplicates::Last);
    let is_answer =
        |row: &CellRow| [Some(agent), value].iter().flatten().all(|&at| row.get(at).is_some());
    if is_backwards {
        body.reverse();
    }
    body.retain(|row| {
        let name = row.text(agent);
        let known = *spellings.entry(squeezed(name)).or_insert(name);
        notes.respell(name, known);
        !is_answer(row) || seen.insert((known, item.map(|at| row.text(at))))
    });
    if is_backwards {
        body.reverse();
    }
    notes.warn_of_respellings();
    roles.spellings = spellings;
    let dropped = counted(before - body.len(), "repeated answer");
    notes.role(format_args!("{dropped} left out, as the {} counts", kept.word()));
    Ok(())
}

/// Adds the ways on from an `error` about a `name` that stands on two rows.
pub(crate) fn advise(error: Error, name: Cell, layout: Layout) -> Error {
    const LAST: &str = "--duplicates last";
    if layout == Layout::Wide && is_number(name.text()) {
        let error = error.advise("If no column names the agents, pass", "--labels no");
        return error.advise("If it answered twice, pass", LAST);
    }
    error
        .hint("Two people of one name need a second --column agent")
        .advise("If one answered twice, pass", LAST)
}
