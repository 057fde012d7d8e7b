//! A built valuation, and the questions that it answers.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use swm_core::{Demand, Error, Number, kit};

use crate::errors::invalid;
use crate::fault::detach;
use crate::numbers::{Erased, Object, Scalar};

pub(crate) type Shared<T> = Arc<dyn swm_core::Valuation<T>>;

/// A bundle, its utility, and the ceiling on every utility.
pub(crate) type Answer<'py> = (Vec<usize>, Object<'py>, Object<'py>);

pub(crate) fn answer<'py, T: Scalar>(py: Python<'py>, demand: &Demand<T>) -> PyResult<Answer<'py>> {
    Ok((demand.bundle().to_vec(), demand.utility().to_python(py)?, demand.ceiling().to_python(py)?))
}

#[pyclass(frozen, module = "swm._swm")]
pub(crate) struct Valuation(Erased);

impl Valuation {
    pub(crate) fn new<T: Number>(valuation: Shared<T>) -> Self {
        Self(Erased::new::<T>(valuation))
    }

    pub(crate) fn shared<T: Number>(&self) -> PyResult<&Shared<T>> {
        self.0.get()
    }

    /// The item in each slot.
    fn items(&self) -> PyResult<Vec<usize>> {
        let valuation = self.shared::<f64>()?;
        let all = || (0..valuation.item_count()).collect();
        Ok(valuation.support().map_or_else(all, <[usize]>::to_vec))
    }
}

#[pymethods]
impl Valuation {
    fn value<'py>(&self, py: Python<'py>, mut bundle: Vec<usize>) -> PyResult<Object<'py>> {
        bundle.sort_unstable();
        bundle.dedup();
        in_numbers!(self.0.exact, T => {
            let valuation = self.shared::<T>()?;
            let item_count = valuation.item_count();
            if let Some(&item) = bundle.last().filter(|&&item| item >= item_count) {
                return Err(invalid(Error::NoSuchItem { item, item_count }));
            }
            detach(py, || Ok(valuation.value(&bundle)))?.to_python(py)
        })
    }

    /// What each item would add to the bundle.
    fn gains<'py>(
        &self,
        py: Python<'py>,
        mut bundle: Vec<usize>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (valuation, items) = (self.shared::<f64>()?, self.items()?);
        bundle.sort_unstable();
        let gains = detach(py, || {
            let (held, others): (Vec<_>, Vec<_>) =
                (0..items.len()).partition(|&slot| bundle.binary_search(&items[slot]).is_ok());
            let (mut cursor, mut gains) = (valuation.cursor(), vec![0.0; valuation.item_count()]);
            held.into_iter().for_each(|slot| cursor.insert(slot));
            others.into_iter().for_each(|slot| gains[items[slot]] = cursor.gain(slot));
            Ok(gains)
        })?;
        Ok(PyArray1::from_vec(py, gains))
    }

    /// The items that are not `held`, each with what it adds to those before it, the most first.
    fn greedy_order(&self, py: Python, held: HashSet<usize>) -> PyResult<Vec<(usize, f64)>> {
        let (valuation, items) = (self.shared::<f64>()?, self.items()?);
        detach(py, || {
            let (held_slots, others): (Vec<_>, Vec<_>) =
                (0..items.len()).partition(|&slot| held.contains(&items[slot]));
            let mut cursor = valuation.cursor();
            held_slots.into_iter().for_each(|slot| cursor.insert(slot));
            // Floats that are not negative have the order of their bits. Ties go to the first item.
            let key = |gain: f64, slot| (gain.max(0.0).abs().to_bits(), Reverse(slot));
            // Gains only fall, so an old gain is a ceiling on the present one.
            let mut queue: BinaryHeap<_> =
                others.into_iter().map(|slot| key(f64::INFINITY, slot)).collect();
            let mut order = Vec::new();
            while let Some((_, Reverse(slot))) = queue.pop() {
                let fresh = key(cursor.gain(slot), slot);
                if queue.peek().is_some_and(|next| *next > fresh) {
                    queue.push(fresh);
                } else {
                    cursor.insert(slot);
                    order.push((items[slot], f64::from_bits(fresh.0)));
                }
            }
            let is_idle = |item: &usize| !held.contains(item) && items.binary_search(item).is_err();
            order.extend((0..valuation.item_count()).filter(is_idle).map(|item| (item, 0.0)));
            Ok(order)
        })
    }

    /// The constant, and each item's slope, of the linear ceiling at the bundle of one item.
    fn ceiling<'py>(
        &self,
        py: Python<'py>,
        item: usize,
    ) -> PyResult<(f64, Bound<'py, PyArray1<f64>>)> {
        let (valuation, items) = (self.shared::<f64>()?, self.items()?);
        let (constant, slopes) = detach(py, || {
            let point: Vec<_> = items.iter().map(|&other| f64::from(other == item)).collect();
            let (mut by_slot, mut slopes) = (point.clone(), vec![0.0; valuation.item_count()]);
            let constant = kit::ceiling(valuation, &point, &mut by_slot);
            items.iter().zip(by_slot).for_each(|(&item, slope)| slopes[item] = slope);
            Ok((constant.unwrap_or(f64::INFINITY), slopes))
        })?;
        Ok((constant, PyArray1::from_vec(py, slopes)))
    }

    /// How far the fast paths may be below a value: a share of it, and an amount.
    fn tolerance(&self) -> PyResult<(f64, f64)> {
        let tolerance = self.shared::<f64>()?.tolerance();
        Ok((tolerance.relative(), tolerance.absolute()))
    }

    fn demand<'py>(&self, py: Python<'py>, prices: &Object) -> PyResult<Answer<'py>> {
        in_numbers!(self.0.exact, T => {
            let (valuation, prices) = (self.shared::<T>()?, T::read_all(prices)?);
            answer(py, &detach(py, || kit::demand(valuation, &prices).map_err(invalid))?)
        })
    }

    fn check_laws(&self, py: Python, seed: u64) -> PyResult<()> {
        in_numbers!(self.0.exact, T => {
            let valuation = self.shared::<T>()?;
            detach(py, || kit::check_laws(valuation, seed).map_err(invalid))
        })
    }
}
