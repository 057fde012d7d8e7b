//! Searches on a problem with unlisted pairs, which only the flow step can reach.
//!
//! Any other search sees the offers alone. So it first gets the unlisted pairs that the flow step
//! takes, as offers. If that is not enough it gets all of them, where memory allows.

use std::time::Duration;

use crate::instance::Listing;
use crate::primal::start::by_single_values;
use crate::state::Search;
use crate::{Allocation, Monitor, Number, Objective, Problem, Result, Run};

/// Runs `search`, and gives it as many unlisted pairs as it needs to find an allocation.
pub(crate) fn search<T: Number>(run: &mut Run<T>, search: Search<T>) -> Result<()> {
    if run.market().offers.is_complete() {
        return search(run);
    }
    let (problem, monitor) = (run.problem(), run.monitor());
    by_single_values(run, problem.objective() == Objective::Sum)?;
    let taken = run.incumbent().map_or(&[][..], Allocation::bundles);
    let listed = problem.relisted(Listing::With(taken))?;
    // These pairs may allow no allocation, and then a second search needs time too.
    let time_left = monitor.time_left().filter(|_| !run.has_allocation());
    let reserve = time_left.map_or(Duration::ZERO, |time| time / 2);
    search_as(run, &listed, monitor.reserving(reserve), search)?;
    let has_widened = !run.has_allocation() && among_all(run, search)?;
    if has_widened || reserve.is_zero() || run.should_stop() {
        return Ok(());
    }
    search_as(run, &listed, monitor.clone(), search)
}

/// Runs `search` with every unlisted pair as an offer, and says whether it did: not if there are none
/// or too many, or if the run should stop.
pub(crate) fn among_all<T: Number>(run: &mut Run<T>, search: Search<T>) -> Result<bool> {
    if run.market().offers.is_complete() || run.should_stop() {
        return Ok(false);
    }
    let whole = run.problem().relisted(Listing::All).ok();
    let Some(whole) = whole.filter(|whole| whole.layout.offers.is_complete()) else {
        return Ok(false);
    };
    search_as(run, &whole, run.monitor().clone(), search).map(|()| true)
}

/// Runs `search` with the unlisted pairs of the best allocation as offers, so that it can start there.
pub(crate) fn from_best<T: Number>(run: &mut Run<T>, search: Search<T>) -> Result<()> {
    if run.market().offers.is_complete() {
        return search(run);
    }
    let listed = run.problem().relisted(Listing::With(run.best().bundles()))?;
    search_as(run, &listed, run.monitor().clone(), search)
}

/// Runs `search` on the same problem in another layout.
fn search_as<T: Number>(
    run: &mut Run<T>,
    problem: &Problem<T>,
    monitor: Monitor,
    search: Search<T>,
) -> Result<()> {
    let (own_problem, own_market) = (run.problem(), run.market());
    let market = own_market.moved_to(&problem.layout, monitor);
    let own = std::mem::replace(run, Run::new(own_problem, own_market));
    let mut moved = own.moved_to(problem, &market);
    let outcome = search(&mut moved);
    *run = moved.moved_to(own_problem, own_market);
    outcome
}
