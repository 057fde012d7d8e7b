//! One demand query in progress: the bundle being tried, and the best so far.

use crate::Cursor;
use crate::instance::Offer;
use crate::runtime::Meter;
use crate::state::{Holding, Market};

/// What an agent would add to its bundle.
#[derive(Clone, Default)]
pub(crate) struct Bid {
    pub(crate) offers: Vec<Offer>,
    /// The value that they add, less their costs and their price. Negative infinity if no addition
    /// was found that keeps the agent's rules.
    pub(crate) utility: f64,
    /// No other addition has more utility than this. Negative infinity if there is none.
    pub(crate) ceiling: f64,
    pub(crate) work: f64,
}

/// A slot that may be worth its price: a *candidate*.
#[derive(Clone, Copy)]
pub(super) struct PricedSlot {
    pub(super) slot: usize,
    /// The item's price and the agent's cost.
    pub(super) price: f64,
    /// Gain less price, which can only fall as the bundle grows.
    pub(super) surplus: f64,
}

/// The totals of one agent's limits, with what is needed to undo changes exactly.
#[derive(Default)]
pub(super) struct Loads {
    pub(super) now: Vec<f64>,
    earlier: Vec<f64>,
}

pub(super) struct Query<'q, 'a, 'm> {
    pub(super) market: &'q Market<'a>,
    pub(super) agent: usize,
    pub(super) holding: &'q mut Holding<'a>,
    pub(super) loads: &'q mut Loads,
    pub(super) bid: &'q mut Bid,
    pub(super) meter: &'q mut Meter<'m>,
    /// How many slots were held before the query.
    pub(super) held: usize,
    /// How many limits are short of their least.
    pub(super) unmet: usize,
    pub(super) gains: usize,
}

impl<'q, 'a, 'm> Query<'q, 'a, 'm> {
    /// Starts from the holding, with a bid of nothing.
    pub(super) fn new(
        market: &'q Market<'a>,
        holding: &'q mut Holding<'a>,
        loads: &'q mut Loads,
        bid: &'q mut Bid,
        meter: &'q mut Meter<'m>,
    ) -> Self {
        let (agent, held) = (holding.agent(), holding.slots().len());
        loads.now.clear();
        loads.now.extend(holding.loads());
        let spans = market.rows.spans(agent).zip(&loads.now);
        let unmet = spans.filter(|&(span, &load)| load < span.least).count();
        bid.offers.clear();
        (bid.utility, bid.ceiling) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        Self { market, agent, holding, loads, bid, meter, held, unmet, gains: 0 }
    }

    pub(super) fn is_overfull(&self) -> bool {
        self.market.rows.spans(self.agent).zip(&self.loads.now).any(|(span, &now)| now > span.most)
    }

    /// Lists the `priced` slots that are `available`, fit, and pay or are needed.
    pub(super) fn list_candidates(
        &mut self,
        priced: impl Iterator<Item = (usize, f64)>,
        available: impl Fn(Offer) -> bool,
        candidates: &mut Vec<PricedSlot>,
    ) -> Option<()> {
        let alone = &self.market.alone()?[self.market.offers.range(self.agent)];
        let (is_needy, has_room) = (!self.is_feasible(), self.room() > 0);
        candidates.clear();
        for (slot, price) in priced.take_while(|_| has_room) {
            let price = price + self.holding.cost_of(slot);
            let is_of_use = |query: &Self, gain| gain > price || is_needy && query.is_needed(slot);
            let offer = Offer::new(self.agent, slot);
            if is_of_use(self, alone[slot]) && available(offer) && self.fits(slot) {
                let gain = if self.held == 0 { alone[slot] } else { self.gain(slot)? };
                let candidate = PricedSlot { slot, price, surplus: gain - price };
                candidates.extend(is_of_use(self, gain).then_some(candidate));
            }
        }
        Some(())
    }

    #[inline]
    pub(super) fn gain(&mut self, slot: usize) -> Option<f64> {
        self.gains += 1;
        self.meter.spend(16.0).map(|()| self.holding.gain(slot))
    }

    /// How many more items the agent can take.
    #[inline]
    pub(super) fn room(&self) -> usize {
        self.market.offers.capacity(self.agent) - self.holding.slots().len()
    }

    /// How many more items the agent must take.
    #[inline]
    pub(super) fn lack(&self) -> usize {
        self.market.offers.minimum(self.agent).saturating_sub(self.holding.slots().len())
    }

    #[inline]
    pub(super) fn is_feasible(&self) -> bool {
        self.unmet == 0 && self.lack() == 0
    }

    #[inline]
    pub(super) fn sizes(&self, slot: usize) -> impl Iterator<Item = (usize, f64)> {
        self.market.sizes(Offer::new(self.agent, slot))
    }

    /// Whether the slot takes no limit past its most.
    #[inline]
    pub(super) fn fits(&self, slot: usize) -> bool {
        let most = |limit| self.market.rows.span(self.agent, limit).most;
        self.loads.now.is_empty()
            || self.sizes(slot).all(|(limit, size)| self.loads.now[limit] + size <= most(limit))
    }

    /// Whether the slot would help towards the minimum or a least.
    #[inline]
    pub(super) fn is_needed(&self, slot: usize) -> bool {
        let least = |limit| self.market.rows.span(self.agent, limit).least;
        self.lack() > 0
            || self.unmet > 0 && self.sizes(slot).any(|(k, _)| self.loads.now[k] < least(k))
    }

    /// Whether all the `candidates` together would meet the minimum and every least.
    pub(super) fn can_meet(&self, candidates: &[PricedSlot]) -> bool {
        let mut limits = self.market.rows.spans(self.agent).zip(&self.loads.now).enumerate();
        candidates.len() >= self.lack()
            && (self.unmet == 0
                || limits.all(|(limit, (span, &load))| {
                    let sizes = candidates.iter().flat_map(|candidate| self.sizes(candidate.slot));
                    let own = sizes.filter(|&(other, _)| other == limit).map(|(_, size)| size);
                    load >= span.least || own.scan(load, running_sum).any(|sum| sum >= span.least)
                }))
    }

    pub(super) fn insert(&mut self, slot: usize) {
        self.holding.insert(slot);
        for (limit, size) in self.market.sizes(Offer::new(self.agent, slot)) {
            self.loads.earlier.push(self.loads.now[limit]);
            self.set_load(limit, self.loads.now[limit] + size);
        }
    }

    /// Undoes the latest insert.
    pub(super) fn undo(&mut self) {
        let Some((&slot, rest)) = self.holding.slots().split_last() else { return };
        self.holding.truncate(rest.len());
        let (market, offer) = (self.market, Offer::new(self.agent, slot as usize));
        let first = self.loads.earlier.len() - market.sizes(offer).count();
        for (position, (limit, _)) in (first..).zip(market.sizes(offer)) {
            self.set_load(limit, self.loads.earlier[position]);
        }
        self.loads.earlier.truncate(first);
    }

    pub(super) fn undo_all(&mut self) {
        (self.held..self.holding.slots().len()).for_each(|_| self.undo());
    }

    fn set_load(&mut self, limit: usize, load: f64) {
        let least = self.market.rows.span(self.agent, limit).least;
        let before = std::mem::replace(&mut self.loads.now[limit], load);
        self.unmet = self.unmet + usize::from(load < least) - usize::from(before < least);
    }

    /// Keeps the bundle being tried, if it is feasible and the best yet.
    pub(super) fn record(&mut self, utility: f64) {
        if utility > self.bid.utility && self.is_feasible() {
            let added = self.holding.slots()[self.held..].iter();
            self.bid.utility = utility;
            self.bid.offers.clear();
            self.bid.offers.extend(added.map(|&slot| Offer::new(self.agent, slot as usize)));
        }
    }

    /// Takes each of the `candidates` that fits and still pays or is needed, while there is room.
    pub(super) fn dive(&mut self, candidates: impl Iterator<Item = PricedSlot>) -> Option<()> {
        let mut utility = 0.0;
        for PricedSlot { slot, price, .. } in candidates {
            if self.room() == 0 {
                break;
            }
            if self.fits(slot) {
                let surplus = self.gain(slot)? - price;
                if surplus > 0.0 || self.is_needed(slot) {
                    utility += surplus;
                    self.insert(slot);
                }
            }
        }
        self.record(utility);
        self.undo_all();
        Some(())
    }
}

fn running_sum(sum: &mut f64, term: f64) -> Option<f64> {
    *sum += term;
    Some(*sum)
}
