//! Typical sizes, from a few agents that stand for all.

use super::scan::Weights;
use crate::instance::Offers;

const SAMPLE: usize = 32;

/// How far a typical agent's best weight lies from its middling one, taking nothing included.
pub(super) fn spread(offers: &Offers, weights: Weights) -> f64 {
    typical(sample(offers.agent_count()).map(|agent| {
        let row = weights(agent);
        let own = || offers.open(agent).map(|offer| row[offer.slot()]);
        let Some(best) = own().reduce(f64::max) else { return 0.0 };
        typical(own().chain([0.0]).map(|weight| (best - weight).abs()))
    }))
}

pub(super) fn sample(agent_count: usize) -> impl Iterator<Item = usize> {
    (0..agent_count).step_by(agent_count.div_ceil(SAMPLE).max(1))
}

/// The median of the positive sizes, or 0.
pub(super) fn typical(sizes: impl Iterator<Item = f64>) -> f64 {
    let mut sizes: Vec<_> = sizes.filter(|&size| size > 0.0).collect();
    let middle = sizes.len() / 2;
    if sizes.is_empty() { 0.0 } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
