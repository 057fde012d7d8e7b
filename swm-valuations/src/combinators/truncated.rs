//! A valuation up to a cap.

use std::fmt;
use std::sync::Arc;

use swm_core::{Cursor, DemandOracle, Number, Valuation, ValueOracle, kit};

use super::{slot_items, top};
use crate::Result;
use crate::amounts::{check_amount, lcm};

/// A valuation up to a cap.
///
/// It keeps the support, the cursor and the ceiling. The closed-form multilinear extension and the
/// demand oracle survive only if no bundle is above the cap.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::{Coverage, Truncated};
///
/// let quota = Truncated::new(Coverage::new([vec![0, 1], vec![2, 3]])?, 3.0)?;
/// assert_eq!(quota.value(&[0]), 2.0);
/// assert_eq!(quota.value(&[0, 1]), 3.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone)]
pub struct Truncated<T: Number = f64> {
    inner: Arc<dyn Valuation<T>>,
    cap: T,
    binds: bool,
    /// Whether each slot reaches the cap alone.
    fills: Arc<[bool]>,
}

impl<T: Number> Truncated<T> {
    /// Lowers every value of `valuation` that is above `cap` to `cap`.
    ///
    /// # Errors
    ///
    /// If the cap is negative or not finite.
    pub fn new(valuation: impl Valuation<T> + 'static, cap: T) -> Result<Self> {
        check_amount("cap", &cap)?;
        let fills = {
            let (mut cursor, cap) = (valuation.cursor(), cap.to_float());
            let fills = |slot| (cap..=f64::MAX).contains(&cursor.gain(slot));
            (0..slot_items(&valuation).len()).map(fills).collect()
        };
        Ok(Self { binds: top(&valuation) > cap, inner: Arc::new(valuation), cap, fills })
    }
}

/// A NaN or an infinity is a fault, so it passes through to the solver, which reports it.
fn at_most<N: Number>(amount: N, cap: &N) -> N {
    if amount > *cap && (N::EXACT || amount.is_amount()) { cap.clone() } else { amount }
}

impl<T: Number> ValueOracle<T> for Truncated<T> {
    fn item_count(&self) -> usize {
        self.inner.item_count()
    }

    fn value(&self, bundle: &[usize]) -> T {
        at_most(self.inner.value(bundle), &self.cap)
    }
}

impl<T: Number> Valuation<T> for Truncated<T> {
    fn support(&self) -> Option<&[usize]> {
        self.inner.support()
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        let (inner, cap) = (self.inner.cursor(), self.cap.to_float());
        if !self.binds {
            return inner;
        }
        Box::new(Capped { inner, cap, fills: &self.fills, held: Held::default() })
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        if self.binds { None } else { self.inner.multilinear(point, gradient) }
    }

    /// The inner ceiling with no slope past the cap, or the cap itself if that is lower at `point`.
    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let (constant, cap) = (kit::ceiling(&*self.inner, point, slopes)?, self.cap.to_float());
        slopes
            .iter_mut()
            .filter(|slope| **slope > cap - constant)
            .for_each(|slope| *slope = cap - constant);
        let rise: f64 = point.iter().zip(&*slopes).map(|(share, slope)| share * slope).sum();
        if constant >= cap || constant + rise >= cap {
            slopes.fill(0.0);
            return Some(cap);
        }
        Some(constant)
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        self.inner.demand_oracle().filter(|_| !self.binds)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.inner.interchangeable(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        lcm(self.inner.denominator()?, self.cap.denominator()?)
    }
}

impl<T: Number> fmt::Debug for Truncated<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Truncated").field("cap", &self.cap).finish_non_exhaustive()
    }
}

/// Slots that fill the cap alone are only counted. In the inner value, one that is far above the cap
/// would wipe out the digits of the others.
struct Capped<'a> {
    inner: Box<dyn Cursor + 'a>,
    cap: f64,
    fills: &'a [bool],
    held: Held,
}

#[derive(Clone, Copy, Default)]
struct Held {
    filling: usize,
    others: usize,
    /// The inner value of the others.
    value: f64,
}

impl Capped<'_> {
    fn room(&self, held: Held) -> f64 {
        if held.filling > 0 || held.value > self.cap { 0.0 } else { self.cap - held.value }
    }

    fn without(&mut self, slot: usize) -> Held {
        let Held { filling, others, value } = self.held;
        match (self.fills[slot], others) {
            (true, _) => Held { filling: filling - 1, others, value },
            (false, 1) => Held { filling, others: 0, value: 0.0 },
            (false, _) => {
                Held { filling, others: others - 1, value: value - self.inner.loss(slot) }
            }
        }
    }

    /// The slot's gain on `held`, which asks for its inner gain only if that matters.
    fn rise(&mut self, held: Held, slot: usize, gain: impl FnOnce(&mut dyn Cursor) -> f64) -> f64 {
        let room = self.room(held);
        if room == 0.0 || self.fills[slot] {
            return room;
        }
        at_most(gain(&mut *self.inner), &room)
    }
}

impl Cursor for Capped<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.rise(self.held, slot, |inner| inner.gain(slot))
    }

    fn insert(&mut self, slot: usize) {
        if self.fills[slot] {
            self.held.filling += 1;
        } else {
            self.held.others += 1;
            self.held.value += self.inner.gain(slot);
            self.inner.insert(slot);
        }
    }

    fn remove(&mut self, slot: usize) {
        self.held = self.without(slot);
        if !self.fills[slot] {
            self.inner.remove(slot);
        }
    }

    fn loss(&mut self, slot: usize) -> f64 {
        let rest = self.without(slot);
        self.room(rest) - self.room(self.held)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let rest = self.without(without);
        if self.fills[without] {
            self.rise(rest, slot, |inner| inner.gain(slot))
        } else {
            self.rise(rest, slot, |inner| inner.gain_without(slot, without))
        }
    }

    fn cost(&self) -> usize {
        self.inner.cost().saturating_add(4)
    }
}
