//! What moved since another allocation and who is short, by name.

use std::io;

use serde::Serialize;
use serde_json::json;
use swm_core::{Allocation, Change, Constraint, Multiplier, Number, Shortfall};

use super::json::Document;
use super::shares::Shares;
use crate::named::NamedProblem;
use crate::names::Names;
use crate::text::{clipped, counted, grouped, listed};

/// The most names in one list, and the most terminal columns of each.
const FEW: usize = 5;
const NAME_WIDTH: usize = 40;

/// How one agent's bundle differs from an earlier one, by name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct NamedChange {
    /// Whose bundle it is.
    pub agent: String,
    /// The items that it had before and lacks now.
    pub loses: Vec<String>,
    /// The items that it has now and lacked before.
    pub gains: Vec<String>,
}

impl NamedChange {
    pub(super) fn of<T: Number>(input: &NamedProblem<T>, change: &Change) -> Self {
        let names = |items: &[usize]| items.iter().map(|&item| input.item(item).into()).collect();
        let agent = input.agent(change.agent).into();
        Self { agent, loses: names(&change.loses), gains: names(&change.gains) }
    }

    /// `Ben moves from Robots to Bees`.
    pub(super) fn words(&self) -> String {
        let list = |names: &[String]| listed(names.iter().map(|name| shown(name)), FEW);
        let (agent, loses, gains) = (shown(&self.agent), list(&self.loses), list(&self.gains));
        match (self.loses.len(), self.gains.len()) {
            (0, _) => format!("{agent} gets {gains}"),
            (_, 0) => format!("{agent} loses {loses}"),
            (1, 1) => format!("{agent} moves from {loses} to {gains}"),
            _ => format!("{agent} loses {loses} and gets {gains}"),
        }
    }
}

pub(super) fn shown(name: &str) -> String {
    clipped(name, NAME_WIDTH)
}

impl<T: Number> NamedProblem<T> {
    /// If an old result is [kept](Self::keeping): how many of its pairs the allocation drops although
    /// both names remain, and all that moved. That includes the pairs of names that have left.
    pub fn changes(&self, allocation: &Allocation) -> Option<(usize, Vec<NamedChange>)> {
        let old = self.aims.old.as_ref()?;
        let moved = allocation.changes_since(&old.allocation);
        let dropped = moved.iter().map(|change| change.loses.len()).sum();
        let named = moved.iter().map(|change| NamedChange::of(self, change));
        let mut changes: indexmap::IndexMap<_, _> =
            named.map(|own| (own.agent.clone(), own)).collect();
        for (agent, items) in &old.departed {
            let none =
                || NamedChange { agent: agent.clone(), loses: Vec::new(), gains: Vec::new() };
            changes.entry(agent.clone()).or_insert_with(none).loses.extend(items.iter().cloned());
        }
        Some((dropped, changes.into_values().collect()))
    }

    /// Each minimum that the allocation misses: whose it is, and by how much.
    pub(crate) fn short(&self, allocation: &Allocation) -> Vec<(&Names, usize, usize)> {
        let named = |shortfall| match shortfall {
            Shortfall::Agent { agent, missing } => (&self.agents, agent, missing),
            Shortfall::Item { item, missing } => (&self.items, item, missing),
        };
        self.problem.shortfalls(allocation).into_iter().map(named).collect()
    }
}

impl<T: Number> Shares<'_, T> {
    /// `multipliers`, `short`, `dropped` and `changes`, where they apply.
    pub(super) fn write_aims(
        &self,
        multipliers: &[Multiplier],
        document: &mut Document,
    ) -> io::Result<()> {
        let Some(input) = self.input else { return Ok(()) };
        let line = |own: &Multiplier| match own.constraint {
            Constraint::Limit { agent, limit } => {
                Some(json!({"agent": input.agent(agent), "limit": limit, "price": own.price}))
            }
            Constraint::Quota { quota, item: None } => {
                Some(json!({"quota": quota, "price": own.price}))
            }
            Constraint::Quota { quota, item: Some(item) } => {
                Some(json!({"quota": quota, "item": input.item(item), "price": own.price}))
            }
            _ => None,
        };
        if !multipliers.is_empty() {
            document.lines("multipliers", multipliers.iter().filter_map(line))?;
        }
        if input.aims.is_best_effort {
            let short = input.short(self.allocation).into_iter();
            document.lines(
                "short",
                short.map(
                    |(names, at, missing)| json!({names.noun: names.get(at), "missing": missing}),
                ),
            )?;
        }
        let Some((dropped, changes)) = input.changes(self.allocation) else { return Ok(()) };
        document.field("dropped", dropped)?;
        document.lines("changes", changes.iter())
    }

    /// Who is short and what moved, in sentences, with the `most` first of each.
    pub(super) fn aims_in_words(&self, most: usize) -> Vec<String> {
        let (Some(input), mut lines) = (self.input, Vec::new()) else { return Vec::new() };
        if input.aims.is_best_effort {
            let short = input.short(self.allocation);
            let each = short
                .iter()
                .map(|&(names, at, by)| format!("{} by {}", names.mention(at), grouped(by)));
            lines.push(match short.iter().map(|own| own.2).sum() {
                0 => "Every minimum is met.".into(),
                total => format!(
                    "The minimums are missed by {} in all: {}.",
                    grouped(total),
                    listed(each, most)
                ),
            });
        }
        if let Some((dropped, changes)) = input.changes(self.allocation) {
            let (pairs, agents) = (counted(dropped, "old pair"), counted(changes.len(), "agent"));
            lines.push(format!(
                "Dropped {pairs} whose names remain, and changed the items of {agents}."
            ));
            lines.extend(changes.iter().take(most).map(|change| format!("  {}.", change.words())));
            lines
                .extend((changes.len() > most).then(|| "  The JSON lists all the changes.".into()));
        }
        lines
    }
}
