//! The roles in a table of choices, whose rows are an agent and then its choices, best first.

use std::cmp::Reverse;

use foldhash::HashSet;

use super::doubts::{Doubts, Level};
use super::survey::{Roles, Survey};
use super::vocabulary::{self, Look, RARELY, Vocabulary};
use crate::error::{Result, error};
use crate::options::{Layout, Role};
use crate::read::words::{self, ITEMS};
use crate::text::{listed, squeezed};

pub(super) fn decide<'a>(mut survey: Survey<'a>, doubts: &mut Doubts) -> Result<Roles<'a>> {
    doubts.notes.fact("choices");
    survey.refuse_terms_of_items("choices")?;
    if survey.options.meanings.iter().any(|meaning| meaning.number.is_some()) {
        return Err(error!(
            "among choices, --map takes only WORD=forbid, for a word that is no item"
        ));
    }
    let is_unconfirmed =
        survey.column(Role::Agent).is_none() && survey.options.labels != Some(false);
    let agent = is_unconfirmed.then(|| survey.take_next(Role::Agent)).flatten();
    survey.take_headed(&[Role::Minimum], doubts.notes)?;
    survey.take_agent_groups(doubts.notes)?;
    if survey.beside.sizes {
        survey.take_headed(&[Role::Room], doubts.notes)?;
    }
    let named = survey.taken.extract_if(.., |entry| entry.0 == Role::Choice);
    let mut choices = Vec::from_iter(named.map(|entry| entry.1));
    let are_named = !choices.is_empty();
    if !are_named {
        choices = find(&survey, agent, doubts);
    } else if agent.is_some_and(|it| Look::of(&survey, it) == Look::Time) && !survey.free.is_empty()
    {
        let options = naming(&survey, Role::Agent, names(&survey, &survey.free));
        doubts.raise(Level::Suspect, "the agents go by times, but may have names", options);
    }
    if let Some((column, sign)) =
        choices.iter().take(1).find_map(|&at| Some((at, vocabulary::separator(&survey, at)?)))
    {
        let cause = format!("{} may hold a list in each cell", survey.frame.mention(column));
        let level = if choices.len() > 1 || are_named { Level::Suspect } else { Level::Certain };
        if doubts.raise(level, cause, format_args!("--split \"{}\"", sign.escape_default())) {
            doubts.or_also("If a list has no order", "--ranks 1");
        }
    }
    Ok(survey.into_roles(Layout::Choices, choices))
}

/// The free columns that hold choices, best first. It is a doubt if there are others. The first
/// column was taken for the `agent`'s, unless an option says otherwise.
fn find(survey: &Survey, agent: Option<usize>, doubts: &mut Doubts) -> Vec<usize> {
    let frame = &survey.frame;
    let may_be_choice = |it: &Vocabulary| {
        it.is_placed || it.look == Look::Name && survey.first_repeat(it.column).is_some()
    };
    let first = agent.map(|column| Vocabulary::of(survey, column)).filter(may_be_choice);
    let others = survey.free.iter().map(|&column| Vocabulary::of(survey, column));
    let all = Vec::from_iter(first.into_iter().chain(others));
    let mut found = vocabulary::choices(&all, &survey.beside.squeezed_items());
    let free = Vec::from_iter(all.iter().filter(|it| Some(it.column) != agent));
    let resembles = |own: &&Vocabulary| {
        let kin = if found.is_empty() { &free[free.len() - 1..] } else { &found };
        kin.iter().any(|it| it.column == own.column)
            || kin.iter().any(|it| own.resembles(it))
                && !kin.iter().any(|it| own.echoes(it, RARELY))
    };
    if found.len() < free.len() && free.len() > 1 && free.iter().all(resembles) {
        doubts.notes.warn("every column is read as a choice, though they have few names in common");
        found = free;
    }
    doubt_unnumbered(survey, &mut found, doubts);
    let mut choices = Vec::from_iter(found.iter().map(|it| it.column));
    let is_filled = |column: &usize| frame.body.iter().any(|row| row.get(*column).is_some());
    let rest = Vec::from_iter(survey.free.iter().copied().filter(is_filled));
    // Two rows are too few to share names, and a single column has none to share them with.
    let is_uniform = all.array_windows().all(|[one, next]| one.look == next.look)
        && agent.is_none_or(|column| Look::of(survey, column) != Look::Time);
    if choices.len() < 2
        && (rest.len() < 2 || frame.body.len() < 3 && is_uniform)
        && !agent.is_some_and(|it| choices.contains(&it))
    {
        if rest.len() > 1 {
            doubts.notes.warn("the rows are too few to show that each column holds choices");
        }
        return survey.free.iter().copied().skip_while(|it| !is_filled(it)).collect();
    }
    if choices.is_empty() {
        let list = rest.iter().find(|&&column| vocabulary::separator(survey, column).is_some());
        let headed = rest.iter().find(|&&column| words::is_choice(frame.heading(column)));
        let recurs =
            |&&at: &&usize| survey.first_repeat(at).is_some() && survey.profile(at).is_text();
        choices.extend(list.or(headed).or(rest.iter().rfind(recurs)).or(rest.last()));
    }
    let mut cells = choices.iter().flat_map(|&column| survey.cells(column)).peekable();
    if cells.peek().is_some()
        && cells.all(|it| words::is_rank(it.text()))
        && !found.iter().any(|it| it.is_placed)
    {
        let cause = "the cells hold ranks, so the headings may be the items";
        doubts.raise(Level::Certain, cause, "--layout wide --minimize");
        return choices;
    }
    let is_ordered = order(survey, &mut choices, doubts);
    let others =
        Vec::from_iter(agent.iter().chain(&rest).copied().filter(|it| !choices.contains(it)));
    if others != agent.as_slice() {
        doubt_others(survey, agent, &others, &choices, doubts);
    } else if !is_ordered {
        let cause = "the choices are out of order, and not all have a place";
        doubts.raise(Level::Certain, cause, naming(survey, Role::Choice, &choices));
    }
    choices
}

/// Among numbered choices, a column with no number is in doubt even if it has their names. It is
/// none if it stands before number 1.
fn doubt_unnumbered(survey: &Survey, found: &mut Vec<&Vocabulary>, doubts: &mut Doubts) {
    let is_numbered = |own: &&Vocabulary| own.is_placed || found.iter().any(|it| own.is_serial(it));
    let Some(start) = found.iter().position(is_numbered) else { return };
    let heading = survey.frame.heading(found[start].column);
    let place = words::place(heading).or_else(|| words::numbering(&[heading])?.pop());
    // pandas heads a second column called `Choice` with `Choice.1`.
    let follows_first = place == Some(2) || heading.ends_with(".1");
    if let Some(odd) = found[usize::from(follows_first)..].iter().rfind(|it| !is_numbered(it)) {
        if place == Some(1) && !follows_first && odd.column < found[start].column {
            found.drain(..start);
            return;
        }
        let (subject, spelled) = (survey.frame.mention(odd.column), survey.frame.spell(odd.column));
        let cause = format!("{subject} has no number, and may hold no choices");
        doubts.raise(Level::Suspect, cause, format_args!("--ignore {spelled}"));
    }
}

/// Stops with the options that name the `choices`, and the agents among the `others`.
fn doubt_others(
    survey: &Survey,
    agent: Option<usize>,
    others: &[usize],
    choices: &[usize],
    doubts: &mut Doubts,
) {
    let frame = &survey.frame;
    let strays = Vec::from_iter(others.iter().copied().filter(|&column| Some(column) != agent));
    let cause = match agent.filter(|column| choices.contains(column)) {
        Some(column) => {
            format!("{} holds choices, and not the agents' names", frame.mention(column))
        }
        None => format!(
            "nothing shows that there are choices in {}",
            listed(strays.iter().map(|&at| frame.mention(at)), 3)
        ),
    };
    let agents = match agent {
        Some(_) if others.is_empty() => "--labels no ".into(),
        Some(_) => naming(survey, Role::Agent, names(survey, others)) + " ",
        None => String::new(),
    };
    doubts.raise(Level::Certain, cause, agents + &naming(survey, Role::Choice, choices));
    if !strays.is_empty()
        && others.len() > 1
        && strays.iter().all(|&at| Look::of(survey, at) == Look::of(survey, choices[0]))
        && agent.is_none_or(|column| {
            Look::of(survey, column) != Look::Time && survey.first_repeat(column).is_none()
        })
    {
        doubts.or("If all hold choices", naming(survey, Role::Choice, &survey.free));
    }
}

/// The one or two of `columns` that best tell the rows apart. Some agents may have answered twice.
pub(super) fn names<'c>(survey: &Survey, columns: &'c [usize]) -> &'c [usize] {
    let rows = survey.sample();
    let count = |columns: &[usize]| distinct(survey, columns);
    let candidates = [(1, Look::Name), (2, Look::Name), (1, Look::Address)].into_iter().flat_map(
        |(width, look)| {
            columns
                .windows(width)
                .filter(move |it| it.iter().all(|&at| Look::of(survey, at) == look))
        },
    );
    let candidates = candidates.filter(
        |it| !matches!(**it, [one, next] if is_name_and_detail(survey, [one, next], columns)),
    );
    let best =
        candidates.min_by_key(|it| rows.len() - count(it)).filter(|it| 2 * count(it) > rows.len());
    best.unwrap_or(&columns[..1])
}

/// How many names the `columns` make, where all are filled.
fn distinct(survey: &Survey, columns: &[usize]) -> usize {
    let names = survey
        .sample()
        .iter()
        .map(|row| Vec::from_iter(columns.iter().map(|&at| squeezed(row.text(at)))));
    names.filter(|name| !name.iter().any(String::is_empty)).collect::<HashSet<_>>().len()
}

/// Whether one of a `pair` of columns is the whole name, and the other a detail such as a course.
/// As part of the name, a detail would make two agents of one who corrected it.
fn is_name_and_detail(survey: &Survey, mut pair: [usize; 2], columns: &[usize]) -> bool {
    let (rows, count) = (survey.sample().len(), |columns: &[usize]| distinct(survey, columns));
    let is_headed_name = |&column: &usize| {
        let heading = survey.frame.heading(column);
        words::parts(heading).iter().any(|it| it.ends_with("name")) && !ITEMS.is_in(heading)
    };
    pair.sort_by_cached_key(|&column| (count(&[column]), is_headed_name(&column), Reverse(column)));
    let [detail, name] = pair;
    if pair.iter().all(is_headed_name) || 2 * count(&[name]) <= rows {
        return false;
    }
    let (has_few_values, leaves_repeats) = (2 * count(&[detail]) <= rows, count(&pair) < rows);
    let mut addresses = columns.iter().filter(|&&it| Look::of(survey, it) == Look::Address);
    has_few_values && leaves_repeats
        || addresses.any(|&address| count(&[address, name, detail]) > count(&[address, name]))
}

/// Puts the choices in the order that their headings give: by their words, or else their numbers.
/// Says whether that order is beyond doubt.
fn order(survey: &Survey, choices: &mut Vec<usize>, doubts: &mut Doubts) -> bool {
    let headings = Vec::from_iter(choices.iter().map(|&column| survey.frame.heading(column)));
    let mut places = Vec::from_iter(headings.iter().map(|heading| words::place(heading)));
    if HashSet::from_iter(places.iter().flatten()).len() < choices.len() {
        places =
            words::numbering(&headings).map_or(places, |it| it.into_iter().map(Some).collect());
    }
    let are_all_placed = places.iter().all(Option::is_some);
    if !are_all_placed && places.iter().flatten().is_sorted() {
        return true;
    }
    let mut placed =
        Vec::from_iter(places.iter().map(|it| it.unwrap_or(usize::MAX)).zip(choices.drain(..)));
    placed.sort_unstable();
    if let Some(tie) = placed.array_windows().find(|[one, next]| one.0 == next.0) {
        let [one, next] = tie.map(|entry| survey.frame.mention(entry.1));
        doubts
            .notes
            .warn(format_args!("{one} and {next} have one place, and are read in that order"));
    }
    choices.extend(placed.into_iter().map(|entry| entry.1));
    are_all_placed
}

pub(super) fn naming(survey: &Survey, role: Role, columns: &[usize]) -> String {
    let options = columns.iter().map(|&at| format!("--column {role}={}", survey.frame.spell(at)));
    Vec::from_iter(options).join(" ")
}
