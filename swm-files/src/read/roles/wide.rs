//! The roles in a wide table, which has a row for each agent and a column for each item.

use super::columns::Columns;
use super::doubts::Doubts;
use super::rows;
use super::survey::{Roles, Survey};
use crate::error::Result;
use crate::options::{Layout, Role};
use crate::read::frame::margins::Block;

pub(super) fn decide<'a>(mut survey: Survey<'a>, doubts: &mut Doubts) -> Result<Roles<'a>> {
    doubts.notes.fact("wide layout");
    survey.refuse_terms_of_items("a wide table")?;
    let is_named = survey.column(Role::Agent).is_some() || survey.options.labels.is_some();
    if survey.options.labels != Some(false) {
        survey.take_next(Role::Agent);
    }
    rows::check_quantities(&survey, doubts)?;
    survey.take_headed(&[Role::Minimum, Role::Entitlement], doubts.notes)?;
    survey.take_agent_groups(doubts.notes)?;
    let is_turned = rows::decide(&mut survey, doubts)?;
    let (header, label) = (survey.frame.header, survey.column(Role::Agent));
    let (rows, columns) =
        (std::mem::take(&mut survey.frame.body), std::mem::take(&mut survey.free));
    let keeps_rows = survey.options.layout.is_some();
    let mut block = Block { header, label, rows, columns, keeps_rows };
    block.trim(&survey.entries.notation, doubts.notes);
    survey.frame.body = block.rows;
    if !is_turned {
        Columns::new(&survey, &block.columns).doubt(is_named, doubts);
    }
    Ok(survey.into_roles(Layout::Wide, block.columns))
}
