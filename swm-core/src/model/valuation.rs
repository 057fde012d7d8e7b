//! The traits that a valuation implements.

use std::marker::PhantomData;

use dyn_clone::DynClone;

use crate::{Cursor, Error, Number, Result, Tolerance};

/// Says what a bundle of items is worth.
pub trait ValueOracle<T: Number = f64> {
    /// How many items there are. They are numbered from 0.
    fn item_count(&self) -> usize;

    /// The value of a set of items, which must exist and be listed in increasing order, without
    /// repeats. This call does not check that; [`Problem::values`](crate::Problem::values) does.
    fn value(&self, bundle: &[usize]) -> T;
}

/// Finds the best bundle at given prices.
pub trait DemandOracle<T: Number = f64> {
    /// A bundle of high utility (value less price), given one price for each item.
    ///
    /// # Errors
    ///
    /// If the prices are not one amount for each item: see [`Demand::check_prices`].
    fn demand(&self, prices: &[T]) -> Result<Demand<T>>;

    /// Roughly how many arithmetic steps one query takes, as in [`Cursor::cost`].
    fn cost(&self) -> usize {
        100_000
    }
}

/// The answer to a demand query.
#[derive(Clone, Debug, PartialEq)]
pub struct Demand<T = f64> {
    bundle: Vec<usize>,
    utility: T,
    ceiling: T,
}

impl<T: Number> Demand<T> {
    /// A bundle that no other beats.
    pub fn exact(bundle: Vec<usize>, utility: T) -> Self {
        Self::bounded(bundle, utility.clone(), utility)
    }

    /// A good bundle, with a proven ceiling on the utility of every bundle.
    pub fn bounded(mut bundle: Vec<usize>, utility: T, ceiling: T) -> Self {
        bundle.sort_unstable();
        Self { bundle, utility, ceiling }
    }

    /// The items, in increasing order.
    pub fn bundle(&self) -> &[usize] {
        &self.bundle
    }

    /// The bundle's value less its price.
    pub fn utility(&self) -> &T {
        &self.utility
    }

    /// No bundle has a higher utility than this.
    pub fn ceiling(&self) -> &T {
        &self.ceiling
    }

    /// Whether the bundle is proven best.
    pub fn is_exact(&self) -> bool {
        self.utility >= self.ceiling
    }

    /// Checks an oracle's input.
    ///
    /// # Errors
    ///
    /// Unless there are `item_count` prices, all finite and not negative.
    pub fn check_prices(prices: &[T], item_count: usize) -> Result<()> {
        let cause = if prices.len() != item_count {
            format!("there are {} prices for {item_count} items", prices.len())
        } else if let Some(item) = prices.iter().position(|price| !price.is_amount()) {
            format!("item {item} costs {}, not a finite amount of at least 0", prices[item])
        } else {
            return Ok(());
        };
        Err(Error::argument("prices", cause))
    }
}

/// A [`ValueOracle`] that promises to be monotone, submodular and 0 on the empty bundle.
///
/// For a type that is `Clone`, `Send` and `Sync`, an empty `impl` is enough for every solver and for
/// a proven bound. The provided methods are fast paths, to override one at a time;
/// [`check_laws`](crate::kit::check_laws) tests each one against [`value`](ValueOracle::value).
///
/// Fast paths work in `f64`, and must be right to within the [`tolerance`](Self::tolerance). They name an
/// item by its **slot**: its position in the [`support`](Self::support). Until that is overridden,
/// slots and items are the same.
///
/// ```
/// use swm_core::{Valuation, ValueOracle};
///
/// /// Any two items are as good as all of them.
/// #[derive(Clone)]
/// struct Pair(usize);
///
/// impl ValueOracle for Pair {
///     fn item_count(&self) -> usize {
///         self.0
///     }
///     fn value(&self, bundle: &[usize]) -> f64 {
///         bundle.len().min(2) as f64
///     }
/// }
/// impl Valuation for Pair {}
///
/// let pair = Pair(5);
/// let mut cursor = pair.cursor();
/// cursor.insert(3);
/// assert_eq!(cursor.gain(0), 1.0);
/// ```
pub trait Valuation<T: Number = f64>: ValueOracle<T> + DynClone + Send + Sync {
    /// The items that can matter, in increasing order, or `None` for all of them.
    ///
    /// Solvers spend no time or memory on the others.
    fn support(&self) -> Option<&[usize]> {
        None
    }

    /// A cursor on the empty bundle. The default asks one value query for each gain or loss.
    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(ValueCursor::new(self))
    }

    /// The multilinear extension in closed form: the expected value when each slot is drawn
    /// independently with its probability in `point`. Writes the partial derivatives to `gradient`.
    ///
    /// With `None`, the default, solvers sample instead.
    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let _ = (point, gradient);
        None
    }

    /// A linear ceiling: returns `c` and writes `slopes`, none negative, such that *every* bundle
    /// is worth at most `c` plus the slopes of its slots. The lower the ceiling is at `point`,
    /// which has a share in `0..=1` for each slot, the tighter the proven gap.
    ///
    /// With `None`, the default, solvers use a bundle's value and the gains at that bundle.
    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let _ = (point, slopes);
        None
    }

    /// As [`ceiling`](Self::ceiling), but it need only hold for bundles of at most `capacity`
    /// slots. Solvers ask for this one where an agent has a capacity.
    fn ceiling_within(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let _ = capacity;
        self.ceiling(point, slopes)
    }

    /// Roughly how many arithmetic steps a ceiling at `point` takes, as in [`Cursor::cost`].
    ///
    /// With `None`, the default, solvers count a gain for each slot.
    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        let _ = point;
        None
    }

    /// Each slot's value, if every bundle is worth the sum of its slots' values.
    ///
    /// Solvers then read these in place of asking. `None` is always safe.
    fn additive_values(&self) -> Option<&[f64]> {
        None
    }

    /// Each slot's value and a budget, if every bundle is worth the sum of its slots' values up to
    /// that budget. Solvers then answer demand queries by a knapsack. `None` is always safe.
    fn budgeted_values(&self) -> Option<(&[f64], f64)> {
        self.additive_values().map(|values| (values, f64::INFINITY))
    }

    /// An oracle for demand queries, which are priced by item, not by slot.
    ///
    /// With `None`, the default, solvers search through the cursor.
    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        None
    }

    /// Whether exchanging these two slots leaves the value of every bundle as it is.
    ///
    /// [`Exact`](crate::Exact) then tries only one of them. `false` is always safe.
    fn interchangeable(&self, first: usize, second: usize) -> bool {
        first == second
    }

    /// A number `d` such that every bundle's value is a whole multiple of `1/d`.
    ///
    /// Bounds are then rounded down to such a multiple. `None` is always safe.
    fn denominator(&self) -> Option<u32> {
        None
    }

    /// How far the fast paths may be off. Solvers widen their bounds by it.
    fn tolerance(&self) -> Tolerance {
        Tolerance::default()
    }
}

dyn_clone::clone_trait_object!(<T> Valuation<T> where T: Number);

/// How many slots the fast paths of `valuation` have.
pub(crate) fn slot_count<T: Number>(valuation: &(impl Valuation<T> + ?Sized)) -> usize {
    valuation.support().map_or(valuation.item_count(), <[usize]>::len)
}

/// The cursor that every valuation has: one value query for a gain or a loss.
struct ValueCursor<'a, T, V: ?Sized> {
    valuation: &'a V,
    items: Vec<usize>,
    /// The value of `items`, once it has been asked for.
    value: Option<f64>,
    number: PhantomData<T>,
}

impl<'a, T: Number, V: Valuation<T> + ?Sized> ValueCursor<'a, T, V> {
    fn new(valuation: &'a V) -> Self {
        Self { valuation, items: Vec::new(), value: Some(0.0), number: PhantomData }
    }

    fn value(&mut self) -> f64 {
        *self.value.get_or_insert_with(|| self.valuation.value(&self.items).to_float())
    }

    fn toggle(&mut self, slot: usize) {
        let item = self.valuation.support().map_or(slot, |items| items[slot]);
        match self.items.binary_search(&item) {
            Ok(at) => drop(self.items.remove(at)),
            Err(at) => self.items.insert(at, item),
        }
        self.value = None;
    }

    /// The value with `slots` toggled.
    fn value_after(&mut self, slots: &[usize]) -> f64 {
        let known = self.value;
        slots.iter().for_each(|&slot| self.toggle(slot));
        let value = self.value();
        slots.iter().for_each(|&slot| self.toggle(slot));
        self.value = known;
        value
    }
}

impl<T: Number, V: Valuation<T> + ?Sized> Cursor for ValueCursor<'_, T, V> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.value_after(&[slot]) - self.value()
    }

    fn insert(&mut self, slot: usize) {
        self.toggle(slot);
    }

    fn remove(&mut self, slot: usize) {
        self.toggle(slot);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.value() - self.value_after(&[slot])
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.value_after(&[slot, without]) - self.value_after(&[without])
    }

    fn cost(&self) -> usize {
        let per_item = if T::EXACT { 100 } else { 2 };
        per_item * (64 + slot_count(self.valuation))
    }
}
