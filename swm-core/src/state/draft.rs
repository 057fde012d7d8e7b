//! An allocation that changes one offer at a time.

use super::{Holding, Market};
use crate::base::{Bits, prefix_sums};
use crate::instance::{Gate, JointLoads, Offer, Offers, Rows};
use crate::runtime::Meter;
use crate::{Allocation, Cursor};

/// It always keeps the capacities and supplies. Minimums and rows are for its user to mind. Gains
/// and losses are net of costs.
pub(crate) struct Draft<'a> {
    pub(crate) offers: &'a Offers,
    pub(crate) rows: &'a Rows,
    pub(crate) holdings: Vec<Holding<'a>>,
    pub(crate) joint_loads: JointLoads<'a>,
    held: Bits,
    /// A place for each unit of each item. The first `used[item]` of an item's are taken.
    units: Vec<Offer>,
    unit_starts: Vec<usize>,
    used: Vec<u32>,
}

impl<'a> Draft<'a> {
    /// The required pairs alone.
    pub(crate) fn empty(market: &Market<'a>) -> Self {
        let (offers, rows) = (market.offers, market.rows);
        let units = (0..offers.item_count()).map(|j| offers.supply(j).min(offers.taker_count(j)));
        let unit_starts = prefix_sums(units);
        Self {
            offers,
            rows,
            holdings: offers.agents().map(|agent| market.holding(agent)).collect(),
            joint_loads: JointLoads::new(&rows.joint),
            held: Bits::new(offers.len()),
            units: vec![Offer::default(); unit_starts[offers.item_count()]],
            unit_starts,
            used: vec![0; offers.item_count()],
        }
    }

    /// An allocation within the capacities and supplies, less its pairs that are no offers, and its
    /// welfare.
    pub(crate) fn load(
        market: &Market<'a>,
        allocation: &Allocation,
        meter: &mut Meter,
    ) -> Option<(Self, f64)> {
        let (mut draft, mut welfare) = (Self::empty(market), market.base_welfare());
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

    /// How many items the agent has above its minimum, or below.
    #[inline]
    pub(crate) fn leeway(&self, agent: usize) -> isize {
        self.holdings[agent].slots().len() as isize - self.offers.minimum(agent) as isize
    }

    /// How many holders the item has above its minimum, or below.
    #[inline]
    pub(crate) fn item_leeway(&self, item: usize) -> isize {
        self.used[item] as isize - self.offers.item_minimum(item) as isize
    }

    /// Whether the optional item or agent has anything.
    #[inline]
    pub(crate) fn is_open(&self, gate: Gate) -> bool {
        match gate {
            Gate::Item(item) => self.used[item] > 0,
            Gate::Agent(agent) => !self.holdings[agent].slots().is_empty(),
        }
    }

    /// Whether the agent has its minimum, and the least of each limit.
    pub(crate) fn is_content(&self, agent: usize) -> bool {
        let is_met = |limit| self.holdings[agent].load(limit) >= self.rows.span(agent, limit).least;
        self.leeway(agent) >= 0 && self.rows.demanding(agent).all(is_met)
    }

    /// Whether the offer would bring all its agent's limits up to their least.
    pub(crate) fn mends(&self, offer: Offer) -> bool {
        let (agent, holding) = (offer.agent(), &self.holdings[offer.agent()]);
        let is_met = |limit, size| holding.load(limit) + size >= self.rows.span(agent, limit).least;
        let size =
            |limit| self.sizes(offer).find(|&(own, _)| own == limit).map_or(0.0, |(_, size)| size);
        self.rows.demanding(agent).all(|limit| is_met(limit, size(limit)))
    }

    /// Whether the open offer can be added as things stand, limits aside.
    #[inline]
    pub(crate) fn can_give(&self, offer: Offer) -> bool {
        self.room(offer.agent()) > 0
            && self.spare(self.offers.item(offer)) > 0
            && !self.holds(offer)
    }

    /// Whether the offer would take no row past its most.
    #[inline]
    pub(crate) fn fits(&self, offer: Offer) -> bool {
        let (agent, holding) = (offer.agent(), &self.holdings[offer.agent()]);
        let most = |limit| self.rows.span(agent, limit).most;
        self.rows.is_empty()
            || self.sizes(offer).all(|(k, size)| holding.load(k) + size <= most(k))
                && self.joint_loads.fits(offer, self.offers.item(offer))
    }

    #[inline]
    pub(crate) fn sizes(&self, offer: Offer) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        self.rows.sizes(offer, self.offers.item(offer))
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
        let holding = &mut self.holdings[offer.agent()];
        holding.gain(offer.slot()) - holding.cost_of(offer.slot())
    }

    #[inline]
    pub(crate) fn loss(&mut self, offer: Offer) -> f64 {
        let holding = &mut self.holdings[offer.agent()];
        holding.loss(offer.slot()) - holding.cost_of(offer.slot())
    }

    /// The gain of an offer if its agent first gave up `without`.
    #[inline]
    pub(crate) fn gain_without(&mut self, offer: Offer, without: Offer) -> f64 {
        let holding = &mut self.holdings[offer.agent()];
        holding.gain_without(offer.slot(), without.slot()) - holding.cost_of(offer.slot())
    }

    pub(crate) fn give(&mut self, offer: Offer) {
        debug_assert!(self.can_give(offer));
        let item = self.offers.item(offer);
        self.units[self.unit_starts[item] + self.used[item] as usize] = offer;
        self.used[item] += 1;
        self.held.set(self.offers.index(offer), true);
        self.holdings[offer.agent()].insert(offer.slot());
        self.shift_loads(offer, 1.0);
        if !self.rows.joint.is_empty() {
            self.joint_loads.add(offer, item);
        }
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
        self.shift_loads(offer, -1.0);
        if !self.rows.joint.is_empty() {
            self.joint_loads.remove(offer, item);
        }
    }

    #[inline]
    fn shift_loads(&mut self, offer: Offer, sign: f64) {
        if !self.rows.is_empty() {
            for (limit, size) in self.sizes(offer) {
                self.holdings[offer.agent()].add_load(limit, sign * size);
            }
        }
    }

    pub(crate) fn held(&self) -> impl Iterator<Item = Offer> + '_ {
        self.offers.agents().flat_map(|agent| self.bundle(agent))
    }

    pub(crate) fn allocation(&self) -> Allocation {
        self.offers.allocation(self.held())
    }
}
