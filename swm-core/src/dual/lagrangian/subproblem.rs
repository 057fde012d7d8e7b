//! A part of the allocations.

use crate::base::Bits;
use crate::instance::Offer;
use crate::state::{Draft, Market};

/// The allocations that extend `fixed` and use no `barred` offer.
pub(crate) struct Subproblem<'a> {
    pub(crate) fixed: Draft<'a>,
    /// The welfare of `fixed`.
    pub(crate) value: f64,
    /// Offers that are fixed or ruled out.
    pub(crate) barred: Bits,
}

impl<'a> Subproblem<'a> {
    pub(crate) fn whole(market: &Market<'a>) -> Self {
        let barred = Bits::new(market.offers.len());
        Self { fixed: Draft::empty(market), value: market.base_welfare(), barred }
    }

    pub(in crate::dual) fn is_barred(&self, offer: Offer) -> bool {
        self.barred.get(self.fixed.offers.index(offer))
    }

    /// Whether the open offer is still undecided.
    pub(in crate::dual) fn is_free(&self, offer: Offer) -> bool {
        !self.is_barred(offer) && self.fixed.can_give(offer) && self.fixed.fits(offer)
    }

    pub(in crate::dual) fn bar(&mut self, offers: &[Offer], flag: bool) {
        offers.iter().for_each(|&offer| self.barred.set(self.fixed.offers.index(offer), flag));
    }

    /// Whether the least of some joint row is out of reach, so that the subproblem has no allocation.
    pub(in crate::dual) fn is_short(&self) -> bool {
        let offers = self.fixed.offers;
        let free = offers.all_open().filter(|&offer| self.is_free(offer));
        let free = free.map(|offer| (offer, offers.item(offer)));
        self.fixed.joint_loads.out_of_reach(free, |gate| self.fixed.is_open(gate)).is_some()
    }

    /// How many more units of the item must be given out, and how many can be.
    pub(super) fn units(&self, item: usize) -> (f64, f64) {
        ((-self.fixed.item_leeway(item)).max(0) as f64, self.fixed.spare(item) as f64)
    }
}
