//! PARTITION, decided by one demand query (Lemma 4.5).

use std::iter::once;

use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use swm_core::BigRational;

use crate::{Instance, Result};

/// The answer of [`partition`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    utility: BigRational,
    halves: Option<[Vec<usize>; 2]>,
}

impl Partition {
    /// The utility of the demanded bundle: 5/18 if the numbers split evenly, and less if not.
    pub fn utility(&self) -> &BigRational {
        &self.utility
    }

    /// The positions of the numbers in two halves of equal sum, if there are any.
    pub fn halves(&self) -> Option<&[Vec<usize>; 2]> {
        self.halves.as_ref()
    }
}

/// Decides whether `numbers` split into two halves of equal sum, by one exact demand query.
///
/// With `W` their sum, the row has a one of weight `w` and price `5w/18W` for each number `w`, and
/// a free zero of weight `W`. Its best utility is 5/18 exactly when it can leave out ones of weight
/// `W/2`. So demand queries are NP-hard, and this takes time in proportion to `W`.
///
/// # Errors
///
/// If the numbers sum to 0, or the query is past the limits of
/// [`Row::exact_demand`](crate::Row::exact_demand).
///
/// ```
/// let answer = abmp::partition(&[3_u32, 1, 7, 3].map(Into::into))?;
/// assert_eq!(answer.utility().to_string(), "5/18");
/// assert_eq!(answer.halves(), Some(&[vec![0, 1, 3], vec![2]]));
///
/// assert_eq!(abmp::partition(&[3_u32, 1, 8].map(Into::into))?.halves(), None);
/// # Ok::<(), abmp::Error>(())
/// ```
pub fn partition(numbers: &[BigUint]) -> Result<Partition> {
    let count = numbers.len();
    let mut weights: Vec<BigRational> =
        numbers.iter().map(|number| BigInt::from(number.clone()).into()).collect();
    let total = BigRational::from(BigInt::from(numbers.iter().sum::<BigUint>()));
    if total.is_zero() {
        let cause = "they sum to 0, and the reduction divides by their sum".into();
        return Err(swm_core::Error::InvalidArgument { name: "numbers", cause }.into());
    }
    let threshold = BigRational::new(5.into(), 18.into());
    let rate = &threshold / &total;
    let mut prices: Vec<_> = weights.iter().map(|weight| weight * &rate).collect();
    weights.push(total);
    prices.push(BigRational::zero());

    let instance = Instance::new(count + 1, once(0..count))?.with_weights(weights)?;
    let demand = instance.row(0)?.exact_demand(&prices)?;
    let halves = (*demand.utility() >= threshold).then(|| {
        let is_demanded = |position: usize| demand.bundle().binary_search(&position).is_ok();
        (0..count).partition(|&position| is_demanded(position) == is_demanded(0)).into()
    });
    Ok(Partition { utility: demand.utility().clone(), halves })
}
