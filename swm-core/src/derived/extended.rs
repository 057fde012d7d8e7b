//! A valuation over more items, or with a bonus on some.

use std::sync::{Arc, OnceLock};

use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::instance::{Reslotted, View};
use crate::{Cursor, Number, Tolerance, Valuation, ValueOracle};

/// The inner valuation, to which items past its own are worth nothing, plus a bonus for each of the
/// favoured items. Adding a linear term keeps it monotone and submodular.
#[derive(Clone)]
pub(super) struct Extended<T: Number> {
    inner: Arc<dyn Valuation<T>>,
    item_count: usize,
    bonus: T,
    favoured: Vec<usize>,
    favoured_slots: Vec<usize>,
    /// `None` if it is the inner one's, which many agents may share.
    support: Option<Vec<usize>>,
    additive_values: Option<Vec<f64>>,
    /// The inner valuation by this one's slots. An additive problem never needs it.
    view: OnceLock<Arc<Reslotted<T>>>,
}

impl<T: Number> Extended<T> {
    /// `favoured` is in increasing order.
    pub(super) fn new(
        inner: Arc<dyn Valuation<T>>,
        item_count: usize,
        favoured: &[usize],
        bonus: T,
    ) -> Self {
        let own_count = inner.item_count();
        let slot = |item: usize| match inner.support() {
            Some(support) => support.binary_search(&item).ok(),
            None => (item < own_count).then_some(item),
        };
        let more: Vec<_> = favoured.iter().copied().filter(|&item| slot(item).is_none()).collect();
        let is_same = more.is_empty() && (inner.support().is_some() || own_count == item_count);
        let support = (!is_same).then(|| {
            let mut items = inner.support().map_or_else(|| (0..own_count).collect(), <[_]>::to_vec);
            items.extend(&more);
            items.sort();
            items
        });
        let new_slot = |item: &usize| match &support {
            Some(support) => support.binary_search(item).ok(),
            None => slot(*item),
        };
        let favoured_slots: Vec<_> = favoured.iter().filter_map(new_slot).collect();
        let is_changed = !favoured.is_empty();
        let additive_values = inner.additive_values().filter(|_| is_changed).map(|own| {
            let mut values = Vec::with_capacity(own.len() + more.len());
            values.extend(own);
            more.iter().filter_map(new_slot).for_each(|slot| values.insert(slot, 0.0));
            favoured_slots.iter().for_each(|&slot| values[slot] += bonus.to_float());
            values
        });
        let (favoured, view) = (favoured.to_vec(), OnceLock::new());
        Self { inner, item_count, bonus, favoured, favoured_slots, support, additive_values, view }
    }

    fn view(&self) -> &Reslotted<T> {
        self.view.get_or_init(|| {
            let items = match self.support() {
                Some(support) => support.iter().map(|&item| item as u32).collect(),
                None => (0..self.item_count as u32).collect(),
            };
            Arc::new(Reslotted::new(self.inner.clone(), items, &[]))
        })
    }

    fn add_bonus(&self, slopes: &mut [f64]) {
        self.favoured_slots.iter().for_each(|&slot| slopes[slot] += self.bonus.to_float());
    }

    #[inline]
    fn is_favoured(&self, slot: usize) -> bool {
        self.favoured_slots.binary_search(&slot).is_ok()
    }
}

impl<T: Number> ValueOracle<T> for Extended<T> {
    fn item_count(&self) -> usize {
        self.item_count
    }

    fn value(&self, bundle: &[usize]) -> T {
        let own = &bundle[..bundle.partition_point(|&item| item < self.inner.item_count())];
        let favoured = bundle.iter().filter(|item| self.favoured.binary_search(item).is_ok());
        self.inner.value(own) + T::from_finite(favoured.count() as f64) * &self.bonus
    }
}

impl<T: Number> Valuation<T> for Extended<T> {
    fn support(&self) -> Option<&[usize]> {
        self.support.as_deref().or_else(|| self.inner.support())
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(WithBonus { inner: self.view().cursor(), of: self, bonus: self.bonus.to_float() })
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let value = self.view().multilinear(point, gradient)?;
        self.add_bonus(gradient);
        let favoured: f64 = self.favoured_slots.iter().map(|&slot| point[slot]).sum();
        Some(value + favoured * self.bonus.to_float())
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.ceiling_within(point.len(), point, slopes)
    }

    fn ceiling_within(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.view().ceiling(capacity, point, slopes).inspect(|_| self.add_bonus(slopes))
    }

    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        self.view().ceiling_cost(point)
    }

    fn additive_values(&self) -> Option<&[f64]> {
        self.additive_values.as_deref().or_else(|| self.inner.additive_values())
    }

    fn budgeted_values(&self) -> Option<(&[f64], f64)> {
        let own = self.inner.budgeted_values().filter(|_| self.favoured.is_empty());
        own.or_else(|| Some((self.additive_values()?, f64::INFINITY)))
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.is_favoured(first) == self.is_favoured(second)
            && self.view().interchangeable(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        let bonus = self.bonus.to_rational()?.denom().to_u32()?;
        u64::from(self.inner.denominator()?).lcm(&bonus.into()).to_u32()
    }

    /// The bonus is rounded to a float, and so is its sum with a gain.
    fn tolerance(&self) -> Tolerance {
        let own = self.inner.tolerance();
        Tolerance::new(own.relative() + 2.0 * f64::EPSILON, own.absolute())
    }
}

struct WithBonus<'a, T: Number> {
    inner: Box<dyn Cursor + 'a>,
    of: &'a Extended<T>,
    bonus: f64,
}

impl<T: Number> WithBonus<'_, T> {
    #[inline]
    fn bonus(&self, slot: usize) -> f64 {
        if self.of.is_favoured(slot) { self.bonus } else { 0.0 }
    }
}

impl<T: Number> Cursor for WithBonus<'_, T> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.inner.gain(slot) + self.bonus(slot)
    }

    fn insert(&mut self, slot: usize) {
        self.inner.insert(slot);
    }

    fn remove(&mut self, slot: usize) {
        self.inner.remove(slot);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.inner.loss(slot) + self.bonus(slot)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.inner.gain_without(slot, without) + self.bonus(slot)
    }

    fn cost(&self) -> usize {
        self.inner.cost().saturating_add(1)
    }
}
