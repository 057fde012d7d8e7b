//! Proven bounds on the optimum.
//!
//! Each is the Lagrangian of the items' counts: for any prices, the optimum is at most what the
//! items are worth at those prices plus, for each agent, a ceiling on its utility. The
//! [`Relaxation`] takes those ceilings from linear ceilings, and [`Pricing`] from demand queries, at
//! the root and in the [`Tree`]. The searches for good prices are heuristics; the bound at whatever
//! prices they find is not.

mod blend;
mod branching;
mod dive;
mod hopeless;
#[cfg(feature = "config-lp")]
mod master;
#[cfg(feature = "config-lp")]
mod packing;
mod pricing;
mod projection;
mod relaxation;
mod root;
mod subproblem;
mod support;
mod tree;

#[cfg(all(test, feature = "config-lp"))]
pub(crate) use master::Ticket;
#[cfg(feature = "config-lp")]
pub(crate) use master::{Lottery, Master};
#[cfg(feature = "config-lp")]
pub(crate) use packing::Ending;
#[cfg(feature = "config-lp")]
pub(crate) use pricing::Pricing;
pub(crate) use relaxation::Relaxation;
#[cfg(feature = "config-lp")]
pub(crate) use subproblem::Subproblem;
pub(crate) use tree::Tree;

use crate::base::sum_of_largest;
use crate::base::tolerance;
use crate::{Number, Result, Run};

/// Proves the bound that needs no search and ignores the deadline: no agent gets more than it
/// would with no competition. Returns what that is for each.
pub(crate) fn prove_without_competition<T: Number>(run: &mut Run<T>) -> Result<Vec<T>> {
    let _phase = run.monitor().phase("simple-bound");
    let mut ceilings: Vec<T> = Vec::with_capacity(run.problem().agents().len());
    for agent in run.market().offers.agents() {
        let twin = ceilings.get(run.market().offers.twin(agent)).cloned();
        ceilings.push(twin.map_or_else(|| most_alone(run, agent), Ok)?);
    }
    let bound = run.combine(&ceilings)?;
    // A float value is itself only right to its tolerance. Whole ones are exact.
    let size: f64 = ceilings.iter().map(|ceiling| ceiling.to_float().abs()).sum();
    if T::EXACT || run.unit() > 0.0 && size < tolerance::EXACT_WHOLE || bound.is_zero() {
        run.prove(bound)?;
    } else {
        let (bound, market) = (bound.to_float(), run.market());
        let size = if run.problem().objective() == crate::Objective::Sum { size } else { bound };
        run.prove(T::from_finite(market.widen(bound, size).max(bound).min(f64::MAX)))?;
    }
    Ok(ceilings)
}

/// A ceiling on the agent's value.
fn most_alone<T: Number>(run: &Run<T>, agent: usize) -> Result<T> {
    let (market, problem) = (run.market(), run.problem());
    let (offers, required) = (market.offers, market.offers.required(agent));
    // A small capacity spares the valuation a query about a bundle it could never hold.
    let best_singles = || {
        let singles = market.less_costs(agent, &market.alone()?[offers.range(agent)]);
        let mut gains: Vec<_> = singles.iter().map(|net| net.max(0.0)).collect();
        let gross = market.base(agent) + sum_of_largest(&mut gains, offers.capacity(agent));
        let cost = market.base_cost(agent);
        run.round_value_up(market.widen(gross - cost, gross + cost))
    };
    let is_bounded = offers.is_capped(agent) || market.costs(agent).is_some();
    if let Some(ceiling) = is_bounded.then(best_singles).flatten() {
        return Ok(ceiling);
    }
    let mut everything: Vec<_> = offers.open(agent).map(|offer| offers.item(offer)).collect();
    everything.extend(required);
    everything.sort();
    market.ledger.count(|queries| queries.value += 1);
    problem.gross_value(agent, &everything)
}
