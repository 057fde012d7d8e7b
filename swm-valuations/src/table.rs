//! A valuation that lists the value of every bundle.

use std::sync::Arc;

use swm_core::{Cursor, Demand, DemandOracle, Number, Tolerance, Valuation, ValueOracle};

use crate::amounts::{common_denominator, floats, not_an_amount, rounding};
use crate::{Error, Result};

const MOST_ITEMS: usize = 16;
/// In floats, a law may be broken by this share of the largest value that it compares.
const ROUNDING: f64 = 1e-12;

/// The value of every bundle of at most 16 items, checked to be monotone and submodular.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::Table;
///
/// let table = Table::new(2, [(vec![0], 2.0), (vec![1], 3.0), (vec![0, 1], 4.0)])?;
/// assert_eq!(table.value(&[0, 1]), 4.0);
///
/// let complements = Table::new(2, [(vec![0], 2.0), (vec![1], 3.0), (vec![0, 1], 6.0)]);
/// assert_eq!(
///     complements.unwrap_err().to_string(),
///     "the bundle [0, 1]: the table is not submodular: item 0 adds 3 to [1], but only 2 to []",
/// );
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table<T = f64> {
    /// By bit mask.
    values: Arc<Vec<T>>,
    floats: Arc<FloatValues>,
    denominator: Option<u32>,
    /// The largest share of its values by which a law is broken.
    breach: f64,
}

#[derive(Debug)]
struct FloatValues(Arc<Vec<f64>>);

fn members(mask: usize) -> Vec<usize> {
    (0..MOST_ITEMS).filter(|item| mask >> item & 1 == 1).collect()
}

fn invalid(mask: usize, cause: impl Into<String>) -> Error {
    Error::InvalidBundle { bundle: members(mask), cause: cause.into() }
}

impl<T: Number> Table<T> {
    /// Takes (bundle, value) pairs in any order. The empty bundle may be left out.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] past 16 items. Otherwise the first bundle that is missing or repeated,
    /// whose value is no amount, or that breaks a law: by any margin in fractions, and by 10⁻¹² of
    /// the values compared in floats.
    pub fn new(
        item_count: usize,
        bundles: impl IntoIterator<Item = (impl AsRef<[usize]>, T)>,
    ) -> Result<Self> {
        if item_count > MOST_ITEMS {
            let unit = "items in a table";
            return Err(Error::too_large(item_count, MOST_ITEMS, unit));
        }
        let mut listed = vec![None; 1 << item_count];
        for (bundle, value) in bundles {
            let mask = mask_of(bundle.as_ref(), item_count)?;
            if !value.is_amount() {
                return Err(invalid(mask, not_an_amount(&value)));
            } else if mask == 0 && !value.is_zero() {
                return Err(invalid(mask, format!("it must be worth 0, not {value}")));
            } else if listed[mask].replace(value).is_some() {
                return Err(invalid(mask, "it is given twice"));
            }
        }
        listed[0] = Some(T::zero());
        let given =
            |(mask, value): (usize, Option<T>)| value.ok_or_else(|| invalid(mask, "it is missing"));
        let values =
            Arc::new(listed.into_iter().enumerate().map(given).collect::<Result<Vec<_>>>()?);
        let breach = check_laws(&values, item_count)?;
        let denominator = common_denominator(&values);
        Ok(Self { floats: Arc::new(FloatValues(floats(&values))), values, denominator, breach })
    }
}

fn mask_of(bundle: &[usize], item_count: usize) -> Result<usize> {
    bundle.iter().try_fold(0, |mask, &item| {
        if item >= item_count {
            Err(Error::NoSuchItem { item, item_count })
        } else if mask >> item & 1 == 1 {
            let cause = format!("it lists item {item} twice");
            Err(Error::InvalidBundle { bundle: bundle.to_vec(), cause })
        } else {
            Ok(mask | 1 << item)
        }
    })
}

/// It is enough to compare bundles that differ by one item. Returns the worst breach that it excused.
fn check_laws<T: Number>(values: &[T], item_count: usize) -> Result<f64> {
    let mut worst = 0.0_f64;
    let mut is_excused = |breach: T, value: &T| {
        let share = if T::EXACT { f64::INFINITY } else { breach.to_float() / value.to_float() };
        worst = worst.max(share);
        share <= ROUNDING
    };
    let mut gains = vec![T::zero(); values.len()];
    for item in 0..item_count {
        for mask in (0..values.len()).filter(|mask| mask >> item & 1 == 0) {
            let larger = mask | 1 << item;
            let gain = values[larger].clone() - &values[mask];
            if gain < T::zero() && !is_excused(-gain.clone(), &values[mask]) {
                let (value, part, more) = (&values[larger], members(mask), &values[mask]);
                let cause = format!("it is worth {value}, and its part {part:?} is worth {more}");
                return Err(invalid(larger, format!("the table is not monotone: {cause}")));
            }
            let is_broken = |&part: &usize| {
                gains[part] < gain && !is_excused(gain.clone() - &gains[part], &values[larger])
            };
            let held = (item + 1..item_count).filter(|other| mask >> other & 1 == 1);
            if let Some(part) = held.map(|other| mask ^ 1 << other).find(is_broken) {
                let (bundle, early, part) = (members(mask), &gains[part], members(part));
                let cause =
                    format!("item {item} adds {gain} to {bundle:?}, but only {early} to {part:?}");
                return Err(invalid(larger, format!("the table is not submodular: {cause}")));
            }
            gains[mask] = gain;
        }
    }
    Ok(worst)
}

impl<T: Number> ValueOracle<T> for Table<T> {
    fn item_count(&self) -> usize {
        self.values.len().ilog2() as usize
    }

    fn value(&self, bundle: &[usize]) -> T {
        let items = bundle.iter().filter(|&&item| item < self.item_count());
        self.values[items.fold(0, |mask, item| mask | 1 << item)].clone()
    }
}

impl<T: Number> Valuation<T> for Table<T> {
    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(MaskCursor { values: &self.floats.0, mask: 0 })
    }

    /// Averages out the last item, then the one before, and so on. The derivative for an item is
    /// the mean difference between the halves that it splits, over the items before it.
    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let mut means = self.floats.0.to_vec();
        let mut differences = Vec::with_capacity(means.len() / 2);
        for item in (0..point.len()).rev() {
            let (without, with) = means.split_at(1 << item);
            differences.clear();
            differences.extend(with.iter().zip(without).map(|(with, without)| with - without));
            point[..item].iter().rev().for_each(|&share| average_out(&mut differences, share));
            gradient[item] = differences[0].max(0.0);
            average_out(&mut means, point[item]);
        }
        Some(means[0])
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        Some(&*self.floats)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        let both = 1 << first | 1 << second;
        let mut masks = (0..self.values.len()).filter(|mask| mask & both == 1 << first);
        first == second || masks.all(|mask| self.values[mask] == self.values[mask ^ both])
    }

    fn denominator(&self) -> Option<u32> {
        self.denominator
    }

    /// Each pair of items may add one breach.
    fn tolerance(&self) -> Tolerance {
        let pairs = self.item_count() * (self.item_count() + 1) / 2;
        let own = rounding(pairs, 0);
        Tolerance::new(own.relative() + pairs as f64 * self.breach, own.absolute())
    }
}

/// Replaces a table by its mean over the last item, which is drawn with the probability `share`.
fn average_out(values: &mut Vec<f64>, share: f64) {
    let half = values.len() / 2;
    let (without, with) = values.split_at_mut(half);
    without.iter_mut().zip(with).for_each(|(mean, with)| *mean += share * (*with - *mean));
    values.truncate(half);
}

impl DemandOracle for FloatValues {
    fn demand(&self, prices: &[f64]) -> swm_core::Result<Demand> {
        Demand::check_prices(prices, self.0.len().ilog2() as usize)?;
        let mut costs = vec![0.0; self.0.len()];
        let (mut best, mut highest) = (0, 0.0);
        for (mask, value) in self.0.iter().enumerate().skip(1) {
            costs[mask] = costs[mask & (mask - 1)] + prices[mask.trailing_zeros() as usize];
            if value - costs[mask] > highest {
                (best, highest) = (mask, value - costs[mask]);
            }
        }
        Ok(Demand::exact(members(best), highest))
    }
}

struct MaskCursor<'a> {
    values: &'a [f64],
    mask: usize,
}

impl Cursor for MaskCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        (self.values[self.mask | 1 << slot] - self.values[self.mask]).max(0.0)
    }

    fn insert(&mut self, slot: usize) {
        self.mask |= 1 << slot;
    }

    fn remove(&mut self, slot: usize) {
        self.mask &= !(1 << slot);
    }

    fn cost(&self) -> usize {
        2
    }
}
