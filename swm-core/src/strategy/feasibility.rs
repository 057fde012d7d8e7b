//! The search for any allocation, once a search for a good one has found none.
//!
//! Values and costs only distract from that. Without them more agents and items are alike, and any
//! bound below 0 proves that there is no allocation.

use crate::{Number, Result, Run};

/// Runs `search` for so many `rounds` on the rules alone, and gives the run what it finds.
pub(crate) fn seek<T: Number>(
    run: &mut Run<T>,
    search: &dyn Fn(&mut Run<T>) -> Result<()>,
    rounds: u32,
) -> Result<()> {
    let is_lost = !run.has_allocation() && !run.should_stop() && run.market().offers.is_complete();
    let Some(rules) = is_lost.then(|| run.problem().rules_alone()).transpose()?.flatten() else {
        return Ok(());
    };
    if !rules.layout.offers.is_complete() {
        return Ok(());
    }
    let market = run.market().moved_to(&rules.layout, run.monitor().silent());
    let mut own = Run::new(&rules, &market).within(rounds);
    search(&mut own)?;
    own.incumbent().cloned().map_or(Ok(()), |allocation| run.consider(allocation))
}
