//! Whether a table is wide or long, and whether its first column only counts its rows.

use foldhash::HashSet;

use super::survey::Survey;
use crate::error::{Result, error};
use crate::notes::Notes;
use crate::options::{Layout, Role};
use crate::read::shape::duplicates;
use crate::read::words::{self, IDS, ITEMS, Kinship, NAMES, VALUES};
use crate::text::quoted;

/// Roles that only a heading gives, and only where the table can spare the column.
pub(super) const OF_OFFERS: [Role; 7] = [
    Role::Minimum,
    Role::Entitlement,
    Role::Room,
    Role::Conflict,
    Role::Supply,
    Role::Size,
    Role::Group,
];

pub(super) fn decide(survey: &mut Survey, notes: &mut Notes) -> Result<Layout> {
    let given = survey.options.layout;
    if matches!(given, Some(Layout::Pairs | Layout::Baskets)) {
        return Err(error!("the --layout of a welfare problem is wide, long or choices"));
    }
    if survey.names_the_pair() && given.is_some_and(|layout| layout != Layout::Long) {
        return Err(error!("--column item and --column value apply to a long table only"));
    }
    if has_index(survey) {
        notes.role(format_args!(
            "{} counts the rows, and is left out",
            survey.frame.mention(survey.free[0])
        ));
        survey.free.remove(0);
    }
    let layout = match given {
        Some(layout) => layout,
        None if survey.names_the_pair() => Layout::Long,
        None if survey.options.labels == Some(false) => Layout::Wide,
        None => guess(survey)?,
    };
    if layout == Layout::Long {
        survey.options.refuse(&["labels"], "a long table")?;
    }
    Ok(layout)
}

/// The agents' column and the free ones, less those headed by a role if three are left then.
fn candidates(survey: &Survey) -> Vec<usize> {
    let all: Vec<usize> =
        survey.column(Role::Agent).into_iter().chain(survey.free.iter().copied()).collect();
    let headed = survey.headed(&OF_OFFERS);
    let is_plain = |column: &usize| headed.iter().all(|entry| entry.1 != *column);
    if all.len() < headed.len() + 3 { all } else { all.into_iter().filter(is_plain).collect() }
}

/// pandas and R write the rows' numbers under no heading. They are the agents only if no other
/// column is.
fn has_index(survey: &Survey) -> bool {
    let (frame, options) = (&survey.frame, survey.options);
    let Some((&first, rest @ [_, ..])) = survey.free.split_first() else { return false };
    let heading = frame.heading(first);
    let is_unnamed = heading.is_empty() || ["Unnamed: 0", "...1", "X", "#"].contains(&heading);
    let is_numbering = is_unnamed
        || matches!(&words::parts(heading)[..], [only] if IDS.has(only) || only == "row");
    let may_count = frame.header.is_some()
        && first == frame.columns[0]
        && is_numbering
        && options.labels != Some(true);
    if !may_count || !survey.profile(first).is_whole() || survey.first_repeat(first).is_some() {
        return false;
    }
    let heads = |at: usize, words: words::Words| {
        rest.get(at).is_some_and(|&column| words.heads(frame.heading(column)))
    };
    let is_text = |at: usize| rest.get(at).is_some_and(|&column| survey.profile(column).is_text());
    let is_long = rest.len() > 2
        && (is_text(0) && is_text(1)
            || heads(2, VALUES)
                && !heads(1, VALUES)
                && (is_unnamed || heads(1, ITEMS) || heads(1, NAMES)));
    match options.layout {
        _ if survey.column(Role::Agent).is_some() || options.labels == Some(false) => is_unnamed,
        Some(Layout::Choices) => heads(0, NAMES),
        Some(Layout::Long) => is_long || is_unnamed && rest.len() > 2,
        _ if survey.names_the_pair() => is_unnamed,
        // With one more column, the names may be the items of a long table.
        _ => {
            is_long
                || is_text(0)
                    && (rest.len() > 2 || heads(0, NAMES) && !heads(1, VALUES))
                    && (is_unnamed || !heads(0, ITEMS))
        }
    }
}

/// The second column decides: it holds items in a long table, and values in a wide one.
fn guess(survey: &Survey) -> Result<Layout> {
    let (columns, frame) = (candidates(survey), &survey.frame);
    let [agent, second, third, ref others @ ..] = columns[..] else { return Ok(Layout::Wide) };
    let any_heads = |words: words::Words, among: &[usize]| {
        among.iter().any(|&column| words.heads(frame.heading(column)))
    };
    let hints = [any_heads(ITEMS, &[second]), any_heads(VALUES, &[third])];
    let is_spelled_out =
        [NAMES, ITEMS, VALUES].into_iter().all(|words| any_heads(words, &[agent, second, third]));
    if hints == [true; 2] || is_spelled_out {
        return Ok(Layout::Long);
    }
    let ([seconds, thirds], repeat) =
        ([second, third].map(|at| survey.profile(at)), survey.first_repeat(agent));
    let has_numbers = || columns[1..].iter().any(|&column| survey.profile(column).numbers > 0);
    let has_long_headings = any_heads(ITEMS, &columns) && any_heads(VALUES, &columns[1..]);
    if !seconds.is_text() {
        return match repeat {
            Some(_) if has_long_headings => Ok(Layout::Long),
            Some(cell) if others.is_empty() && survey.options.duplicates.is_none() => {
                let name = quoted(cell.text());
                let error = error!(
                    "{name} is a duplicate agent, unless the numbers in the second column are items"
                );
                let error = cell.blame(error).advise("If they are, pass", "--layout long");
                Err(duplicates::advise(error, cell, Layout::Wide))
            }
            _ => Ok(Layout::Wide),
        };
    }
    let is_series =
        Kinship::of(frame.heading(second), [frame.heading(third)].into_iter()) == Kinship::Alike;
    // Items and values have no words in common, as two columns of choices or of marks have.
    let words: HashSet<_> = survey.cells(second).map(|cell| cell.text()).collect();
    let are_alike = is_series || survey.cells(third).any(|cell| words.contains(cell.text()));
    // One word alone may be a slip among the values of a wide table.
    let is_plainly_long = others.is_empty() && (seconds.words > 1 || hints.contains(&true));
    let is_long = match thirds.is_text() {
        false => repeat.is_some() || is_plainly_long || has_long_headings,
        true => hints[1] || !are_alike && (repeat.is_some() || has_long_headings && has_numbers()),
    };
    if !is_long && others.is_empty() && !thirds.is_text() {
        let word = quoted(survey.cells(second).next().map_or("", |cell| cell.text()));
        let error = frame.body[0]
            .error(format_args!("{word} is not a number, unless the second column names items"));
        return Err(error.advise("If it does, pass", "--layout long"));
    }
    Ok(if is_long { Layout::Long } else { Layout::Wide })
}
