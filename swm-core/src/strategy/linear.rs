//! When branch and cut runs, and for how long.
//!
//! Its LP often settles a problem outright, so that comes before any search, unless time is too short
//! for it. From then on it has a share of each round, which follows its success.

use crate::dual::IntegerSearch;
use crate::runtime::Budget;
use crate::state::Effort;
use crate::{Number, Result, Run};

/// An LP takes about this much work for each offer. The first try stops at a multiple of that.
const LP_WORK: f64 = 2_000.0;
const PATIENCE: f64 = 20.0;
/// Where there are joint rows, it goes on for so much work before other searches begin.
const HEAD_START: f64 = 2e8;
/// The most time that the first try takes, as a part of what is left.
const FIRST_TIME: f64 = 0.8;
/// Its share of a search's budget: at first and at most, and at the least.
const LARGEST_SHARE: f64 = 0.75;
const SMALLEST_SHARE: f64 = 0.1;
/// What a round that fails multiplies the share by.
const FORFEIT: f64 = 0.4;
/// A round succeeds if it finds a better allocation, or closes this part of the gap.
const HEADWAY: f64 = 0.1;

pub(super) struct BranchAndCut<'a> {
    search: Option<IntegerSearch<'a>>,
    /// It is 0 where branch and cut does not apply.
    share: f64,
}

impl<'a> BranchAndCut<'a> {
    /// Solves the LP and tries to finish from there, if there is time for that.
    pub(super) fn start<T: Number>(run: &mut Run<'a, T>) -> Result<Self> {
        let share = if IntegerSearch::suits(run) { LARGEST_SHARE } else { 0.0 };
        let (mut own, market) = (Self { search: None, share }, run.market());
        let expected = LP_WORK * market.offers.len() as f64;
        let budget = Budget::new(PATIENCE * expected, FIRST_TIME);
        if market.meter(budget).total_work() > expected
            && let Some(search) = own.search(run)
        {
            search.relax(run, budget)?;
            // Demand queries keep no joint row, so the other searches are weak where there are any.
            let head_start = if market.rows.joint.is_empty() { 0.0 } else { HEAD_START };
            let work = Effort::first(market).work().max(head_start);
            search.advance(run, Budget::new(work, FIRST_TIME))?;
        }
        Ok(own)
    }

    /// Takes its share out of a search's budget. The others' work stays as it is.
    pub(super) fn reserve(&self, budget: &mut Budget) -> Budget {
        let own = Budget { work: budget.work * self.share / (1.0 - self.share), ..*budget };
        budget.time_share *= 1.0 - self.share;
        own
    }

    /// Call it at the end of a round, with what was reserved.
    pub(super) fn advance<T: Number>(
        &mut self,
        run: &mut Run<'a, T>,
        budget: Budget,
    ) -> Result<()> {
        let (value, gap) = (run.objective_value(), run.absolute_gap());
        let Some(search) = self.search(run) else { return Ok(()) };
        search.advance(run, budget)?;
        let has_paid = run.objective_value() > value || run.absolute_gap() < (1.0 - HEADWAY) * gap;
        let factor = if has_paid || search.is_starting() { 1.0 / FORFEIT } else { FORFEIT };
        self.share = (self.share * factor).clamp(SMALLEST_SHARE, LARGEST_SHARE);
        Ok(())
    }

    /// Sets the search up when it is first needed, from the best duals by then.
    fn search<T: Number>(&mut self, run: &Run<'a, T>) -> Option<&mut IntegerSearch<'a>> {
        if self.share == 0.0 || run.should_stop() {
            return None;
        }
        self.search = self.search.take().or_else(|| IntegerSearch::new(run));
        if self.search.is_none() {
            self.share = 0.0;
        }
        self.search.as_mut()
    }
}
