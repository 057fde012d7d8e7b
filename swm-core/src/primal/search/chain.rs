//! Ejection chains (Glover 1996): an agent takes an item and passes one of its own on, and so forth.
//!
//! The *donor* is the holder that gives up the first item, if no spare unit is taken. A chain ends
//! in one of three ways: the last agent ejects nothing (a move), the last item ejected goes to the
//! donor (a swap or a cycle), or that item is dropped.
//!
//! Each agent takes at most one item and gives up at most one, so the cursors price a chain without
//! making it, in at most four queries for each link. Every chain keeps all counts.

use rand::RngCore;

use super::shortlist::pick;
use super::walk::Walk;
use crate::Cursor;
use crate::instance::Offer;
use crate::state::Market;

/// An agent that has room, but not within its limits, ejects an item once in so many times.
const EJECTS_FOR_LIMITS: u32 = 8;

/// What the proposals of one walk have in common.
pub(super) struct Chain {
    /// The gains and losses that the last proposal asked for.
    pub(super) queries: u32,
    /// Whether there are minimums, costs or rows. Without them many checks can be spared.
    has_rules: bool,
    has_joint_rows: bool,
    /// Whether to ask cursors for [best swaps](Cursor::best_swap), which know nothing of costs or
    /// rows. It ends with the first that has no answer.
    asks_for_swaps: bool,
    /// For each item, the last loss asked for and the stamp of the bundle that it was for. Most
    /// proposals fail, so most losses are still known.
    losses: Vec<(f64, u64)>,
}

/// Which item an agent gives up for a spare one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ejection {
    Random,
    /// The best, if its cursor knows that.
    Best,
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
    pub(super) fn new(market: &Market, ejection: Ejection) -> Self {
        let has_only_counts = !market.any_costs() && market.rows.is_empty();
        Self {
            queries: 0,
            has_rules: market.offers.any_minimum() || !has_only_counts,
            has_joint_rows: !market.rows.joint.is_empty(),
            asks_for_swaps: has_only_counts && ejection == Ejection::Best,
            losses: vec![(0.0, 0); market.offers.item_count()],
        }
    }

    /// Builds a random chain to the plan, as the walk's change. Returns what it adds to the welfare,
    /// if it is accepted.
    #[inline]
    pub(super) fn propose(&mut self, walk: &mut Walk, plan: Plan) -> Option<f64> {
        self.queries = 0;
        walk.change.clear();
        let has_rules = self.has_rules;
        let proposal = Proposal { chain: self, walk, plan, welfare: 0.0, rise: 0.0 };
        if has_rules { proposal.build::<true>() } else { proposal.build::<false>() }
    }
}

/// A chain that is being built. `RULES` is the chain's `has_rules`.
struct Proposal<'p, 'a> {
    chain: &'p mut Chain,
    walk: &'p mut Walk<'a>,
    plan: Plan,
    /// The change in the welfare so far.
    welfare: f64,
    /// The rise in the penalty of own rows so far. The donor's part waits until the end is known.
    rise: f64,
}

impl Proposal<'_, '_> {
    #[inline]
    fn build<const RULES: bool>(mut self) -> Option<f64> {
        let (mut taken, offers) = (self.plan.first, self.walk.draft.offers);
        if self.walk.draft.holds(taken) {
            return if RULES { self.drop_first() } else { None };
        }
        let donor = self.take_from_donor::<RULES>();
        // The change in the donor's penalty if it gets nothing back, which its minimum may rule out.
        let unrepaid = (!RULES
            || donor.is_none_or(|donor| self.walk.draft.leeway(donor.agent()) > 0))
        .then(|| self.rise_for::<RULES>(None, donor));
        loop {
            self.walk.change.added.push(taken);
            let is_last = self.walk.change.added.len() > self.plan.ejections;
            if is_last
                && self.walk.draft.room(taken.agent()) > 0
                && let Some(unrepaid) = unrepaid
            {
                let rise = unrepaid + self.rise_for::<RULES>(Some(taken), None);
                let moved = self.end_by_adding(taken, rise);
                if moved.is_some()
                    || rise <= 0.0
                    || !self.walk.rng.next_u32().is_multiple_of(EJECTS_FOR_LIMITS)
                {
                    return moved;
                }
            }
            let item = match self.eject_best(taken, donor) {
                Some(item) => item,
                None => self.eject_for::<RULES>(taken)?,
            };
            let back = donor.and_then(|donor| offers.find(donor.agent(), item));
            let back = back.filter(|&back| !self.walk.draft.holds(back)).zip(donor);
            let cycled = back.and_then(|(back, donor)| self.end_by_repaying::<RULES>(back, donor));
            if cycled.is_some() {
                return cycled;
            }
            // Without rules, the donor is never worse off for an item.
            let can_drop =
                if RULES { self.walk.draft.item_leeway(item) > 0 } else { back.is_none() };
            let dropped = unrepaid.filter(|_| can_drop).and_then(|rise| self.end(0.0, rise));
            if dropped.is_some() || is_last {
                return dropped;
            }
            taken = pick(self.walk.context.shortlist.of_item(item), &mut self.walk.rng)
                .filter(|&next| self.is_fresh(next))?;
        }
    }

    /// The chain of one link, in which the first offer is given up.
    fn drop_first(mut self) -> Option<f64> {
        let (held, item) = (self.plan.first, self.walk.draft.offers.item(self.plan.first));
        if self.walk.draft.leeway(held.agent()) <= 0 || self.walk.draft.item_leeway(item) <= 0 {
            return None;
        }
        let loss = self.remove(held, item);
        self.end(-loss, self.rise_for::<true>(None, Some(held)))
    }

    /// Takes the first item from a random holder, or else a spare unit of it. Under minimums, a
    /// swap may be the only way even to an item that has units to spare.
    #[inline]
    fn take_from_donor<const RULES: bool>(&mut self) -> Option<Offer> {
        let item = self.walk.draft.offers.item(self.plan.first);
        let is_given =
            self.walk.draft.spare(item) == 0 || RULES && self.walk.rng.next_u32().is_multiple_of(2);
        let donor =
            if is_given { pick(self.walk.draft.holders(item), &mut self.walk.rng) } else { None }?;
        self.welfare -= self.remove(donor, item);
        Some(donor)
    }

    /// Has the agent of `taken` give up a random item for it, and returns that item.
    #[inline]
    fn eject_for<const RULES: bool>(&mut self, taken: Offer) -> Option<usize> {
        let slot = pick(self.walk.draft.holdings[taken.agent()].slots(), &mut self.walk.rng)?;
        let ejected = Offer::new(taken.agent(), slot as usize);
        let item = self.walk.draft.offers.item(ejected);
        self.chain.queries += 2;
        self.welfare += self.walk.draft.gain_without(taken, ejected) - self.remove(ejected, item);
        self.rise += self.rise_for::<RULES>(Some(taken), Some(ejected));
        Some(item)
    }

    /// Has the agent of a spare `taken` give up the item that suits it best, if its cursor knows
    /// that, and returns that item. With a donor, what suits the donor would matter too.
    #[inline]
    fn eject_best(&mut self, taken: Offer, donor: Option<Offer>) -> Option<usize> {
        let holding = &mut self.walk.draft.holdings[taken.agent()];
        if !self.chain.asks_for_swaps || donor.is_some() || holding.slots().is_empty() {
            return None;
        }
        let swap = holding.best_swap(taken.slot());
        self.chain.asks_for_swaps = swap.is_some();
        let (slot, gain) = swap?;
        let ejected = Offer::new(taken.agent(), slot);
        self.chain.queries += 2;
        self.welfare += gain;
        self.walk.change.removed.push(ejected);
        Some(self.walk.draft.offers.item(ejected))
    }

    #[inline]
    fn end_by_adding(&mut self, taken: Offer, rise: f64) -> Option<f64> {
        self.chain.queries += 1;
        let gain = self.walk.draft.gain(taken);
        self.end(gain, rise)
    }

    /// Gives the donor `back` for the offer that it gave up.
    #[inline]
    fn end_by_repaying<const RULES: bool>(&mut self, back: Offer, donor: Offer) -> Option<f64> {
        self.chain.queries += 2;
        let gain = self.walk.draft.gain_without(back, donor);
        self.walk.change.added.push(back);
        let change = self.end(gain, self.rise_for::<RULES>(Some(back), Some(donor)));
        if change.is_none() {
            self.walk.change.added.pop();
        }
        change
    }

    /// The change in the welfare, if the chain is accepted with this last gain, and rise in the penalty.
    #[inline]
    fn end(&mut self, gain: f64, mut rise: f64) -> Option<f64> {
        if self.chain.has_joint_rows {
            rise += self.walk.penalty.joint_rise(&self.walk.draft, &self.walk.change);
        }
        let welfare = self.welfare + gain;
        (welfare - (self.rise + rise) >= self.plan.threshold).then_some(welfare)
    }

    /// Whether the offer is free, and its agent not yet in the chain.
    #[inline]
    fn is_fresh(&self, offer: Offer) -> bool {
        !self.walk.draft.holds(offer)
            && self.walk.change.removed.iter().all(|o| o.agent() != offer.agent())
    }

    /// Lists a held offer as removed, and returns its loss.
    #[inline]
    fn remove(&mut self, offer: Offer, item: usize) -> f64 {
        let (Chain { losses, queries, .. }, Walk { draft, change, stamps, .. }) =
            (&mut *self.chain, &mut *self.walk);
        change.removed.push(offer);
        if losses[item].1 != stamps[offer.agent()] {
            *queries += 1;
            losses[item] = (draft.loss(offer), stamps[offer.agent()]);
        }
        losses[item].0
    }

    #[inline(always)]
    fn rise_for<const RULES: bool>(&self, taken: Option<Offer>, ejected: Option<Offer>) -> f64 {
        if RULES { self.walk.penalty.own_rise(&self.walk.draft, taken, ejected) } else { 0.0 }
    }
}
