//! Floats or exact fractions, chosen at run time.

use std::any::Any;
use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use swm_core::{BigRational, Number};

/// Evaluates the body with `$number` standing for the number type.
macro_rules! in_numbers {
    ($exact:expr, $number:ident => $body:expr) => {
        if $exact {
            type $number = swm_core::BigRational;
            $body
        } else {
            type $number = f64;
            $body
        }
    };
}

pub(crate) type Object<'py> = Bound<'py, PyAny>;

/// A number type that Python has too.
pub(crate) trait Scalar: Number {
    fn read(number: &Object) -> PyResult<Self>;
    fn read_all(numbers: &Object) -> PyResult<Vec<Self>>;
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>>;
}

impl Scalar for f64 {
    fn read(number: &Object) -> PyResult<Self> {
        number.extract()
    }

    fn read_all(numbers: &Object) -> PyResult<Vec<Self>> {
        Ok(numbers.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec())
    }

    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        // Adding 0 turns -0, the sum of no floats, into 0.
        (self + 0.0).into_bound_py_any(py)
    }
}

impl Scalar for BigRational {
    fn read(number: &Object) -> PyResult<Self> {
        number.extract()
    }

    fn read_all(numbers: &Object) -> PyResult<Vec<Self>> {
        numbers.try_iter()?.map(|number| Self::read(&number?)).collect()
    }

    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.into_bound_py_any(py)
    }
}

pub(crate) fn list<'py, T: Scalar>(py: Python<'py>, numbers: &[T]) -> PyResult<Vec<Object<'py>>> {
    numbers.iter().map(|number| number.to_python(py)).collect()
}

/// Positions or counts, from an array of `uintp`.
pub(crate) fn positions(array: &Object) -> PyResult<Vec<usize>> {
    Ok(array.extract::<PyReadonlyArray1<usize>>()?.as_array().to_vec())
}

/// Something that is generic in the number type, which a Python class cannot be.
#[derive(Clone)]
pub(crate) struct Erased {
    pub(crate) exact: bool,
    inner: Arc<dyn Any + Send + Sync>,
}

impl Erased {
    pub(crate) fn new<T: Number>(inner: impl Any + Send + Sync) -> Self {
        Self { exact: T::EXACT, inner: Arc::new(inner) }
    }

    pub(crate) fn get<V: Any>(&self) -> PyResult<&V> {
        let mixed = || PyTypeError::new_err("floats and exact fractions cannot be mixed");
        self.inner.downcast_ref().ok_or_else(mixed)
    }
}
