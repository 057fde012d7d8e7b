//! The number types in which values are stated and reported.

use std::fmt::{Debug, Display};

use num_rational::BigRational;
use num_traits::{FromPrimitive, NumAssignRef, NumRef, Signed, ToPrimitive, Zero};

/// A type for values: `f64`, or [`BigRational`] for exact results.
///
/// Solvers steer in `f64` and recompute what they report in this type. The trait is sealed,
/// because proven bounds depend on how these conversions round.
pub trait Number:
    NumRef
    + NumAssignRef
    + Signed
    + FromPrimitive
    + PartialOrd
    + Clone
    + Debug
    + Display
    + Send
    + Sync
    + Sealed
    + 'static
{
    /// Whether arithmetic is free of rounding.
    const EXACT: bool;

    /// The nearest `f64`, or an infinity past its range.
    fn to_float(&self) -> f64;

    /// The number that equals `float`, which is finite. A rational reads any other as 0.
    fn from_finite(float: f64) -> Self;

    /// The fraction that equals this number, unless it is NaN or infinite.
    fn to_rational(&self) -> Option<BigRational>;

    /// The nearest number to `fraction`.
    fn from_rational(fraction: &BigRational) -> Self;

    /// The denominator in lowest terms, if it is small. An `f64` has one only when it is whole.
    fn denominator(&self) -> Option<u32>;

    /// Whether this is a valid amount: not negative, not NaN, and within the range of `f64`.
    fn is_amount(&self) -> bool {
        *self >= Self::zero() && self.to_float().is_finite()
    }
}

impl Number for f64 {
    const EXACT: bool = false;

    #[inline]
    fn to_float(&self) -> f64 {
        *self
    }

    #[inline]
    fn from_finite(float: f64) -> Self {
        float
    }

    fn to_rational(&self) -> Option<BigRational> {
        BigRational::from_float(*self)
    }

    fn from_rational(fraction: &BigRational) -> Self {
        Number::to_float(fraction)
    }

    #[inline]
    fn denominator(&self) -> Option<u32> {
        // The cast is much quicker than `fract`, and settles nearly all whole numbers.
        (f64::from(*self as i32) == *self || self.fract() == 0.0).then_some(1)
    }
}

impl Number for BigRational {
    const EXACT: bool = true;

    fn to_float(&self) -> f64 {
        self.to_f64().unwrap_or(f64::NAN)
    }

    fn from_finite(float: f64) -> Self {
        Self::from_f64(float).unwrap_or_else(Self::zero)
    }

    fn to_rational(&self) -> Option<BigRational> {
        Some(self.clone())
    }

    fn from_rational(fraction: &BigRational) -> Self {
        fraction.clone()
    }

    fn denominator(&self) -> Option<u32> {
        self.denom().to_u32()
    }
}

use sealed::Sealed;

mod sealed {
    pub trait Sealed {}
    impl Sealed for f64 {}
    impl Sealed for super::BigRational {}
}
