//! Plain numbers: `12`, `-0.5`, `1e-3` and `4/3`. A rational never passes through `f64`.

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, ToPrimitive, Zero};
use swm_core::{BigRational, Number};

use crate::error::{Result, error};
use crate::limits;
use crate::text::quoted;

/// The common case, quickly: a short float, or for exact numbers a small integer.
#[inline]
pub(crate) fn plain<T: Number>(text: &str) -> Option<T> {
    const LONGEST: usize = 40;
    if T::EXACT {
        return text.parse().ok().and_then(T::from_i64);
    }
    // So short a text gives a normal float only if its exponent is within the limit.
    let float: f64 = Some(text).filter(|text| text.len() <= LONGEST)?.parse().ok()?;
    let is_plain = float.is_normal() || float == 0.0 && !text.contains(['e', 'E']);
    is_plain.then(|| T::from_finite(float + 0.0))
}

/// A number of either sign, within the range of `f64`.
pub(crate) fn signed<T: Number>(text: &str) -> Result<T> {
    if let Some(number) = plain(text) {
        return Ok(number);
    }
    limits::DIGITS.check(text.len())?;
    let number = match text.split_once('/') {
        Some((above, below)) => {
            let above = Decimal::new(above.trim_end(), text)?.exact();
            let below = Decimal::new(below.trim_start(), text)?.exact();
            if below.is_zero() {
                return Err(error!("{} divides by 0", quoted(text)));
            }
            T::from_rational(&(above / below))
        }
        None if T::EXACT => T::from_rational(&Decimal::new(text, text)?.exact()),
        None => {
            Decimal::new(text, text)?;
            // Adding 0 turns -0 into 0.
            T::from_finite(text.parse().map_or(f64::NAN, |float: f64| float + 0.0))
        }
    };
    if !number.to_float().is_finite() {
        return Err(error!("{} is too large: numbers end at 1.8e308", quoted(text)));
    }
    Ok(number)
}

/// A number that is not negative.
pub(crate) fn amount<T: Number>(text: &str) -> Result<T> {
    let number: T = signed(text)?;
    if number < T::zero() {
        return Err(error!("{} is negative", quoted(text)));
    }
    Ok(number)
}

/// A count or a position, which may be written `2.0` or `1e3`.
#[inline]
pub(crate) fn whole(text: &str) -> Result<usize> {
    text.parse().or_else(|_| whole_in_other_form(text))
}

#[cold]
fn whole_in_other_form(text: &str) -> Result<usize> {
    let number: BigRational = amount(text)?;
    if !number.is_integer() {
        return Err(error!("{} is not a whole number", quoted(text)));
    }
    let past = || error!("{} is past the limit of a count", quoted(text));
    number.to_integer().to_usize().ok_or_else(past)
}

/// Whole numbers of any size, such as `12` or `1e30`, for [`abmp::partition`].
///
/// # Errors
///
/// At the first text that is no such number.
pub fn whole_numbers(texts: &[String]) -> Result<Vec<BigUint>> {
    let whole = |text: &str| {
        let number: BigRational = amount(text)?;
        let whole = number.to_integer().to_biguint().filter(|_| number.is_integer());
        whole.ok_or_else(|| error!("{} is not a whole number", quoted(text)))
    };
    let placed = |(position, text): (usize, &String)| {
        whole(text).map_err(|error| error.at(format_args!("the number at position {position}")))
    };
    texts.iter().enumerate().map(placed).collect()
}

/// Whether `text` is exactly 1, or exactly 0, or neither.
pub(crate) fn bit(text: &str) -> Option<bool> {
    match text {
        "0" => return Some(false),
        "1" => return Some(true),
        _ => {}
    }
    let Decimal { negative, whole, fraction, exponent } = Decimal::split(text)?;
    let digits = whole.bytes().chain(fraction.bytes()).enumerate();
    let mut significant = digits.filter(|&(_, digit)| digit != b'0');
    match (significant.next(), significant.next()) {
        (None, _) => Some(false),
        (Some((at, b'1')), None) if !negative && at as i64 + 1 - whole.len() as i64 == exponent => {
            Some(true)
        }
        _ => None,
    }
}

/// The exact twin of a value in a result: `5/6` or `3`, of any practical length, not reduced.
pub(crate) fn fraction(text: &str) -> Result<BigRational> {
    limits::RESULT_DIGITS.check(text.len())?;
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    match (above.parse::<BigInt>(), below.parse::<BigInt>()) {
        (Ok(above), Ok(below)) if below.is_positive() => Ok(BigRational::new_raw(above, below)),
        _ => Err(error!("{} is not a fraction such as \"5/6\"", quoted(text))),
    }
}

pub(super) fn is_decimal(text: &str) -> bool {
    Decimal::split(text).is_some()
}

pub(super) fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

struct Decimal<'a> {
    negative: bool,
    whole: &'a str,
    fraction: &'a str,
    exponent: i64,
}

impl<'a> Decimal<'a> {
    /// Splits `text`, which is all or part of `number`, and checks its exponent.
    fn new(text: &'a str, number: &str) -> Result<Self> {
        let decimal =
            Self::split(text).ok_or_else(|| error!("{} is not a number", quoted(number)))?;
        limits::EXPONENT.check(decimal.exponent.unsigned_abs().try_into().unwrap_or(usize::MAX))?;
        Ok(decimal)
    }

    fn split(text: &'a str) -> Option<Self> {
        let digits =
            |text: &'a str| text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let (whole, rest) = digits(text.strip_prefix(['+', '-']).unwrap_or(text));
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), digits);
        let exponent = match rest.strip_prefix(['e', 'E']) {
            None if rest.is_empty() => 0,
            None => return None,
            Some(power) => match digits(power.strip_prefix(['+', '-']).unwrap_or(power)) {
                (size, "") if !size.is_empty() => power.parse().unwrap_or(i64::MAX),
                _ => return None,
            },
        };
        let negative = text.starts_with('-');
        (whole.len() + fraction.len() > 0).then_some(Self { negative, whole, fraction, exponent })
    }

    fn exact(&self) -> BigRational {
        let digits = self.whole.bytes().chain(self.fraction.bytes());
        let size = digits.fold(BigInt::zero(), |size, digit| size * 10u8 + (digit - b'0'));
        let significand = if self.negative { -size } else { size };
        let exponent = self.exponent - self.fraction.len() as i64;
        let power = BigInt::from(10u8).pow(exponent.unsigned_abs() as u32);
        if exponent < 0 {
            BigRational::new(significand, power)
        } else {
            BigRational::from_integer(significand * power)
        }
    }
}
