//! The one step that decides what each column and row of a table stands for.
//!
//! Options come first, then headings that spell out a role, then position. Where the cells or the
//! words speak against the result, that is a doubt: a strong one stops, and a weak one warns.

mod choices;
mod columns;
mod doubts;
mod header;
mod layout;
mod long;
mod oddities;
mod profile;
mod rows;
mod sense;
mod survey;
mod texts;
mod vocabulary;
mod wide;

use self::doubts::Doubts;
use self::survey::Survey;
pub(super) use self::survey::{Beside, Roles};
use super::cells::CellTable;
use super::frame::Frame;
use crate::error::{Result, error};
use crate::notes::Notes;
use crate::options::{Layout, Options};

pub(super) fn decide<'a>(
    table: &'a CellTable,
    options: &'a Options,
    beside: &'a Beside,
    notes: &mut Notes,
) -> Result<Roles<'a>> {
    let rows = table.rows();
    let has_header = options.header.unwrap_or_else(|| !header::is_offer(&rows, options));
    if !has_header {
        notes.fact("no header");
    }
    let mut survey = Survey::new(Frame::new(rows, has_header)?, options, beside, notes)?;
    let layout = layout::decide(&mut survey, notes)?;
    if options.header.is_none() {
        header::check(&survey, layout, notes)?;
    }
    if let Some((role, _)) = survey.taken_rows.first().filter(|_| layout != Layout::Wide) {
        return Err(error!("--column {role} names a row, which applies to a wide table only"));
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
