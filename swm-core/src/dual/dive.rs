//! From the relaxation's point to an allocation, a little at a time.

use super::blend::Pull;
use super::relaxation::Relaxation;
use crate::Allocation;
use crate::oracles::flow::best_linear;
use crate::runtime::Budget;

/// How hard a dive pulls at its start and its end, in shares a step.
const FIRST_PULL: f64 = 5e-4;
const LAST_PULL: f64 = 0.05;

impl Relaxation<'_> {
    /// The mean share, by share: 1 if the point is an allocation, and small if it is spread thin.
    pub(crate) fn wholeness(&self) -> f64 {
        let shares = || self.blends.iter().flat_map(|blend| &blend.point);
        shares().map(|share| share * share).sum::<f64>() / shares().sum::<f64>()
    }

    /// How many steps a budget would pay for.
    pub(crate) fn steps_within(&self, budget: Budget) -> f64 {
        self.market.meter(budget).total_work() / self.work
    }

    /// An allocation near the point, which keeps all counts. It goes on from a copy, while a growing
    /// force pulls each share to 0 or 1 and the others adjust.
    pub(crate) fn dive(&self, budget: Budget) -> Option<Allocation> {
        let (mut copy, mut meter, seed) =
            (self.clone(), self.market.meter(budget), self.market.next_seed());
        while meter.spend(copy.work).is_some() {
            let strength = FIRST_PULL * (LAST_PULL / FIRST_PULL).powf(meter.progress());
            copy.step(Pull { strength, seed })?;
        }
        let shares =
            |agent: usize| copy.blends[agent].point.iter().map(|share| share - 0.1).collect();
        let matching = best_linear(
            self.market.offers,
            shares,
            None,
            &mut self.market.meter(Budget::UNLIMITED),
        );
        Some(matching.ok()?.allocation(self.market.offers))
    }
}
