//! Feasible fractional points.

use crate::instance::{Offer, Offers};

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

    pub(crate) fn size(&self, parts: u32) -> f64 {
        f64::from(parts) / f64::from(self.whole)
    }
}

/// Whether the agent may take any number of the items that are open to it.
pub(crate) fn has_free_count(offers: &Offers, agent: usize) -> bool {
    let reach = if offers.is_complete() { offers.open_count(agent) } else { offers.item_count() };
    offers.minimum(agent) == 0 && offers.capacity(agent) >= reach
}
