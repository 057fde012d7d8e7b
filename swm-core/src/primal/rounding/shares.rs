//! Feasible fractional points.

use crate::instance::{Offer, Offers};
use crate::runtime::Budget;
use crate::state::Market;

/// An agent's share of an item. The pair need not be an offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PairShare {
    pub(crate) agent: u32,
    pub(crate) item: u32,
    pub(crate) parts: u32,
}

impl PairShare {
    pub(crate) fn new((agent, item): (usize, usize), parts: u32) -> Self {
        Self { agent: agent as u32, item: item as u32, parts }
    }

    pub(crate) fn offer(self, offers: &Offers) -> Option<Offer> {
        offers.find(self.agent as usize, self.item as usize)
    }
}

/// A point, besides the required pairs. Shares are whole numbers of parts, so rounding is free of
/// drift.
#[derive(Clone, Debug)]
pub(crate) struct Shares {
    /// The positive shares, in order.
    pub(crate) shares: Vec<PairShare>,
    /// The parts in a whole item: a power of two.
    pub(crate) whole: u32,
}

impl Shares {
    /// Adds up the shares of each pair.
    pub(crate) fn sum(mut shares: Vec<PairShare>, whole: u32) -> Self {
        shares.retain(|share| share.parts > 0);
        shares.sort_unstable();
        let pairs = shares.chunk_by(|a, b| (a.agent, a.item) == (b.agent, b.item));
        let total =
            |pair: &[PairShare]| PairShare { parts: pair.iter().map(|s| s.parts).sum(), ..pair[0] };
        Self { shares: pairs.map(total).collect(), whole }
    }

    /// A point within the capacities and supplies, close to one with a `share` in `0..=1` for each
    /// offer.
    pub(crate) fn near(market: &Market, share: impl Fn(Offer) -> f64) -> Option<Self> {
        const WHOLE: u32 = 1 << 10;
        let (offers, mut meter) = (market.offers, market.meter(Budget::UNLIMITED));
        let in_parts = |count: usize| count as u64 * u64::from(WHOLE);
        let mut supplies: Vec<_> =
            (0..offers.item_count()).map(|j| in_parts(offers.supply(j))).collect();
        let mut shares = Vec::new();
        for agent in offers.agents() {
            meter.spend(offers.open_count(agent) as f64)?;
            let mut room = in_parts(offers.capacity(agent));
            for offer in offers.open(agent) {
                let supply = &mut supplies[offers.item(offer)];
                let wanted = (share(offer) * f64::from(WHOLE) + 0.5) as u64;
                let parts = wanted.min(u64::from(WHOLE)).min(room).min(*supply);
                if parts > 0 {
                    (room, *supply) = (room - parts, *supply - parts);
                    shares.push(PairShare::new((agent, offers.item(offer)), parts as u32));
                }
            }
        }
        Some(Self { shares, whole: WHOLE })
    }

    pub(crate) fn size(&self, parts: u32) -> f64 {
        f64::from(parts) / f64::from(self.whole)
    }
}

/// Whether the agent may take any number of the items that are open to it.
pub(crate) fn has_free_count(offers: &Offers, agent: usize) -> bool {
    let reach = if offers.is_complete() { offers.open_count(agent) } else { offers.item_count() };
    offers.minimum(agent) == 0 && offers.capacity(agent) >= reach
}
