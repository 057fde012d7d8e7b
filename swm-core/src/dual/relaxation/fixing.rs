//! Reduced-cost fixing: offers that the relaxation's prices rule out.

use super::Relaxation;
use crate::instance::Offer;

impl Relaxation<'_> {
    /// Shows each offer that is in no allocation above `cutoff`, with a bound on those that it is in.
    pub(crate) fn for_each_ruled_out(&self, cutoff: f64, mut show: impl FnMut(Offer, f64)) {
        let (market, offers) = (self.market, self.market.offers);
        let Some(bound) = self.bound_at(&self.prices).filter(|bound| bound.is_finite()) else {
            return;
        };
        for agent in offers.agents() {
            let weights = self.weights(agent);
            let surplus = |offer: Offer| weights[offer.slot()] - self.prices[offers.item(offer)];
            let mut ranked: Vec<_> = offers.open(agent).map(surplus).collect();
            let mut at =
                |count: usize| match count.checked_sub(1).filter(|&rank| rank < ranked.len()) {
                    Some(rank) => *ranked.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1,
                    None => 0.0,
                };
            // The agent makes room for another offer by giving up its worst, or needs no room.
            let worst = at(offers.capacity(agent)).max(0.0) + at(offers.minimum(agent)).min(0.0);
            for offer in offers.open(agent) {
                let size = worst.abs() + surplus(offer).abs();
                let with_it = bound + market.widen((surplus(offer) - worst).min(0.0), size);
                if with_it <= cutoff {
                    show(offer, with_it);
                }
            }
        }
    }
}
