//! Items and slots that are known to be interchangeable.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::market::Market;
use crate::instance::Offer;
use crate::runtime::Budget;

/// Things of equal values need not be twins; comparing all such pairs would be quadratic.
const RIVALS: usize = 8;

/// For each of `count` things, the first with the same `key` that is `alike`.
fn first_twins(
    count: usize,
    mut key: impl FnMut(usize) -> Option<u64>,
    alike: impl Fn(usize, usize) -> bool,
) -> Option<Vec<usize>> {
    let mut classes: HashMap<u64, Vec<usize>> = HashMap::new();
    let twin_of = |own| {
        let firsts = classes.entry(key(own)?).or_default();
        let twin = firsts.iter().rev().take(RIVALS).copied().find(|&first| alike(first, own));
        firsts.extend(twin.is_none().then_some(own));
        Some(twin.unwrap_or(own))
    };
    (0..count).map(twin_of).collect()
}

impl Market<'_> {
    /// For each item, the first that is known to be interchangeable with it.
    pub(crate) fn item_twins(&self) -> Option<&[usize]> {
        if self.item_twins.get().is_none() {
            let (offers, alone) = (self.offers, self.alone()?);
            let mut meter = self.meter(Budget::UNLIMITED);
            let key = |item| {
                meter.spend(16.0 * offers.taker_count(item) as f64)?;
                let mut hasher = DefaultHasher::new();
                for offer in offers.takers(item) {
                    let net = alone[offers.index(offer)] - self.cost(offer);
                    (offer.agent(), net.to_bits()).hash(&mut hasher);
                }
                Some(hasher.finish())
            };
            let twins = first_twins(offers.item_count(), key, |a, b| self.are_twin_items(a, b))?;
            self.item_twins.get_or_init(|| twins);
        }
        self.item_twins.get().map(Vec::as_slice)
    }

    /// For each of the agent's slots, a kind within which only cost and price differ.
    /// Empty if no two are alike.
    pub(crate) fn slot_kinds(&self, agent: usize) -> &[u32] {
        let Some(alone) = self.alone() else { return &[] };
        let (alone, offer) = (&alone[self.offers.range(agent)], |slot| Offer::new(agent, slot));
        self.slot_kinds[self.offers.twin(agent)].get_or_init(|| {
            let key = |slot: usize| {
                let sizes = self.sizes(offer(slot));
                let mix = |key: u64, (limit, size): (usize, f64)| {
                    key.rotate_left(7) ^ size.to_bits() ^ limit as u64
                };
                Some(sizes.fold(alone[slot].to_bits(), mix))
            };
            let twins = first_twins(alone.len(), key, |a, b| self.are_alike(offer(a), offer(b)));
            let (mut kinds, mut count) = (Vec::<u32>::new(), 0);
            for twin in twins.unwrap_or_default() {
                kinds.push(kinds.get(twin).copied().unwrap_or(count));
                count += u32::from(twin + 1 == kinds.len());
            }
            if count as usize == kinds.len() { Vec::new() } else { kinds }
        })
    }

    fn are_alike(&self, first: Offer, second: Offer) -> bool {
        first.agent() == second.agent()
            && self.rows.are_sizes_equal(
                (first, self.offers.item(first)),
                (second, self.offers.item(second)),
            )
            && self.view(first.agent()).interchangeable(first.slot(), second.slot())
    }

    fn are_twin_items(&self, first: usize, second: usize) -> bool {
        let offers = self.offers;
        let counts = |j| (offers.supply(j), offers.item_minimum(j), offers.taker_count(j));
        let alike = |(a, b): (Offer, Offer)| {
            self.are_alike(a, b)
                && self.are_costs_equal(a, b)
                && self.rows.joint.are_alike((a, first), (b, second))
        };
        counts(first) == counts(second)
            && offers.takers(first).zip(offers.takers(second)).all(alike)
    }
}
