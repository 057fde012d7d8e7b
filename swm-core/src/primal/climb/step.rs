//! One step of the climb, taken item by item.
//!
//! Each item's units go to the takers with the steepest slopes at that moment. So a step gains what
//! its slopes promise, however many items one agent takes (Badanidiyuru and Vondrák, 2014). Where
//! counts bind, the step starts from the best flow, and a unit leaves its holder only if that keeps
//! every count.

use std::collections::BinaryHeap;

use super::gradient::Gradient;
use crate::base::Key;
use crate::instance::{Offer, Offers};
use crate::oracles::flow::Matching;
use crate::runtime::Budget;
use crate::state::Market;

/// A feasible allocation, a multiple of which was added to the point.
#[derive(Default)]
pub(super) struct Direction {
    pub(super) offers: Vec<Offer>,
    /// The pairs of agent and item that are no offers.
    pub(super) unlisted: Vec<(usize, usize)>,
    /// The sum of the slopes by which the offers were chosen.
    pub(super) slope_sum: f64,
}

impl Direction {
    pub(super) fn pairs<'a>(&'a self, offers: &'a Offers) -> impl Iterator<Item = (usize, usize)> {
        let listed = self.offers.iter().map(|&offer| (offer.agent(), offers.item(offer)));
        listed.chain(self.unlisted.iter().copied())
    }
}

/// Raises the point by `length` times a direction. If the run is halted, it leaves the point as it was.
pub(super) fn take(
    market: &Market,
    gradient: &mut Gradient,
    length: f64,
    flow: Option<&Matching>,
) -> Option<Direction> {
    let offers = market.offers;
    let mut planned = flow.map_or(Vec::new(), |flow| flow.taken.clone());
    planned.sort_unstable_by_key(|&offer| (offers.item(offer), offer));
    let unlisted = flow.map_or(Vec::new(), |flow| flow.unlisted.clone());
    let (mut counts, mut given) = (vec![0; offers.agent_count()], vec![0; offers.item_count()]);
    planned.iter().for_each(|offer| counts[offer.agent()] += 1);
    for &(agent, item) in &unlisted {
        counts[agent] += 1;
        given[item] += 1;
    }

    let direction = Direction { unlisted, ..Direction::default() };
    let mut step = Step { offers, gradient, length, counts, direction, candidates: Vec::new() };
    let (mut meter, mut planned) = (market.meter(Budget::UNLIMITED), &planned[..]);
    let outcome = given.into_iter().enumerate().try_for_each(|(item, given)| {
        meter.spend(4.0 * offers.taker_count(item) as f64)?;
        let count = planned.iter().take_while(|&&offer| offers.item(offer) == item).count();
        step.share_out(item, planned.split_off(..count)?, given)
    });
    if outcome.is_none() {
        step.direction.offers.iter().for_each(|&offer| step.gradient.shift(offer, -length));
    }
    outcome.map(|()| step.direction)
}

struct Step<'s, 'a> {
    offers: &'s Offers,
    gradient: &'s mut Gradient<'a>,
    length: f64,
    /// How many items each agent has in the direction, with those that the flow plans for it.
    counts: Vec<usize>,
    direction: Direction,
    /// Slopes, each with whether it is the present one.
    candidates: Vec<(Key, bool, Offer)>,
}

impl Step<'_, '_> {
    /// Settles an item of which `given` units are taken already.
    fn share_out(&mut self, item: usize, holders: &[Offer], mut given: usize) -> Option<()> {
        let (offers, mut pinned) = (self.offers, Vec::new());
        for &offer in holders {
            self.counts[offer.agent()] -= 1;
            if self.counts[offer.agent()] < offers.minimum(offer.agent()) {
                self.raise(offer, self.gradient.known()[offers.index(offer)]);
                pinned.push(offer);
                given += 1;
            }
        }
        let (least, most) = (offers.item_minimum(item), offers.supply(item));
        if given >= most {
            return Some(());
        }

        // Most often one unit is left and the steepest_taker's slope still holds, which needs no heap.
        if most - given == 1
            && let Some((offer, slope)) = self.steepest_taker(item, &pinned)
            && self.gradient.slope(offer)? >= slope
        {
            self.raise(offer, slope);
            return Some(());
        }
        let (mut candidates, known) = (std::mem::take(&mut self.candidates), self.gradient.known());
        candidates.clear();
        let takers = offers.takers(item).filter(|&offer| self.may_take(offer, &pinned));
        takers.for_each(|offer| candidates.push((Key(known[offers.index(offer)]), false, offer)));
        let mut candidates = BinaryHeap::from(candidates);
        while given < most
            && let Some((Key(slope), is_present, offer)) = candidates.pop()
            && (slope > 0.0 || given < least)
        {
            if is_present {
                self.raise(offer, slope);
                given += 1;
            } else {
                candidates.push((Key(self.gradient.slope(offer)?), true, offer));
            }
        }
        self.candidates = candidates.into_vec();
        Some(())
    }

    /// The offer with the steepest known slope, if that is positive.
    fn steepest_taker(&self, item: usize, pinned: &[Offer]) -> Option<(Offer, f64)> {
        let (known, mut steepest_taker, mut steepest) = (self.gradient.known(), None, 0.0);
        self.offers.takers(item).for_each(|offer| {
            let slope = known[self.offers.index(offer)];
            if slope > steepest && self.may_take(offer, pinned) {
                (steepest_taker, steepest) = (Some(offer), slope);
            }
        });
        steepest_taker.zip(Some(steepest))
    }

    fn may_take(&self, offer: Offer, pinned: &[Offer]) -> bool {
        self.counts[offer.agent()] < self.offers.capacity(offer.agent())
            && pinned.binary_search(&offer).is_err()
    }

    fn raise(&mut self, offer: Offer, slope: f64) {
        self.gradient.shift(offer, self.length);
        self.counts[offer.agent()] += 1;
        self.direction.offers.push(offer);
        self.direction.slope_sum += slope;
    }
}
