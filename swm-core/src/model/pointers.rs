//! A pointer to a valuation is one too, so it can be chosen at run time.

use std::sync::Arc;

use crate::{Cursor, DemandOracle, Number, Tolerance, Valuation, ValueOracle};

macro_rules! forward_valuation {
    ([$($generics:tt)*] $pointer:ty) => {
        impl<$($generics)*> ValueOracle<T> for $pointer {
            fn item_count(&self) -> usize {
                (**self).item_count()
            }

            fn value(&self, bundle: &[usize]) -> T {
                (**self).value(bundle)
            }
        }

        impl<$($generics)*> Valuation<T> for $pointer {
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

            fn ceiling_within(&self, most: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
                (**self).ceiling_within(most, point, slopes)
            }

            fn additive_values(&self) -> Option<&[f64]> {
                (**self).additive_values()
            }

            fn budgeted_values(&self) -> Option<(&[f64], f64)> {
                (**self).budgeted_values()
            }

            fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
                (**self).ceiling_cost(point)
}

fn tolerance(&self) -> Tolerance {
                (**self).tolerance()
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
    };
}

forward_valuation!([T: Number] Box<dyn Valuation<T>>);
forward_valuation!([T: Number, V: Valuation<T> + ?Sized] Arc<V>);
