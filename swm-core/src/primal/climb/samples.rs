//! Estimates of one agent's partial derivatives, from random bundles.
//!
//! A slope is the mean, over the bundles, of the value with the slot less the value without it.
//! Interchangeable slots gain the same, so a bundle is asked about one free slot of each kind, and
//! about each slot that it holds.

use rand::{Rng, RngCore};
use rand_pcg::Pcg64Mcg;

use crate::Cursor;
use crate::base::{Bits, prefix_sums};
use crate::runtime::Meter;
use crate::state::{Holding, Market};

/// A bundle that has each slot independently, with the probability of its share.
struct Sample<'a> {
    holding: Holding<'a>,
    has: Bits,
}

impl Sample<'_> {
    /// The value with the slot less the value without it.
    fn difference(&mut self, slot: usize) -> f64 {
        if self.has.get(slot) { self.holding.loss(slot) } else { self.holding.gain(slot) }
    }

    fn set(&mut self, slot: usize, is_held: bool) {
        self.has.set(slot, is_held);
        if is_held { self.holding.insert(slot) } else { self.holding.remove(slot) }
    }

    fn clear(&mut self) {
        self.holding.slots().iter().for_each(|&slot| self.has.set(slot as usize, false));
        self.holding.truncate(0);
    }
}

/// An agent's open slots, grouped so that those of one group are interchangeable.
struct Kinds {
    slots: Vec<u32>,
    starts: Vec<usize>,
    /// The group of each slot. A closed one has the number after the last.
    of: Vec<u32>,
}

impl Kinds {
    fn new(market: &Market, agent: usize) -> Self {
        let kinds = market.slot_kinds(agent);
        let kind = |&slot: &u32| kinds.get(slot as usize).copied().unwrap_or(slot);
        let mut slots: Vec<_> = market.offers.open(agent).map(|own| own.slot() as u32).collect();
        slots.sort_by_key(kind);
        let starts = prefix_sums(slots.chunk_by(|a, b| kind(a) == kind(b)).map(<[u32]>::len));
        let mut of = vec![starts.len() as u32 - 1; market.offers.range(agent).len()];
        for (group, ends) in starts.windows(2).enumerate() {
            slots[ends[0]..ends[1]].iter().for_each(|&slot| of[slot as usize] = group as u32);
        }
        Self { slots, starts, of }
    }

    fn iter(&self) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        self.starts.windows(2).map(|ends| self.slots[ends[0]..ends[1]].iter().map(|&s| s as usize))
    }
}

pub(super) struct Samples<'a> {
    agent: usize,
    count: u32,
    /// Whether the bundles are kept and follow the point, so that one derivative can be asked for.
    pub(super) are_kept: bool,
    /// Over the slots and the bundles, when these were drawn.
    pub(super) mean_gain: f64,
    kept: Vec<Sample<'a>>,
    /// The open slots, once they are needed.
    kinds: Option<Kinds>,
    rng: Pcg64Mcg,
}

impl<'a> Samples<'a> {
    pub(super) fn new(agent: usize, count: u32, are_kept: bool, rng: Pcg64Mcg) -> Self {
        Self { agent, count, are_kept, mean_gain: 0.0, kept: Vec::new(), kinds: None, rng }
    }

    /// Draws new bundles, and writes the whole gradient. Returns the bundles' mean value.
    pub(super) fn estimate(
        &mut self,
        market: &Market<'a>,
        point: &[f64],
        gradient: &mut [f64],
        meter: &mut Meter,
    ) -> Option<f64> {
        let (agent, work) = (self.agent, market.query_work(self.agent));
        let kinds = self.kinds.get_or_insert_with(|| Kinds::new(market, agent));
        // A slot is drawn if 32 random bits are below its threshold.
        let threshold = |share: f64| (share * 2_f64.powi(32)) as u64;
        let likely = point.iter().enumerate().filter(|(_, share)| **share > 0.0);
        let likely: Vec<_> = likely.map(|(slot, &share)| (slot, threshold(share))).collect();
        // One more than the kinds, for the closed slots.
        let mut gains = vec![0.0; kinds.starts.len()];
        let (mut gain_sums, mut value) = (gains.clone(), 0.0);
        let mut used = std::mem::take(&mut self.kept);
        gradient.fill(0.0);
        let distinct = if likely.is_empty() { 1 } else { self.count };
        for index in 0..if self.are_kept { self.count } else { distinct } {
            meter.spend(work + likely.len() as f64)?;
            let mut sample = used.pop().unwrap_or_else(|| Sample {
                holding: market.holding(agent),
                has: Bits::new(point.len()),
            });
            sample.clear();
            let drawn = likely.iter().filter(|(_, below)| u64::from(self.rng.next_u32()) < *below);
            for &(slot, _) in drawn {
                meter.spend(work)?;
                value += sample.holding.gain(slot);
                sample.set(slot, true);
            }
            if index < distinct {
                for (kind, mut slots) in kinds.iter().enumerate() {
                    meter.spend(work)?;
                    let free = slots.find(|&slot| !sample.has.get(slot));
                    gains[kind] = free.map_or(0.0, |slot| sample.holding.gain(slot));
                    gain_sums[kind] += gains[kind];
                }
                // A held slot counts with its loss, in place of its kind's gain.
                for at in 0..sample.holding.slots().len() {
                    meter.spend(work)?;
                    let slot = sample.holding.slots()[at] as usize;
                    gradient[slot] += sample.holding.loss(slot) - gains[kinds.of[slot] as usize];
                }
            }
            if self.are_kept { self.kept.push(sample) } else { used.push(sample) }
        }
        let share = 1.0 / f64::from(distinct);
        for (slope, &kind) in gradient.iter_mut().zip(&kinds.of) {
            *slope = (*slope + gain_sums[kind as usize]) * share;
        }
        let sizes = kinds.starts.windows(2).map(|ends| (ends[1] - ends[0]) as f64);
        let total: f64 = sizes.zip(gain_sums).map(|(size, sum)| size * sum).sum();
        self.mean_gain = total * share / kinds.slots.len() as f64;
        Some(value * share)
    }

    /// One derivative, on the kept bundles.
    pub(super) fn slope(&mut self, slot: usize, work: f64, meter: &mut Meter) -> Option<f64> {
        let differences =
            self.kept.iter_mut().map(|sample| meter.spend(work).map(|()| sample.difference(slot)));
        Some(differences.sum::<Option<f64>>()? / f64::from(self.count))
    }

    /// Makes the kept bundles follow a change of the slot's share. Returns whether any changed.
    pub(super) fn follow(&mut self, slot: usize, share: f64, change: f64) -> bool {
        let is_rise = change > 0.0;
        let chance = change.abs() / if is_rise { 1.0 - share } else { share };
        let mut is_changed = false;
        for sample in self.kept.iter_mut().filter(|sample| sample.has.get(slot) != is_rise) {
            if self.rng.random::<f64>() < chance {
                sample.set(slot, is_rise);
                is_changed = true;
            }
        }
        is_changed
    }
}
