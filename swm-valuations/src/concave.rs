//! Concave curves of sums.

use swm_core::Number;

use crate::amounts::check_amount;
use crate::entries::Entries;
use crate::loads::{Loads, Shape};
use crate::{Error, Result};

/// A concave, increasing curve through 0. Only [`Cap`](Self::Cap) works in exact fractions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Curve<T = f64> {
    /// √x.
    Sqrt,
    /// ln(1 + x).
    Log1p,
    /// x to a power above 0 and at most 1.
    Power(f64),
    /// x, up to a cap.
    Cap(T),
}

impl<T: Number> Curve<T> {
    fn shape(self) -> Result<Shape<T>> {
        let (what, shape) = match self {
            Self::Cap(cap) => return capped("cap", cap),
            Self::Sqrt => ("a square root", Shape::Sqrt),
            Self::Log1p => ("a logarithm", Shape::Log1p),
            Self::Power(power) if power > 0.0 && power <= 1.0 => ("a power", Shape::Power(power)),
            Self::Power(power) => {
                let cause = format!("{power} is not above 0 and at most 1");
                return Err(Error::InvalidArgument { name: "exponent", cause });
            }
        };
        if T::EXACT { Err(Error::Irrational { what }) } else { Ok(shape) }
    }
}

pub(crate) fn capped<T: Number>(name: &'static str, cap: T) -> Result<Shape<T>> {
    check_amount(name, &cap).map(|()| Shape::Cap(cap))
}

/// A concave curve of the sum of the items' values.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::{Concave, Curve};
///
/// let paper = Concave::new([4.0, 5.0, 1.0], Curve::Sqrt)?;
/// assert_eq!(paper.value(&[0, 1]), 3.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Concave<T = f64>(Loads<T>);

impl<T: Number> Concave<T> {
    /// Takes each item's value.
    ///
    /// # Errors
    ///
    /// If a value is negative or not finite, their sum overflows, or the curve is out of range or
    /// not exact in `T`.
    pub fn new(values: impl IntoIterator<Item = T>, curve: Curve<T>) -> Result<Self> {
        Ok(Self(Loads::new(Entries::of_values(values)?, curve.shape()?)))
    }

    /// Takes (item, value) pairs. Other items are worth nothing.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or if an item does not exist or comes twice.
    pub fn sparse(
        item_count: usize,
        values: impl IntoIterator<Item = (usize, T)>,
        curve: Curve<T>,
    ) -> Result<Self> {
        Ok(Self(Loads::new(Entries::of_pairs(item_count, values)?, curve.shape()?)))
    }
}

forward_valuation!(Concave);

/// The sum, over features, of a weight times a concave curve of the bundle's amount of the feature.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::{Curve, Features};
///
/// let topics = Features::new([[4.0, 0.0], [5.0, 1.0]], Curve::Sqrt)?.with_weights([1.0, 10.0])?;
/// assert_eq!(topics.value(&[0, 1]), 13.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Features<T = f64>(Loads<T>);

impl<T: Number> Features<T> {
    /// Takes each item's amount of each feature. Features weigh 1.
    ///
    /// # Errors
    ///
    /// As [`Concave::new`], or if the rows differ in length.
    pub fn new(
        amounts: impl IntoIterator<Item = impl IntoIterator<Item = T>>,
        curve: Curve<T>,
    ) -> Result<Self> {
        Ok(Self(Loads::new(Entries::of_rows(amounts)?, curve.shape()?)))
    }

    /// Takes (item, feature, amount) triples. Other amounts are 0.
    ///
    /// # Errors
    ///
    /// As [`Concave::new`], or if an item does not exist or a pair comes twice.
    pub fn sparse(
        item_count: usize,
        amounts: impl IntoIterator<Item = (usize, usize, T)>,
        curve: Curve<T>,
    ) -> Result<Self> {
        Ok(Self(Loads::new(Entries::of_triples(item_count, amounts)?, curve.shape()?)))
    }

    /// Sets each feature's weight.
    ///
    /// # Errors
    ///
    /// If a weight is missing, negative or not finite, or the total overflows.
    pub fn with_weights(self, weights: impl IntoIterator<Item = T>) -> Result<Self> {
        self.0.with_weights(weights).map(Self)
    }
}

forward_valuation!(Features);
