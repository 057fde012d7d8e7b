//! When the allocations of flows are repaired, and for how long.
//!
//! A flow keeps all counts, and may break rows. Mending its allocation by local search is
//! the quickest way to a good one.

use crate::primal::search::{Shortlist, mend, repair};
use crate::runtime::Budget;
use crate::state::Effort;
use crate::{Allocation, Number, Result, Run};

/// The most of the first round's effort that goes to mending the first flow.
const EARLY_SHARE: f64 = 0.5;
/// The share of a search that repairs the relaxation's rounding, at first, and what it is multiplied
/// by whenever that brings nothing.
const FIRST_SHARE: f64 = 0.6;
const FORFEIT: f64 = 0.4;

/// Where values are additive and the first flow has kept the nested rows, it is often a few moves
/// from an allocation. So those moves come before any bound that is dear.
pub(super) fn mend_first_flow<T: Number>(run: &mut Run<T>) -> Result<()> {
    let market = run.market();
    let is_due = !run.has_allocation() && market.is_additive() && market.nesting().is_some();
    let start = run.incumbent().filter(|_| is_due && !run.should_stop()).cloned();
    let Some(start) = start else { return Ok(()) };
    let Some(shortlist) = Shortlist::of_all(market) else { return Ok(()) };
    mend(run, &shortlist, &start, Effort::first(market).part(EARLY_SHARE))
}

/// The repair of the relaxation's roundings, with a share that follows its success.
pub(super) struct Repairs {
    /// The last rounding, if it breaks rows.
    waiting: Option<Allocation>,
    share: f64,
}

impl Repairs {
    pub(super) fn new() -> Self {
        Self { waiting: None, share: FIRST_SHARE }
    }

    /// Gives the run the rounding, and keeps it for later if it breaks rows.
    pub(super) fn consider<T: Number>(
        &mut self,
        run: &mut Run<T>,
        rounded: Allocation,
    ) -> Result<()> {
        self.waiting = run.problem().check(&rounded).is_err().then(|| rounded.clone());
        run.consider(rounded)
    }

    /// Spends its share of the budget, if a rounding waits.
    pub(super) fn search<T: Number>(
        &mut self,
        run: &mut Run<T>,
        shortlist: &Shortlist,
        budget: Budget,
    ) -> Result<()> {
        let (Some(start), before) = (self.waiting.take(), run.objective_value()) else {
            return Ok(());
        };
        repair(run, shortlist, &start, budget.part(self.share))?;
        if run.has_allocation() && run.objective_value() <= before {
            self.share *= FORFEIT;
        }
        Ok(())
    }
}
