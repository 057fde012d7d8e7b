//! First allocations.

use crate::dual::prove_without_competition;
use crate::oracles::flow::{Matching, Unmatched, best_nested, best_or_feasible};
use crate::primal::search::{Priority, add_best_pairs, fill};
use crate::runtime::Budget;
use crate::state::{Draft, Effort};
use crate::{Number, Result, Run};

/// The share of the first round's effort that each lazy greedy construction may take.
const LAZY_SHARE: f64 = 0.1;

/// The share of the time that the flow may take where greedy could use the rest.
const FLOW_SHARE: f64 = 0.8;

/// Gives the run a bound, and the best of the constructions that suit the problem.
pub(crate) fn construct<T: Number>(run: &mut Run<T>) -> Result<()> {
    let _phase = run.monitor().phase("construction");
    let market = run.market();
    let (has_minimums, is_capped) = (market.offers.any_minimum(), market.offers.any_capped());
    let is_called_for = has_minimums || market.nesting().is_some() && !market.is_packing();
    if (market.is_additive() || is_called_for) && !(run.has_allocation() && run.should_stop()) {
        by_single_values(run, true)?;
    }
    // The bound is proven even past the deadline, so it comes first unless it takes a full pass.
    if !is_called_for && is_capped && !run.should_stop() {
        greedily(run)?;
    }
    if !run.is_stage() && (run.upper_bound().is_none() || !run.should_stop()) {
        prove_without_competition(run)?;
    }
    // Greedy meets a least only by chance.
    if has_minimums || is_called_for && !run.has_allocation() && run.incumbent().is_some() {
        return Ok(());
    }
    if (is_called_for || !is_capped) && !run.should_stop() {
        greedily(run)?;
    }
    let effort = Effort::first(market);
    for &priority in Priority::all(market) {
        if !run.should_stop() {
            let mut draft = Draft::empty(market);
            add_best_pairs(
                market,
                &mut draft,
                priority,
                &mut market.meter(effort.part(LAZY_SHARE)),
            );
            complete(run, draft)?;
        }
    }
    required(run)
}

/// Solves the linear problem of what items are worth alone, which is the whole problem if the
/// valuations are additive and all rows nest. By submodularity it bounds any other, and `proves` says
/// to record that.
pub(crate) fn by_single_values<T: Number>(run: &mut Run<T>, proves: bool) -> Result<()> {
    let _phase = run.monitor().phase("flow");
    let market = run.market();
    let Some(singles) = market.singles() else { return feasible(run) };
    let weights = |agent: usize| market.less_costs(agent, singles[agent]);
    let time_share = if market.is_packing() { FLOW_SHARE } else { 1.0 };
    let meter = &mut market.meter(Budget::new(f64::INFINITY, time_share));
    let outcome = match run.incumbent() {
        Some(_) => best_nested(market, weights, None, meter),
        None => best_or_feasible(market, weights, meter),
    };
    let Some(matching) = unless_halted(outcome)? else { return feasible(run) };
    run.consider(matching.allocation(market.offers))?;
    let Some(bound) = matching.bound.filter(|_| proves) else { return Ok(()) };
    let base = market.base_welfare();
    let bound = market.widen(base + bound, base.abs() + bound.abs());
    run.prove_by_duals(bound, &matching.prices, matching.multipliers)
}

/// Gives the run an allocation that keeps all counts, if it has none, even past the deadline.
pub(crate) fn feasible<T: Number>(run: &mut Run<T>) -> Result<()> {
    if run.incumbent().is_some() {
        return Ok(());
    }
    let (offers, market) = (run.market().offers, run.market().unhurried());
    let zeros = |agent| vec![0.0; offers.items(agent).len()].into();
    let outcome = best_nested(&market, zeros, None, &mut market.meter(Budget::UNLIMITED));
    unless_halted(outcome)?.map_or(Ok(()), |matching| run.consider(matching.allocation(offers)))
}

/// Gives out the items in order, each to the agents that gain most from it.
pub(crate) fn greedily<T: Number>(run: &mut Run<T>) -> Result<()> {
    complete(run, Draft::empty(run.market()))
}

/// Gives out what the draft leaves greedily, and offers the result.
pub(crate) fn complete<T: Number>(run: &mut Run<T>, mut draft: Draft) -> Result<()> {
    let market = run.market();
    fill(&mut draft, 0..market.offers.item_count(), &mut market.meter(Budget::UNLIMITED));
    run.consider(draft.allocation())?;
    required(run)
}

/// Offers the required pairs alone.
pub(crate) fn required<T: Number>(run: &mut Run<T>) -> Result<()> {
    if run.has_allocation() { Ok(()) } else { run.consider(run.market().offers.allocation([])) }
}

fn unless_halted(outcome: Result<Matching, Unmatched>) -> Result<Option<Matching>> {
    match outcome {
        Ok(matching) => Ok(Some(matching)),
        Err(Unmatched::Halted) => Ok(None),
        Err(Unmatched::Short(cause)) => Err(cause.into()),
    }
}
