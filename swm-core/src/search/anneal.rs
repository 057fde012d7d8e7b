//! Simulated annealing.

use std::sync::LazyLock;

use rand::RngCore;

use super::Walk;
use super::chain::Chain;
use crate::Allocation;
use crate::engine::{Budget, Draft, Offer};

/// The first temperature, as a multiple of what an item typically adds.
const HOT: f64 = 0.06;
/// Heat costs about the temperature for each item. It may cost this many times what is left to gain.
const OVERSHOOT: f64 = 6.0;
/// The chance that a chain goes on for one more ejection.
const EJECTION: f64 = 0.2;
/// Proposals between two updates of the temperature.
const BATCH: usize = 256;

/// The logarithms of evenly spaced numbers in (0, 1): a look-up is cheaper than a logarithm.
static LOGS: LazyLock<[f64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|k| ((k as f64 + 0.5) / 1024.0).ln()));

impl Walk<'_> {
    /// Cools evenly from `heat` times the usual first temperature to 0, until the budget runs out or
    /// the goal is reached, and returns the best seen.
    pub(super) fn anneal(&mut self, heat: f64, budget: Budget) -> Allocation {
        let (market, logs) = (self.market, &*LOGS);
        let (mut meter, mut chain) = (market.meter(budget), Chain::new(market.offers));
        let mut best = Best::new(&self.state, self.welfare);
        let cost = market.total_scan_work() / market.offers.len() as f64;
        let units = self.state.held().count().max(1) as f64;
        let hot = heat * (HOT * self.scale).min(OVERSHOOT * (self.goal - self.welfare) / units);
        let mut is_over = false;
        while !is_over && best.welfare < self.goal {
            let temperature = hot * (1.0 - meter.progress());
            is_over = (0..BATCH).any(|_| {
                let draw = self.rng.next_u64() as usize;
                let threshold = temperature * logs[draw % logs.len()];
                let ejections = (logs[(draw >> 16) % logs.len()] * (1.0 / EJECTION.ln())) as u32;
                let limits = (ejections as usize, threshold);
                let change = chain.propose(&mut self.state, self.shortlist, limits, &mut self.rng);
                let mut work = 16.0 + cost * f64::from(chain.queries);
                if let Some(change) = change {
                    if change < 0.0 {
                        best.save(&self.state, self.welfare);
                    }
                    chain.apply(&mut self.state);
                    best.touch(&chain);
                    self.welfare += change;
                    work += (40.0 + 8.0 * cost) * (chain.added.len() + chain.removed.len()) as f64;
                }
                meter.spend(work).is_none()
            });
            best.save(&self.state, self.welfare);
            self.report(best.welfare);
        }
        market.offers.allocation(best.bundles.into_iter().flatten())
    }
}

/// The best allocation seen. Saving copies only the bundles that have changed since the last time.
struct Best {
    bundles: Vec<Vec<Offer>>,
    welfare: f64,
    is_stale: Vec<bool>,
    stale: Vec<usize>,
}

impl Best {
    fn new(state: &Draft, welfare: f64) -> Self {
        let bundles: Vec<_> = state.offers.agents().map(|a| state.bundle(a).collect()).collect();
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
    fn save(&mut self, state: &Draft, welfare: f64) {
        if welfare > self.welfare * (1.0 + 1e-13) {
            self.welfare = welfare;
            for agent in self.stale.drain(..) {
                self.is_stale[agent] = false;
                self.bundles[agent].clear();
                self.bundles[agent].extend(state.bundle(agent));
            }
        }
    }
}
