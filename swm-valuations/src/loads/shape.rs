//! The curves from an element's load to its value.

use swm_core::Number;

use super::Entry;

/// A load at which a miss, e⁻⁴⁰, is too unlikely for an `f64` to add to 1.
const SURE_HIT: f64 = 40.0;

/// Concave, increasing, and 0 at 0.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape<T> {
    Linear,
    Cap(T),
    Sqrt,
    Log1p,
    Power(f64),
    /// Amounts are independent chances, and the value is the chance of any. As loads they are
    /// −ln(1 − chance), under the curve 1 − e^(−load).
    Chance,
}

impl<T: Number> Shape<T> {
    pub(super) fn to_float(&self) -> Shape<f64> {
        match self {
            Self::Linear => Shape::Linear,
            Self::Cap(cap) => Shape::Cap(cap.to_float()),
            Self::Sqrt => Shape::Sqrt,
            Self::Log1p => Shape::Log1p,
            Self::Power(exponent) => Shape::Power(*exponent),
            Self::Chance => Shape::Chance,
        }
    }

    pub(super) fn cap(&self) -> Option<&T> {
        if let Self::Cap(cap) = self { Some(cap) } else { None }
    }

    pub(super) fn add(&self, total: &mut T, amount: &T) {
        match self {
            Self::Chance => *total += (T::one() - &*total) * amount,
            _ => *total += amount,
        }
    }

    /// The value of a total made by [`add`](Self::add).
    pub(super) fn finish(&self, total: T) -> T {
        match self {
            Self::Cap(cap) if total > *cap => cap.clone(),
            Self::Linear | Self::Cap(_) | Self::Chance => total,
            _ => T::from_finite(self.to_float().at(total.to_float())),
        }
    }
}

impl Shape<f64> {
    pub(super) fn entry(self, amount: f64) -> Entry {
        match self {
            Self::Chance => Entry { load: SURE_HIT.min(-(-amount).ln_1p()), alone: amount },
            Self::Cap(cap) => Entry { load: amount.min(cap), alone: amount.min(cap) },
            _ => Entry { load: amount, alone: self.at(amount) },
        }
    }

    pub(super) fn at(self, load: f64) -> f64 {
        match self {
            Self::Linear => load,
            Self::Cap(cap) => load.min(cap),
            Self::Sqrt => load.sqrt(),
            Self::Log1p => load.ln_1p(),
            Self::Power(exponent) => load.powf(exponent),
            Self::Chance => -(-load).exp_m1(),
        }
    }

    /// The slope just above a positive load.
    pub(super) fn slope(self, load: f64) -> f64 {
        match self {
            Self::Linear => 1.0,
            Self::Cap(cap) => f64::from(u8::from(load < cap)),
            Self::Sqrt => 0.5 / load.sqrt(),
            Self::Log1p => 1.0 / (1.0 + load),
            Self::Power(exponent) => exponent * load.powf(exponent) / load,
            Self::Chance => (-load).exp(),
        }
    }

    /// How much the curve rises from `load` with `entry`.
    #[inline]
    pub(super) fn rise(self, load: f64, entry: &Entry) -> f64 {
        match self {
            Self::Linear => entry.alone,
            Self::Cap(cap) => (cap - load).clamp(0.0, entry.alone),
            _ if load <= 0.0 => entry.alone,
            Self::Sqrt => (load + entry.load).sqrt() - load.sqrt(),
            Self::Log1p => (entry.load / (1.0 + load)).ln_1p(),
            Self::Power(_) => self.at(load + entry.load) - self.at(load),
            Self::Chance => entry.alone * (-load).exp(),
        }
    }
}
