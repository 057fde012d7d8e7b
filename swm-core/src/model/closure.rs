//! A closure as a valuation.

use std::fmt;
use std::sync::Arc;

use crate::{Number, Valuation, ValueOracle};

/// Makes a valuation of a closure, which must be monotone, submodular and 0 on the empty bundle.
///
/// ```
/// use swm_core::{ValueOracle, from_fn};
///
/// let root = from_fn(10, |bundle| (bundle.len() as f64).sqrt());
/// assert_eq!(root.value(&[1, 2, 5, 7]), 2.0);
/// ```
pub fn from_fn<T: Number>(
    item_count: usize,
    value: impl Fn(&[usize]) -> T + Send + Sync + 'static,
) -> FnValuation<T> {
    FnValuation { item_count, value: Arc::new(value) }
}

type ValueFn<T> = dyn Fn(&[usize]) -> T + Send + Sync;

/// A closure as a valuation, made by [`from_fn`].
#[derive(Clone)]
pub struct FnValuation<T = f64> {
    item_count: usize,
    value: Arc<ValueFn<T>>,
}

impl<T: Number> ValueOracle<T> for FnValuation<T> {
    fn item_count(&self) -> usize {
        self.item_count
    }

    fn value(&self, bundle: &[usize]) -> T {
        (self.value)(bundle)
    }
}

impl<T: Number> Valuation<T> for FnValuation<T> {}

impl<T> fmt::Debug for FnValuation<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FnValuation").field("item_count", &self.item_count).finish_non_exhaustive()
    }
}
