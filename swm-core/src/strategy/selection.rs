//! What only selections need: problems of one agent.
//!
//! With no competition, greedy and a few passes of swaps come close to the optimum, long before the
//! relaxation has prices that say anything. So those come first. Later the relaxation is often nearly
//! whole, and dives from it reach optima that are many swaps away.

use crate::base::sum_of_largest;
use crate::dual::Relaxation;
use crate::primal::search::{Shortlist, descend};
use crate::runtime::Budget;
use crate::state::{Draft, Effort};
use crate::{Number, Result, Run};

/// The search's share of the first round's effort.
const SHARE: f64 = 0.5;
/// With time for less than this many such searches, one takes all of it.
const HURRIED: f64 = 1.5;
/// It is this warm for this share of its budget, and then only goes uphill.
const HEAT: f64 = 0.9;
const WARM_SHARE: f64 = 0.75;
/// A point that is spread thinner than this says too little to dive from.
const WHOLENESS: f64 = 0.5;
/// The share of a search that goes to dives, and the share of each that goes to swaps afterwards.
const DIVE_SHARE: f64 = 0.6;
const POLISH_SHARE: f64 = 0.2;
/// A dive is tried when its work pays for this many steps, and takes no more than so many.
const FEWEST_DIVE_STEPS: f64 = 60.0;
const MOST_DIVE_STEPS: f64 = 1_000.0;

/// Improves the incumbent by swaps, if there is one agent.
pub(super) fn swap_first<T: Number>(run: &mut Run<T>) -> Result<()> {
    let market = run.market();
    let is_due = market.offers.agent_count() == 1 && !run.should_stop();
    let Some(shortlist) = is_due.then(|| Shortlist::of_all(market)).flatten() else {
        return Ok(());
    };
    let mut budget = Effort::first(market).part(SHARE);
    if market.meter(Budget::UNLIMITED).total_work() < HURRIED * budget.work {
        budget = Budget::UNLIMITED;
        prove_by_gains(run)?;
    }
    let (warm, cold) = budget.split(WARM_SHARE);
    for (heat, budget) in [(HEAT, warm), (0.0, cold)] {
        let Some(start) = run.incumbent().filter(|_| !run.should_stop()).cloned() else { break };
        descend(run, &shortlist, &start, heat, budget)?;
    }
    Ok(())
}

/// Dives and descends from there, if there is one agent and the relaxation's point is nearly whole.
/// It takes its share out of the budget.
pub(super) fn dive<T: Number>(
    run: &mut Run<T>,
    relaxation: &Relaxation,
    shortlist: &Shortlist,
    budget: &mut Budget,
) -> Result<()> {
    let (mut left, rest) = budget.split(DIVE_SHARE);
    let is_selection = run.market().offers.agent_count() == 1;
    if !(is_selection
        && relaxation.wholeness() > WHOLENESS
        && relaxation.steps_within(left) > FEWEST_DIVE_STEPS)
    {
        return Ok(());
    }
    let _phase = run.monitor().phase("dive");
    *budget = rest;
    for count in (1..=(relaxation.steps_within(left) / MOST_DIVE_STEPS).ceil() as u32).rev() {
        let own;
        (own, left) = left.split(1.0 / f64::from(count));
        let (diving, polishing) = own.split(1.0 - POLISH_SHARE);
        let Some(start) = relaxation.dive(diving).filter(|_| !run.should_stop()) else { break };
        descend(run, shortlist, &start, 0.0, polishing)?;
    }
    Ok(())
}

/// The bound of one pass, where there are no costs: by submodularity, no bundle is worth more than the
/// incumbent plus the largest gains at the incumbent that fit the capacity.
fn prove_by_gains<T: Number>(run: &mut Run<T>) -> Result<()> {
    let market = run.market();
    let bound = || {
        let mut meter = market.meter(Budget::UNLIMITED);
        let (mut draft, value) = Draft::load(market, run.incumbent()?, &mut meter)?;
        let mut gains = Vec::new();
        for offer in market.offers.open(0) {
            meter.spend(market.query_work(0))?;
            gains.push(if draft.holds(offer) { 0.0 } else { draft.gain(offer) });
        }
        // A bundle and the incumbent together are worth at most this, so the tolerance covers it.
        let bound = value + sum_of_largest(&mut gains, market.offers.capacity(0));
        run.round_value_up(market.widen(bound, bound))
    };
    let is_plain = !run.is_stage() && !market.any_costs();
    is_plain.then(bound).flatten().map_or(Ok(()), |bound| run.prove(bound))
}
