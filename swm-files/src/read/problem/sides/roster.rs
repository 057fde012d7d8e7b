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
use crate::read::words::{ITEMS, Kinship, NAMES};
use crate::text::{counted, listed, quoted};

/// The pairs of names that are compared in the search for a slip.
const MOST_COMPARED: usize = 1_000_000;

/// Whether the first row is a header. A plain list of names may have none.
pub(super) fn has_header<T: Number>(
    rows: &[CellRow],
    whom: Role,
    market: &Market<T>,
    notes: &mut Notes,
) -> bool {
    if rows.iter().any(|row| row.filled() > 1) {
        return true;
    }
    let mut names = rows.iter().map(|row| row.text(row.start()));
    let first = names.next().unwrap_or_default();
    if market.names(whom)[0].find(first).is_some() || Kinship::of(first, names) == Kinship::Alike {
        return false;
    }
    if market.side_headed(first).is_none() && !NAMES.heads(first) && !ITEMS.heads(first) {
        if market.recognize(whom, first).is_some() {
            return false;
        }
        notes.warn(format_args!("{} is read as a heading, and not as an {whom}", quoted(first)));
    }
    true
}

/// Adds the new names in the column `label`, if the main table has only those that its rows
/// mention. An agent needs gaps that `are_filled`, or it could take nothing. A name near one that
/// the file leaves out is taken for a slip.
pub(super) fn admit<T: Number>(
    body: &[CellRow],
    label: usize,
    whom: Role,
    market: &mut Market<T>,
    are_filled: bool,
    notes: &mut Notes,
) -> Result<()> {
    let [own, other] = market.names(whom);
    let cells = || body.iter().filter_map(|row| row.get(label));
    let mut new: Vec<_> = cells().filter(|cell| own.find(cell.text()).is_none()).collect();
    if new.is_empty() || !market.may_omit_names || !own.are_given() {
        return Ok(());
    }
    let mut seen = HashSet::default();
    let stated: HashSet<&str> = cells().map(|cell| cell.text()).collect();
    // A file that has both spellings means two names.
    let respelled =
        |name| market.recognize(whom, name).filter(|&known| !stated.contains(&*own.get(known)));
    let met: HashSet<usize> = new.iter().filter_map(|cell| respelled(cell.text())).collect();
    new.retain(|cell| respelled(cell.text()).is_none() && seen.insert(cell.text()));
    if new.is_empty() {
        return Ok(());
    }
    let unmet = own.given().enumerate().filter(|it| !met.contains(&it.0)).map(|it| it.1);
    let unlisted: Vec<&str> =
        unmet.filter(|name| !stated.contains(name)).take(MOST_COMPARED / new.len()).collect();
    for cell in &new {
        let name = cell.text();
        let hint = match nearest(name, unlisted.iter().copied()) {
            _ if other.find(name).is_some() && !is_number(name) => return Ok(()),
            Some(near) if are_filled => {
                format!("If it is another {whom}, list {} too", quoted(near))
            }
            Some(_) => return Ok(()),
            None if are_filled || whom == Role::Item => continue,
            None => "To add it, pass --fill NUMBER, the value of each pair that has none".into(),
        };
        return cell.read(|name| {
            market.find(whom, name, notes).map(drop).map_err(|error| error.hint(hint))
        });
    }
    let names = if whom == Role::Agent { &mut market.agents } else { &mut market.items };
    new.iter().try_for_each(|cell| cell.read(|name| names.add(name).map(drop)))?;
    market.grow();
    notes.warn(format_args!(
        "{} added, {}: {}",
        counted(new.len(), whom.word()),
        if are_filled {
            "with no value but that of --fill"
        } else {
            "which nobody can get without --fill"
        },
        listed(new.iter().map(|cell| quoted(cell.text())), 5)
    ));
    Ok(())
}

/// The rows of a table of pools, less those of pools that have no item, as a supervisor may have no
/// project this year. A name near one that the table leaves out stays, to be refused as a slip.
pub(super) fn without_empty_pools<'a, T: Number>(
    body: &[CellRow<'a>],
    label: usize,
    market: &Market<T>,
    notes: &mut Notes,
) -> Vec<CellRow<'a>> {
    let pools = &market.pools.names;
    let stated: HashSet<usize> =
        body.iter().filter_map(|row| pools.recognize(row.text(label))).collect();
    let unlisted = pools.given().enumerate().filter(|it| !stated.contains(&it.0));
    let unlisted = Vec::from_iter(unlisted.map(|it| it.1));
    let is_empty = |name: &str| {
        unlisted.len() < pools.len()
            && !name.is_empty()
            && pools.recognize(name).is_none()
            && nearest(name, unlisted.iter().copied().take(MOST_COMPARED / body.len())).is_none()
    };
    let (empty, kept): (Vec<CellRow>, _) = body.iter().partition(|row| is_empty(row.text(label)));
    if !empty.is_empty() {
        let names = listed(empty.iter().map(|row| quoted(row.text(label))), 5);
        notes.warn(format_args!("{} with no item left out: {names}", counted(empty.len(), "pool")));
    }
    kept
}
