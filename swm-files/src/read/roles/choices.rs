//! The roles in a table of choices, whose rows are an agent and then its choices, best first.

use super::doubts::{Doubts, Level};
use super::survey::{Roles, Survey};
use crate::error::{Result, error};
use crate::options::{Layout, Role};
use crate::read::words::{self, IDS};

pub(super) fn decide<'a>(mut survey: Survey<'a>, doubts: &mut Doubts) -> Result<Roles<'a>> {
    doubts.notes.fact("choices");
    survey.refuse(&[Role::Conflict, Role::Supply, Role::Size, Role::Group], "choices")?;
    survey.options.refuse(&["map"], "choices")?;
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
    let (choices, frame) = (std::mem::take(&mut survey.free), &survey.frame);
    if let Some(first) = choices.iter().position(|&column| words::is_choice(frame.heading(column)))
    {
        // A form's export starts with the time of the answer, and ends with remarks.
        let mut timed = agent.filter(|&column| !is_named && IDS.ends(frame.heading(column)));
        let shares_items = |column| {
            survey.cells(column).any(|cell| {
                survey.cells(choices[first]).take(100).any(|other| other.text() == cell.text())
            })
        };
        for (at, &column) in choices.iter().enumerate().take(30) {
            if !words::is_choice(frame.heading(column)) && !shares_items(column) {
                let is_before = at < first;
                let spare = timed.take_if(|_| is_before).unwrap_or(column);
                let level = if is_before && !is_named { Level::Certain } else { Level::Suspect };
                let cause = format!("{} may hold no choices", frame.mention(column));
                doubts.raise(level, cause, format_args!("--ignore {}", frame.spell(spare)));
            }
        }
        if let Some(column) = agent {
            doubts.or(format_args!(
                "To read all but the agents as choices, pass --column agent={}",
                frame.spell(column)
            ));
        }
    }
    Ok(survey.into_roles(Layout::Choices, choices))
}
