//! Moving back what a search moved in vain.
//!
//! Changes that share an item form a *group*. Undoing a whole group restores its agents' bundles and
//! its items' counts, and touches nothing else. So each group can be judged by its own agents' values.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::changes::Change;
use crate::{Allocation, Number, Objective, Problem, Result};

/// Undoes each group of changes since `old` that the rules and the objective can do without.
pub(super) fn undo_needless<T: Number>(
    problem: &Problem<T>,
    old: &Allocation,
    mut new: Allocation,
) -> Result<Allocation> {
    for agents in groups(&new.changes_since(old)) {
        if is_no_worse(problem, &agents, old, &new)? {
            let mut bundles = new.bundles().to_vec();
            agents.iter().for_each(|&agent| bundles[agent] = old.bundle(agent).to_vec());
            let undone = Allocation::new(bundles);
            if problem.check(&undone).is_ok() {
                new = undone;
            }
        }
    }
    Ok(new)
}

/// The agents of each group.
fn groups(changes: &[Change]) -> Vec<Vec<usize>> {
    let items = |position: usize| changes[position].loses.iter().chain(&changes[position].gains);
    let mut by_item: HashMap<usize, Vec<usize>> = HashMap::new();
    for position in 0..changes.len() {
        items(position).for_each(|&item| by_item.entry(item).or_default().push(position));
    }
    let (mut is_seen, mut groups) = (vec![false; changes.len()], Vec::new());
    for first in 0..changes.len() {
        let (mut waiting, mut agents) = (vec![first], Vec::new());
        while let Some(position) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[position], true) {
                agents.push(changes[position].agent);
                waiting.extend(items(position).filter_map(|item| by_item.remove(item)).flatten());
            }
        }
        groups.extend((!agents.is_empty()).then_some(agents));
    }
    groups
}

/// Whether these agents do no worse in `old`: in total, or under a fair objective at each rank of
/// their values.
fn is_no_worse<T: Number>(
    problem: &Problem<T>,
    agents: &[usize],
    old: &Allocation,
    new: &Allocation,
) -> Result<bool> {
    let ranked = |allocation: &Allocation| -> Result<Vec<(T, &T)>> {
        let own = |&agent: &usize| {
            let entitlement = problem.agents()[agent].entitlement();
            Ok((problem.value(agent, allocation.bundle(agent))? / entitlement, entitlement))
        };
        let mut values = agents.iter().map(own).collect::<Result<Vec<_>>>()?;
        values.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        Ok(values)
    };
    let (before, after) = (ranked(old)?, ranked(new)?);
    let total = |values: &[(T, &T)]| values.iter().fold(T::zero(), |sum, own| sum + &own.0);
    Ok(match problem.objective() {
        Objective::Sum => total(&before) >= total(&after),
        _ => before.iter().zip(&after).all(|(old, new)| old.0 >= new.0 && old.1 == new.1),
    })
}
