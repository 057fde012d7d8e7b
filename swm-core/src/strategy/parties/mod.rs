//! Agents that stay together, by contraction.
//!
//! A *party* is the agents that get one bundle. It becomes one agent, with the sum of its members'
//! values and all of their rules. In each quota it weighs as much as its members, and more quotas count
//! its heads against the items' supplies. The two problems have the same allocations at the same
//! welfare, so no other part of the engine knows of parties.

mod contraction;
mod valuation;

use contraction::Contraction;

use crate::instance::check_requirements;
use crate::primal::start;
use crate::{Number, Result, Run};

/// Runs `search`, on the contracted problem if there are parties.
pub(super) fn search<T: Number>(
    run: &mut Run<T>,
    search: &dyn Fn(&mut Run<T>) -> Result<()>,
) -> Result<()> {
    let original = run.problem();
    if original.together().is_empty() {
        return search(run);
    }
    // Counts that clash with or without parties are best explained by the original's flow.
    start::feasible(run)?;
    let contraction = Contraction::new(original)?;
    let market = run.market().moved_to(&contraction.problem.layout, run.monitor().clone());
    let mut inner = Run::new(&contraction.problem, &market);
    let start = run.has_allocation().then(|| contraction.contract(run.best()));
    let outcome = check_requirements(&contraction.problem)
        .map_err(Into::into)
        .and_then(|()| start.map_or(Ok(()), |start| inner.consider(start)))
        .and_then(|()| super::unlisted::search(&mut inner, search))
        .and_then(|()| market.ledger.check());
    outcome.map_err(|error| contraction.translate(original, error))?;

    if let Some(best) = inner.incumbent() {
        run.consider(contraction.expand(best))?;
    }
    let Some(bound) = inner.upper_bound() else { return Ok(()) };
    // In floats, the two problems add up one allocation's values in different orders.
    let is_met = run.has_allocation() && (bound <= inner.welfare() || bound < run.welfare());
    run.prove(if is_met { run.welfare() } else { bound }.clone())
}
