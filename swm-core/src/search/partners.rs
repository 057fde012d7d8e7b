//! Which held item an offer best replaces.
//!
//! In a large bundle few items are worth giving up for a given one, and a random choice would seldom
//! meet them. So each offer remembers the best that it has met.

use rand::Rng;

use super::shortlist::pick;
use crate::engine::{Draft, Market, Offer};
use crate::tune;

/// Bundles of fewer items than this, on average, need no memory.
const SMALL_BUNDLE: usize = 8;
/// Problems of more offers than this cannot afford it.
const MOST_OFFERS: usize = 1 << 22;

/// For each offer or for none: one more than its partner's slot, and what the exchange last brought.
pub(super) struct Partners(Vec<(u32, f32)>, u32);

impl Partners {
    pub(super) fn new(market: &Market, draft: &Draft) -> Self {
        let offers = market.offers;
        let is_large = draft.held().count() >= SMALL_BUNDLE * offers.agent_count();
        // Where values are additive, no item has more to do with one than with another.
        let is_of_use = is_large
            && !market.is_linear()
            && market.limits.is_empty()
            && offers.len() <= MOST_OFFERS
            && tune("PA", 4.0) > 0.0;
        Self(vec![(0, 0.0); if is_of_use { offers.len() } else { 0 }], tune("PA", 4.0) as u32)
    }

    fn of(&self, draft: &Draft, taken: Offer) -> Option<Offer> {
        let slot = self.0.get(draft.offers.index(taken))?.0.checked_sub(1)?;
        Some(Offer::new(taken.agent(), slot as usize)).filter(|&partner| draft.holds(partner))
    }

    /// A held offer of the same agent, to give up for `taken`.
    #[inline]
    pub(super) fn choose(&self, draft: &Draft, taken: Offer, rng: &mut impl Rng) -> Option<Offer> {
        let is_recalled = !self.0.is_empty() && rng.next_u32() % 8 < self.1;
        is_recalled.then(|| self.of(draft, taken)).flatten().or_else(|| {
            let slot = pick(draft.holdings[taken.agent()].slots(), rng)?;
            Some(Offer::new(taken.agent(), slot as usize))
        })
    }

    /// Notes what the agent would gain by the exchange, which also says what undoing it would.
    #[inline]
    pub(super) fn learn(&mut self, draft: &Draft, taken: Offer, ejected: Offer, change: f64) {
        if self.0.is_empty() {
            return;
        }
        let (index, change) = (draft.offers.index(taken), change as f32);
        if self.of(draft, taken).is_none_or(|known| known == ejected || change >= self.0[index].1) {
            self.0[index] = (ejected.slot() as u32 + 1, change);
            self.0[draft.offers.index(ejected)] = (taken.slot() as u32 + 1, -change);
        }
    }
}
