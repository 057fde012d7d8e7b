//! First allocations.

use std::borrow::Cow;

use crate::dual::prove_without_competition;
use crate::oracles::flow::{self, Matching, Unmatched, best_linear};
use crate::primal::search::{Priority, add_best_pairs, fill};
use crate::runtime::{Budget, Meter};
use crate::state::{Draft, Effort, Market};
use crate::{Allocation, Number, Result, Run};

/// The share of the first round's effort that each lazy greedy construction may take.
const LAZY_SHARE: f64 = 0.1;

/// Gives the run a bound, and the best of the constructions that suit the problem.
pub(crate) fn thoroughly<T: Number>(run: &mut Run<T>) -> Result<()> {
    let _phase = run.monitor().phase("construction");
    let market = run.market();
    let (has_minimums, is_capped) = (market.offers.any_minimum(), market.offers.any_capped());
    if (market.is_linear() || has_minimums) && !(run.has_allocation() && run.should_stop()) {
        by_single_values(run, true)?;
    }
    // The bound is proven even past the deadline, so it comes first unless it takes a full pass.
    if !has_minimums && is_capped && !run.should_stop() {
        greedily(run)?;
    }
    if !run.is_stage() && (run.upper_bound().is_none() || !run.should_stop()) {
        prove_without_competition(run)?;
    }
    if has_minimums {
        return Ok(());
    }
    if !is_capped && !run.should_stop() {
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
/// valuations are additive. By submodularity it bounds any other, and `proves` says to record that.
pub(crate) fn by_single_values<T: Number>(run: &mut Run<T>, proves: bool) -> Result<()> {
    let _phase = run.monitor().phase("flow");
    let market = run.market();
    // Without minimums, greedy can use what time is left if the step does not finish.
    let time_share = if market.offers.any_minimum() { 1.0 } else { 0.8 };
    let mut meter = market.meter(Budget::new(f64::INFINITY, time_share));
    if let Some(singles) = market.singles() {
        let weights = |agent: usize| market.less_costs(agent, singles[agent]);
        if let Some(matching) = step(market, weights, &mut meter)? {
            run.consider(matching.allocation(market.offers))?;
            let bound = flow::bound(market.offers, weights, &matching.prices, &mut meter);
            if let Some((bound, _)) = bound.filter(|_| proves) {
                let base = market.base_welfare();
                run.prove_by_prices(
                    market.widen(base + bound, base.abs() + bound.abs()),
                    &matching.prices,
                )?;
            }
        }
    }
    feasible(run)
}

/// Gives the run an allocation that keeps all counts, if it has none, even past the deadline.
pub(crate) fn feasible<T: Number>(run: &mut Run<T>) -> Result<()> {
    if run.incumbent().is_some() {
        return Ok(());
    }
    any_allocation(run.market())?.map_or(Ok(()), |allocation| run.consider(allocation))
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

fn any_allocation(market: &Market) -> Result<Option<Allocation>> {
    let (offers, unhurried) = (market.offers, market.unhurried());
    let zeros =
        vec![0.0; offers.agents().map(|agent| offers.items(agent).len()).max().unwrap_or(0)];
    let weights = |agent| zeros[..offers.items(agent).len()].into();
    let matching = step(market, weights, &mut unhurried.meter(Budget::UNLIMITED))?;
    Ok(matching.map(|matching| matching.allocation(offers)))
}

fn step<'w>(
    market: &Market,
    weights: impl Fn(usize) -> Cow<'w, [f64]> + Sync,
    meter: &mut Meter,
) -> Result<Option<Matching>> {
    match best_linear(market.offers, weights, None, meter) {
        Ok(matching) => Ok(Some(matching)),
        Err(Unmatched::Halted) => Ok(None),
        Err(Unmatched::Short(cause)) => Err(cause.into()),
    }
}
