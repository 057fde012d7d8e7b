//! The roles of the columns in a table of agents, items or pools.

use std::cmp::Reverse;

use swm_core::Number;

use crate::error::{Result, error};
use crate::names::Names;
use crate::notes::Notes;
use crate::options::{Options, Role};
use crate::read::advice::PASS;
use crate::read::cells::notation::is_number;
use crate::read::frame::Frame;
use crate::read::problem::market::Market;
use crate::read::words::{self, LIMITS, LOOSE_LIMITS};
use crate::text::{argument, folded, listed, quoted};

/// The rows that are evidence enough.
const SAMPLE: usize = 100;

/// What can be said of an agent, an item or a pool. The first is its most.
pub(super) fn roles(whom: Role) -> &'static [Role] {
    use Role::{Budget, Capacity, Entitlement, Group, Minimum, Optional, Pool, Room, Size, Supply};
    match whom {
        Role::Agent => &[Capacity, Minimum, Budget, Room, Entitlement, Group, Optional],
        Role::Pool => &[Capacity, Minimum],
        _ => &[Supply, Minimum, Size, Group, Pool, Optional],
    }
}

/// The role that a heading spells out, in a table of `whom`.
pub(super) fn spelled(whom: Role, heading: &str, options: &Options) -> Option<Role> {
    match (words::role(heading), &*words::keyword(heading)) {
        (Some(Role::Capacity), _) | (_, "max" | "maximum") => Some(roles(whom)[0]),
        (Some(Role::Supply), _) if whom == Role::Pool => Some(Role::Capacity),
        (_, "min") => Some(Role::Minimum),
        _ if missing_option(whom, heading, options).is_some() => None,
        (role, _) => role.filter(|role| roles(whom).contains(role)),
    }
}

/// The option without which a heading gives no role, since agents may be groups and items pools.
fn missing_option(whom: Role, heading: &str, options: &Options) -> Option<&'static str> {
    match (whom, words::role(heading)?) {
        (Role::Agent, Role::Group) if options.mix.is_none() => Some("--mix"),
        (Role::Item, Role::Pool) if !options.bounds_pools() => Some("--per-pool or --pools"),
        _ => None,
    }
}

pub(super) fn is_role(heading: &str, options: &Options) -> bool {
    [Role::Agent, Role::Item].into_iter().any(|whom| spelled(whom, heading, options).is_some())
}

/// The column of names, and those that have a role.
pub(super) fn decide<T: Number>(
    frame: &Frame,
    market: &Market<T>,
    whom: Role,
    options: &Options,
    notes: &mut Notes,
) -> Result<(usize, Vec<(Role, usize)>)> {
    let roles = roles(whom);
    let wanted = listed(roles.iter().map(Role::to_string), roles.len());
    let naming = |heading: &str| {
        let role = if words::is_least(heading) { Role::Minimum } else { roles[0] };
        format!("--column {role}={}", argument(heading))
    };
    if let [only] = frame.columns[..] {
        return check_side(frame, only, market, whom, notes).map(|()| (only, Vec::new()));
    }
    let (mut found, mut others) = (Vec::<(Role, usize)>::new(), Vec::new());
    for &column in &frame.columns {
        let heading = frame.heading(column);
        let refusal = |cause: String| error!("{cause}").at(frame.top.place_of(column));
        let named = options.columns.iter().find(|named| folded(&named.1) == folded(heading));
        let spelled = spelled(whom, heading, options);
        let is_free = |role: &Role| options.columns.iter().all(|named| named.0 != *role);
        let role = named.map(|named| named.0).or(spelled.filter(is_free));
        let is_limit = spelled.is_none() && (LIMITS.is_in(heading) || words::has_bound(heading));
        match (role, words::misspelled(heading, &roles[..2])) {
            (Some(role), _) if found.iter().any(|entry| entry.0 == role) => {
                return Err(refusal(format!("a second column for the {role}")));
            }
            (Some(role), _) => found.push((role, column)),
            (None, Some(role)) => {
                return Err(refusal(format!(
                    "unknown heading {}. Did you mean \"{role}\"?",
                    quoted(heading)
                )));
            }
            (None, None) if is_limit && column != frame.columns[0] => {
                return Err(refusal(format!("unknown heading {}", quoted(heading)))
                    .advise(PASS, naming(heading))
                    .advise(
                        "If it is no limit, pass",
                        format_args!("--ignore {}", argument(heading)),
                    ));
            }
            (None, None) => others.push(column),
        }
    }
    let label = label(frame, &others, market, whom);
    others.retain(|&column| Some(column) != label && !frame.heading(column).is_empty());
    // Numbers with no role are likelier a limit in other words than a remark.
    let holds_numbers = |&&column: &&usize| {
        let mut cells = frame.body.iter().take(SAMPLE).filter_map(|row| row.get(column)).peekable();
        cells.peek().is_some() && cells.all(|cell| is_number(cell.text()))
    };
    let is_limit = |&&column: &&usize| LOOSE_LIMITS.is_in(frame.heading(column));
    let limit = others.iter().find(is_limit).or(others.iter().find(holds_numbers));
    let limit = limit.map(|&column| frame.heading(column));
    let Some(label) = label.filter(|_| !found.is_empty() || limit.is_none()) else {
        let cause = format!("expected a header with a column of names and any of {wanted}");
        let limit = limit.filter(|heading| !is_number(heading));
        return Err(limit.into_iter().fold(frame.top.error(cause), |error, heading| {
            error.advise(format_args!("If {} is a limit, pass", quoted(heading)), naming(heading))
        }));
    };
    check_side(frame, label, market, whom, notes)?;
    others.retain(|&column| {
        let option = missing_option(whom, frame.heading(column), options);
        let subject = frame.mention(column);
        option
            .inspect(|it| notes.warn(format_args!("{subject} has no effect without {it}")))
            .is_none()
    });
    if !others.is_empty() {
        let names = listed(others.iter().map(|&column| quoted(frame.heading(column))), 5);
        let remedy = "--column ROLE=HEADING gives a column a role";
        notes.warn(format_args!("left out, as none of {wanted}: {names}. {remedy}"));
    }
    Ok((label, found))
}

/// Which of `columns` has the names: by the main table's heading, and then by the names themselves.
fn label<T: Number>(
    frame: &Frame,
    columns: &[usize],
    market: &Market<T>,
    whom: Role,
) -> Option<usize> {
    let names = market.names(whom)[0];
    let known = |column: usize| {
        let cells = || frame.body.iter().take(SAMPLE).map(|row| row.text(column));
        [Names::find, Names::recognize].map(|find| cells().filter_map(|it| find(names, it)).count())
    };
    let order = |&column: &usize| {
        let (heading, known) = (frame.heading(column), known(column));
        let side = market.side_headed(heading).filter(|_| whom != Role::Pool);
        // An index under no heading may match numbered names as well as they do.
        (
            known.map(|count| count == 0),
            side != Some(whom),
            side.is_some(),
            Reverse(known),
            heading.is_empty(),
        )
    };
    columns.iter().copied().take(SAMPLE).min_by_key(order)
}

/// Agents and items may both be numbered, and then only the heading tells whose the names are.
fn check_side<T: Number>(
    frame: &Frame,
    label: usize,
    market: &Market<T>,
    whom: Role,
    notes: &mut Notes,
) -> Result<()> {
    let (other, subject) = (market.names(whom)[1], frame.mention(label));
    let mut names = frame.body.iter().take(SAMPLE).map(|row| row.text(label));
    let (noun, fits) = (other.noun, |name: &str| other.find(name).is_some());
    match market.side_headed(frame.heading(label)) {
        _ if whom == Role::Pool => {}
        Some(side) if side != whom && names.any(|name| is_number(name) || fits(name)) => {
            let error = error!("{subject} names the main table's {noun}s, not its {whom}s");
            return Err(error.hint(format_args!("Give this file as --{noun}s")));
        }
        None if !words::subject(frame.heading(label)).is_empty() && names.all(fits) => {
            notes.warn(format_args!(
                "{subject} is read as {whom}s, but fits the {noun}s too; if it holds those, give this file as --{noun}s"
            ));
        }
        _ => {}
    }
    Ok(())
}
