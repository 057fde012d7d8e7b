//! The roles in a table of choices, whose rows are an agent and then its choices, best first.

use foldhash::HashSet;

use super::doubts::{Doubts, Level};
use super::survey::{Roles, Survey};
use crate::error::{Result, error};
use crate::options::{Layout, Role};
use crate::read::cells::notation::is_missing;
use crate::read::frame::Frame;
use crate::read::words::{self, IDS};

pub(super) fn decide<'a>(mut survey: Survey<'a>, doubts: &mut Doubts) -> Result<Roles<'a>> {
    doubts.notes.fact("choices");
    survey.refuse(&[Role::Conflict, Role::Supply, Role::Size, Role::Group], "choices")?;
    if survey.options.meanings.iter().any(|meaning| meaning.number.is_some()) {
        return Err(error!(
            "among choices, --map takes only WORD=forbid, for a word that is no item"
        ));
    }
    if let Some((role, _)) = survey.taken_rows.first() {
        return Err(error!("--column {role} names a row, which applies to a wide table only"));
    }
    let is_named = survey.column(Role::Agent).is_some();
    let agent =
        (survey.options.labels != Some(false)).then(|| survey.take_next(Role::Agent)).flatten();
    survey.take_headed(&[Role::Minimum], doubts.notes)?;
    if survey.beside.sizes {
        survey.take_headed(&[Role::Room], doubts.notes)?;
    }
    let mut choices = std::mem::take(&mut survey.free);
    if !doubt_strays(&survey, &choices, agent.filter(|_| !is_named), doubts) {
        order(&survey.frame, &mut choices, doubts);
    }
    Ok(survey.into_roles(Layout::Choices, choices))
}

/// What the cells of a column look like.
#[derive(Clone, Copy, PartialEq)]
enum Look {
    /// A time to the second.
    Stamp,
    Address,
    Number,
    Name,
}

fn look(survey: &Survey, column: usize) -> Look {
    let all = |is_so: fn(&str) -> bool| survey.cells(column).all(|cell| is_so(cell.text()));
    if survey.cells(column).next().is_none() {
        Look::Name
    } else if all(|text| text.starts_with(char::is_numeric) && text.matches(':').count() > 1) {
        Look::Stamp
    } else if all(|text| text.contains('@')) {
        Look::Address
    } else if survey.profile(column).words == 0 && survey.profile(column).numbers > 0 {
        Look::Number
    } else {
        Look::Name
    }
}

/// Doubts the columns that a form's export has around its choices: times, addresses and remarks.
/// The agents' column is `unconfirmed` if no option names it. Says whether reading stops.
fn doubt_strays(
    survey: &Survey,
    columns: &[usize],
    unconfirmed: Option<usize>,
    doubts: &mut Doubts,
) -> bool {
    const MOST_EXAMINED: usize = 30;
    let (frame, columns) = (&survey.frame, &columns[..columns.len().min(MOST_EXAMINED)]);
    let place = |column: usize| words::place(frame.heading(column));
    let is_headed =
        |&column: &usize| words::is_choice(frame.heading(column)) || place(column).is_some();
    let first = columns.iter().copied().find(is_headed);
    let texts =
        |column| survey.cells(column).map(|cell| cell.text()).filter(|text| !is_missing(text));
    let sets: Vec<HashSet<&str>> = columns.iter().map(|&at| texts(at).collect()).collect();
    let shares_items = |at: usize| {
        let mut others = (0..columns.len())
            .filter(|&other| other != at && (first.is_none() || is_headed(&columns[other])));
        sets[at].is_empty() || others.any(|other| !sets[at].is_disjoint(&sets[other]))
    };
    let Some(usual) = first.or(columns.last().copied()).map(|at| look(survey, at)) else {
        return false;
    };
    let is_stamp = |&column: &usize| look(survey, column) == Look::Stamp;
    let mut timed =
        unconfirmed.filter(|column| IDS.ends(frame.heading(*column)) || is_stamp(column));
    let mut stops = false;
    for (at, &column) in columns.iter().enumerate() {
        if is_headed(&column) || shares_items(at) {
            continue;
        }
        let is_before = match first {
            Some(first) => column < first && place(first).is_none_or(|place| place <= 1),
            None => at == 0 && timed.as_ref().is_some_and(is_stamp),
        };
        let own = look(survey, column);
        let is_unlike =
            own != usual && (first.is_some() || matches!(own, Look::Stamp | Look::Address));
        if is_before || is_unlike || first.is_some() {
            let spare = timed.take_if(|_| is_before).unwrap_or(column);
            let level = if is_before || is_unlike { Level::Certain } else { Level::Suspect };
            let cause = format!("{} may hold no choices", frame.mention(column));
            stops |= doubts.raise(level, cause, format_args!("--ignore {}", frame.spell(spare)));
        }
    }
    if stops {
        doubts.or("If a column does hold choices, number it in its heading, as in \"Choice 1\"");
    }
    stops
}

/// Puts the choices in the order that their headings give.
fn order(frame: &Frame, choices: &mut [usize], doubts: &mut Doubts) {
    let place = |column: &usize| words::place(frame.heading(*column));
    let places: Vec<usize> = choices.iter().filter_map(place).collect();
    let Some(unplaced) = choices.iter().find(|column| place(column).is_none()) else {
        choices.sort_by_cached_key(place);
        if let Some(tie) = choices.array_windows().find(|[one, next]| place(one) == place(next)) {
            let [one, next] = tie.map(|column| frame.mention(column));
            doubts
                .notes
                .warn(format_args!("{one} and {next} have one place, and are read in that order"));
        }
        return;
    };
    // pandas heads a second column called `Choice` with `Choice.1`.
    let is_first =
        |column: &usize| place(column) == Some(1) && !frame.heading(*column).ends_with(".1");
    if !places.is_sorted() || choices[1..].iter().any(is_first) {
        let cause = format!(
            "the choices are out of order, and {} has no place among them",
            frame.mention(*unplaced)
        );
        doubts.raise(Level::Certain, cause, format_args!("--ignore {}", frame.spell(*unplaced)));
        doubts.or("If it holds choices, number it in its heading, as in \"Choice 3\"");
    }
}
