//! How local search divides its budget between chains and re-division.

use crate::primal::search::{Shortlist, improve, redivide};
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Number, Result, Run};

/// Re-division's share at first, and at most. It has the most while there is no allocation.
const FIRST_SHARE: f64 = 0.3;
const LARGEST_SHARE: f64 = 0.9;
/// What the share is multiplied by when re-division betters what chains have left, and divided by
/// when only chains find anything.
const STEP: f64 = 3.0;
/// Nothing else matters while there is no allocation, so packing gets this many times its work.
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
        budget: Budget,
    ) -> Result<()> {
        if self.redivision_share == 0.0 {
            return improve(run, shortlist, budget);
        }
        let share = if run.has_allocation() { self.redivision_share } else { LARGEST_SHARE };
        let ((for_chains, rest), at_first) = (budget.split(1.0 - share), run.objective_value());
        improve(run, shortlist, for_chains)?;
        let after_chains = run.objective_value();
        let work = if run.has_allocation() { rest.work } else { PACKING_EFFORT * rest.work };
        if !run.should_stop() {
            redivide(run, shortlist, Budget { work, ..rest })?;
        }
        if run.objective_value() > after_chains {
            self.redivision_share = (self.redivision_share * STEP).min(LARGEST_SHARE);
        } else if after_chains > at_first {
            self.redivision_share /= STEP;
        }
        Ok(())
    }
}
