//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over ejection chains.
//!
//! A proposal is accepted if it loses less, penalty included, than the temperature times an
//! exponential variate. The search takes its whole budget, over which it cools to 0 and the penalty
//! grows.

use std::sync::LazyLock;

use rand::RngCore;

use super::chain::{Chain, Ejection, Plan};
use super::walk::Walk;
use crate::instance::Offer;
use crate::runtime::Budget;

/// The first temperature, as a multiple of what an item typically adds.
const HOT: f64 = 0.06;
/// Heat costs about the temperature for each item. It may cost this many times what is left to gain.
/// Under rows, which are soft for most of a search and cost more at its end, it may cost less.
const OVERSHOOT: f64 = 6.0;
const OVERSHOOT_WITH_ROWS: f64 = 2.0;
/// Soft rows leave more to settle while it is warm, so with rows it is this much warmer.
const WARMTH_WITH_ROWS: f64 = 1.5;
/// The chance that a chain goes on for one more ejection.
const EJECTION: f64 = 0.2;
/// A search of this much work would move multipliers all the way at once, and a longer one moves
/// them as much more slowly, between these shares of the way.
const PACE_WORK: f64 = 3e5;
const SLOWEST_PACE: f64 = 0.002;
const FASTEST_PACE: f64 = 0.3;
/// The penalty coefficient grows by this factor, with this power of the progress as the exponent.
const GROWTH: f64 = 3e3;
const LATE: i32 = 10;
/// While a row is broken, one proposal in so many starts near it.
const FOCUS: usize = 4;
/// Proposals between two updates of the temperature.
const BATCH: usize = 256;
/// The work in a proposal, besides its queries.
const PROPOSAL_WORK: f64 = 16.0;

/// The logarithms of evenly spaced numbers in (0, 1): a look-up is cheaper than a logarithm.
static LOGS: LazyLock<[f64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|k| ((k as f64 + 0.5) / 1024.0).ln()));

impl Walk<'_> {
    /// Cools from `heat` times the usual temperature, until the budget runs out or the goal is reached.
    pub(super) fn anneal(&mut self, heat: f64, budget: Budget) {
        let (market, shortlist) = (self.context.market, self.context.shortlist);
        // Best swaps go uphill fast, and are poor at leaving a local optimum.
        let ejection = if heat < 1.0 { Ejection::Best } else { Ejection::Random };
        let (mut meter, mut chain) = (market.meter(budget), Chain::new(market, ejection));
        self.penalty.adopt_multipliers(&self.draft, &shortlist.multipliers);
        let pace = (PACE_WORK / meter.total_work()).clamp(SLOWEST_PACE, FASTEST_PACE);
        let hot = heat * self.usual_temperature();
        // A dear query makes a batch long, and the temperature must still fall in small steps.
        let batch = BATCH.min(1 + (meter.total_work() / self.query_work) as usize / BATCH);
        while !self.is_done() {
            let progress = meter.progress().min(1.0);
            let late = progress.powi(LATE);
            let warmth = match market.rows.is_empty() {
                true => 1.0 - progress,
                false => WARMTH_WITH_ROWS * (1.0 - progress.midpoint(late)),
            };
            self.penalty.set_growth(GROWTH.powf(late));
            for _ in 0..batch {
                let draw = self.rng.next_u64() as usize;
                let is_focused = (draw >> 26).is_multiple_of(FOCUS) && !self.is_feasible();
                let near = is_focused.then(|| self.offer_near_violation(draw >> 28)).flatten();
                let first = near.unwrap_or_else(|| shortlist.any(&mut self.rng));
                if meter.spend(self.try_chain(&mut chain, first, hot * warmth, draw).work).is_none()
                {
                    return;
                }
            }
            self.penalty.adapt(&self.draft, pace, self.rng.next_u32() as usize);
        }
    }

    pub(super) fn usual_temperature(&self) -> f64 {
        let units = self.draft.held().count().max(1) as f64;
        let overshoot = if self.draft.rows.is_empty() { OVERSHOOT } else { OVERSHOOT_WITH_ROWS };
        (HOT * self.scale).min(overshoot * self.context.headroom / units)
    }

    /// Proposes a chain from `first`, and makes it if it is accepted. It uses the low 26 bits of the
    /// random number `draw`.
    #[inline]
    pub(super) fn try_chain(
        &mut self,
        chain: &mut Chain,
        first: Offer,
        temperature: f64,
        draw: usize,
    ) -> Trial {
        let logs = &*LOGS;
        let threshold = temperature * logs[draw % logs.len()];
        let ejections = (logs[(draw >> 16) % logs.len()] * (1.0 / EJECTION.ln())) as usize;
        let gain = chain.propose(self, Plan { first, ejections, threshold });
        let work = PROPOSAL_WORK + self.query_work * f64::from(chain.queries);
        Trial { is_made: gain.is_some(), work: work + gain.map_or(0.0, |gain| self.apply(gain)) }
    }
}

/// What came of proposing a chain.
pub(super) struct Trial {
    pub(super) is_made: bool,
    pub(super) work: f64,
}
