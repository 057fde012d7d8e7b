//! The one step that decides what each column and row of a table stands for.
//!
//! Options come first, then headings that spell out a role, then position. Where the cells or the
//! words speak against the result, that is a doubt: a strong one stops, and a weak one warns.

mod choices;
mod columns;
mod doubts;
mod layout;
mod long;
mod oddities;
mod profile;
mod rows;
mod sense;
mod survey;
mod wide;

use self::doubts::Doubts;
use self::survey::Survey;
pub(super) use self::survey::{Beside, Roles};
use super::cells::CellTable;
use super::cells::notation::is_number;
use super::frame::Frame;
use super::words::{IDS, ITEMS, NAMES};
use crate::error::{Result, error};
use crate::notes::Notes;
use crate::options::{Layout, Options, Role};

pub(super) fn decide<'a>(
    table: &'a CellTable,
    options: &'a Options,
    beside: Beside,
    notes: &mut Notes,
) -> Result<Roles<'a>> {
    let rows = table.rows();
    let has_header = options.header.unwrap_or_else(|| !layout::starts_with_offer(&rows, options));
    if !has_header {
        notes.fact("no header");
    }
    let mut survey = Survey::new(Frame::new(rows, has_header)?, options, beside, notes)?;
    let layout = layout::decide(&mut survey, notes)?;
    if options.header.is_none() {
        check_header(&survey, layout)?;
    }
    let is_settled = options.layout.is_some() || survey.names_the_pair();
    let mut doubts = Doubts::new(is_settled, notes);
    let roles = match layout {
        Layout::Long => long::decide(survey, &mut doubts),
        Layout::Choices => choices::decide(survey, &mut doubts),
        _ => wide::decide(survey, &mut doubts),
    }?;
    doubts.finish(layout).map(|()| roles)
}

/// Refuses a header that may as well be the first row of data.
fn check_header(survey: &Survey, layout: Layout) -> Result<()> {
    let Some(header) = survey.frame.header else { return Ok(()) };
    let corner = header.text(survey.frame.columns[0]);
    let value = survey.column(Role::Value).or(survey.free.get(2).copied());
    let headings = match layout {
        Layout::Long => value.as_slice(),
        _ => {
            survey.free.get(usize::from(survey.options.labels != Some(false))..).unwrap_or_default()
        }
    };
    let are_data = |text: &str| match layout {
        Layout::Choices => {
            survey.sample().iter().any(|row| row.cells().skip(1).any(|c| c.text() == text))
        }
        _ => is_number(text),
    };
    let is_marked = corner.is_empty()
        || NAMES.heads(corner)
        || ITEMS.heads(corner)
        || IDS.ends(corner)
        || survey.taken.iter().any(|&(_, column)| {
            !is_number(header.text(column)) && survey.options.columns.is_empty()
        })
        || match layout {
            Layout::Choices => {
                !headings.iter().take(20).any(|&column| are_data(header.text(column)))
            }
            _ => !headings.iter().all(|&column| are_data(header.text(column))),
        };
    if is_marked || headings.is_empty() {
        return Ok(());
    }
    let is_bare = layout == Layout::Wide && is_number(corner) && survey.options.labels.is_none();
    let error = error!("the first row looks like the others, so it may be a header or data");
    Err(error.at(header.place()).hint(match is_bare {
        true => {
            "If the table has no names at all, pass --header no --labels no. \
            Otherwise pass --header yes, or --header no --labels yes"
        }
        false => "Pass --header yes or --header no",
    }))
}
