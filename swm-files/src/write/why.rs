//! The answer to "why not?", in a few plain lines and as JSON.

use std::io::Write;

use serde::Serialize;
use swm_core::{Alternative, Contradiction, Error, Number};

use super::amount::Amount;
use super::answer::Answer;
use super::moves::{NamedChange, shown};
use super::summary;
use crate::named::NamedProblem;
use crate::text::grouped;

/// The most moves in one sentence.
const MOST_MOVES: usize = 8;

#[derive(Serialize)]
struct Entry {
    item: String,
    held: bool,
    possible: Option<bool>,
    #[serde(flatten)]
    found: Option<Found>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
}

#[derive(Serialize)]
struct Found {
    welfare: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    welfare_exact: Option<String>,
    loss: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    loss_exact: Option<String>,
    optimal: bool,
    changes: Vec<NamedChange>,
}

impl<T: Number> NamedProblem<T> {
    /// The rule that stands in the way of the agent's alternative, if it has no allocation.
    pub fn cause(&self, agent: usize, alternative: &Alternative<T>) -> Option<String> {
        let (who, what) = (self.agents.mention(agent), self.items.mention(alternative.item));
        let is_forbidden = || self.problem.agents()[agent].forbidden().contains(&alternative.item);
        Some(match alternative.outcome.as_ref().err()? {
            Error::Contradiction(Contradiction::RequiredButForbidden { .. }) => {
                match alternative.is_held {
                    true => format!("{what} is required of {who}"),
                    false if is_forbidden() => format!("{what} is forbidden to {who}"),
                    false => format!("{what} is not among the items that are allowed to {who}"),
                }
            }
            missed @ Error::Infeasible(_) => {
                format!(
                    "the minimums would be missed by more in all, as when {}",
                    self.cast().explain(missed)
                )
            }
            other => self.cast().explain(other).to_string(),
        })
    }

    /// The agent's alternative in a sentence or two: what it loses and who moves, or why it cannot be.
    pub fn describe(&self, agent: usize, alternative: &Alternative<T>) -> String {
        let (who, what) = (shown(&self.agent(agent)), shown(&self.item(alternative.item)));
        let verb = if alternative.is_held { "do without" } else { "have" };
        let (Ok(solution), Some(loss)) = (&alternative.outcome, &alternative.loss) else {
            let cause = self.cause(agent, alternative).unwrap_or_default();
            return match alternative.is_possible() {
                Some(_) => format!("{who} cannot {verb} {what}: {cause}."),
                None => format!("It is not known whether {who} can {verb} {what}: {cause}."),
            };
        };
        let mut changes = Vec::from_iter(&alternative.changes);
        changes.sort_by_key(|change| change.agent != agent);
        let moves = changes.iter().take(MOST_MOVES).map(|own| NamedChange::of(self, own).words());
        let mut moves = Vec::from_iter(moves).join("; ");
        if changes.len() > MOST_MOVES {
            moves += &format!("; and {} more change", grouped(changes.len() - MOST_MOVES));
        }
        let doubt = match solution.upper_bound() {
            _ if solution.is_optimal() => String::new(),
            Some(bound) if bound > solution.welfare() => {
                let least = loss.clone() + solution.welfare() - bound;
                format!(" That is not proven best: it might be done {}.", at_a(&least))
            }
            _ => " That is not proven best.".into(),
        };
        format!("{who} can {verb} {what} {}: {moves}.{doubt}", at_a(loss))
    }
}

/// `at a loss of 2`.
fn at_a<T: Number>(loss: &T) -> String {
    match Amount::of(&loss.abs()) {
        _ if loss.is_zero() => "at no loss".into(),
        size if loss.is_positive() => format!("at a loss of {size}"),
        size => format!("at a gain of {size}"),
    }
}

impl<'a> Answer<'a> {
    /// The `alternatives` of the `agent` in `input`.
    pub fn alternatives<T: Number>(
        input: &'a NamedProblem<T>,
        agent: usize,
        alternatives: &'a [Alternative<T>],
    ) -> Self {
        let entry = move |own: &Alternative<T>| {
            let found = own.outcome.as_ref().ok().zip(own.loss.as_ref()).map(|(solution, loss)| {
                let Amount { float: welfare, exact: welfare_exact } =
                    Amount::of(solution.welfare());
                let Amount { float: loss, exact: loss_exact } = Amount::of(loss);
                let changes = own.changes.iter().map(|own| NamedChange::of(input, own)).collect();
                Found {
                    welfare,
                    welfare_exact,
                    loss,
                    loss_exact,
                    optimal: solution.is_optimal(),
                    changes,
                }
            });
            let (item, cause) = (input.item(own.item).into(), input.cause(agent, own));
            Entry { item, held: own.is_held, possible: own.is_possible(), found, cause }
        };
        Self::new(
            move |document| {
                document.field("agent", input.agent(agent))?;
                document.lines("alternatives", alternatives.iter().map(entry))
            },
            move |out| {
                summary::reading(&input.notes, out)?;
                if alternatives.is_empty() {
                    let who = shown(&input.agent(agent));
                    writeln!(
                        out,
                        "No other item was found that {who} can have. Ask about one with --item."
                    )?;
                }
                alternatives
                    .iter()
                    .try_for_each(|own| writeln!(out, "{}", input.describe(agent, own)))
            },
        )
    }
}
