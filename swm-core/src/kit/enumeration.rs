//! Demand queries by trying every bundle.

use crate::model::slot_count;
use crate::{Demand, Error, Number, Result, Valuation};

const MOST_ITEMS: usize = 20;

/// The best bundle at `prices`, from one value query for each subset of the support.
///
/// It uses no fast path but the support, so it serves as the reference for a faster oracle.
///
/// # Errors
///
/// [`Error::TooLarge`] if the support has more than 20 items. [`Error::InvalidArgument`] if the
/// prices are not one amount for each item, or a value is not finite.
///
/// ```
/// use swm_core::{from_fn, kit::demand_by_enumeration};
///
/// let root = from_fn(3, |bundle| (bundle.len() as f64).sqrt());
/// let demand = demand_by_enumeration(&root, &[0.5, 0.25, 0.75])?;
/// assert_eq!((demand.bundle(), *demand.utility()), (&[1][..], 0.75));
/// # Ok::<(), swm_core::Error>(())
/// ```
pub fn demand_by_enumeration<T: Number>(
    valuation: &(impl Valuation<T> + ?Sized),
    prices: &[T],
) -> Result<Demand<T>> {
    Demand::check_prices(prices, valuation.item_count())?;
    let count = slot_count(valuation);
    if count > MOST_ITEMS {
        let (needed, limit) = (count as u128, MOST_ITEMS as u128);
        return Err(Error::TooLarge { needed, limit, unit: "items enumerated" });
    }
    let items = valuation.support().map_or_else(|| (0..count).collect(), <[usize]>::to_vec);
    if let Some(&item) = items.iter().find(|&&item| item >= prices.len()) {
        return Err(Error::NoSuchItem { item, item_count: prices.len() });
    }

    let (mut best, mut highest) = (Vec::new(), T::zero());
    let mut bundle = Vec::with_capacity(count);
    for mask in 1..1_usize << count {
        bundle.clear();
        bundle.extend((0..count).filter(|slot| mask >> slot & 1 == 1).map(|slot| items[slot]));
        let value = valuation.value(&bundle);
        if !value.to_float().is_finite() {
            return Err(Error::argument("valuation", format!("{bundle:?} is worth {value}")));
        }
        let utility = bundle.iter().fold(value, |rest, &item| rest - &prices[item]);
        if utility > highest {
            best.clone_from(&bundle);
            highest = utility;
        }
    }
    Ok(Demand::exact(best, highest))
}
