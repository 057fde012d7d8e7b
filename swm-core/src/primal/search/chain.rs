//! Ejection chains (Glover 1996): an agent takes an item and passes one of its own on, and so forth.
//!
//! The *donor* is the holder that gives up the first item, if no spare unit is taken. A chain ends
//! in one of three ways: the last agent ejects nothing (a move), the last item ejected goes to the
//! donor (a swap or a cycle), or that item is dropped.
//!
//! Each agent takes at most one item and gives up at most one, so the cursors price a chain without
//! making it, in at most four queries for each link. Every chain keeps all counts.

use rand::RngCore;
use rand_pcg::Pcg64Mcg;

use super::penalty::Penalty;
use super::shortlist::{Shortlist, pick};
use super::walk::Walk;
use crate::instance::Offer;
use crate::state::{Draft, Market};

/// An agent that has room, but not within its limits, ejects an item once in so many times.
const EJECTS_FOR_LIMITS: u32 = 8;

/// The last chain that was proposed.
pub(super) struct Chain {
    pub(super) added: Vec<Offer>,
    pub(super) removed: Vec<Offer>,
    /// The gains and losses that it asked for.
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

/// What to propose.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The offer to add or, if it is held, to drop.
    pub(super) first: Offer,
    /// How many agents pass an item on. One more does if the last is full.
    pub(super) ejections: usize,
    /// The least change in the welfare, less the penalty, that is accepted.
    pub(super) threshold: f64,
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

    /// Builds a random chain to the plan. Returns its change in the welfare, if it is accepted.
    #[inline]
    pub(super) fn propose(
        &mut self,
        walk: &mut Walk,
        penalty: &Penalty,
        plan: Plan,
    ) -> Option<f64> {
        self.queries = 0;
        self.added.clear();
        self.removed.clear();
        let Walk { draft, shortlist, rng, .. } = walk;
        let has_rules = self.has_rules;
        let proposal = Proposal { chain: self, draft, penalty, plan, welfare: 0.0, rise: 0.0 };
        if has_rules {
            proposal.build::<true>(shortlist, rng)
        } else {
            proposal.build::<false>(shortlist, rng)
        }
    }

    pub(super) fn apply(&mut self, draft: &mut Draft, penalty: &mut Penalty) {
        self.removed.iter().for_each(|&offer| draft.take(offer));
        self.added.iter().for_each(|&offer| draft.give(offer));
        for &offer in self.added.iter().chain(&self.removed) {
            self.last_stamp += 1;
            self.stamps[offer.agent()] = self.last_stamp;
            penalty.touch(draft, offer);
        }
    }
}

/// A chain that is being built. `RULES` is the chain's `has_rules`.
struct Proposal<'p, 'a> {
    chain: &'p mut Chain,
    draft: &'p mut Draft<'a>,
    penalty: &'p Penalty,
    plan: Plan,
    /// The change in the welfare so far.
    welfare: f64,
    /// The rise in the penalty so far. The donor's part waits until the end is known.
    rise: f64,
}

impl Proposal<'_, '_> {
    #[inline]
    fn build<const RULES: bool>(
        mut self,
        shortlist: &Shortlist,
        rng: &mut Pcg64Mcg,
    ) -> Option<f64> {
        let (mut taken, offers) = (self.plan.first, self.draft.offers);
        if self.draft.holds(taken) {
            return if RULES { self.drop_first() } else { None };
        }
        let donor = self.take_from_donor::<RULES>(rng);
        // The change in the donor's penalty if it gets nothing back, which its minimum may rule out.
        let unrepaid = (!RULES || donor.is_none_or(|donor| self.draft.leeway(donor.agent()) > 0))
            .then(|| self.rise_for::<RULES>(None, donor));
        loop {
            self.chain.added.push(taken);
            let is_last = self.chain.added.len() > self.plan.ejections;
            if is_last
                && self.draft.room(taken.agent()) > 0
                && let Some(unrepaid) = unrepaid
            {
                let rise = unrepaid + self.rise_for::<RULES>(Some(taken), None);
                let moved = self.end_by_adding(taken, rise);
                if moved.is_some() || rise <= 0.0 || rng.next_u32() % EJECTS_FOR_LIMITS > 0 {
                    return moved;
                }
            }
            let item = self.eject_for::<RULES>(taken, rng)?;
            let back = donor.and_then(|donor| offers.find(donor.agent(), item));
            let back = back.filter(|&back| !self.draft.holds(back)).zip(donor);
            let cycled = back.and_then(|(back, donor)| self.end_by_repaying::<RULES>(back, donor));
            if cycled.is_some() {
                return cycled;
            }
            // Without rules, the donor is never worse off for an item.
            let can_drop = if RULES { self.draft.item_leeway(item) > 0 } else { back.is_none() };
            let dropped = unrepaid.filter(|_| can_drop).and_then(|rise| self.end(0.0, rise));
            if dropped.is_some() || is_last {
                return dropped;
            }
            taken = pick(shortlist.of_item(item), rng).filter(|&next| self.is_fresh(next))?;
        }
    }

    /// The chain of one link, in which the first offer is given up.
    fn drop_first(mut self) -> Option<f64> {
        let (held, item) = (self.plan.first, self.draft.offers.item(self.plan.first));
        if self.draft.leeway(held.agent()) <= 0 || self.draft.item_leeway(item) <= 0 {
            return None;
        }
        let loss = self.remove(held, item);
        self.end(-loss, self.rise_for::<true>(None, Some(held)))
    }

    /// Takes the first item from a random holder, or else a spare unit of it. Under minimums, a
    /// swap may be the only way even to an item that has units to spare.
    #[inline]
    fn take_from_donor<const RULES: bool>(&mut self, rng: &mut Pcg64Mcg) -> Option<Offer> {
        let item = self.draft.offers.item(self.plan.first);
        let is_given = self.draft.spare(item) == 0 || RULES && rng.next_u32().is_multiple_of(2);
        let donor = if is_given { pick(self.draft.holders(item), rng) } else { None }?;
        self.welfare -= self.remove(donor, item);
        Some(donor)
    }

    /// Has the agent of `taken` give up a random item for it, and returns that item.
    #[inline]
    fn eject_for<const RULES: bool>(&mut self, taken: Offer, rng: &mut Pcg64Mcg) -> Option<usize> {
        let slot = pick(self.draft.holdings[taken.agent()].slots(), rng)?;
        let ejected = Offer::new(taken.agent(), slot as usize);
        let item = self.draft.offers.item(ejected);
        self.chain.queries += 2;
        self.welfare += self.draft.gain_without(taken, ejected) - self.remove(ejected, item);
        self.rise += self.rise_for::<RULES>(Some(taken), Some(ejected));
        Some(item)
    }

    #[inline]
    fn end_by_adding(&mut self, taken: Offer, rise: f64) -> Option<f64> {
        self.chain.queries += 1;
        let gain = self.draft.gain(taken);
        self.end(gain, rise)
    }

    /// Gives the donor `back` for the offer that it gave up.
    #[inline]
    fn end_by_repaying<const RULES: bool>(&mut self, back: Offer, donor: Offer) -> Option<f64> {
        self.chain.queries += 2;
        let gain = self.draft.gain_without(back, donor);
        let change = self.end(gain, self.rise_for::<RULES>(Some(back), Some(donor)))?;
        self.chain.added.push(back);
        Some(change)
    }

    /// The change in the welfare, if the chain is accepted with this last gain, and rise in the penalty.
    #[inline]
    fn end(&self, gain: f64, rise: f64) -> Option<f64> {
        let welfare = self.welfare + gain;
        (welfare - (self.rise + rise) >= self.plan.threshold).then_some(welfare)
    }

    /// Whether the offer is free, and its agent not yet in the chain.
    #[inline]
    fn is_fresh(&self, offer: Offer) -> bool {
        !self.draft.holds(offer) && self.chain.removed.iter().all(|o| o.agent() != offer.agent())
    }

    /// Lists a held offer as removed, and returns its loss.
    #[inline]
    fn remove(&mut self, offer: Offer, item: usize) -> f64 {
        let Chain { removed, losses, stamps, queries, .. } = self.chain;
        removed.push(offer);
        if losses[item].1 != stamps[offer.agent()] {
            *queries += 1;
            losses[item] = (self.draft.loss(offer), stamps[offer.agent()]);
        }
        losses[item].0
    }

    #[inline]
    fn rise_for<const RULES: bool>(&self, taken: Option<Offer>, ejected: Option<Offer>) -> f64 {
        if RULES { self.penalty.change(self.draft, taken, ejected) } else { 0.0 }
    }
}
