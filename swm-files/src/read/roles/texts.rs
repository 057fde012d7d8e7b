//! The columns of a wide table that hold words: names, remarks, marks or choices.

use foldhash::HashSet;

use super::choices::{names, naming};
use super::doubts::{Doubts, Level};
use super::profile::Profile;
use super::survey::Survey;
use super::vocabulary::{self, Look, Vocabulary};
use crate::options::{Layout, Role};
use crate::read::cells::CellRow;
use crate::read::cells::notation::truth;
use crate::read::words::{self, IDS};
use crate::text::{argument, listed, quoted};

/// The most words that are taken for a scale of marks.
const MOST_MARKS: usize = 6;

/// Doubts the `items` that hold words and no number. Says whether they are no items at all.
pub(super) fn doubt<'a>(
    survey: &Survey<'a>,
    items: &[(usize, Profile)],
    is_named: bool,
    doubts: &mut Doubts,
) -> bool {
    let is_text = |item: &&(usize, Profile)| item.1.numbers == 0 && item.1.words > 0;
    let (frame, texts) =
        (&survey.frame, Vec::from_iter(items.iter().filter(is_text).map(|it| it.0)));
    let has_numbers = items.iter().any(|item| item.1.numbers > 0);
    let Some(&first) = texts.first() else { return false };
    // Marks recur from column to column, and a class or a remark stays in its own.
    let all = Vec::from_iter(texts.iter().map(|&column| Vocabulary::of(survey, column)));
    let (marks, remarks): (Vec<_>, Vec<_>) =
        all.iter().partition(|own| all.iter().any(|it| own.shares_names(it)));
    let marks = if marks.is_empty() && !has_numbers {
        texts.clone()
    } else {
        marks.iter().map(|it| it.column).collect()
    };
    let remarks =
        Vec::from_iter(remarks.iter().map(|it| it.column).filter(|it| !marks.contains(it)));
    // A form's first column is the time or the number of the answer.
    let is_no_name =
        |&agent: &usize| Look::of(survey, agent) == Look::Time || IDS.ends(frame.heading(agent));
    if let Some(agent) =
        survey.column(Role::Agent).filter(is_no_name).filter(|_| !is_named && items.len() > 1)
    {
        let candidates = Vec::from_iter(
            [agent, first].into_iter().chain(remarks.iter().copied().filter(|&it| it > first)),
        );
        let mut options = format!("--ignore {}", frame.spell(agent));
        let names = names(survey, &candidates);
        if names != [first] {
            options += &format!(" {}", naming(survey, Role::Agent, names));
        }
        if !names.contains(&agent) {
            let cause = format!("{} seems not to name the agents", frame.mention(agent));
            return doubts.raise(Level::Certain, cause, options);
        }
    }
    let ignoring = remarks.iter().map(|&column| format!("--ignore {}", frame.spell(column)));
    let cells = survey.sample().iter().flat_map(|row| marks.iter().filter_map(|&at| row.get(at)));
    let mut seen = HashSet::default();
    let found = Vec::from_iter(
        cells
            .filter(|&it| survey.entries.is_word(it) && seen.insert(it.text()))
            .take(MOST_MARKS + 1),
    );
    let maps = found.iter().map(|cell| cell.text()).map(|word| {
        let rank = words::place(word).filter(|_| words::is_rank(word));
        format!("--map {}={}", argument(word), rank.map_or("NUMBER".into(), |it| it.to_string()))
    });
    let options = Vec::from_iter(ignoring.chain(maps)).join(" ");
    let has_no_repeat = |row: &CellRow<'a>| {
        let mut own = HashSet::default();
        let mut names = marks.iter().flat_map(|&at| survey.choices(row.get(at)));
        names.all(|name| own.insert(name) && !words::is_choice(name) && truth(name).is_none())
    };
    let may_be_choices = survey.options.layout != Some(Layout::Wide) && !marks.is_empty();
    let are_lists = may_be_choices && survey.sample().iter().all(has_no_repeat);
    let is_list =
        |it: &Vocabulary| !has_numbers && vocabulary::separator(survey, it.column).is_some();
    // A few rows of marks may have no repeat by chance.
    let are_choices = are_lists && frame.body.len() > 3
        || may_be_choices && found.len() > MOST_MARKS
        || survey.options.layout.is_none() && all.iter().any(|it| it.is_placed || is_list(it));
    let cause = match remarks[..] {
        [_, ..] if !are_choices || found.is_empty() => format!(
            "there are no numbers in {}",
            listed(remarks.iter().map(|&at| frame.mention(at)), 3)
        ),
        _ => format!(
            "the cells hold words such as {}",
            listed(found.iter().take(3).map(|it| quoted(it.text())), 3)
        ),
    };
    doubts.raise(Level::Certain, cause, if are_choices { "--layout choices" } else { &options });
    if are_choices && found.len() <= MOST_MARKS {
        doubts.or("If they stand for values", options);
    } else if are_lists && !are_choices {
        doubts.or("If they are choices", "--layout choices");
    } else if let (&[only], Some(agent)) = (&remarks[..], survey.column(Role::Agent))
        && only == agent + 1
    {
        doubts.or(
            "If the second column is part of the name",
            naming(survey, Role::Agent, &[agent, only]),
        );
        doubts.or("If it names items", "--layout long");
    }
    are_choices || !has_numbers
}
