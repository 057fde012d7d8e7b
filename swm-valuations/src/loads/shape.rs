//! The curves from an element's load to its value.

use swm_core::Number;
use swm_core::kit::CompensatedSum;

use crate::sums::{larger, smaller};

/// A load at which a miss, e⁻⁴⁰, is too unlikely for an `f64` to add to 1.
const SURE_HIT: f64 = 40.0;
const LEAST_MISS: f64 = 4.248_354_255_291_589e-18;

/// A load, as queries read it.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub(super) load: f64,
    /// What the float `load` lacks, which matters once a large amount is taken out.
    pub(super) tail: f64,
    /// The shape's [`memo`](Shape::memo) of the load.
    pub(super) memo: f64,
}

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

/// Evaluates `$body` with `$shape` known to the compiler, so that a loop in it has no branch on it.
macro_rules! for_known {
    ($shape:ident = $value:expr => $body:expr) => {
        for_known!(@ $shape, $value, $body, Linear, Cap(cap), Sqrt, Log1p, Power(power), Chance)
    };
    (@ $shape:ident, $value:expr, $body:expr, $($name:ident $(($field:ident))?),*) => {
        match $value {
            $(Shape::$name $(($field))? => {
                let $shape = move || Shape::<f64>::$name $(($field))?;
                $body
            })*
        }
    };
}
pub(super) use for_known;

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

    #[inline]
    pub(super) fn add(&self, total: &mut CompensatedSum<T>, amount: &T) {
        match self {
            Self::Chance => total.add(&((T::one() - total.get()) * amount)),
            _ => total.add(amount),
        }
    }

    /// The value of a total made by [`add`](Self::add).
    pub(super) fn finish(&self, total: T) -> T {
        match self {
            _ if total.is_zero() => total,
            Self::Cap(cap) if total > *cap => cap.clone(),
            Self::Linear | Self::Cap(_) | Self::Chance => total,
            _ => T::from_finite(self.to_float().at(total.to_float())),
        }
    }
}

impl Shape<f64> {
    /// What an amount adds to the load.
    pub(super) fn load(self, amount: f64) -> f64 {
        match self {
            Self::Chance => SURE_HIT.min(-(-amount).ln_1p()),
            Self::Cap(cap) => amount.min(cap),
            _ => amount,
        }
    }

    #[inline(always)]
    pub(super) fn at(self, load: f64) -> f64 {
        match self {
            Self::Linear => load,
            Self::Cap(cap) => smaller(load, cap),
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
            Self::Power(exponent) => exponent * (load.powf(exponent) / load),
            Self::Chance => (-load).exp(),
        }
    }

    /// The part of [`rise`](Self::rise) that depends on the load alone.
    #[inline(always)]
    pub(super) fn memo(self, load: f64) -> f64 {
        match self {
            Self::Linear => 0.0,
            Self::Cap(cap) => larger(cap - load, 0.0),
            // A padding zero on no load must not rise by 0/0.
            Self::Sqrt => load.sqrt() + f64::MIN_POSITIVE,
            Self::Log1p => 1.0 + load,
            Self::Power(exponent) => load.powf(exponent),
            Self::Chance => (-load).exp(),
        }
    }

    /// How much the curve rises with `amount`, once the amount `gone` has left the level.
    #[inline(always)]
    pub(super) fn rise_without(self, level: Level, gone: f64, amount: f64) -> f64 {
        let rest = larger((level.load - gone) + level.tail, 0.0);
        let memo = match self {
            Self::Chance => level.memo / larger(1.0 - gone, LEAST_MISS),
            Self::Power(_) if gone == 0.0 => level.memo,
            _ => self.memo(rest),
        };
        self.rise(rest, memo, amount)
    }

    /// How much the curve rises from `load` with `amount`, in a form that does not cancel.
    #[inline(always)]
    pub(super) fn rise(self, load: f64, memo: f64, amount: f64) -> f64 {
        match self {
            Self::Linear => amount,
            Self::Cap(_) => smaller(amount, memo),
            Self::Sqrt => amount / ((load + amount).sqrt() + memo),
            Self::Chance => amount * memo,
            _ if amount == 0.0 => 0.0,
            Self::Log1p => (amount / memo).ln_1p(),
            Self::Power(exponent) => match amount / load {
                ratio if ratio.is_finite() => {
                    let growth = exponent * ratio.ln_1p();
                    if growth < 1.0 {
                        memo * growth.exp_m1()
                    } else {
                        self.at(load + amount) - memo
                    }
                }
                _ => self.at(amount) - memo,
            },
        }
    }
}
