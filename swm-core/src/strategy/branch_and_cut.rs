//! When branch and cut runs, and for how long.
//!
//! Its LP often settles a problem outright, so it has a head start, unless time is too short for the
//! LP. From then on it has a share of each round, which follows its success. Where each agent has one
//! limit and that is all, demand queries are knapsacks, which are stronger than the LP and quick. There
//! it has no head start, and must earn its share.

use crate::dual::IntegerSearch;
use crate::runtime::Budget;
use crate::state::{Effort, default_rounds};
use crate::{Number, Result, Run};

/// An LP takes about this much work for each offer. The first try stops at a multiple of that.
const LP_WORK: f64 = 2_000.0;
const PATIENCE: f64 = 20.0;
/// The most work from the LP on, before other searches begin.
const HEAD_START: f64 = 4e8;
/// The parts of the time left that the LP and the head start may take. Under joint rows, where other
/// searches are weak, the head start may take as much as the LP.
const MOST_TIME: f64 = 0.9;
const HEAD_START_TIME: f64 = 0.6;
/// Its share of a search's budget: at most, at first without a head start, and at the least.
const LARGEST_SHARE: f64 = 0.75;
const MODEST_SHARE: f64 = 0.6;
const SMALLEST_SHARE: f64 = 0.35;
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
        let (market, rows) = (run.market(), run.market().rows);
        if !IntegerSearch::suits(run) {
            return Ok(Self { search: None, share: 0.0 });
        }
        if IntegerSearch::is_outdone(market) {
            return Ok(Self { search: None, share: MODEST_SHARE });
        }
        let mut own = Self { search: None, share: LARGEST_SHARE };
        let expected = LP_WORK * market.offers.len() as f64;
        let budget = Budget::new(PATIENCE * expected, MOST_TIME);
        if market.meter(budget).total_work() > expected
            && let Some(search) = own.search(run)
        {
            search.relax(run, budget)?;
            let rounds = run.round_limit().unwrap_or_else(|| default_rounds(market));
            let work = Effort::first(market).after(rounds.saturating_sub(1)).min(HEAD_START);
            let time_share = if rows.joint.is_empty() { HEAD_START_TIME } else { MOST_TIME };
            search.advance(run, Budget::new(work, time_share))?;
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
        let factor = match has_paid {
            true => 1.0 / FORFEIT,
            false if search.is_starting() => 1.0,
            false => FORFEIT,
        };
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
