//! Greedy constructions. They keep capacities, supplies and the most of each row.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::Key;
use crate::instance::Offer;
use crate::runtime::Meter;
use crate::state::{Draft, Market};

/// Gives the spare units of each of the `items` to the agents with room that gain most.
pub(crate) fn fill(
    draft: &mut Draft,
    items: impl IntoIterator<Item = usize>,
    meter: &mut Meter,
) -> Option<()> {
    let best_first = |a: &(f64, Offer), b: &(f64, Offer)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
    let (offers, mut gains) = (draft.offers, Vec::new());
    for item in items {
        let spare = draft.spare(item);
        if spare == 0 {
            continue;
        }
        gains.clear();
        // Unlike `can_give`, this reads no per-offer array, which would miss the cache.
        let is_untouched = draft.holders(item).is_empty();
        for offer in offers.takers(item) {
            meter.spend(16.0)?;
            let is_new = is_untouched || !draft.holds(offer);
            if draft.room(offer.agent()) > 0 && is_new && draft.fits(offer) {
                gains.push((draft.gain(offer), offer));
            }
        }
        if spare < gains.len() {
            gains.select_nth_unstable_by(spare - 1, best_first);
        }
        let winners = gains.iter().take(spare).filter(|(gain, _)| *gain > 0.0);
        winners.for_each(|&(_, offer)| draft.give(offer));
    }
    Some(())
}

/// What makes one pair better than another.
#[derive(Clone, Copy)]
pub(crate) enum Priority {
    Gain,
    /// Gain over the shares of its rows that the item takes.
    GainPerSize,
}

impl Priority {
    /// Those that can make a difference.
    pub(crate) fn all(market: &Market) -> &'static [Self] {
        if market.rows.is_empty() { &[Self::Gain] } else { &[Self::GainPerSize, Self::Gain] }
    }

    fn key(self, market: &Market, offer: Offer, gain: f64) -> Key {
        if matches!(self, Self::Gain) {
            return Key(gain);
        }
        let own =
            market.sizes(offer).map(|(k, size)| size / market.rows.span(offer.agent(), k).most);
        let joint = market.rows.joint.entries(offer, market.offers.item(offer));
        let share: f64 = own.chain(joint.map(|entry| entry.size / entry.span.most)).sum();
        // Items of no size come first, in the order of their gains.
        Key(gain / share.max(1e-30))
    }
}

/// Adds the best pair again and again, with Minoux's lazy evaluation. The draft must be empty.
pub(crate) fn add_best_pairs(
    market: &Market,
    draft: &mut Draft,
    priority: Priority,
    meter: &mut Meter,
) -> Option<()> {
    let (offers, alone) = (market.offers, market.alone()?);
    let room: usize = offers.agents().map(|agent| draft.room(agent)).sum();
    let mut left = room.min((0..offers.item_count()).map(|item| draft.spare(item)).sum());

    // Each entry has the size of the agent's bundle when its gain was taken.
    let entry = |offer, gain: f64, size: u32| {
        (gain > 0.0).then(|| (priority.key(market, offer, gain), Reverse(offer), size))
    };
    let mut entries = Vec::new();
    for offer in offers.all_open() {
        meter.spend(16.0)?;
        entries.extend(entry(offer, alone[offers.index(offer)] - market.cost(offer), 0));
    }
    let mut heap = BinaryHeap::from(entries);
    while left > 0 {
        let (_, Reverse(offer), size_then) = heap.pop()?;
        let size = draft.holdings[offer.agent()].slots().len() as u32;
        meter.spend(100.0)?;
        if !(draft.can_give(offer) && draft.fits(offer)) {
            continue;
        }
        if size == size_then {
            draft.give(offer);
            left -= 1;
        } else {
            meter.spend(market.query_work(offer.agent()))?;
            heap.extend(entry(offer, draft.gain(offer), size));
        }
    }
    Some(())
}
