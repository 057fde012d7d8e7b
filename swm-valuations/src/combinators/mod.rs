//! Valuations made of other valuations.

mod scaled;
mod sum;
mod truncated;

use swm_core::{Number, Valuation};

pub use scaled::Scaled;
pub use sum::Sum;
pub use truncated::Truncated;

/// The item in each slot.
fn slot_items<T: Number>(valuation: &dyn Valuation<T>) -> Vec<usize> {
    valuation.support().map_or_else(|| (0..valuation.item_count()).collect(), <[usize]>::to_vec)
}

/// The value of all items, which no bundle exceeds.
fn top<T: Number>(valuation: &dyn Valuation<T>) -> T {
    valuation.value(&slot_items(valuation))
}
