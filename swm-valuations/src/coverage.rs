//! Coverage, certain and probabilistic.

use swm_core::Number;

use crate::entries::Entries;
use crate::loads::{Loads, Shape};
use crate::{Error, Result};

/// The total weight of the elements that the bundle's items cover.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::Coverage;
///
/// let sensors = Coverage::new([vec![0, 1], vec![1, 2]])?.with_weights([1.0, 2.0, 4.0])?;
/// assert_eq!(sensors.value(&[0]), 3.0);
/// assert_eq!(sensors.value(&[0, 1]), 7.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Coverage<T = f64>(Loads<T>);

impl<T: Number> Coverage<T> {
    /// Takes the elements that each item covers. Elements weigh 1, and repeats do not count.
    ///
    /// # Errors
    ///
    /// Never, today: every list of elements is valid.
    pub fn new(covers: impl IntoIterator<Item = impl IntoIterator<Item = usize>>) -> Result<Self> {
        let (mut item_count, mut pairs) = (0, Vec::new());
        for set in covers {
            pairs.extend(set.into_iter().map(|element| (item_count, element)));
            item_count += 1;
        }
        Self::sparse(item_count, pairs)
    }

    /// Takes (item, element) pairs.
    ///
    /// # Errors
    ///
    /// If an item does not exist.
    pub fn sparse(
        item_count: usize,
        covers: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self> {
        let mut pairs: Vec<_> = covers.into_iter().collect();
        pairs.sort_unstable();
        pairs.dedup();
        let triples = pairs.into_iter().map(|(item, element)| (item, element, T::one()));
        Ok(Self(Loads::new(Entries::of_triples(item_count, triples)?, Shape::Cap(T::one()))))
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

forward_valuation!(Coverage);

/// The expected weight covered, where each item covers each element independently with its own
/// probability.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::ProbabilisticCoverage;
///
/// let target = ProbabilisticCoverage::new([[0.5], [0.75]])?.with_weights([8.0])?;
/// assert_eq!(target.value(&[0, 1]), 7.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ProbabilisticCoverage<T = f64>(Loads<T>);

impl<T: Number> ProbabilisticCoverage<T> {
    /// Takes each item's probability for each element. Elements weigh 1.
    ///
    /// # Errors
    ///
    /// If a probability is not between 0 and 1, or the rows differ in length.
    pub fn new(chances: impl IntoIterator<Item = impl IntoIterator<Item = T>>) -> Result<Self> {
        Self::checked(Entries::of_rows(chances)?)
    }

    /// Takes (item, element, probability) triples. Other probabilities are 0.
    ///
    /// # Errors
    ///
    /// If a probability is not between 0 and 1, an item does not exist, or a pair comes twice.
    pub fn sparse(
        item_count: usize,
        chances: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        Self::checked(Entries::of_triples(item_count, chances)?)
    }

    fn checked(chances: Entries<T>) -> Result<Self> {
        if let Some((item, element, chance)) = chances.find(|chance| *chance > T::one()) {
            let cause = format!("the probability {chance} is above 1");
            return Err(Error::InvalidEntry { item, element: Some(element), cause });
        }
        Ok(Self(Loads::new(chances, Shape::Chance)))
    }

    /// Sets each element's weight.
    ///
    /// # Errors
    ///
    /// As [`Coverage::with_weights`].
    pub fn with_weights(self, weights: impl IntoIterator<Item = T>) -> Result<Self> {
        self.0.with_weights(weights).map(Self)
    }
}

forward_valuation!(ProbabilisticCoverage);
