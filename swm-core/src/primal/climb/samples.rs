//! Estimates of one agent's partial derivatives, from random bundles.

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use crate::Cursor;
use crate::base::Bits;
use crate::instance::Offer;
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

pub(super) struct Samples<'a> {
    agent: usize,
    count: u32,
    /// Whether the bundles are kept and follow the point, so that one derivative can be asked for.
    pub(super) are_kept: bool,
    kept: Vec<Sample<'a>>,
    rng: Pcg64Mcg,
}

impl<'a> Samples<'a> {
    pub(super) fn new(agent: usize, count: u32, are_kept: bool, rng: Pcg64Mcg) -> Self {
        Self { agent, count, are_kept, kept: Vec::new(), rng }
    }

    /// Draws new bundles, and writes the whole gradient.
    pub(super) fn estimate(
        &mut self,
        market: &Market<'a>,
        point: &[f64],
        gradient: &mut [f64],
        meter: &mut Meter,
    ) -> Option<()> {
        let (agent, work) = (self.agent, market.query_work(self.agent));
        let open: Vec<_> = market.offers.open(agent).map(Offer::slot).collect();
        let likely: Vec<_> = open.iter().copied().filter(|&slot| point[slot] > 0.0).collect();
        let mut used = std::mem::take(&mut self.kept);
        gradient.fill(0.0);
        let distinct = if likely.is_empty() { 1 } else { self.count };
        for index in 0..if self.are_kept { self.count } else { distinct } {
            meter.spend(work + open.len() as f64)?;
            let mut sample = used.pop().unwrap_or_else(|| Sample {
                holding: market.holding(agent),
                has: Bits::new(point.len()),
            });
            sample.clear();
            for &slot in likely.iter().filter(|&&slot| self.rng.random::<f64>() < point[slot]) {
                meter.spend(work)?;
                sample.set(slot, true);
            }
            for &slot in if index < distinct { &open[..] } else { &[] } {
                meter.spend(work)?;
                gradient[slot] += sample.difference(slot);
            }
            if self.are_kept { self.kept.push(sample) } else { used.push(sample) }
        }
        gradient.iter_mut().for_each(|sum| *sum /= f64::from(distinct));
        Some(())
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
