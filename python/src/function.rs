//! A Python function as a valuation.

use std::marker::PhantomData;
use std::sync::Arc;

use pyo3::prelude::*;
use swm_core::kit::Cached;
use swm_core::{Cursor, Tolerance, ValueOracle};

use crate::fault::attach;
use crate::numbers::{Object, Scalar};
use crate::valuation::{Shared, Valuation};

/// What Python says of the function.
#[derive(FromPyObject)]
pub(crate) struct Description {
    value: Py<PyAny>,
    /// Returns an array with a gain for each item.
    gains: Option<Py<PyAny>>,
    item_count: usize,
    support: Option<Vec<usize>>,
    cost: usize,
    tolerance: f64,
    cache: bool,
}

/// The values alone, with the library's cursor of value queries.
#[derive(Clone)]
struct Values<T>(Arc<Description>, PhantomData<T>);

impl<T: Scalar> ValueOracle<T> for Values<T> {
    fn item_count(&self) -> usize {
        self.0.item_count
    }

    /// After an exception the value is negative, which ends whatever asked for it.
    fn value(&self, bundle: &[usize]) -> T {
        attach(|py| T::read(&self.0.value.bind(py).call1((bundle,))?)).unwrap_or_else(|| -T::one())
    }
}

impl<T: Scalar> swm_core::Valuation<T> for Values<T> {
    fn support(&self) -> Option<&[usize]> {
        self.0.support.as_deref()
    }
}

#[derive(Clone)]
struct Function<T: Scalar> {
    description: Arc<Description>,
    values: Shared<T>,
}

impl<T: Scalar> ValueOracle<T> for Function<T> {
    fn item_count(&self) -> usize {
        self.description.item_count
    }

    fn value(&self, bundle: &[usize]) -> T {
        self.values.value(bundle)
    }
}

impl<T: Scalar> swm_core::Valuation<T> for Function<T> {
    fn support(&self) -> Option<&[usize]> {
        self.values.support()
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        let (description, by_values) = (&*self.description, self.values.cursor());
        Box::new(FunctionCursor { description, by_values, bundle: Vec::new(), gains: None })
    }

    fn tolerance(&self) -> Tolerance {
        Tolerance::new(self.description.tolerance, 0.0)
    }
}

/// Asks for all gains at once if the function can give them, and for everything else by value.
struct FunctionCursor<'a> {
    description: &'a Description,
    by_values: Box<dyn Cursor + 'a>,
    bundle: Vec<usize>,
    /// Each item's gain at the bundle, once one has been asked for.
    gains: Option<Vec<f64>>,
}

impl FunctionCursor<'_> {
    fn item(&self, slot: usize) -> usize {
        self.description.support.as_ref().map_or(slot, |items| items[slot])
    }

    fn toggle(&mut self, slot: usize) {
        let item = self.item(slot);
        match self.bundle.binary_search(&item) {
            Ok(at) => drop(self.bundle.remove(at)),
            Err(at) => self.bundle.insert(at, item),
        }
        self.gains = None;
    }
}

impl Cursor for FunctionCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        let Some(all) = &self.description.gains else { return self.by_values.gain(slot) };
        let (item, bundle) = (self.item(slot), &self.bundle);
        let ask =
            || attach(|py| f64::read_all(&all.bind(py).call1((bundle,))?)).unwrap_or_default();
        self.gains.get_or_insert_with(ask).get(item).copied().unwrap_or(f64::NAN)
    }

    fn insert(&mut self, slot: usize) {
        self.by_values.insert(slot);
        self.toggle(slot);
    }

    fn remove(&mut self, slot: usize) {
        self.by_values.remove(slot);
        self.toggle(slot);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.by_values.loss(slot)
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.by_values.gain_without(slot, without)
    }

    fn cost(&self) -> usize {
        self.description.cost
    }
}

#[pyfunction]
pub(crate) fn function(description: &Object, exact: bool) -> PyResult<Valuation> {
    let description = Arc::new(description.extract::<Description>()?);
    in_numbers!(exact, T => {
        let values = Values::<T>(description.clone(), PhantomData);
        let values: Shared<T> =
            if description.cache { Arc::new(Cached::new(values)) } else { Arc::new(values) };
        Ok(Valuation::new::<T>(Arc::new(Function { description, values })))
    })
}
