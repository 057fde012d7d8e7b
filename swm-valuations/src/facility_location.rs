//! Valuations in which only the best item counts.

use swm_core::Number;

use crate::Result;
use crate::entries::Entries;
use crate::nearest::Nearest;

/// The sum, over elements, of a weight times the element's largest similarity to an item of the
/// bundle.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::FacilityLocation;
///
/// let summary = FacilityLocation::new([[1.0, 0.5, 0.0], [0.5, 1.0, 0.25]])?;
/// assert_eq!(summary.value(&[0]), 1.5);
/// assert_eq!(summary.value(&[0, 1]), 2.25);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FacilityLocation<T = f64>(Nearest<T>);

impl<T: Number> FacilityLocation<T> {
    /// Takes each item's similarity to each element. Elements weigh 1.
    ///
    /// # Errors
    ///
    /// If a similarity is negative or not finite, their sum overflows, or the rows differ in length.
    pub fn new(
        similarities: impl IntoIterator<Item = impl IntoIterator<Item = T>>,
    ) -> Result<Self> {
        Ok(Self(Nearest::new(Entries::of_rows(similarities)?)))
    }

    /// Takes (item, element, similarity) triples. Other similarities are 0.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or if an item does not exist or a pair comes twice.
    pub fn sparse(
        item_count: usize,
        similarities: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        Ok(Self(Nearest::new(Entries::of_triples(item_count, similarities)?)))
    }

    /// Sets each element's weight.
    ///
    /// # Errors
    ///
    /// If a weight is missing, negative or not finite, or the total overflows.
    pub fn with_weights(self, weights: impl IntoIterator<Item = T>) -> Result<Self> {
        self.0.with_weights(weights).map(Self)
    }
}

forward_valuation!(FacilityLocation);

/// The value of the bundle's best item.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::UnitDemand;
///
/// let tenant = UnitDemand::new([3.0, 5.0, 1.0])?;
/// assert_eq!(tenant.value(&[0, 2]), 3.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct UnitDemand<T = f64>(Nearest<T>);

impl<T: Number> UnitDemand<T> {
    /// Takes each item's value.
    ///
    /// # Errors
    ///
    /// If a value is negative or not finite, or their sum overflows.
    pub fn new(values: impl IntoIterator<Item = T>) -> Result<Self> {
        Ok(Self(Nearest::new(Entries::of_values(values)?)))
    }

    /// Takes (item, value) pairs. Other items are worth nothing.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or if an item does not exist or comes twice.
    pub fn sparse(item_count: usize, values: impl IntoIterator<Item = (usize, T)>) -> Result<Self> {
        Ok(Self(Nearest::new(Entries::of_pairs(item_count, values)?)))
    }
}

forward_valuation!(UnitDemand);
