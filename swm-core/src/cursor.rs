//! One agent's current bundle, changed an item at a time.

use std::marker::PhantomData;

use crate::valuation::slot_count;
use crate::{Number, Valuation};

/// A bundle that changes one slot at a time, and prices each change at the family's own cost.
///
/// Slots are positions in the valuation's [`support`](Valuation::support). Callers ask for the
/// gain of, or insert, only a slot that is not held; and ask for the loss of, or remove, only one
/// that is. Queries take `&mut self` for scratch space, and leave the bundle as it was.
pub trait Cursor: Send {
    /// How much the value would rise with `slot`.
    fn gain(&mut self, slot: usize) -> f64;

    /// Adds `slot` to the bundle.
    fn insert(&mut self, slot: usize);

    /// Takes `slot` out of the bundle.
    fn remove(&mut self, slot: usize);

    /// How much the value would fall without `slot`.
    fn loss(&mut self, slot: usize) -> f64 {
        self.remove(slot);
        let loss = self.gain(slot);
        self.insert(slot);
        loss
    }

    /// The gain of `slot` if the held slot `without` were removed first.
    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.remove(without);
        let gain = self.gain(slot);
        self.insert(without);
        gain
    }

    /// Roughly how many arithmetic steps one query takes. A run with no time limit counts its
    /// effort in these steps, so it asks a dear cursor fewer questions.
    fn cost(&self) -> usize {
        16
    }
}

/// The cursor that every valuation has: one value query for a gain or a loss.
pub(crate) struct ValueCursor<'a, T, V: ?Sized> {
    valuation: &'a V,
    items: Vec<usize>,
    /// The value of `items`, once it has been asked for.
    value: Option<f64>,
    number: PhantomData<T>,
}

impl<'a, T: Number, V: Valuation<T> + ?Sized> ValueCursor<'a, T, V> {
    pub(crate) fn new(valuation: &'a V) -> Self {
        Self { valuation, items: Vec::new(), value: Some(0.0), number: PhantomData }
    }

    fn value(&mut self) -> f64 {
        *self.value.get_or_insert_with(|| self.valuation.value(&self.items).to_float())
    }

    fn toggle(&mut self, slot: usize) {
        let item = self.valuation.support().map_or(slot, |items| items[slot]);
        match self.items.binary_search(&item) {
            Ok(at) => drop(self.items.remove(at)),
            Err(at) => self.items.insert(at, item),
        }
        self.value = None;
    }

    /// The value with `slots` toggled.
    fn value_after(&mut self, slots: &[usize]) -> f64 {
        let known = self.value;
        slots.iter().for_each(|&slot| self.toggle(slot));
        let value = self.value();
        slots.iter().for_each(|&slot| self.toggle(slot));
        self.value = known;
        value
    }
}

impl<T: Number, V: Valuation<T> + ?Sized> Cursor for ValueCursor<'_, T, V> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.value_after(&[slot]) - self.value()
    }

    fn insert(&mut self, slot: usize) {
        self.toggle(slot);
    }

    fn remove(&mut self, slot: usize) {
        self.toggle(slot);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.value() - self.value_after(&[slot])
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.value_after(&[slot, without]) - self.value_after(&[without])
    }

    fn cost(&self) -> usize {
        let per_item = if T::EXACT { 100 } else { 2 };
        per_item * (64 + slot_count(self.valuation))
    }
}
