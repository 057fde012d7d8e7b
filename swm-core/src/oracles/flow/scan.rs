//! An agent's best pairs at given prices, from one pass over its row of weights.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::best::{BestPairs, PricedPair};
use crate::base::Key;
use crate::instance::{Offer, Offers};
use crate::runtime::Meter;

/// A dense row is tested in blocks of this many, by vector instructions, and most are skipped.
const BLOCK: usize = 16;
/// 2³² over the golden ratio, whose multiples are spread evenly.
const GOLDEN: u32 = 0x9e37_79b9;

/// Each agent's weights, by slot.
pub(super) type Weights<'a, 'w> = &'a dyn Fn(usize) -> Cow<'w, [f64]>;

/// Asks for the `count` greatest surpluses above `floor`. Beyond the first `needed`, those that are
/// not above `level` may be left out.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub(super) count: usize,
    pub(super) floor: f64,
    pub(super) needed: usize,
    pub(super) level: f64,
    /// The most unlisted pairs to look for. Each costs far more than an offer.
    pub(super) unlisted: usize,
}

/// Answers requests at prices that never fall from one to the next.
pub(super) struct Scanner<'a, 'w> {
    offers: &'a Offers,
    weights: Weights<'a, 'w>,
    best: BestPairs,
    /// Ties go to the offers that come first from a slot that this picks, so that like agents do
    /// not all choose the same.
    turn: u32,
    /// For unlisted pairs: the items by a price that they had, and then by when they were last seen.
    cheapest: BinaryHeap<Reverse<(Key, u64, u32)>>,
    seen: Vec<u32>,
    clock: u64,
}

impl<'a, 'w> Scanner<'a, 'w> {
    pub(super) fn new(
        offers: &'a Offers,
        weights: Weights<'a, 'w>,
        prices: &[f64],
        turn: usize,
    ) -> Self {
        let items = (0..).zip(if offers.is_complete() { &[] } else { prices });
        let items = items.filter(|&(item, _)| offers.supply(item as usize) > 0);
        let cheapest = items.map(|(item, &price)| Reverse((Key(price), 0, item))).collect();
        let (best, seen) = Default::default();
        Self { offers, weights, best, turn: turn as u32, cheapest, seen, clock: 0 }
    }

    /// The best of the agent's pairs, in no order, and a surplus that no other exceeds.
    ///
    /// `surcharge` says how much more than its item's price a pair pays, or `None` to leave it out.
    pub(super) fn scan(
        &mut self,
        agent: usize,
        prices: &[f64],
        request: Request,
        surcharge: impl Fn(PricedPair) -> Option<f64>,
        meter: &mut Meter,
    ) -> Option<(&mut [PricedPair], f64)> {
        let Request { count, floor, needed, level, unlisted } = request;
        let weights = (self.weights)(agent);
        let mut gather = |scanner: &mut Self, count, floor| {
            scanner.best.start(count, floor);
            scanner.gather_offers(agent, &weights, prices, &surcharge);
            let tried = scanner.gather_unlisted(agent, prices, unlisted.min(count), &surcharge);
            let found = scanner.best.pairs.len();
            meter.spend((50 + weights.len() + 40 * found + 200 * tried) as f64).map(|()| found)
        };
        if count <= needed + BLOCK || floor >= level {
            gather(self, count, floor)?;
        } else if gather(self, count, level)? < needed {
            gather(self, needed, floor)?;
        }
        Some((&mut self.best.pairs, self.best.floor))
    }

    fn gather_offers(
        &mut self,
        agent: usize,
        weights: &[f64],
        prices: &[f64],
        surcharge: &impl Fn(PricedPair) -> Option<f64>,
    ) {
        let (offers, items, best) = (self.offers, self.offers.items(agent), &mut self.best);
        let is_all_open = offers.open_count(agent) == items.len();
        let test = |best: &mut BestPairs, slots: Range<usize>| {
            for ((slot, &item), &weight) in
                slots.clone().zip(&items[slots.clone()]).zip(&weights[slots])
            {
                let pair = PricedPair { surplus: weight - prices[item as usize], weight, item };
                if pair.surplus > best.floor
                    && (is_all_open || !offers.is_closed(Offer::new(agent, slot)))
                    && let Some(surcharge) = surcharge(pair)
                {
                    best.offer(PricedPair { surplus: pair.surplus - surcharge, ..pair });
                }
            }
        };
        self.turn = self.turn.wrapping_add(1);
        let fraction = u64::from(self.turn.wrapping_mul(GOLDEN));
        let halves = |len: usize| {
            let first = ((fraction * len as u64) >> 32) as usize;
            [first..len, 0..first]
        };
        if items.len() < prices.len() {
            halves(items.len()).into_iter().for_each(|slots| test(best, slots));
            return best.trim();
        }
        let (weights, prices) = (weights.as_chunks().0, prices.as_chunks().0);
        for block in halves(weights.len()).into_iter().flatten() {
            if peak(&weights[block], &prices[block]) > best.floor {
                test(best, block * BLOCK..(block + 1) * BLOCK);
            }
        }
        test(best, weights.len() * BLOCK..items.len());
        best.trim();
    }

    /// Tries the cheapest items, and returns how many.
    fn gather_unlisted(
        &mut self,
        agent: usize,
        prices: &[f64],
        most: usize,
        surcharge: &impl Fn(PricedPair) -> Option<f64>,
    ) -> usize {
        if !self.offers.has_unlisted(agent) {
            return 0;
        }
        let mut found = 0;
        while let Some(&Reverse((Key(former), time, item))) = self.cheapest.peek()
            && -former > self.best.floor
        {
            let price = prices[item as usize];
            if found == most {
                self.best.floor = -former;
                break;
            }
            self.cheapest.pop();
            if price > former {
                self.cheapest.push(Reverse((Key(price), time, item)));
                continue;
            }
            self.seen.push(item);
            let pair = PricedPair { surplus: -price, weight: 0.0, item };
            if self.offers.is_unlisted(agent, item as usize)
                && let Some(surcharge) = surcharge(pair)
            {
                self.best.offer(PricedPair { surplus: -price - surcharge, ..pair });
                // Only a pair with no surcharge is sure to beat all that follow.
                found += usize::from(surcharge == 0.0);
            }
        }
        self.best.trim();
        let tried = self.seen.len();
        self.clock += 1;
        let entry = |item: u32| Reverse((Key(prices[item as usize]), self.clock, item));
        self.seen.drain(..).for_each(|item| self.cheapest.push(entry(item)));
        tried
    }
}

/// The greatest surplus in a block, leaving out any that is not a number.
#[inline]
fn peak(weights: &[f64; BLOCK], prices: &[f64; BLOCK]) -> f64 {
    let greater = |peak: f64, surplus: f64| if surplus > peak { surplus } else { peak };
    let mut lanes = [f64::NEG_INFINITY; 4];
    for slot in 0..BLOCK {
        lanes[slot % 4] = greater(lanes[slot % 4], weights[slot] - prices[slot]);
    }
    greater(greater(lanes[0], lanes[2]), greater(lanes[1], lanes[3]))
}
