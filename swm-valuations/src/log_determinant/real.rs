//! The two precisions in which a kernel is factored.

use swm_core::kit::two_sum;

use std::ops::{Add, Div, Mul, Sub};

pub(super) trait Real:
    Copy
    + Send
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// Twice the most that one operation is off by, as a share of its operands' size.
    const EPSILON: f64;

    fn float(self) -> f64;

    fn sqrt(self) -> Self;

    /// Separate sums let the compiler use vector instructions.
    #[inline]
    fn dot(a: &[Self], b: &[Self]) -> Self {
        let ((a, last_a), (b, last_b)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
        let mut sums = [Self::from(0.0); 4];
        for (a, b) in a.iter().zip(b) {
            for lane in 0..4 {
                sums[lane] = sums[lane] + a[lane] * b[lane];
            }
        }
        let sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
        last_a.iter().zip(last_b).fold(sum, |sum, (&a, &b)| sum + a * b)
    }
}

impl Real for f64 {
    const EPSILON: f64 = f64::EPSILON;

    #[inline]
    fn float(self) -> f64 {
        self
    }

    #[inline]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
}

/// A float and what it lacks, for about 31 digits (Dekker 1971). The I in I + K keeps its digits
/// beside a K of 10¹².
#[derive(Clone, Copy)]
pub(super) struct Wide(f64, f64);

impl Wide {
    #[inline]
    fn of_sum(high: f64, low: f64) -> Self {
        let (sum, lost) = two_sum(high, &low);
        Self(sum, lost)
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(float: f64) -> Self {
        Self(float, 0.0)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let Self(sum, lost) = Self::of_sum(self.0, other.0);
        Self::of_sum(sum, lost + (self.1 + other.1))
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.add(Self(-other.0, -other.1))
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let product = self.0 * other.0;
        let lost = self.0.mul_add(other.0, -product);
        Self::of_sum(product, lost + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        let first = self.0 / other.0;
        Self::of_sum(first, (self - other * first.into()).0 / other.0)
    }
}

impl Real for Wide {
    const EPSILON: f64 = 8.0 * f64::EPSILON * f64::EPSILON;

    #[inline]
    fn float(self) -> f64 {
        self.0
    }

    /// Takes a positive number.
    fn sqrt(self) -> Self {
        let first = Self::from(self.0.sqrt());
        Self::of_sum(first.0, (self - first * first).0 / (2.0 * first.0))
    }
}
