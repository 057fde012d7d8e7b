//! A cursor that distrusts its valuation.

use std::sync::Arc;

use crate::Cursor;
use crate::base::CompensatedSum;
use crate::base::tolerance::NEGATIVE_GAIN;
use crate::instance::{Layout, View};
use crate::runtime::Ledger;

/// Up to so many slots, looking through a bundle is as quick as keeping their places.
const SHORT_BUNDLE: usize = 256;

/// One agent's bundle, before costs. Its answers are always finite and not negative: any other is put in the
/// ledger, which halts the run, and reads as 0. So inner loops need no error paths.
pub(crate) struct Holding<'a> {
    cursor: Box<dyn Cursor + 'a>,
    slots: Vec<u32>,
    /// Where each held slot is in `slots`. Empty until a long bundle loses one.
    places: Vec<u32>,
    /// The largest value seen, which is what rounding errors scale with.
    scale: f64,
    queries: u64,
    agent: usize,
    view: &'a dyn View,
    items: &'a [u32],
    /// Empty if the agent has none.
    costs: &'a [f64],
    /// The total of each limit, as a [`Draft`](super::Draft) keeps it.
    loads: Vec<CompensatedSum>,
    ledger: Arc<Ledger>,
}

impl<'a> Holding<'a> {
    pub(crate) fn new(
        layout: &'a Layout,
        view: &'a dyn View,
        agent: usize,
        ledger: Arc<Ledger>,
    ) -> Self {
        Self {
            cursor: view.cursor(),
            slots: Vec::new(),
            places: Vec::new(),
            scale: 0.0,
            queries: 0,
            agent,
            view,
            items: layout.offers.items(agent),
            costs: layout.costs[agent].as_ref().map_or(&[], |costs| &costs.by_slot),
            loads: layout.rows.first_loads(agent).map(CompensatedSum::starting_at).collect(),
            ledger,
        }
    }

    #[inline]
    pub(crate) fn cost_of(&self, slot: usize) -> f64 {
        self.costs.get(slot).copied().unwrap_or(0.0)
    }

    #[inline]
    pub(crate) fn load(&self, limit: usize) -> f64 {
        self.loads[limit].get()
    }

    pub(crate) fn loads(&self) -> impl Iterator<Item = f64> {
        (0..self.loads.len()).map(|limit| self.load(limit))
    }

    /// A large size that comes and goes leaves no trace.
    #[inline]
    pub(super) fn add_load(&mut self, limit: usize, size: f64) {
        self.loads[limit].add(&size);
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
        if gain.is_finite() && gain >= -NEGATIVE_GAIN * self.scale {
            self.scale = self.scale.max(gain);
            return gain.max(0.0);
        }
        let items = self.items;
        let kept = self.slots.iter().map(|&held| held as usize).filter(|&held| held != without);
        let mut bundle: Vec<_> = kept.chain([slot]).map(|slot| items[slot] as usize).collect();
        bundle.sort_unstable();
        let value = self.view.value(&bundle);
        self.scale = self.scale.max(value);
        let tolerance = self.view.tolerance();
        let least = -(NEGATIVE_GAIN + tolerance.relative()) * self.scale - tolerance.absolute();
        if !value.is_finite() {
            self.ledger.blame(self.agent, bundle, format!("it is worth {value}"));
        } else if !(gain.is_finite() && gain >= least) {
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
        if let Some(place) = self.places.get_mut(slot) {
            *place = self.slots.len() as u32;
        }
        self.slots.push(slot as u32);
    }

    #[inline]
    fn remove(&mut self, slot: usize) {
        self.cursor.remove(slot);
        if self.places.is_empty() && self.slots.len() > SHORT_BUNDLE {
            self.places = vec![0; self.items.len()];
            self.slots.iter().zip(0..).for_each(|(&held, at)| self.places[held as usize] = at);
        }
        let search = || self.slots.iter().rposition(|&held| held as usize == slot);
        if let Some(at) = self.places.get(slot).map(|&at| at as usize).or_else(search) {
            if let Some(moved) = self.places.get_mut(self.slots[self.slots.len() - 1] as usize) {
                *moved = at as u32;
            }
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

    fn best_swap(&mut self, slot: usize) -> Option<(usize, f64)> {
        let (without, change) = self.cursor.best_swap(slot)?;
        self.queries += 1;
        if change.is_finite() && self.slots.iter().any(|&held| held as usize == without) {
            return Some((without, change));
        }
        let mut bundle =
            Vec::from_iter(self.slots.iter().map(|&s| self.items[s as usize] as usize));
        bundle.sort_unstable();
        let item = self.items[slot];
        let cause = format!("its best swap for item {item} gives up slot {without}, for {change}");
        self.ledger.blame(self.agent, bundle, cause);
        None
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
