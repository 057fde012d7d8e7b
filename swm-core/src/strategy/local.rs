//! How local search divides its budget between chains and re-division.

use crate::primal::search::{Shortlist, improve, redivide};
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Number, Result, Run};

/// Re-division's share at first, at least and at most.
const FIRST_SHARE: f64 = 0.3;
const SMALLEST_SHARE: f64 = 0.01;
const LARGEST_SHARE: f64 = 0.9;
/// It has paid if it closes this part of the gap that chains have left.
const HEADWAY: f64 = 0.1;
/// What the share is multiplied by after a round in which it has paid, in which chains have found
/// something, and in any other.
const REWARD: f64 = 3.0;
const FORFEIT: f64 = 0.3;
const DECAY: f64 = 0.7;
/// While there is no allocation, chains have this share to find one. Nothing else matters then, so
/// packing has this many times the work that is left.
const FIRST_TRY: f64 = 0.2;
const PACKING_EFFORT: f64 = 4.0;

/// Chains are far quicker where they work at all, so re-division has to earn its share.
pub(crate) struct LocalMoves {
    redivision_share: f64,
}

impl LocalMoves {
    /// Without limits, a re-division does nothing that a few chains do not.
    pub(crate) fn new(market: &Market) -> Self {
        let has_limits = market.rows.len() > market.rows.joint.rows().len();
        Self { redivision_share: if has_limits { FIRST_SHARE } else { 0.0 } }
    }

    /// Improves the run's incumbent, or mends its closest attempt.
    pub(crate) fn improve<T: Number>(
        &mut self,
        run: &mut Run<T>,
        shortlist: &Shortlist,
        mut budget: Budget,
    ) -> Result<()> {
        if self.redivision_share == 0.0 {
            return improve(run, shortlist, budget);
        }
        if !run.has_allocation() {
            let (first_try, rest) = budget.split(FIRST_TRY);
            improve(run, shortlist, first_try)?;
            if !run.has_allocation() {
                redivide(run, shortlist, Budget { work: PACKING_EFFORT * rest.work, ..rest })?;
            }
            budget = rest;
        }
        if !run.has_allocation() || run.should_stop() {
            return Ok(());
        }
        let ((for_chains, rest), at_first) =
            (budget.split(1.0 - self.redivision_share), run.objective_value());
        improve(run, shortlist, for_chains)?;
        // Without a bound, any gain counts.
        let gap = Some(run.absolute_gap()).filter(|gap| gap.is_finite()).unwrap_or(0.0);
        let after_chains = run.objective_value();
        if !run.should_stop() {
            redivide(run, shortlist, rest)?;
        }
        let factor = match run.objective_value() > after_chains + HEADWAY * gap {
            true => REWARD,
            false if after_chains > at_first => FORFEIT,
            false => DECAY,
        };
        self.redivision_share =
            (self.redivision_share * factor).clamp(SMALLEST_SHARE, LARGEST_SHARE);
        Ok(())
    }
}
