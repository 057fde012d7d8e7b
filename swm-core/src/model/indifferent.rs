//! The valuation of an agent that has none.

use crate::{Number, Tolerance, Valuation, ValueOracle};

/// Every bundle of this many items is worth 0.
#[derive(Clone)]
pub(super) struct Indifferent(pub(super) usize);

impl<T: Number> ValueOracle<T> for Indifferent {
    fn item_count(&self) -> usize {
        self.0
    }

    fn value(&self, _: &[usize]) -> T {
        T::zero()
    }
}

impl<T: Number> Valuation<T> for Indifferent {
    fn support(&self) -> Option<&[usize]> {
        Some(&[])
    }

    fn multilinear(&self, _: &[f64], _: &mut [f64]) -> Option<f64> {
        Some(0.0)
    }

    fn ceiling(&self, _: &[f64], _: &mut [f64]) -> Option<f64> {
        Some(0.0)
    }

    fn additive_values(&self) -> Option<&[f64]> {
        Some(&[])
    }

    fn denominator(&self) -> Option<u32> {
        Some(1)
    }

    fn tolerance(&self) -> Tolerance {
        Tolerance::new(0.0, 0.0)
    }
}
