//! Binary matrix partition.

use std::path::PathBuf;
use std::sync::Arc;

use abmp::{BigUint, Instance, Outcome, Scheme};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use swm_core::{BigRational, DemandOracle, Number};
use swm_files::{NamedMatrix, Solved};

use crate::errors::{explained, invalid};
use crate::fault::detach;
use crate::numbers::{Erased, Object, Scalar, list};
use crate::report::{Report, reading_options};
use crate::search::{Search, phases};
use crate::table::Table;
use crate::valuation::{Answer, answer};

type Named<T> = Arc<NamedMatrix<T>>;
/// Each row's bundles of columns.
type Bundles = Vec<Vec<Vec<usize>>>;
/// The partition value, and each column's buyer and price.
type Sales<'py> = (Object<'py>, Vec<Option<usize>>, Vec<Object<'py>>);

fn instance<T: Number>(table: Table<f64>, weights: Option<Vec<T>>) -> abmp::Result<Instance<T>> {
    let mut ones = vec![Vec::new(); table.shape.0];
    for (row, column, entry) in table.entries.into_triples() {
        if entry == 1.0 {
            ones[row].push(column);
        } else if entry != 0.0 {
            return Err(abmp::Error::NotBinary { row, column, entry: entry.to_string() });
        }
    }
    weights.into_iter().try_fold(Instance::new(table.shape.1, ones)?, Instance::with_weights)
}

#[pyclass(frozen, module = "swm._swm")]
pub(crate) struct Matrix(Erased);

#[pymethods]
impl Matrix {
    #[new]
    fn new(
        table: &Object,
        weights: Option<&Object>,
        rows: Option<Vec<String>>,
        columns: Option<Vec<String>>,
        exact: bool,
    ) -> PyResult<Self> {
        in_numbers!(exact, T => {
            let (py, table) = (table.py(), Table::read(table)?);
            let weights = weights.map(T::read_all).transpose()?;
            detach(py, || {
                let named = NamedMatrix::new(instance(table, weights).map_err(invalid)?, rows, columns);
                Ok(Self(Erased::new::<T>(Arc::new(named.map_err(explained)?))))
            })
        })
    }

    #[staticmethod]
    fn read(
        py: Python,
        path: PathBuf,
        options: Vec<(String, PathBuf)>,
        exact: bool,
    ) -> PyResult<Self> {
        let options = reading_options(options)?;
        in_numbers!(exact, T => {
            let named = py.detach(|| NamedMatrix::<T>::read(path, &options)).map_err(explained)?;
            Ok(Self(Erased::new::<T>(Arc::new(named))))
        })
    }

    /// The rows' names, the columns' names, and the reader's warnings.
    fn names(&self) -> PyResult<(Vec<String>, Vec<String>, Vec<String>)> {
        in_numbers!(self.0.exact, T => {
            let named = self.0.get::<Named<T>>()?;
            let rows = (0..named.instance().row_count()).map(|at| named.row(at).into());
            let columns = (0..named.instance().column_count()).map(|at| named.column(at).into());
            Ok((rows.collect(), columns.collect(), named.warnings().to_vec()))
        })
    }

    fn sales<'py>(&self, py: Python<'py>, scheme: Bundles) -> PyResult<Sales<'py>> {
        in_numbers!(self.0.exact, T => {
            let named = self.0.get::<Named<T>>()?;
            let (value, sales) = py.detach(|| {
                let scheme = Scheme::new(named.instance(), scheme)?;
                Ok((named.instance().partition_value(&scheme)?, named.instance().sales(&scheme)?))
            }).map_err(|error| explained(named.explain(&error)))?;
            let prices: Vec<T> = sales.iter().map(|sale| sale.price().to_owned()).collect();
            let buyers = sales.iter().map(|sale| sale.buyer()).collect();
            Ok((value.to_python(py)?, buyers, list(py, &prices)?))
        })
    }

    fn demand<'py>(
        &self,
        row: usize,
        prices: &Object<'py>,
        epsilon: Option<f64>,
    ) -> PyResult<Answer<'py>> {
        in_numbers!(self.0.exact, T => {
            let row = self.0.get::<Named<T>>()?.instance().row(row).map_err(invalid)?;
            let (py, prices) = (prices.py(), T::read_all(prices)?);
            let demand = py.detach(|| match epsilon {
                Some(epsilon) => row.approximate_demand(&prices, epsilon),
                None => row.demand(&prices),
            });
            answer(py, &demand.map_err(invalid)?)
        })
    }

    /// The fields of a result, and its writer.
    fn solve<'py>(
        &self,
        py: Python<'py>,
        search: &Search,
    ) -> PyResult<(Bound<'py, PyDict>, Report)> {
        in_numbers!(self.0.exact, T => solve::<T>(py, self.0.get()?, search))
    }
}

fn solve<'py, T: Scalar>(
    py: Python<'py>,
    named: &Named<T>,
    search: &Search,
) -> PyResult<(Bound<'py, PyDict>, Report)> {
    let instance = named.instance();
    let outcome: Outcome<T> = search.run(py, None, |settings| {
        search.solver()?.solve_matrix(named, settings).map_err(explained)
    })?;
    let bundles = |row| outcome.scheme().bundles(row).collect::<Vec<_>>();
    let fields = PyDict::new(py);
    fields.set_item("value", outcome.value().to_python(py)?)?;
    fields.set_item("upper_bound", outcome.upper_bound().to_python(py)?)?;
    fields.set_item("gap", outcome.gap())?;
    fields.set_item("termination", outcome.termination().to_string())?;
    fields.set_item("seconds", outcome.elapsed().as_secs_f64())?;
    fields.set_item("_phases", phases(outcome.phases()))?;
    fields.set_item("scheme", (0..instance.row_count()).map(bundles).collect::<Vec<_>>())?;
    let named = named.clone();
    Ok((fields, Report::new(search, move |write| write(Solved::scheme(&named, &outcome)))))
}

/// The demanded utility, and the two halves if there are any.
#[pyfunction]
pub(crate) fn partition(
    py: Python,
    numbers: Vec<BigUint>,
) -> PyResult<(BigRational, Option<[Vec<usize>; 2]>)> {
    let answer = py.detach(|| abmp::partition(&numbers)).map_err(invalid)?;
    Ok((answer.utility().clone(), answer.halves().cloned()))
}
