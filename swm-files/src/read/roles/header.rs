//! Whether the first row is a header.

use super::profile::Profile;
use super::survey::Survey;
use crate::error::{Result, error};
use crate::notes::Notes;
use crate::options::{Layout, Options, Role};
use crate::read::cells::CellRow;
use crate::read::cells::notation::is_number;
use crate::read::words::{IDS, ITEMS, Kinship, NAMES};

/// Whether the first of three columns' rows is an offer: a number after two names that recur.
pub(super) fn is_offer(rows: &[CellRow], options: &Options) -> bool {
    let (first, left) = (rows[0], rows[0].start());
    let [agent, item, value] = [0, 1, 2].map(|column| first.text(left + column));
    let recurs = |column, name| rows[1..].iter().any(|row| row.text(left + column) == name);
    // pandas heads unnamed columns 0, 1 and 2.
    let may_be_long = match options.layout {
        None => !is_number(item),
        Some(layout) => layout == Layout::Long && [agent, item, value] != ["0", "1", "2"],
    };
    first.filled() == 3 && may_be_long && is_number(value) && (recurs(0, agent) || recurs(1, item))
}

/// Refuses a header that may as well be the first row of data.
pub(super) fn check(survey: &Survey, layout: Layout, notes: &mut Notes) -> Result<()> {
    let (frame, options) = (&survey.frame, survey.options);
    let Some(header) = frame.header else { return Ok(()) };
    let corner = header.text(frame.columns[0]);
    let value = survey.column(Role::Value).or(survey.free.get(2).copied());
    let named = survey.column(Role::Choice);
    let columns = match layout {
        Layout::Long => value.as_slice(),
        _ if named.is_some() => named.as_slice(),
        _ => survey.free.get(usize::from(options.labels != Some(false))..).unwrap_or_default(),
    };
    let mut headings = columns.iter().map(|&column| header.text(column));
    let is_chosen =
        |text| survey.sample().iter().any(|row| row.cells().skip(1).any(|it| it.text() == text));
    let are_data = if layout == Layout::Choices {
        headings.take(20).any(is_chosen)
    } else {
        headings.all(is_number)
    };
    let is_marked = corner.is_empty()
        || NAMES.heads(corner)
        || ITEMS.heads(corner)
        || IDS.ends(corner)
        || options.columns.is_empty()
            && survey.taken.iter().any(|it| !is_number(header.text(it.1)));
    if is_marked
        || columns.is_empty()
        || !are_data
        || layout != Layout::Long && numbers_the_columns(survey, columns, notes)
    {
        return Ok(());
    }
    let error = error!("the first row looks like the others, so it may be a header or data");
    let mut error = error.at(header.place());
    if layout == Layout::Wide && is_number(corner) && options.labels.is_none() {
        error = error.advise("If the table has no names at all, pass", "--header no --labels no");
    }
    Err(error
        .advise("If it is a header, pass", "--header yes")
        .advise("If not, pass", "--header no"))
}

/// Whether the first row's numbers count the `columns`, or are ids, unlike those below them.
fn numbers_the_columns(survey: &Survey, columns: &[usize], notes: &mut Notes) -> bool {
    let (top, left, rows) = (survey.frame.top, survey.frame.columns[0], survey.sample());
    let profile =
        |row: &CellRow| Profile::of(columns.iter().filter_map(|&at| row.get(at)), &survey.entries);
    let (own, below) =
        (profile(&top), rows.iter().fold(Profile::EMPTY, |all, it| all.merged(&profile(it))));
    let corner = Kinship::of(top.text(left), rows.iter().map(|row| row.text(left)));
    if corner == Kinship::Alike || is_number(top.text(left)) || !own.is_whole() || rows.len() < 2 {
        return false;
    }
    let are_unlike = own.least > 2.0 * below.most || 2 * below.wholes + 3 < below.numbers;
    let is_sure = corner == Kinship::Apart || are_unlike && own.counts_up();
    // In a table of ranks, 1, 2, 3 is a row like any other.
    let is_ranking =
        |it: Profile| it.least == own.least && it.most - it.least + 1.0 == it.numbers as f64;
    let counts = own.counts_up() && (own.least <= 1.0 || own.numbers > 3 || own.least > below.most);
    let is_likely = survey.options.layout != Some(Layout::Choices)
        && (counts && !rows.iter().map(profile).all(is_ranking) || are_unlike && own.numbers > 1);
    if is_likely && !is_sure {
        notes.suggest("the first row is read as a header, but may be an agent", "--header no");
    }
    is_sure || is_likely
}
