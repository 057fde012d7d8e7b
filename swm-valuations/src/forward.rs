//! Families that are a name for one of the shared engines.

/// Implements the valuation traits for a one-field struct by forwarding to the field.
macro_rules! forward_valuation {
    ($family:ident) => {
        impl<T: swm_core::Number> swm_core::ValueOracle<T> for $family<T> {
            fn item_count(&self) -> usize {
                self.0.item_count()
            }
            fn value(&self, bundle: &[usize]) -> T {
                self.0.value(bundle)
            }
        }

        impl<T: swm_core::Number> swm_core::Valuation<T> for $family<T> {
            fn support(&self) -> Option<&[usize]> {
                self.0.support()
            }
            fn cursor(&self) -> Box<dyn swm_core::Cursor + '_> {
                self.0.cursor()
            }
            fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
                self.0.multilinear(point, gradient)
            }
            fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
                self.0.ceiling(point, slopes)
            }
            fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
                self.0.ceiling_cost(point)
            }
            fn additive_values(&self) -> Option<&[f64]> {
                self.0.additive_values()
            }
            fn budgeted_values(&self) -> Option<(&[f64], f64)> {
                self.0.budgeted_values()
            }
            fn tolerance(&self) -> swm_core::Tolerance {
                self.0.tolerance()
            }
            fn demand_oracle(&self) -> Option<&dyn swm_core::DemandOracle> {
                self.0.demand_oracle()
            }
            fn interchangeable(&self, first: usize, second: usize) -> bool {
                self.0.interchangeable(first, second)
            }
            fn denominator(&self) -> Option<u32> {
                self.0.denominator()
            }
        }
    };
}
