//! Reading options, and results in the command's formats.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use swm_core::{Number, Termination};
use swm_files::{Form, Options, Solved, Target};

use crate::errors::{explained, invalid};
use crate::fault::detach;
use crate::numbers::Object;
use crate::search::Search;

/// The forms, by the extensions of their files.
const FORMS: [(&str, Form); 4] =
    [("json", Form::Json), ("csv", Form::Csv), ("xlsx", Form::Xlsx), ("html", Form::Html)];
const ENDINGS: [Termination; 5] = [
    Termination::Optimal,
    Termination::WithinGap,
    Termination::Completed,
    Termination::TimeLimit,
    Termination::Cancelled,
];

pub(crate) fn reading_options(given: Vec<(String, PathBuf)>) -> PyResult<Options> {
    let mut options = Options::new();
    for (name, value) in given {
        options.set_path(&name, value).map_err(explained)?;
    }
    Ok(options)
}

/// The bound, termination and seconds of a search that went on outside the solver.
type Ending = (Option<f64>, Termination, Duration);
type Writer = dyn Fn(Form, Option<Ending>) -> io::Result<Vec<u8>> + Send + Sync;

/// A result with its problem, ready to be written.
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
        Self(Box::new(move |form, ending| {
            let mut bytes = Vec::new();
            lend(&mut |solved| {
                let solved = match ending {
                    Some((bound, termination, time)) => {
                        solved.with_ending(bound.map(T::from_finite).as_ref(), termination, time)
                    }
                    None => solved.with_trace(trace.iter().copied()),
                };
                solved.by(&solver, seed).write(form, &mut bytes)
            })?;
            Ok(bytes)
        }))
    }
}

#[pymethods]
impl Report {
    #[pyo3(signature = (form, ending = None))]
    fn write<'py>(
        &self,
        py: Python<'py>,
        form: &str,
        ending: Option<(Option<f64>, String, f64)>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let unknown = |name: &str| invalid(format_args!("there is no {name:?}"));
        let &(_, form) =
            FORMS.iter().find(|(name, _)| *name == form).ok_or_else(|| unknown(form))?;
        let read = |(bound, name, seconds): (_, String, _)| {
            let termination = ENDINGS.into_iter().find(|ending| ending.to_string() == name);
            let time = Duration::try_from_secs_f64(seconds).map_err(invalid)?;
            PyResult::Ok((bound, termination.ok_or_else(|| unknown(&name))?, time))
        };
        let ending = ending.map(read).transpose()?;
        Ok(PyBytes::new(py, &detach(py, || Ok(self.0(form, ending)?))?))
    }
}

/// Writes a file whole or not at all. `write` gives the bytes of the form that its name asks for.
#[pyfunction]
pub(crate) fn save(path: PathBuf, write: &Object) -> PyResult<()> {
    let form = Form::of_path(&path).map_err(explained)?;
    let name = FORMS.iter().find(|known| known.1 == form).map_or("", |known| known.0);
    let bytes: Vec<u8> = write.call1((name,))?.extract()?;
    let save = || Target::new(path)?.write(|out| Write::write_all(out, &bytes));
    write.py().detach(save).map_err(explained)
}
