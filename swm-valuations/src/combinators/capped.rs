//! A cursor whose value stops at a cap.

use swm_core::kit::CompensatedSum;
use swm_core::{Cursor, Number};

/// A NaN or an infinity is a fault, so it passes through to the solver, which reports it.
pub(super) fn at_most<N: Number>(amount: N, cap: &N) -> N {
    if amount > *cap && (N::EXACT || amount.is_amount()) { cap.clone() } else { amount }
}

/// Slots that fill the cap alone are only counted. In the inner value, one that is far above the cap
/// would wipe out the digits of the others.
pub(super) struct Capped<'a> {
    inner: Box<dyn Cursor + 'a>,
    cap: f64,
    fills: &'a [bool],
    filling: usize,
    others: Vec<usize>,
    /// The inner value of the others, as their gains less the losses of those that left.
    value: CompensatedSum,
    /// Gains and losses do not cancel exactly, so `value` is taken afresh after this many losses.
    lifetime: usize,
    losses: usize,
}

impl<'a> Capped<'a> {
    pub(super) fn new(
        inner: Box<dyn Cursor + 'a>,
        cap: f64,
        fills: &'a [bool],
        lifetime: usize,
    ) -> Self {
        let (others, value) = (Vec::new(), CompensatedSum::default());
        Self { inner, cap, fills, filling: 0, others, value, lifetime, losses: 0 }
    }

    fn room(&self, filling: usize, value: f64) -> f64 {
        if filling > 0 || value > self.cap { 0.0 } else { self.cap - value }
    }

    /// The room if the held `slot` were removed.
    fn room_without(&mut self, slot: usize) -> f64 {
        if self.fills[slot] {
            return self.room(self.filling - 1, self.value.get());
        } else if self.filling > 0 || self.others.len() == 1 {
            return self.room(self.filling, 0.0);
        }
        let mut rest = self.value.clone();
        rest.add(&-self.inner.loss(slot));
        self.room(0, rest.get())
    }

    /// The slot's gain in `room`, which asks for its inner gain only if that matters.
    fn rise(&mut self, room: f64, slot: usize, gain: impl FnOnce(&mut dyn Cursor) -> f64) -> f64 {
        if room == 0.0 || self.fills[slot] {
            return room;
        }
        at_most(gain(&mut *self.inner), &room)
    }

    fn revalue(&mut self) {
        self.others.iter().rev().for_each(|&slot| self.inner.remove(slot));
        (self.value, self.losses) = (CompensatedSum::default(), 0);
        for &slot in &self.others {
            self.value.add(&self.inner.gain(slot));
            self.inner.insert(slot);
        }
    }
}

impl Cursor for Capped<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.rise(self.room(self.filling, self.value.get()), slot, |inner| inner.gain(slot))
    }

    fn insert(&mut self, slot: usize) {
        if self.fills[slot] {
            self.filling += 1;
        } else {
            self.others.push(slot);
            self.value.add(&self.inner.gain(slot));
            self.inner.insert(slot);
        }
    }

    fn remove(&mut self, slot: usize) {
        if self.fills[slot] {
            self.filling -= 1;
        } else if let Some(at) = self.others.iter().rposition(|&other| other == slot) {
            self.others.swap_remove(at);
            self.inner.remove(slot);
            self.value.add(&-self.inner.gain(slot));
            self.losses += 1;
            if self.losses >= self.lifetime || self.others.len() <= 1 {
                self.revalue();
            }
        }
    }

    /// Below the cap this is the inner loss. A difference of rooms would lose it under a large cap.
    fn loss(&mut self, slot: usize) -> f64 {
        if self.filling == 0 && self.value.get() <= self.cap {
            self.inner.loss(slot)
        } else {
            self.room_without(slot)
        }
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let room = self.room_without(without);
        if self.fills[without] {
            self.rise(room, slot, |inner| inner.gain(slot))
        } else {
            self.rise(room, slot, |inner| inner.gain_without(slot, without))
        }
    }

    fn cost(&self) -> usize {
        self.inner.cost().saturating_add(4)
    }
}
