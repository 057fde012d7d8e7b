//! Ejection chains: an agent takes an item and passes one of its own on, and so forth.

use rand::Rng;

use super::shortlist::{Shortlist, below, pick};
use crate::engine::{Draft, Offer, Offers};

/// A change in which each agent takes at most one item and gives up at most one, so that the
/// cursors can price it without making it.
pub(super) struct Chain {
    pub(super) added: Vec<Offer>,
    pub(super) removed: Vec<Offer>,
    /// The gains and losses that the last proposal asked for.
    pub(super) queries: u32,
    /// For each item, the last loss asked for and the stamp of the bundle that it was for. Most
    /// proposals fail, so most losses are still known.
    losses: Vec<(f64, u64)>,
    /// For each agent, a number that no other bundle has had.
    stamps: Vec<u64>,
    last_stamp: u64,
}

impl Chain {
    pub(super) fn new(offers: &Offers) -> Self {
        let last_stamp = offers.agent_count() as u64;
        let (losses, stamps) = (vec![(0.0, 0); offers.item_count()], (1..=last_stamp).collect());
        Self { added: Vec::new(), removed: Vec::new(), queries: 0, losses, stamps, last_stamp }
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

    /// Builds a random chain with `ejections` ejections, or one more if the last agent is full, and
    /// returns its change in welfare if that is at least `threshold`.
    ///
    /// With no ejection it is a move. The last item ejected is dropped, or goes to the agent that
    /// gave the first, which makes a swap or a cycle.
    #[inline]
    pub(super) fn propose(
        &mut self,
        state: &mut Draft,
        shortlist: &Shortlist,
        (ejections, threshold): (usize, f64),
        rng: &mut impl Rng,
    ) -> Option<f64> {
        let offers = state.offers;
        let mut taken = shortlist.any(rng);
        self.queries = 0;
        if state.holds(taken) {
            return None;
        }
        self.added.clear();
        self.removed.clear();
        let item = offers.item(taken);
        let donor = if state.spare(item) == 0 { pick(state.holders(item), rng) } else { None };
        self.removed.extend(donor);
        let mut change = donor.map_or(0.0, |donor| -self.loss(state, donor, item));

        loop {
            let agent = taken.agent();
            self.added.push(taken);
            if self.added.len() > ejections && state.room(agent) > 0 {
                self.queries += 1;
                change += state.gain(taken);
                return (change >= threshold).then_some(change);
            }
            let slots = state.holdings[agent].slots();
            let ejected = Offer::new(agent, *slots.get(below(slots.len(), rng))? as usize);
            self.removed.push(ejected);
            let item = offers.item(ejected);
            self.queries += 2;
            change += state.gain_without(taken, ejected) - self.loss(state, ejected, item);

            let back = donor.and_then(|donor| Some((offers.find(donor.agent(), item)?, donor)));
            if let Some((back, donor)) = back.filter(|&(back, _)| !state.holds(back)) {
                self.queries += 2;
                let change = change + state.gain_without(back, donor);
                if change >= threshold {
                    self.added.push(back);
                    return Some(change);
                }
            } else if change >= threshold {
                return Some(change);
            }
            if self.added.len() > ejections {
                return None;
            }
            taken = pick(shortlist.of_item(item), rng)?;
            if state.holds(taken) || self.removed.iter().any(|gone| gone.agent() == taken.agent()) {
                return None;
            }
        }
    }

    pub(super) fn apply(&mut self, state: &mut Draft) {
        self.removed.iter().for_each(|&offer| state.take(offer));
        self.added.iter().for_each(|&offer| state.give(offer));
        for offer in self.added.iter().chain(&self.removed) {
            self.last_stamp += 1;
            self.stamps[offer.agent()] = self.last_stamp;
        }
    }
}
