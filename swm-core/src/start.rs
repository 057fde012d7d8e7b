//! First allocations, and rules that are refuted before any search.

use std::borrow::Cow;

use crate::engine::{Budget, Draft, Market, Meter};
use crate::flow::{self, Matching, Unmatched, best_linear};
use crate::layout::Layout;
use crate::search::fill;
use crate::{Allocation, NoAllocation, Number, Problem, Result, Run};

/// Solves the linear problem of what items are worth alone, which is the whole problem if the
/// valuations are additive. By submodularity it bounds any other, and `proves` says to record that.
pub(crate) fn by_single_values<T: Number>(run: &mut Run<T>, proves: bool) -> Result<()> {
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
    if run.lead().is_some() {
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

/// Refutes rules that no search need look at: an item that more agents require than it has units,
/// or a limit that its agent cannot keep even alone.
pub(crate) fn check_requirements<T: Number>(problem: &Problem<T>) -> Result<(), NoAllocation> {
    let agents = problem.agents();
    let mut required: Vec<_> = (agents.iter().enumerate())
        .flat_map(|(agent, rules)| rules.required().iter().map(move |&item| (item, agent)))
        .collect();
    required.sort_unstable();
    for takers in required.chunk_by(|a, b| a.0 == b.0) {
        let (item, needed) = (takers[0].0, takers.len());
        let available = problem.supplies()[item];
        if needed > available {
            let agents = takers.iter().map(|&(_, agent)| agent).collect();
            return Err(NoAllocation::AgentsShort { agents, items: vec![item], needed, available });
        }
    }
    let Layout { offers, limits, .. } = &problem.layout;
    for agent in offers.agents().filter(|_| !limits.is_empty()) {
        let mut reach: Vec<_> = limits.first_loads(agent).collect();
        if limits.demanding(agent).next().is_some() {
            let sizes =
                offers.open(agent).flat_map(|offer| limits.sizes(offer, offers.item(offer)));
            sizes.for_each(|(limit, size)| reach[limit] += size);
        }
        let mut rows = limits.spans(agent).zip(limits.first_loads(agent)).zip(reach);
        if let Some(limit) = rows.position(|((span, load), reach)| {
            load > span.most || span.least > span.most || reach < span.least && offers.is_complete()
        }) {
            return Err(NoAllocation::Limits { limits: vec![(agent, limit)] });
        }
    }
    Ok(())
}

/// Where pairs are unlisted, the same problem with enough of them made offers that a search needs no
/// others: those of a good allocation, which comes with it, and of the `warm` start.
pub(crate) fn widened<T: Number>(
    problem: &Problem<T>,
    market: &Market,
    warm: Option<&Allocation>,
) -> Result<(Problem<T>, Option<Allocation>)> {
    let mut run = Run::new(problem, market);
    by_single_values(&mut run, false)?;
    let mut extra = vec![Vec::new(); problem.agents().len()];
    for allocation in run.lead().into_iter().chain(warm) {
        extra.iter_mut().zip(allocation.bundles()).for_each(|(own, bundle)| own.extend(bundle));
    }
    let layout = Layout::new(&problem.statement, &extra)?;
    Ok((Problem { statement: problem.statement.clone(), layout }, run.lead().cloned()))
}
