//! Reading options, and results in the command's formats.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use swm_core::{Allocation, Number, Termination};
use swm_files::{Form, Options, Record, Solved, Target};

use crate::errors::{explained, invalid};
use crate::fault::detach;
use crate::search::Search;

/// The forms, by the extensions of their files.
const FORMS: [(&str, Form); 4] =
    [("json", Form::Json), ("csv", Form::Csv), ("xlsx", Form::Xlsx), ("html", Form::Html)];
const ENDINGS: [Termination; 6] = [
    Termination::Optimal,
    Termination::WithinGap,
    Termination::Completed,
    Termination::TimeLimit,
    Termination::Cancelled,
    Termination::Stalled,
];

pub(crate) fn reading_options(given: Vec<(String, PathBuf)>) -> PyResult<Options> {
    let mut options = Options::new();
    for (name, value) in given {
        options.set_path(&name, value).map_err(explained)?;
    }
    Ok(options)
}

type Writer = dyn Fn(Form) -> io::Result<Vec<u8>> + Send + Sync;

/// A result that is ready to be written.
#[pyclass(frozen, module = "swm._swm")]
pub(crate) struct Report(Box<Writer>);

impl Report {
    /// `lend` owns the result and its problem, and hands them to the function that it is given.
    pub(crate) fn new<T: Number>(
        search: &Search,
        lend: impl Fn(&mut dyn FnMut(Solved<T>) -> io::Result<()>) -> io::Result<()>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let (solver, seed) = (search.options.solver.clone(), search.options.seed);
        let trace = search.trace();
        Self(Box::new(move |form| {
            let mut bytes = Vec::new();
            lend(&mut |solved| {
                solved.with_trace(trace.iter().copied()).by(&solver, seed).write(form, &mut bytes)
            })?;
            Ok(bytes)
        }))
    }
}

/// The rows, their value, its bound, and why the search ended.
type Picked = (Vec<usize>, f64, Option<f64>, String);

#[pymethods]
impl Report {
    /// Of a selection among `row_count` rows, which may have taken many searches.
    #[staticmethod]
    fn of_selection(
        picked: Picked,
        row_count: usize,
        names: Option<Vec<String>>,
        minimized: bool,
        search: &Search,
        seconds: f64,
    ) -> PyResult<Self> {
        let (rows, value, bound, ending) = picked;
        let termination = ENDINGS.into_iter().find(|known| known.to_string() == ending);
        let termination = termination.ok_or_else(|| unknown(&ending))?;
        let record = Record::new(Allocation::new([rows]), vec![value], row_count)
            .and_then(|record| record.named(None, names))
            .map_err(explained)?
            .ended(bound, termination, Duration::try_from_secs_f64(seconds).map_err(invalid)?)
            .minimizing(minimized);
        Ok(Self::new(search, move |write| write(Solved::record(&record))))
    }

    fn write<'py>(&self, py: Python<'py>, form: &str) -> PyResult<Bound<'py, PyBytes>> {
        let &(_, form) =
            FORMS.iter().find(|(name, _)| *name == form).ok_or_else(|| unknown(form))?;
        Ok(PyBytes::new(py, &detach(py, || Ok(self.0(form)?))?))
    }
}

fn unknown(name: &str) -> PyErr {
    invalid(format_args!("there is no {name:?}"))
}

/// Writes a file whole or not at all.
#[pyfunction]
pub(crate) fn save(py: Python, path: PathBuf, bytes: &[u8]) -> PyResult<()> {
    py.detach(|| Target::new(path)?.write(|out| Write::write_all(out, bytes))).map_err(explained)
}
