//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over ejection chains.
//!
//! A proposal is accepted if it loses less, penalty included, than the temperature times an
//! exponential variate. The draft keeps all counts throughout, and may break limits. The search
//! takes its whole budget, over which it cools to 0.

use std::sync::LazyLock;

use rand::RngCore;

use super::chain::{Chain, Plan};
use super::penalty::Penalty;
use super::shortlist::pick;
use super::walk::Walk;
use crate::Allocation;
use crate::base::tolerance;
use crate::instance::Offer;
use crate::runtime::Budget;
use crate::state::Draft;

/// The first temperature, as a multiple of what an item typically adds.
const HOT: f64 = 0.06;
/// Heat costs about the temperature for each item. It may cost this many times what is left to gain.
const OVERSHOOT: f64 = 6.0;
/// The chance that a chain goes on for one more ejection.
const EJECTION: f64 = 0.2;
/// The work that limits add to a query.
const LIMIT_WORK: f64 = 10.0;
/// A search of this much work moves multipliers all the way at once, and a longer one as much more slowly.
const PACE_WORK: f64 = 3e5;
/// The penalty grows with this power of the progress.
const LATE: i32 = 10;
/// Proposals between two updates of the temperature.
const BATCH: usize = 256;

/// The logarithms of evenly spaced numbers in (0, 1): a look-up is cheaper than a logarithm.
static LOGS: LazyLock<[f64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|k| ((k as f64 + 0.5) / 1024.0).ln()));

/// How a search begins.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    /// The temperature, as a multiple of the usual one.
    pub(super) heat: f64,
    /// The penalty coefficient, as a multiple of what an item typically adds.
    pub(super) penalty: f64,
}

impl Walk<'_> {
    /// Cools until the budget runs out or
    /// the goal is reached. Returns the best feasible allocation seen or else the last, and which.
    pub(super) fn anneal(&mut self, schedule: Schedule, budget: Budget) -> (Allocation, bool) {
        let (market, logs) = (self.market, &*LOGS);
        let (mut meter, mut chain) = (market.meter(budget), Chain::new(market));
        let mut penalty =
            Penalty::new(&self.draft, &self.shortlist.multipliers, schedule.penalty * self.scale);
        let pace = (PACE_WORK / meter.total_work()).clamp(0.002, 0.3);
        let first = if penalty.is_feasible() { self.welfare } else { f64::NEG_INFINITY };
        let mut best = BestSeen::new(&self.draft, first);
        let limit_work = if market.rows.is_empty() { 0.0 } else { LIMIT_WORK };
        let cost = limit_work + market.total_scan_work() / market.offers.len() as f64;
        let units = self.draft.held().count().max(1) as f64;
        let hot = schedule.heat * (HOT * self.scale).min(OVERSHOOT * self.headroom / units);
        let mut is_over = false;
        while !is_over && best.welfare < self.goal {
            let progress = meter.progress().min(1.0);
            // Soft limits leave more to settle while it is warm, so the cold comes as they harden.
            let warmth = 1.5 * (1.0 - progress.midpoint(progress.powi(LATE)));
            let temperature = hot * if market.rows.is_empty() { 1.0 - progress } else { warmth };
            is_over = (0..BATCH).any(|_| {
                let draw = self.rng.next_u64() as usize;
                let threshold = temperature * logs[draw % logs.len()];
                let ejections = (logs[(draw >> 16) % logs.len()] * (1.0 / EJECTION.ln())) as usize;
                let first = self.first_offer(&penalty, draw >> 32);
                let change = chain.propose(self, &penalty, Plan { first, ejections, threshold });
                let mut work = 16.0 + cost * f64::from(chain.queries);
                if let Some(change) = change {
                    if penalty.is_feasible() && (change < 0.0 || limit_work > 0.0) {
                        best.save(&self.draft, self.welfare);
                    }
                    chain.apply(&mut self.draft, &mut penalty);
                    best.touch(&chain);
                    self.welfare += change;
                    work += (40.0 + 8.0 * cost) * (chain.added.len() + chain.removed.len()) as f64;
                }
                meter.spend(work).is_none()
            });
            if penalty.is_feasible() {
                best.save(&self.draft, self.welfare);
                self.report(best.welfare);
            }
            penalty.adapt(&self.draft, progress.powi(LATE), pace, self.rng.next_u32() as usize);
        }
        if best.welfare == f64::NEG_INFINITY {
            return (self.draft.allocation(), false);
        }
        (market.offers.allocation(best.bundles.into_iter().flatten()), true)
    }

    /// Any shortlisted offer. While a limit is broken, often one that changes its agent's bundle.
    #[inline]
    fn first_offer(&mut self, penalty: &Penalty, draw: usize) -> Offer {
        let Some(agent) = penalty.violator(draw >> 3).filter(|_| draw % 8 < 2) else {
            return self.shortlist.any(&mut self.rng);
        };
        let offers = self.market.offers;
        let own = if draw.is_multiple_of(2) {
            let held = pick(self.draft.holdings[agent].slots(), &mut self.rng);
            let item = held.map(|slot| offers.items(agent)[slot as usize] as usize);
            item.and_then(|item| pick(self.shortlist.of_item(item), &mut self.rng))
        } else {
            let item = pick(offers.items(agent), &mut self.rng);
            item.and_then(|item| offers.find(agent, item as usize))
        };
        own.unwrap_or_else(|| self.shortlist.any(&mut self.rng))
    }
}

/// The best allocation seen. Saving copies only the bundles that have changed since the last time.
struct BestSeen {
    bundles: Vec<Vec<Offer>>,
    welfare: f64,
    is_stale: Vec<bool>,
    stale: Vec<usize>,
}

impl BestSeen {
    fn new(draft: &Draft, welfare: f64) -> Self {
        let bundles: Vec<_> = draft.offers.agents().map(|a| draft.bundle(a).collect()).collect();
        Self { is_stale: vec![false; bundles.len()], bundles, welfare, stale: Vec::new() }
    }

    #[inline]
    fn touch(&mut self, chain: &Chain) {
        for agent in chain.added.iter().chain(&chain.removed).map(|offer| offer.agent()) {
            if !std::mem::replace(&mut self.is_stale[agent], true) {
                self.stale.push(agent);
            }
        }
    }

    #[inline]
    fn save(&mut self, draft: &Draft, welfare: f64) {
        if welfare - tolerance::IMPROVEMENT * welfare.abs() > self.welfare {
            self.welfare = welfare;
            for agent in self.stale.drain(..) {
                self.is_stale[agent] = false;
                self.bundles[agent].clear();
                self.bundles[agent].extend(draft.bundle(agent));
            }
        }
    }
}
