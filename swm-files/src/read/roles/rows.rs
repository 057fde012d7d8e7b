//! The rows of a wide table that are no agents.

use super::doubts::{Doubts, Level};
use super::oddities::{Line, telling_words};
use super::profile::Profile;
use super::survey::Survey;
use crate::error::{Result, error};
use crate::options::Role;
use crate::read::advice::WITHOUT_TRANSPOSE;
use crate::read::cells::CellRow;
use crate::read::words::{self, Kinship, NEEDS};
use crate::text::{argument, quoted};

/// What describes the items stands at the top or the bottom, within so many rows.
const EDGE: usize = 6;

fn outer<'a>(body: &[CellRow<'a>]) -> Vec<CellRow<'a>> {
    let (top, rest) = body.split_at(body.len().min(EDGE));
    [top, &rest[rest.len().saturating_sub(EDGE)..]].concat()
}

/// The option that swaps agents and items.
pub(super) fn turning(survey: &Survey) -> &'static str {
    if survey.options.transposes == Some(true) { WITHOUT_TRANSPOSE } else { "--transpose" }
}

/// Takes the rows whose labels spell out a role of items. Says whether reading stops because the
/// table seems to have its agents across the header.
pub(super) fn decide(survey: &mut Survey, doubts: &mut Doubts) -> Result<bool> {
    let Some(label) = survey.column(Role::Agent) else {
        return take_rooms(survey, false, doubts).map(|()| false);
    };
    let role = |row: &CellRow<'_>| words::role(row.text(label));
    let mut labelled = outer(&survey.frame.body);
    // A row of supplies is taken wherever it stands.
    labelled.retain(|row| role(row) != Some(Role::Supply));
    let may_be_supply = |row: &&CellRow| {
        row.text(label).get(..5).is_some_and(|start| start.eq_ignore_ascii_case("suppl"))
    };
    labelled.extend(survey.frame.body.iter().filter(may_be_supply));
    let labelled: Vec<(Role, CellRow)> =
        labelled.iter().filter_map(|row| Some((role(row)?, *row))).collect();
    let has_row = |role| labelled.iter().chain(&survey.taken_rows).any(|entry| entry.0 == role);
    let (has_supplies, has_sizes) = (has_row(Role::Supply), has_row(Role::Size));
    take_rooms(survey, has_sizes, doubts)?;
    // Where the agents' terms are in columns, the agents are the rows.
    let is_upright = survey.taken.iter().any(|entry| entry.0.is_of_agents()) || has_supplies;
    let has_rooms = survey.column(Role::Room).is_some() || survey.beside.rooms;
    let mut is_turned = false;
    for (role, row) in labelled {
        let name = row.text(label);
        let taken = match role {
            Role::Supply => role,
            Role::Capacity if is_upright && !has_supplies => Role::Supply,
            Role::Minimum if is_upright => role,
            Role::Size if has_rooms => role,
            Role::Group if survey.options.per_group.is_some() => role,
            Role::Pool if survey.options.bounds_pools() => role,
            Role::Budget | Role::Capacity | Role::Entitlement if !is_upright && !is_turned => {
                // Budget is also a firm, whose bids are like its rivals'.
                let is_firm = role == Role::Budget
                    && name == "Budget"
                    && !tops_its_columns(survey, row, &survey.free);
                let cause = format!(
                    "the row {} describes agents, so these may run across the header",
                    quoted(name)
                );
                is_turned = doubts.raise(
                    if is_firm { Level::Suspect } else { Level::Probable },
                    cause,
                    turning(survey),
                );
                if role == Role::Capacity {
                    let supply = format!("--column supply={}", argument(name));
                    doubts.or("If it says how many agents an item takes", supply);
                }
                continue;
            }
            _ => continue,
        };
        if survey.taken_rows.iter().any(|entry| entry.0 == taken) {
            return Err(row.error(format_args!("a second row for the items' {taken}")));
        }
        survey.take_row(taken, row);
    }
    for row in outer(&survey.frame.body) {
        if matches!(&*words::keyword(row.text(label)), "weight" | "weights" | "probability") {
            let name = quoted(row.text(label));
            doubts.notes.warn(format_args!(
                "{name} is read as an agent: a weighted matrix needs `swm abmp solve`"
            ));
        }
    }
    Ok(is_turned)
}

/// With no sizes, a column headed "room" is an item like any other.
fn take_rooms(survey: &mut Survey, has_sizes: bool, doubts: &mut Doubts) -> Result<()> {
    if has_sizes || survey.beside.sizes {
        survey.take_headed(&[Role::Room], doubts.notes)
    } else {
        Ok(())
    }
}

fn tops_its_columns(survey: &Survey, row: CellRow, columns: &[usize]) -> bool {
    let tops = |&column: &usize| {
        let own = row.get(column).and_then(|cell| survey.entries.estimate(cell));
        own.is_none_or(|own| own >= survey.profile(column).most)
    };
    2 * columns.iter().filter(|column| tops(column)).count() > columns.len()
}

/// Doubts the outer rows that look like limits on the `items`.
pub(super) fn doubt_limits(survey: &Survey, items: &[usize], doubts: &mut Doubts) {
    let (Some(label), body) = (survey.column(Role::Agent), &survey.frame.body) else { return };
    let profile = |row: &CellRow| {
        Profile::of(items.iter().filter_map(|&column| row.get(column)), &survey.entries)
    };
    let ends = [body.first(), body.last()].map(|row| row.map(|row| row.index()));
    let may_turn = survey.options.transposes.is_none();
    for row in outer(body) {
        let (name, is_outer) = (row.text(label), ends.contains(&Some(row.index())));
        let (own_words, spelled) = (telling_words(name), argument(name));
        if words::is_budget(name) && survey.column(Role::Budget).is_none() && may_turn {
            let cause =
                format!("the row {} may hold the budgets of agents that run across", quoted(name));
            let level =
                if tops_its_columns(survey, row, items) { Level::Probable } else { Level::Suspect };
            doubts.raise(level, cause, format_args!("--transpose --column budget={spelled}"));
            continue;
        }
        if own_words.is_empty() && !is_outer
            || words::role(name).is_some_and(|it| it != Role::Minimum)
        {
            continue;
        }
        let others = || survey.sample().iter().filter(|other| other.index() != row.index());
        let line = Line {
            name,
            is_column: false,
            kinship: Kinship::of(name, others().map(|other| other.text(label))),
            shares_word: others().take(EDGE).any(|other| {
                !own_words.is_empty() && telling_words(other.text(label)) == own_words
            }),
            own: profile(&row),
            others: others().fold(Profile::EMPTY, |all, other| all.merged(&profile(other))),
            is_outer,
            // Places may outnumber the agents, but then only a word tells them from values.
            reach: if own_words.is_empty() { body.len() as f64 } else { f64::MAX },
        };
        let role = line.role(Role::Supply);
        let is_open = survey.taken_rows.iter().all(|entry| entry.0 != role);
        let Some(level) = line.limit().filter(|_| is_open) else { continue };
        // An agent who is unlike the others is no rarity.
        let level =
            if own_words.is_empty() && !line.is_off_scale() { Level::Suspect } else { level };
        let cause =
            format!("the row {} may hold each item's {role}, and not an agent", quoted(name));
        if !doubts.raise(level, cause, format_args!("--column {role}={spelled}")) {
            continue;
        } else if role == Role::Supply {
            doubts
                .or_also("If each needs just so many", format_args!("--column minimum={spelled}"));
        }
        if may_turn && !NEEDS.is_in(name) {
            let turned = format!("--transpose --column {}={spelled}", line.role(Role::Capacity));
            doubts.or("If the agents run across the header", turned);
        }
    }
}

/// Stops at a transport table: its last row and column hold amounts to be split among the pairs.
pub(super) fn check_quantities(survey: &Survey, doubts: &mut Doubts) -> Result<()> {
    let frame = &survey.frame;
    let ([rows @ .., row], [label, columns @ .., column]) = (&frame.body[..], &frame.columns[..])
    else {
        return Ok(());
    };
    let number = |row: &CellRow, at: usize| survey.entries.estimate(row.get(at)?);
    let across = columns.iter().map(|&at| number(row, at)).collect::<Option<Vec<_>>>();
    let down = rows.iter().map(|row| number(row, *column)).collect::<Option<Vec<_>>>();
    let (Some(across @ [_, _, ..]), Some(down @ [_, _, ..])) = (across.as_deref(), down.as_deref())
    else {
        return Ok(());
    };
    let (names, sums) = (
        [row.text(*label), frame.heading(*column)],
        [across, down].map(|it| it.iter().sum::<f64>()),
    );
    let inner = || rows.iter().flat_map(|row| columns.iter().filter_map(|&at| number(row, at)));
    let is_tableau = number(row, *column).is_none_or(|corner| sums.contains(&corner))
        && !names.iter().any(|name| words::is_margin(name))
        && !names.iter().all(|name| words::role(name).is_some())
        && words::role(names[1]).is_none_or(|role| matches!(role, Role::Supply | Role::Capacity))
        // As counts they could not bind, and as totals they would add up.
        && sums.iter().all(|&sum| sum > (rows.len() * columns.len()) as f64 && sum != inner().sum::<f64>());
    let exceed = || {
        inner().fold(0.0, f64::max) < across.iter().chain(down).copied().fold(f64::MAX, f64::min)
    };
    if !is_tableau
        || !(names.iter().any(|it| NEEDS.is_in(it))
            || sums[0] == sums[1] && sums[0] > 50.0
            || exceed())
    {
        return Ok(());
    }
    let [one, other] = names.map(quoted);
    let doubt = error!(
        "{one} and {other} seem to be quantities to split among the pairs. That is a transport \
        problem, which swm does not solve: it assigns a pair once or not at all"
    );
    if doubts.is_settled() {
        doubts.notes.warn(doubt);
        return Ok(());
    }
    Err(doubt.advise("To read the table as it stands, pass", "--layout wide"))
}
