//! The agents and items that only a side file names, such as a project that nobody chose.

use foldhash::HashSet;
use swm_core::Number;

use crate::error::Result;
use crate::names::nearest;
use crate::notes::Notes;
use crate::options::{Role, Word};
use crate::read::cells::CellRow;
use crate::read::cells::notation::is_number;
use crate::read::problem::market::Market;
use crate::text::{counted, listed, quoted};

/// Adds the new names in the column `label`, if the main table has only those that its rows mention
/// and its gaps `are_filled`. A name near one that the file leaves out is taken for a slip.
pub(super) fn admit<T: Number>(
    body: &[CellRow],
    label: usize,
    whom: Role,
    market: &mut Market<T>,
    are_filled: bool,
    notes: &mut Notes,
) -> Result<()> {
    const MOST_COMPARED: usize = 1_000_000;
    let [own, other] = market.names(whom);
    let cells = || body.iter().filter_map(|row| row.get(label));
    let mut new: Vec<_> = cells().filter(|cell| own.find(cell.text()).is_none()).collect();
    if new.is_empty() || !market.may_omit_names || !own.are_given() {
        return Ok(());
    }
    let mut seen = HashSet::default();
    new.retain(|cell| seen.insert(cell.text()));
    let stated: HashSet<&str> = cells().map(|cell| cell.text()).collect();
    let unlisted: Vec<&str> =
        own.given().filter(|name| !stated.contains(name)).take(MOST_COMPARED / new.len()).collect();
    for cell in &new {
        let name = cell.text();
        let hint = match nearest(name, unlisted.iter().copied()) {
            _ if other.find(name).is_some() && !is_number(name) => return Ok(()),
            Some(near) if are_filled => {
                format!("If it is another {whom}, list {} too", quoted(near))
            }
            Some(_) => return Ok(()),
            None if are_filled => continue,
            None => "To add it, pass --fill NUMBER, the value of each pair that has none".into(),
        };
        return cell
            .read(|name| market.find(whom, name).map(drop).map_err(|error| error.hint(hint)));
    }
    let names = if whom == Role::Agent { &mut market.agents } else { &mut market.items };
    new.iter().try_for_each(|cell| cell.read(|name| names.add(name).map(drop)))?;
    market.grow();
    notes.warn(format_args!(
        "{} added, with no value but that of --fill: {}",
        counted(new.len(), whom.word()),
        listed(new.iter().map(|cell| quoted(cell.text())), 5)
    ));
    Ok(())
}
