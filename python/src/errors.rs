//! The libraries' errors as Python's exceptions.

use std::fmt::Display;
use std::io;

use pyo3::PyErr;
use pyo3::exceptions::PyValueError;
use swm_files::ErrorKind;

pyo3::import_exception!(swm._errors, Infeasible);

pub(crate) fn invalid(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// The exception for an error that has been put in words for people.
pub(crate) fn explained(error: swm_files::Error) -> PyErr {
    let cause = || error.to_string().replace("--best-effort", "best_effort=True");
    match error.kind() {
        ErrorKind::Io(kind) => io::Error::new(kind, error).into(),
        ErrorKind::Infeasible => Infeasible::new_err((cause(), true)),
        ErrorKind::NoneFound => Infeasible::new_err((cause(), false)),
        _ => invalid(error),
    }
}
