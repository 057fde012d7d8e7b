//! The bound that needs no search: each agent has all the items to itself.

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
        let size =
            if run.problem().objective() == crate::Objective::Sum { size } else { bound.abs() };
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
        let mut nets: Vec<_> = offers.open(agent).map(|offer| singles[offer.slot()]).collect();
        let mut losses: Vec<_> = nets.iter().map(|net| net.min(0.0)).collect();
        nets.iter_mut().for_each(|net| *net = net.max(0.0));
        let gross = market.base(agent) + sum_of_largest(&mut nets, offers.capacity(agent));
        // A minimum may call for items that cost more than they are worth.
        let needed = if offers.has_unlisted(agent) { 0 } else { offers.minimum(agent) };
        let cost = market.base_cost(agent) - sum_of_largest(&mut losses, needed);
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
