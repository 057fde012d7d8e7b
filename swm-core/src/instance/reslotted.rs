//! A valuation with more slots, for items of no value, and fewer, for required items.

use std::sync::{Arc, OnceLock};

use super::view::{Summed, View};
use crate::model::slot_count;
use crate::{Cursor, DemandOracle, Number, Tolerance, Valuation};

/// The inner slot of an item outside the support.
const WORTHLESS: u32 = u32::MAX;

pub(crate) struct Reslotted<T: Number> {
    inner: Arc<dyn Valuation<T>>,
    items: Arc<[u32]>,
    required: Vec<usize>,
    /// The inner slots of the required items that have one.
    required_slots: Vec<usize>,
    /// The inner slot of each slot. A dense additive problem never needs it.
    slots: OnceLock<Vec<u32>>,
    /// The values by slot, if the valuation is their sum up to a budget.
    values: Option<Vec<f64>>,
}

impl<T: Number> Reslotted<T> {
    pub(crate) fn new(inner: Arc<dyn Valuation<T>>, items: Arc<[u32]>, required: &[usize]) -> Self {
        let slot_of = |&item: &usize| match inner.support() {
            Some(support) => support.binary_search(&item).ok(),
            None => Some(item),
        };
        let required_slots = required.iter().filter_map(slot_of).collect();
        let (required, slots) = (required.to_vec(), OnceLock::new());
        let mut view = Self { inner, items, required, required_slots, slots, values: None };
        let summed = view.inner.budgeted_values().map(|(own, _)| own);
        view.values = view.inner.additive_values().or(summed).map(|own| {
            let mut values = vec![0.0; view.items.len()];
            view.for_each_valued(|slot, inner| values[slot] = own[inner]);
            values
        });
        view
    }

    /// Visits the slots that have an inner one, with that.
    fn for_each_valued(&self, mut visit: impl FnMut(usize, usize)) {
        let slots = self.items.iter().map(|&item| item as usize).enumerate();
        let Some(support) = self.inner.support() else {
            return slots.for_each(|(slot, item)| visit(slot, item));
        };
        let mut inner = 0;
        for (slot, item) in slots {
            while support.get(inner).is_some_and(|&other| other < item) {
                inner += 1;
            }
            if support.get(inner) == Some(&item) {
                visit(slot, inner);
            }
        }
    }

    fn slots(&self) -> &[u32] {
        self.slots.get_or_init(|| {
            let mut slots = vec![WORTHLESS; self.items.len()];
            self.for_each_valued(|slot, inner| slots[slot] = inner as u32);
            slots
        })
    }

    /// Puts a question about `point` to the valuation. Returns the number in its answer and the sum
    /// of the required items' slopes.
    fn ask(
        &self,
        point: &[f64],
        slopes: &mut [f64],
        question: impl FnOnce(&[f64], &mut [f64]) -> Option<f64>,
    ) -> Option<(f64, f64)> {
        let count = slot_count(&*self.inner);
        let (mut shares, mut answers) = (vec![1.0; count], vec![0.0; count]);
        for (&inner, &share) in self.slots().iter().zip(point).filter(|(s, _)| **s != WORTHLESS) {
            shares[inner as usize] = share;
        }
        let number = question(&shares, &mut answers)?;
        for (slope, &inner) in slopes.iter_mut().zip(self.slots()) {
            *slope = answers.get(inner as usize).copied().unwrap_or(0.0);
        }
        Some((number, self.required_slots.iter().map(|&inner| answers[inner]).sum()))
    }
}

impl<T: Number> View for Reslotted<T> {
    fn value(&self, bundle: &[usize]) -> f64 {
        let mut all = [bundle, &self.required].concat();
        all.sort_unstable();
        self.inner.value(&all).to_float()
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        let mut inner = self.inner.cursor();
        self.required_slots.iter().for_each(|&slot| inner.insert(slot));
        Box::new(Translated { inner, slots: self.slots() })
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let question = |point: &[f64], out: &mut [f64]| self.inner.multilinear(point, out);
        self.ask(point, gradient, question).map(|(value, _)| value)
    }

    fn ceiling(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let capacity = capacity + self.required_slots.len();
        let question = |point: &[f64], out: &mut [f64]| match capacity < point.len() {
            true => self.inner.ceiling_within(capacity, point, out),
            false => self.inner.ceiling(point, out),
        };
        self.ask(point, slopes, question).map(|(constant, required)| constant + required)
    }

    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        let mut cost = None;
        self.ask(point, &mut [], |point, _| {
            cost = self.inner.ceiling_cost(point);
            None
        });
        cost
    }

    fn additive_values(&self) -> Option<&[f64]> {
        self.inner.additive_values().and(self.values.as_deref())
    }

    fn summed(&self) -> Option<Summed<'_>> {
        let (own, budget) = self.inner.budgeted_values()?;
        let base = self.required_slots.iter().map(|&slot| own[slot]).sum();
        Summed::up_to(budget, self.values.as_deref()?, base)
    }

    /// An oracle is asked by item, but knows nothing of required ones.
    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        self.inner.demand_oracle().filter(|_| self.required_slots.is_empty())
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        match [first, second].map(|slot| self.slots()[slot]) {
            [WORTHLESS, other] | [other, WORTHLESS] => other == WORTHLESS,
            [first, second] => self.inner.interchangeable(first as usize, second as usize),
        }
    }

    fn tolerance(&self) -> Tolerance {
        self.inner.tolerance()
    }
}

struct Translated<'a> {
    inner: Box<dyn Cursor + 'a>,
    slots: &'a [u32],
}

impl Translated<'_> {
    #[inline]
    fn valued(&self, slot: usize) -> Option<usize> {
        Some(self.slots[slot]).filter(|&inner| inner != WORTHLESS).map(|inner| inner as usize)
    }
}

impl Cursor for Translated<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.valued(slot).map_or(0.0, |slot| self.inner.gain(slot))
    }

    fn insert(&mut self, slot: usize) {
        if let Some(slot) = self.valued(slot) {
            self.inner.insert(slot);
        }
    }

    fn remove(&mut self, slot: usize) {
        if let Some(slot) = self.valued(slot) {
            self.inner.remove(slot);
        }
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.valued(slot).map_or(0.0, |slot| self.inner.loss(slot))
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        match (self.valued(slot), self.valued(without)) {
            (Some(slot), Some(without)) => self.inner.gain_without(slot, without),
            _ => self.gain(slot),
        }
    }

    fn cost(&self) -> usize {
        self.inner.cost().saturating_add(1)
    }
}
