//! How much of a search's budget goes to starting afresh from prices.

use crate::dual::Relaxation;
use crate::primal::search::{AugmentedLagrangian, Shortlist};
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Number, Result, Run};

/// The share at first, at least and at most.
const FIRST_SHARE: f64 = 0.5;
const SMALLEST_SHARE: f64 = 0.05;
const LARGEST_SHARE: f64 = 0.8;
/// It has *kept up* if it came within this part of the gap of the incumbent.
const NEAR: f64 = 0.2;
/// What the share is multiplied by after a round in which it kept up, and after any other.
const REWARD: f64 = 1.3;
const FORFEIT: f64 = 0.7;

/// The augmented Lagrangian, with a share that follows its success.
pub(super) struct FreshStarts<'a> {
    market: &'a Market<'a>,
    search: Option<AugmentedLagrangian<'a>>,
    share: f64,
}

impl<'a> FreshStarts<'a> {
    pub(super) fn new(market: &'a Market<'a>) -> Self {
        Self { market, search: None, share: FIRST_SHARE }
    }

    /// Takes its share out of the budget, and does so again if it has matched the incumbent. Returns
    /// the best value reached.
    pub(super) fn search<T: Number>(
        &mut self,
        run: &mut Run<T>,
        relaxation: &Relaxation,
        budget: &mut Budget,
    ) -> Result<f64> {
        let (before, mut reached) = (run.objective_value(), f64::NEG_INFINITY);
        let search = self.search.get_or_insert_with(|| AugmentedLagrangian::new(self.market));
        for _ in 0..2 {
            let Some(wide) = Shortlist::for_run(run, relaxation, Shortlist::WIDE) else { break };
            reached = reached.max(search.run(run, &wide, budget.part(self.share))?);
            budget.work *= 1.0 - self.share;
            if reached < before {
                break;
            }
        }
        Ok(reached)
    }

    /// Call it at the end of a round, with what the search `reached` in it.
    pub(super) fn judge<T: Number>(&mut self, run: &Run<T>, reached: f64) {
        let has_kept_up = reached >= run.objective_value() - NEAR * run.absolute_gap();
        let factor = if has_kept_up { REWARD } else { FORFEIT };
        self.share = (self.share * factor).clamp(SMALLEST_SHARE, LARGEST_SHARE);
    }
}
