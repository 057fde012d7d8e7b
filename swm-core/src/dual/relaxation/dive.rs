//! From the relaxation's point to an allocation, a little at a time.
//!
//! A *dive* goes on from a copy of the relaxation, while a growing concave penalty drives each share to
//! 0 or 1 and the others adjust. It costs as many steps as its budget pays for, and one flow step.

use std::ops::Range;

use super::Relaxation;
use crate::Allocation;
use crate::oracles::flow::best_linear;
use crate::runtime::Budget;

/// The strength of the polarization at a dive's start and its end, in shares a step.
const FIRST_STRENGTH: f64 = 5e-4;
const LAST_STRENGTH: f64 = 0.05;
/// A smaller share is rounded up only where a minimum calls for it.
const LEAST_SHARE: f64 = 0.1;

/// A concave penalty on fractional shares, which drives each away from about a half.
#[derive(Clone, Copy)]
pub(super) struct Polarization {
    strength: f64,
    /// Moves each offer's threshold a little, to break ties.
    seed: u64,
}

impl Polarization {
    pub(super) const NONE: Self = Self { strength: 0.0, seed: 0 };

    pub(super) fn apply(self, offers: Range<usize>, point: &[f64], ahead: &mut [f64]) {
        if self.strength == 0.0 {
            return;
        }
        for ((ahead, share), index) in ahead.iter_mut().zip(point).zip(offers) {
            // A hash with SplitMix64's constants, as each offer needs the same draw in every step.
            let mixed = (index as u64 ^ self.seed).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let draw =
                (mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9) as f64 / u64::MAX as f64;
            *ahead += self.strength * (share - 0.4 - 0.2 * draw);
        }
    }
}

impl Relaxation<'_> {
    /// The mean share, by share: 1 if the point is an allocation, and small if it is spread thin.
    pub(crate) fn wholeness(&self) -> f64 {
        let shares = || self.parts.iter().flat_map(|part| &part.point);
        shares().map(|share| share * share).sum::<f64>() / shares().sum::<f64>()
    }

    /// How many steps a budget would pay for.
    pub(crate) fn steps_within(&self, budget: Budget) -> f64 {
        self.market.meter(budget).total_work() / self.work
    }

    /// An allocation near the point, which keeps all counts.
    pub(crate) fn dive(&self, budget: Budget) -> Option<Allocation> {
        let (mut copy, mut meter, seed) =
            (self.clone(), self.market.meter(budget), self.market.next_seed());
        while meter.spend(copy.work).is_some() {
            let strength = FIRST_STRENGTH * (LAST_STRENGTH / FIRST_STRENGTH).powf(meter.progress());
            copy.step(Polarization { strength, seed })?;
        }
        let shares = |agent: usize| {
            copy.parts[agent].point.iter().map(|share| share - LEAST_SHARE).collect()
        };
        let matching = best_linear(
            self.market.offers,
            shares,
            None,
            &mut self.market.meter(Budget::UNLIMITED),
        );
        Some(matching.ok()?.allocation(self.market.offers))
    }
}
