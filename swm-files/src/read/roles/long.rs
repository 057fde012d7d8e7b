//! The roles in a long table, which has a row for each offer.

use foldhash::{HashMap, HashSet};

use super::doubts::{Doubts, Level};
use super::layout::OF_OFFERS;
use super::sense;
use super::survey::{Roles, Survey};
use super::vocabulary::{self, Look, Vocabulary};
use crate::error::{Result, error};
use crate::options::{Layout, Role};
use crate::read::frame::margins::above_summary;
use crate::read::words::{self, IDS, ITEMS, NAMES, PAPERS, VALUES};
use crate::text::{listed, quoted};

const OFFER: [Role; 3] = [Role::Agent, Role::Item, Role::Value];

pub(super) fn decide<'a>(mut survey: Survey<'a>, doubts: &mut Doubts) -> Result<Roles<'a>> {
    doubts.notes.fact("long layout");
    let open: Vec<Role> = OFFER.into_iter().filter(|&role| survey.column(role).is_none()).collect();
    take_terms(&mut survey, open.len(), doubts)?;
    let candidates = survey.free.clone();
    take_offer(&mut survey, &open);
    let [Some(agent), Some(item), Some(value)] = OFFER.map(|role| survey.column(role)) else {
        return Err(error!("a long table has three columns: agent, item and value"));
    };
    if !survey.names_the_pair() {
        if doubt_order(&survey, &candidates, value, doubts)? {
            return Ok(survey.into_roles(Layout::Long, Vec::new()));
        }
        leave_out_the_rest(&survey, doubts)?;
        if open.len() == 3 {
            doubt_sides(&survey, [agent, item], doubts);
        }
    }
    let kept =
        above_summary(&survey.frame.body, item, &survey.entries.notation, doubts.notes).len();
    survey.frame.body.truncate(kept);
    let distinct =
        |column| survey.frame.body.iter().map(|row| row.text(column)).collect::<HashSet<_>>().len();
    let subject = survey.frame.mention(value);
    sense::doubt_heading(
        &survey,
        &subject,
        survey.frame.heading(value),
        || [agent, item].map(distinct),
        doubts,
    );
    Ok(survey.into_roles(Layout::Long, Vec::new()))
}

/// Doubts that the agents come first, if the headings or the agents' terms suggest the items do.
fn doubt_sides(survey: &Survey, [agent, item]: [usize; 2], doubts: &mut Doubts) {
    let (frame, rows) = (&survey.frame, survey.sample());
    // Whether each name in the column has one number for each term, unless some have two.
    let has_terms = |owner: usize| {
        let mut terms = survey.taken.iter().filter(|entry| entry.0.is_of_agents());
        terms.try_fold(true, |have_all, &(_, term)| {
            let mut first = HashMap::default();
            let mut stated = rows.iter().filter(|row| row.get(term).is_some());
            stated
                .all(|row| {
                    *first.entry(row.text(owner)).or_insert(row.text(term)) == row.text(term)
                })
                .then(|| have_all && rows.iter().all(|row| first.contains_key(row.text(owner))))
        })
    };
    let is_headed = ITEMS.heads(frame.heading(agent)) && NAMES.heads(frame.heading(item));
    let is_reviewing = PAPERS.is_in(frame.heading(agent))
        && survey.options.per_agent.is_some_and(|range| range.least > 0);
    let level = match [agent, item].map(has_terms) {
        [None, Some(is_whole)] if is_headed || is_whole && rows.len() > 3 => Level::Certain,
        [Some(false), Some(true)] if is_headed => Level::Probable,
        _ if is_headed && !is_reviewing => Level::Suspect,
        _ => return,
    };
    let cause = format!("{} is read as the agents, but may hold the items", frame.mention(agent));
    let [first, second] = [agent, item].map(|column| frame.spell(column));
    doubts.raise(level, cause, format_args!("--column agent={second} --column item={first}"));
}

/// Takes the columns that are headed by a role, if `needed` others are left for the offer.
fn take_terms(survey: &mut Survey, needed: usize, doubts: &mut Doubts) -> Result<()> {
    let has = |role| survey.column(role).is_some() || !survey.headed(&[role]).is_empty();
    // Alone, these words are as likely to head a room's number or a shirt's size.
    let is_sized =
        (has(Role::Size) || survey.beside.sizes) && (has(Role::Room) || survey.beside.rooms);
    let is_meant = |role: &Role| match role {
        Role::Size | Role::Room => is_sized,
        Role::Group => survey.options.per_group.or(survey.options.mix).is_some(),
        Role::Pool => survey.options.bounds_pools(),
        _ => true,
    };
    let roles: Vec<Role> = OF_OFFERS.into_iter().chain([Role::Pool]).filter(is_meant).collect();
    if survey.free.len() >= needed + survey.headed(&roles).len() {
        survey.take_headed(&roles, doubts.notes)?;
    }
    Ok(())
}

/// The `open` roles go to the first free columns: in their order, unless the headings give another.
fn take_offer(survey: &mut Survey, open: &[Role]) {
    let first: Vec<usize> = survey.free.iter().copied().take(open.len()).collect();
    for (role, column) in survey.headed(open) {
        if first.contains(&column) && survey.column(role).is_none() {
            survey.take(role, column);
        }
    }
    let is_value = |column: &&usize| {
        VALUES.heads(survey.frame.heading(**column))
            && survey.free.contains(column)
            && !survey.profile(**column).is_text()
    };
    let ends_in_names = first.last().is_some_and(|&last| {
        let heading = survey.frame.heading(last);
        ITEMS.heads(heading) || NAMES.heads(heading) || survey.profile(last).is_text()
    });
    if ends_in_names
        && survey.column(Role::Value).is_none()
        && let Some(&column) = first.iter().rfind(is_value)
    {
        survey.take(Role::Value, column);
    }
    for &role in open {
        survey.take_next(role);
    }
}

/// Stops if the offer is not in the first three of more columns.
fn doubt_order(
    survey: &Survey,
    candidates: &[usize],
    value: usize,
    doubts: &mut Doubts,
) -> Result<bool> {
    let (frame, heading) = (&survey.frame, survey.frame.heading(value));
    if survey.free.is_empty() {
        return Ok(false);
    }
    let how = "Say which hold the agent, the item and the value, with --column ROLE=HEADING";
    if frame.header.is_none() {
        return Err(error!("a long table has more than three columns, and no header").hint(how));
    }
    let is_text = survey.profile(value).is_text();
    let holds_ids = !VALUES.heads(heading)
        && (ITEMS.heads(heading) || NAMES.heads(heading) || IDS.ends(heading));
    let cause = format!("{} seems not to hold the values", frame.mention(value));
    match likely_offer(survey, candidates) {
        Some(offer) if (is_text || holds_ids) && offer[2] != value => {
            let [agent, item, value] = offer.map(|column| frame.spell(column));
            let options =
                format!("--column agent={agent} --column item={item} --column value={value}");
            Ok(doubts.raise(if is_text { Level::Certain } else { Level::Probable }, cause, options))
        }
        None if is_text && !VALUES.heads(heading) => Err(error!("{cause}")
            .hint(how)
            .advise("If a row lists an agent's choices, pass", "--layout choices")),
        _ => Ok(false),
    }
}

/// An agent, an item and a value that the headings suggest, and that repeat no pair.
fn likely_offer(survey: &Survey, columns: &[usize]) -> Option<[usize; 3]> {
    let headed = |words: words::Words| {
        columns.iter().copied().filter(move |&at| words.heads(survey.frame.heading(at)))
    };
    let item = headed(ITEMS).next()?;
    let value =
        headed(VALUES).find(|&column| column != item && !survey.profile(column).is_text())?;
    let pairs_differ = |&agent: &usize| {
        let mut seen = HashSet::default();
        agent != item
            && agent != value
            && survey.sample().iter().all(|row| seen.insert([row.text(agent), row.text(item)]))
    };
    let agent = survey
        .column(Role::Agent)
        .into_iter()
        .chain(headed(NAMES))
        .chain(columns.iter().copied())
        .find(pairs_differ)?;
    Some([agent, item, value])
}

fn leave_out_the_rest(survey: &Survey, doubts: &mut Doubts) -> Result<()> {
    let frame = &survey.frame;
    for &column in &survey.free {
        let roles = [Role::Budget, Role::Capacity, Role::Conflict, Role::Supply, Role::Minimum];
        if let Some(role) = words::misspelled(frame.heading(column), &roles) {
            let error = error!("unknown heading {}", quoted(frame.heading(column)));
            let (error, column) =
                (error.hint(format_args!("Did you mean \"{role}\"?")), frame.spell(column));
            let error = error.advise("If so, pass", format_args!("--column {role}={column}"));
            let error = error.advise("If not, pass", format_args!("--ignore {column}"));
            return Err(error.at(frame.top.place()));
        }
    }
    let free = Vec::from_iter(survey.free.iter().map(|&column| Vocabulary::of(survey, column)));
    let choices = vocabulary::choices(&free, &HashSet::default());
    let has_values = survey.column(Role::Value).is_some_and(|it| VALUES.is_in(frame.heading(it)));
    if let ([first, _, ..], false) = (&choices[..], has_values)
        && first.look == Look::Name
    {
        let cause = format!("{} and others may hold choices", frame.mention(first.column));
        doubts.raise(Level::Probable, cause, "--layout choices");
    }
    if !survey.free.is_empty() {
        let names = listed(survey.free.iter().map(|&column| quoted(frame.heading(column))), 5);
        let remedy = "--column ROLE=HEADING gives a column one of those roles, or size (what a pair \
            takes), room (what an agent has), minimum, supply, entitlement, group or conflict";
        doubts
            .notes
            .warn(format_args!("left out, as neither budget nor capacity: {names}. {remedy}"));
    }
    Ok(())
}
