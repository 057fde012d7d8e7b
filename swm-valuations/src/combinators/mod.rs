//! Valuations made of other valuations.

mod scaled;
mod sum;
mod truncated;

use num_integer::Integer;
use swm_core::{Number, Valuation};

use crate::entries::{is_usable, not_an_amount};
use crate::{Error, Result};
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

fn check_amount(name: &'static str, amount: &impl Number) -> Result<()> {
    if is_usable(amount) {
        Ok(())
    } else {
        Err(Error::InvalidArgument { name, cause: not_an_amount(amount) })
    }
}

fn lcm(first: u32, second: u32) -> Option<u32> {
    first.checked_mul(second.checked_div(first.gcd(&second))?)
}
