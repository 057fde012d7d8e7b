//! Simulated annealing.

use rand::Rng;

use super::chain::Chain;
use super::shortlist::Shortlist;
use crate::engine::{Assignment, Market, Meter};
use crate::{Allocation, tune};

/// Proposals between two updates of the temperature.
const BATCH: usize = 256;

/// Anneals until the meter runs out or the welfare reaches `goal`, and returns the best seen.
pub(super) fn anneal(
    market: &Market,
    mut state: Assignment,
    (mut welfare, goal): (f64, f64),
    shortlist: &Shortlist,
    rng: &mut impl Rng,
    meter: &mut Meter,
) -> Allocation {
    let offers = market.offers;
    let held: Vec<_> = offers.agents().flat_map(|agent| state.bundle(agent)).collect();
    let scale = held.iter().map(|&o| state.loss(o)).sum::<f64>() / held.len() as f64;
    let scale = if scale > 0.0 { scale } else { welfare / held.len().max(1) as f64 };
    let (hot, cold) = (tune("HOT", 0.1) * scale, tune("COLD", 0.003) * scale);
    let eject = tune("EJECT", 0.2);
    let log = tune("LOG", 0.0) > 1.0;
    let cost = market.total_scan_cost() / offers.len() as f64;
    let noise: Vec<f64> = (0..1024).map(|k| ((f64::from(k) + 0.5) / 1024.0).ln()).collect();
    let depth: Vec<usize> =
        (0..256).map(|k| (((f64::from(k) + 0.5) / 256.0).ln() / eject.ln()) as usize).collect();
    let (mut chain, mut best) = (Chain::default(), Best::new(&state, welfare));
    let (mut n, mut acc, mut down, mut nextlog) = (0u64, 0u64, 0u64, 0.1);
    'search: while best.welfare < goal {
        let temperature = hot * (cold / hot).powf(meter.progress());
        if log && meter.progress() > nextlog {
            nextlog += 0.1;
            eprintln!(
                "T {:.4} ({:.4}) w {welfare:.4} best {:.4} n {n} acc {acc} down {down}",
                temperature / scale,
                temperature,
                best.welfare
            );
            (n, acc, down) = (0, 0, 0);
        }
        for _ in 0..BATCH {
            let draw = rng.next_u64() as usize;
            let threshold = temperature * noise[draw % 1024];
            n += 1;
            let change =
                chain.propose(&mut state, shortlist, (depth[draw >> 10 & 255], threshold), rng);
            let mut work = 12.0 + cost * f64::from(chain.queries);
            if let Some(change) = change {
                acc += 1;
                down += u64::from(change < -1e-9 * scale);
                if change < 0.0 {
                    best.save(&state, welfare);
                }
                chain.apply(&mut state);
                best.touch(&chain);
                welfare += change;
                work += (40.0 + 8.0 * cost) * (chain.added.len() + chain.removed.len()) as f64;
            }
            if meter.spend(work).is_none() {
                break 'search;
            }
        }
        best.save(&state, welfare);
        market.monitor.report(best.welfare * (1.0 - 1e-12), None);
    }
    best.save(&state, welfare);
    offers.allocation(best.bundles.into_iter().flatten())
}

/// The best allocation seen. Saving copies only the bundles that have changed since the last time.
struct Best {
    bundles: Vec<Vec<crate::engine::Offer>>,
    welfare: f64,
    is_stale: Vec<bool>,
    stale: Vec<usize>,
}

impl Best {
    fn new(state: &Assignment, welfare: f64) -> Self {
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
    fn save(&mut self, state: &Assignment, welfare: f64) {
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
