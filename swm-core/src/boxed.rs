//! A boxed valuation is a valuation, so wrappers and combinators take one of any family.

use crate::{Cursor, DemandOracle, Number, Valuation, ValueOracle};

impl<T: Number> ValueOracle<T> for Box<dyn Valuation<T>> {
    fn item_count(&self) -> usize {
        (**self).item_count()
    }

    fn value(&self, bundle: &[usize]) -> T {
        (**self).value(bundle)
    }
}

impl<T: Number> Valuation<T> for Box<dyn Valuation<T>> {
    fn support(&self) -> Option<&[usize]> {
        (**self).support()
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        (**self).cursor()
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        (**self).multilinear(point, gradient)
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        (**self).ceiling(point, slopes)
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        (**self).demand_oracle()
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        (**self).interchangeable(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        (**self).denominator()
    }
}
