//! Ejection chains: an agent takes an item and passes one of its own on, and so forth.

use rand::Rng;

use super::penalty::Penalty;
use super::shortlist::{Shortlist, pick};
use crate::instance::Offer;
use crate::state::{Draft, Market};

/// A change in which each agent takes at most one item and gives up at most one, so that the
/// cursors can price it without making it. It keeps all counts.
pub(super) struct Chain {
    pub(super) added: Vec<Offer>,
    pub(super) removed: Vec<Offer>,
    /// The gains and losses that the last proposal asked for.
    pub(super) queries: u32,
    /// Whether there are minimums, costs or limits. Without them many checks can be spared.
    has_rules: bool,

    /// For each item, the last loss asked for and the stamp of the bundle that it was for. Most
    /// proposals fail, so most losses are still known.
    losses: Vec<(f64, u64)>,
    /// For each agent, a number that no other bundle has had.
    stamps: Vec<u64>,
    last_stamp: u64,
}

/// What a chain does to the welfare and to the penalty.
#[derive(Clone, Copy, Default)]
pub(super) struct Effect {
    pub(super) welfare: f64,
    pub(super) penalty: f64,
}

impl Effect {
    #[inline]
    fn plus(self, welfare: f64, penalty: f64) -> Self {
        Self { welfare: self.welfare + welfare, penalty: self.penalty + penalty }
    }

    #[inline]
    fn reaching(self, threshold: f64) -> Option<Self> {
        (self.welfare - self.penalty >= threshold).then_some(self)
    }
}

impl Chain {
    pub(super) fn new(market: &Market) -> Self {
        let offers = market.offers;
        let has_rules = offers.any_minimum() || market.any_costs() || !market.rows.is_empty();
        let last_stamp = offers.agent_count() as u64;
        let (losses, stamps) = (vec![(0.0, 0); offers.item_count()], (1..=last_stamp).collect());
        let (added, removed) = (Vec::new(), Vec::new());

        Self { added, removed, queries: 0, has_rules, losses, stamps, last_stamp }
    }

    #[inline]
    fn loss(&mut self, state: &mut Draft, offer: Offer, item: usize) -> f64 {
        let (known, stamp) = (&mut self.losses[item], self.stamps[offer.agent()]);
        if known.1 != stamp {
            self.queries += 1;
            *known = (state.loss(offer), stamp);
        }
        known.0
    }

    /// Builds a random chain that begins with `first` and has `ejections` ejections, or one more if
    /// the last agent is full. Returns its effect if that is worth at least `threshold`.
    ///
    /// With no ejection it is a move. The last item ejected is dropped, or goes to the agent that
    /// gave the first, which makes a swap or a cycle. An offer that is held already is dropped.
    #[inline]
    pub(super) fn propose(
        &mut self,
        state: &mut Draft,
        (shortlist, penalty): (&Shortlist, &Penalty),
        (first, ejections, threshold): (Offer, usize, f64),
        rng: &mut impl Rng,
    ) -> Option<Effect> {
        self.queries = 0;
        self.added.clear();
        self.removed.clear();
        if self.has_rules {
            self.extend::<true>(state, (shortlist, penalty), (first, ejections, threshold), rng)
        } else {
            self.extend::<false>(state, (shortlist, penalty), (first, ejections, threshold), rng)
        }
    }

    #[inline]
    fn extend<const RULES: bool>(
        &mut self,
        state: &mut Draft,
        (shortlist, penalty): (&Shortlist, &Penalty),
        (mut taken, ejections, threshold): (Offer, usize, f64),
        rng: &mut impl Rng,
    ) -> Option<Effect> {
        let strain = |state: &Draft, taken, ejected| {
            if RULES { penalty.change(state, taken, ejected) } else { 0.0 }
        };
        let (offers, first) = (state.offers, state.offers.item(taken));
        if state.holds(taken) {
            if !RULES || state.leeway(taken.agent()) <= 0 || state.item_leeway(first) <= 0 {
                return None;
            }
            self.removed.push(taken);
            let (welfare, penalty) =
                (-self.loss(state, taken, first), strain(state, None, Some(taken)));
            return Effect { welfare, penalty }.reaching(threshold);
        }
        // Under minimums, a swap may be the only way even to an item that has units to spare.
        let is_given = state.spare(first) == 0 || RULES && rng.next_u32().is_multiple_of(2);
        let donor = if is_given { pick(state.holders(first), rng) } else { None };
        self.removed.extend(donor);
        let mut effect =
            Effect::default().plus(donor.map_or(0.0, |d| -self.loss(state, d, first)), 0.0);
        // What the donor's penalty does if it gets nothing back, unless it has to.
        let can_give = !RULES || donor.is_none_or(|donor| state.leeway(donor.agent()) > 0);
        let unpaid = can_give.then(|| strain(state, None, donor));

        loop {
            let agent = taken.agent();
            self.added.push(taken);
            if self.added.len() > ejections
                && state.room(agent) > 0
                && let Some(unpaid) = unpaid
            {
                self.queries += 1;
                let penalty = unpaid + strain(state, Some(taken), None);
                let moved = effect.plus(state.gain(taken), penalty).reaching(threshold);
                // An agent that a limit leaves no room is now and then treated as full.
                if moved.is_some() || penalty <= 0.0 || !rng.next_u32().is_multiple_of(8) {
                    return moved;
                }
            }
            let ejected = Offer::new(agent, pick(state.holdings[agent].slots(), rng)? as usize);
            self.removed.push(ejected);
            let item = offers.item(ejected);
            self.queries += 2;
            let change = state.gain_without(taken, ejected) - self.loss(state, ejected, item);
            effect = effect.plus(change, strain(state, Some(taken), Some(ejected)));

            let back = donor.and_then(|donor| Some((offers.find(donor.agent(), item)?, donor)));
            let back = back.filter(|&(back, _)| !state.holds(back));
            if let Some((back, donor)) = back {
                self.queries += 2;
                let penalty = strain(state, Some(back), Some(donor));
                let closed =
                    effect.plus(state.gain_without(back, donor), penalty).reaching(threshold);
                if closed.is_some() {
                    self.added.push(back);
                    return closed;
                }
            }
            let can_drop = if RULES { state.item_leeway(item) > 0 } else { back.is_none() };
            let dropped =
                unpaid.filter(|_| can_drop).and_then(|p| effect.plus(0.0, p).reaching(threshold));
            if dropped.is_some() || self.added.len() > ejections {
                return dropped;
            }
            taken = pick(shortlist.of_item(item), rng)?;
            if state.holds(taken) || self.removed.iter().any(|gone| gone.agent() == taken.agent()) {
                return None;
            }
        }
    }

    pub(super) fn apply(&mut self, state: &mut Draft, penalty: &mut Penalty) {
        self.removed.iter().for_each(|&offer| state.take(offer));
        self.added.iter().for_each(|&offer| state.give(offer));
        for &offer in self.added.iter().chain(&self.removed) {
            self.last_stamp += 1;
            self.stamps[offer.agent()] = self.last_stamp;
            penalty.touch(state, offer);
        }
    }
}
