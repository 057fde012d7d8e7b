//! The numbers that valuations are made of, and their floats.

use std::any::Any;
use std::sync::Arc;

use num_integer::Integer;
use swm_core::{Number, Tolerance};

use crate::sums::BLOCK;
use crate::{Error, Result};

/// The most that one operation loses by underflow.
pub(crate) const UNDERFLOW: f64 = f64::from_bits(1);

/// The tolerance of stable formulas and compensated sums of `terms` terms, of which at most
/// `in_a_row` are added plainly beyond a block.
pub(crate) fn rounding(terms: usize, in_a_row: usize) -> Tolerance {
    let relative = (4 * BLOCK + in_a_row) as f64 * f64::EPSILON;
    Tolerance::new(relative, 4.0 * terms as f64 * UNDERFLOW)
}

/// Whether the fast paths can work with the number. A fraction that `f64` rounds to about 0 would be
/// lost before a weight or a factor makes it matter.
#[inline]
pub(crate) fn is_usable<T: Number>(number: &T) -> bool {
    let float = number.to_float();
    if T::EXACT {
        number.is_zero() || (float.is_normal() && float > 0.0)
    } else {
        (0.0..=f64::MAX).contains(&float)
    }
}

/// The position of the first number that is not usable.
pub(crate) fn first_unusable<T: Number>(numbers: &[T]) -> Option<usize> {
    // A pass with no early exit is vectorised.
    if numbers.iter().fold(true, |all, number| all & is_usable(number)) {
        return None;
    }
    numbers.iter().position(|number| !is_usable(number))
}

pub(crate) fn not_an_amount(number: &impl Number) -> String {
    if number.is_amount() {
        "it is above 0 but below 2.3e-308, too small for a 64-bit float".into()
    } else {
        format!("{number} is not a finite amount of at least 0")
    }
}

pub(crate) fn check_amount(name: &'static str, amount: &impl Number) -> Result<()> {
    if is_usable(amount) {
        Ok(())
    } else {
        Err(Error::InvalidArgument { name, cause: not_an_amount(amount) })
    }
}

/// The numbers as floats. If they are floats already, they are shared.
pub(crate) fn floats<T: Number>(numbers: &Arc<Vec<T>>) -> Arc<Vec<f64>> {
    let same = (numbers as &dyn Any).downcast_ref::<Arc<Vec<f64>>>().cloned();
    same.unwrap_or_else(|| Arc::new(numbers.iter().map(T::to_float).collect()))
}

/// The largest power of two that is at most `amount`, or 0 if that is subnormal.
pub(crate) fn power_of_two_below(amount: f64) -> f64 {
    f64::from_bits(amount.to_bits() & f64::INFINITY.to_bits())
}

pub(crate) fn lcm(first: u32, second: u32) -> Option<u32> {
    first.checked_mul(second.checked_div(first.gcd(&second))?)
}

pub(crate) fn common_denominator<T: Number>(amounts: &[T]) -> Option<u32> {
    if T::EXACT {
        return amounts.iter().try_fold(1, |common, amount| lcm(common, amount.denominator()?));
    }
    // Every float from 2⁵² on is whole. This test is vectorised, where `fract` is a call.
    const WHOLE: f64 = 1.0 / f64::EPSILON;
    let is_whole = |x: f64| (x >= WHOLE) | (x + WHOLE - WHOLE == x);
    let all_whole = |block: &[T]| block.iter().fold(true, |all, x| all & is_whole(x.to_float()));
    amounts.chunks(BLOCK).all(all_whole).then_some(1)
}
