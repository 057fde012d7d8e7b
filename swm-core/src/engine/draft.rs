//! A feasible allocation that changes one offer at a time.

use super::{Holding, Market, Meter};
use crate::layout::{Bits, Offer, Offers, prefix_sums};
use crate::{Allocation, Cursor};

pub(crate) struct Draft<'a> {
    pub(crate) offers: &'a Offers,
    pub(crate) holdings: Vec<Holding<'a>>,
    held: Bits,
    /// A place for each unit of each item. The first `used[item]` of an item's are taken.
    units: Vec<Offer>,
    unit_starts: Vec<usize>,
    used: Vec<u32>,
}

impl<'a> Draft<'a> {
    pub(crate) fn empty(market: &Market<'a>) -> Self {
        let offers = market.offers;
        let unit_starts = prefix_sums((0..offers.item_count()).map(|item| offers.supply(item)));
        Self {
            offers,
            holdings: offers.agents().map(|agent| market.holding(agent)).collect(),
            held: Bits::new(offers.len()),
            units: vec![Offer::default(); unit_starts[offers.item_count()]],
            unit_starts,
            used: vec![0; offers.item_count()],
        }
    }

    /// A feasible allocation, less the items outside their agents' supports, and its welfare.
    pub(crate) fn load(
        market: &Market<'a>,
        allocation: &Allocation,
        meter: &mut Meter,
    ) -> Option<(Self, f64)> {
        let (mut draft, mut welfare) = (Self::empty(market), 0.0);
        for (agent, bundle) in allocation.bundles().iter().enumerate() {
            for offer in bundle.iter().filter_map(|&item| market.offers.find(agent, item)) {
                meter.spend(market.query_work(agent))?;
                welfare += draft.gain(offer);
                draft.give(offer);
            }
        }
        Some((draft, welfare))
    }

    #[inline]
    pub(crate) fn holds(&self, offer: Offer) -> bool {
        self.held.get(self.offers.index(offer))
    }

    /// How many more items the agent can take.
    #[inline]
    pub(crate) fn room(&self, agent: usize) -> usize {
        self.offers.capacity(agent) - self.holdings[agent].slots().len()
    }

    /// How many units of the item are left.
    #[inline]
    pub(crate) fn spare(&self, item: usize) -> usize {
        self.offers.supply(item) - self.used[item] as usize
    }

    /// Whether the open offer can be added as things stand.
    #[inline]
    pub(crate) fn can_give(&self, offer: Offer) -> bool {
        self.room(offer.agent()) > 0
            && self.spare(self.offers.item(offer)) > 0
            && !self.holds(offer)
    }

    #[inline]
    pub(crate) fn holders(&self, item: usize) -> &[Offer] {
        &self.units[self.unit_starts[item]..][..self.used[item] as usize]
    }

    pub(crate) fn bundle(&self, agent: usize) -> impl Iterator<Item = Offer> + '_ {
        self.holdings[agent].slots().iter().map(move |&slot| Offer::new(agent, slot as usize))
    }

    #[inline]
    pub(crate) fn gain(&mut self, offer: Offer) -> f64 {
        self.holdings[offer.agent()].gain(offer.slot())
    }

    #[inline]
    pub(crate) fn loss(&mut self, offer: Offer) -> f64 {
        self.holdings[offer.agent()].loss(offer.slot())
    }

    /// The gain of an offer if its agent first gave up `without`.
    #[inline]
    pub(crate) fn gain_without(&mut self, offer: Offer, without: Offer) -> f64 {
        self.holdings[offer.agent()].gain_without(offer.slot(), without.slot())
    }

    pub(crate) fn give(&mut self, offer: Offer) {
        debug_assert!(self.can_give(offer));
        let item = self.offers.item(offer);
        self.units[self.unit_starts[item] + self.used[item] as usize] = offer;
        self.used[item] += 1;
        self.held.set(self.offers.index(offer), true);
        self.holdings[offer.agent()].insert(offer.slot());
    }

    pub(crate) fn take(&mut self, offer: Offer) {
        debug_assert!(self.holds(offer));
        let item = self.offers.item(offer);
        let units = &mut self.units[self.unit_starts[item]..][..self.used[item] as usize];
        if let Some(at) = units.iter().position(|&holder| holder == offer) {
            units.swap(at, units.len() - 1);
        }
        self.used[item] -= 1;
        self.held.set(self.offers.index(offer), false);
        self.holdings[offer.agent()].remove(offer.slot());
    }

    pub(crate) fn held(&self) -> impl Iterator<Item = Offer> + '_ {
        self.offers.agents().flat_map(|agent| self.bundle(agent))
    }

    pub(crate) fn allocation(&self) -> Allocation {
        self.offers.allocation(self.held())
    }
}
