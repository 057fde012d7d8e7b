//! A cursor that distrusts its valuation.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::market::FastPaths;
use crate::{Cursor, Error, Queries, Result};

/// A gain may be this far below 0, relative to the values around it, and count as rounding.
const ROUNDING: f64 = 1e-9;

/// What a run has asked of the valuations, and the first fault in their answers.
#[derive(Default)]
pub(crate) struct Ledger {
    fault: OnceLock<Error>,
    queries: Mutex<Queries>,
}

impl Ledger {
    pub(crate) fn has_fault(&self) -> bool {
        self.fault.get().is_some()
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.fault.get().cloned().map_or(Ok(()), Err)
    }

    #[cold]
    pub(crate) fn blame(&self, agent: usize, bundle: Vec<usize>, cause: String) {
        self.fault.get_or_init(|| Error::FaultyValuation { agent, bundle, cause });
    }

    /// Blames the agent unless all of a fast path's answers are finite and not negative. Those
    /// that are negative by rounding become 0.
    pub(crate) fn vet(
        &self,
        agent: usize,
        what: &str,
        value: f64,
        slopes: &mut [f64],
    ) -> Option<f64> {
        let is_amount = |x: f64| (0.0..f64::INFINITY).contains(&x);
        if slopes.iter().fold(is_amount(value), |fine, &slope| fine & is_amount(slope)) {
            return Some(value);
        }
        let tolerance = ROUNDING * slopes.iter().fold(value, |a, &b| a.max(b));
        if let Some(bad) = slopes.iter().chain([&value]).find(|x| !is_amount(**x + tolerance)) {
            self.blame(agent, Vec::new(), format!("its {what} has the entry {bad}"));
            return None;
        }
        slopes.iter_mut().for_each(|slope| *slope = slope.max(0.0));
        Some(value.max(0.0))
    }

    pub(crate) fn count(&self, add: impl FnOnce(&mut Queries)) {
        add(&mut self.queries.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub(crate) fn queries(&self) -> Queries {
        *self.queries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One agent's bundle. Its answers are always finite and not negative: any other is put in the
/// ledger, which halts the run, and reads as 0. So inner loops need no error paths.
pub(crate) struct Holding<'a> {
    cursor: Box<dyn Cursor + 'a>,
    slots: Vec<u32>,
    /// The largest value seen, which is what rounding errors scale with.
    scale: f64,
    queries: u64,
    agent: usize,
    valuations: &'a dyn FastPaths,
    ledger: Arc<Ledger>,
}

impl<'a> Holding<'a> {
    pub(crate) fn new(valuations: &'a dyn FastPaths, agent: usize, ledger: Arc<Ledger>) -> Self {
        let cursor = valuations.cursor(agent);
        Self { cursor, slots: Vec::new(), scale: 0.0, queries: 0, agent, valuations, ledger }
    }

    pub(crate) fn agent(&self) -> usize {
        self.agent
    }

    /// The slots held, in no particular order.
    #[inline]
    pub(crate) fn slots(&self) -> &[u32] {
        &self.slots
    }

    /// Undoes the latest inserts until `len` slots are left.
    pub(crate) fn truncate(&mut self, len: usize) {
        for slot in self.slots.drain(len..).rev() {
            self.cursor.remove(slot as usize);
        }
    }

    #[inline]
    fn checked(&mut self, gain: f64, slot: usize, without: usize) -> f64 {
        self.queries += 1;
        if gain >= 0.0 && gain <= self.scale { gain } else { self.examine(gain, slot, without) }
    }

    /// Judges the gain of `slot` on the bundle less `without`.
    #[cold]
    fn examine(&mut self, gain: f64, slot: usize, without: usize) -> f64 {
        if gain.is_finite() && gain >= -ROUNDING * self.scale {
            self.scale = self.scale.max(gain);
            return gain.max(0.0);
        }
        let items = self.valuations.offers().items(self.agent);
        let kept = self.slots.iter().map(|&held| held as usize).filter(|&held| held != without);
        let mut bundle: Vec<_> = kept.chain([slot]).map(|slot| items[slot] as usize).collect();
        bundle.sort_unstable();
        let value = self.valuations.value(self.agent, &bundle);
        self.scale = self.scale.max(value);
        if !value.is_finite() {
            self.ledger.blame(self.agent, bundle, format!("it is worth {value}"));
        } else if !(gain.is_finite() && gain >= -ROUNDING * self.scale) {
            let cause = format!("item {} adds {gain} to the rest of it", items[slot]);
            self.ledger.blame(self.agent, bundle, cause);
        }
        0.0
    }
}

impl Cursor for Holding<'_> {
    #[inline]
    fn gain(&mut self, slot: usize) -> f64 {
        let gain = self.cursor.gain(slot);
        self.checked(gain, slot, slot)
    }

    #[inline]
    fn insert(&mut self, slot: usize) {
        self.cursor.insert(slot);
        self.slots.push(slot as u32);
    }

    #[inline]
    fn remove(&mut self, slot: usize) {
        self.cursor.remove(slot);
        if let Some(at) = self.slots.iter().rposition(|&held| held as usize == slot) {
            self.slots.swap_remove(at);
        }
    }

    #[inline]
    fn loss(&mut self, slot: usize) -> f64 {
        let loss = self.cursor.loss(slot);
        self.checked(loss, slot, slot)
    }

    #[inline]
    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let gain = self.cursor.gain_without(slot, without);
        self.checked(gain, slot, without)
    }

    fn cost(&self) -> usize {
        self.cursor.cost()
    }
}

impl Drop for Holding<'_> {
    fn drop(&mut self) {
        self.ledger.count(|queries| queries.marginal += self.queries);
    }
}
