//! Valuations made of other valuations.

mod capped;
mod scaled;
mod sum;
mod truncated;

use swm_core::{Number, Valuation, kit};

pub use scaled::Scaled;
pub use sum::Sum;
pub use truncated::Truncated;

/// The item in each slot.
fn slot_items<T: Number>(valuation: &dyn Valuation<T>) -> Vec<usize> {
    valuation.support().map_or_else(|| (0..valuation.item_count()).collect(), <[usize]>::to_vec)
}

/// The valuation's ceiling for bundles within `capacity`, or else the one that solvers would make.
fn ceiling_within<T: Number>(
    valuation: &dyn Valuation<T>,
    capacity: usize,
    point: &[f64],
    slopes: &mut [f64],
) -> Option<f64> {
    let own = valuation.ceiling_within(capacity, point, slopes);
    own.or_else(|| kit::ceiling(valuation, point, slopes))
}

/// The value of all items, which no bundle exceeds.
fn top<T: Number>(valuation: &dyn Valuation<T>) -> T {
    valuation.value(&slot_items(valuation))
}
