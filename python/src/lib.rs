//! The native part of the Python package. It converts arguments and results, and calls the
//! libraries; `swm/_swm.pyi` lists what it exports.

#![cfg(feature = "bindings")]

#[macro_use]
mod numbers;

mod after;
mod agent;
mod errors;
mod families;
mod fault;
mod function;
mod joint;
mod logging;
mod matrix;
mod problem;
mod report;
mod search;
mod table;
mod threads;
mod valuation;

#[pyo3::pymodule]
mod _swm {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        agent::{Agent, Limit},
        families::{combination, family, listed_bundles, reach},
        function::function,
        joint::Quota,
        matrix::{Matrix, partition},
        problem::Problem,
        report::{Report, save},
        search::Search,
        valuation::Valuation,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const SOLVERS: &[&str] = swm_files::SOLVERS;

    /// Runs the `swm` command, and returns its exit status.
    #[pyfunction]
    fn command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| swm_cli::run(arguments))
    }
}
