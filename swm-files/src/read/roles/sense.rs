//! Doubts about what the numbers mean: gains, or else costs, ranks or the items themselves.

use std::path::Path;

use foldhash::HashSet;

use super::doubts::{Doubts, Level};
use super::survey::Survey;
use crate::options::Role;
use crate::read::cells::{CellRow, Origin};
use crate::read::words::{self, COSTS, GAINS, Kinship, LOOSE_COSTS, RANKS};
use crate::text::quoted;

/// Doubts that `subject` holds gains, if its `heading` speaks of costs or ranks. `counts` gives how
/// many agents and items there are. Says whether it did.
pub(super) fn doubt_heading(
    survey: &Survey,
    subject: &str,
    heading: &str,
    counts: impl FnOnce() -> [usize; 2],
    doubts: &mut Doubts,
) -> bool {
    let is_rank = RANKS.is_in(heading);
    let is_loss = is_rank || COSTS.is_in(heading);
    if is_said(survey) || !(is_loss || LOOSE_COSTS.is_in(heading)) {
        return false;
    }
    let level = if is_loss && !GAINS.is_in(heading) { Level::Probable } else { Level::Suspect };
    let cause = format!(
        "{subject} may hold {}, where less is better",
        if is_rank { "ranks" } else { "costs" }
    );
    doubts.raise(level, cause, minimizing(survey, is_rank, counts()));
    true
}

/// Whether the options say which way is better, as `--map 1=3` does by giving a rank its points.
fn is_said(survey: &Survey) -> bool {
    let options = survey.options;
    options.minimizes.is_some()
        || options.meanings.iter().any(|meaning| meaning.word == "1" && meaning.number.is_some())
}

/// `--minimize`, with a minimum that makes someone take something and that the counts allow.
fn minimizing(survey: &Survey, is_rank: bool, [agents, items]: [usize; 2]) -> String {
    let options = survey.options;
    let has =
        |role| survey.column(role).is_some() || survey.taken_rows.iter().any(|row| row.0 == role);
    let ranges = [options.per_agent, options.per_item];
    let is_compelled = has(Role::Minimum) || ranges.iter().flatten().any(|range| range.least > 0);
    let is_supplied = has(Role::Supply) || options.per_item.is_some();
    let is_capped = has(Role::Capacity) || options.per_agent.is_some();
    let serves_agents = is_rank || is_supplied || is_capped && items > agents;
    if is_compelled {
        "--minimize".into()
    } else if is_rank && agents > items && !is_supplied {
        format!("--minimize --per-agent 1 --per-item ..{}", agents.div_ceil(items.max(1)))
    } else if serves_agents && options.per_agent.is_none() {
        "--minimize --per-agent 1".into()
    } else {
        "--minimize --per-item 1".into()
    }
}

/// The doubts about a wide table's `items` as a whole. Says whether they are no items at all.
pub(super) fn doubt_wide(survey: &Survey, items: &[usize], doubts: &mut Doubts) -> bool {
    let (frame, sample) = (&survey.frame, survey.sample());
    let headings = || items.iter().map(|&column| frame.heading(column));
    let has_no_repeat = |row: &CellRow| {
        let mut seen = HashSet::default();
        items.iter().filter_map(|&column| row.get(column)).all(|cell| seen.insert(cell.text()))
    };
    let are_lists = items.len() > 1 && sample.iter().all(has_no_repeat);
    let are_whole =
        || items.iter().map(|&column| survey.profile(column)).all(|p| p.wholes == p.numbers);
    let is_ranking = |row: &CellRow| {
        let ranks: Vec<f64> =
            items.iter().filter_map(|&at| survey.entries.estimate(row.get(at)?)).collect();
        ranks.len() > 1
            && ranks
                .iter()
                .all(|rank| rank.fract() == 0.0 && (1.0..=ranks.len() as f64).contains(rank))
    };
    if are_lists && are_whole() {
        // Under `rank 1` and `rank 2` may stand ranks, or what was ranked so.
        let is_place =
            |heading: &str| matches!(&words::parts(heading)[..], [word, _] if RANKS.has(word));
        let are_places = headings().all(is_place)
            && !sample.iter().all(is_ranking)
            && Kinship::of(frame.heading(items[0]), headings().skip(1)) == Kinship::Alike;
        let level = Level::of(
            headings().all(words::is_choice) || are_places,
            words::is_choice(frame.heading(items[0])),
        );
        let cause = "the headings speak of choices, so the cells may name the items chosen";
        if level.is_some_and(|level| doubts.raise(level, cause, "--layout choices")) {
            return true;
        }
    }
    // A word counts if all the items share it, or if it stands in the corner.
    let is_shared =
        |words: words::Words| !items.is_empty() && headings().all(|heading| words.is_in(heading));
    let corner = survey.column(Role::Agent).map_or("", |column| frame.heading(column));
    let heading = match [RANKS, COSTS].into_iter().any(is_shared) {
        true => frame.heading(items[0]),
        false if RANKS.ends(corner) || COSTS.ends(corner) => corner,
        false => "",
    };
    let counts = [frame.body.len(), items.len()];
    if doubt_heading(survey, "the table", heading, || counts, doubts) || is_said(survey) {
        return false;
    }
    if are_lists && sample.len().min(items.len()) > 2 && sample.iter().all(is_ranking) {
        let cause = "each row runs from 1 up, so the table may hold ranks, where less is better";
        doubts.raise(Level::Suspect, cause, minimizing(survey, true, counts));
    } else if let Some(name) = name_of_costs(survey, doubts) {
        let cause = format!("as it is called {}, the table may hold costs", quoted(&name));
        doubts.raise(Level::Suspect, cause, minimizing(survey, RANKS.is_in(&name), counts));
    }
    false
}

/// The name of the sheet or else the file, if it speaks of costs or ranks.
fn name_of_costs(survey: &Survey, doubts: &Doubts) -> Option<String> {
    let name = match &survey.frame.top.table().origin {
        Origin::Sheet(name) => name.clone(),
        Origin::Text(_) => {
            Path::new(doubts.notes.file.as_ref()?).file_stem()?.to_string_lossy().into()
        }
    };
    (COSTS.ends(&name) || RANKS.ends(&name)).then_some(name)
}
