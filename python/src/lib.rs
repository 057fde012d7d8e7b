//! The native part of the Python package. It converts arguments and results, and calls the
//! libraries; `swm/_swm.pyi` lists what it exports.

#![cfg(feature = "bindings")]

#[macro_use]
mod numbers;

mod agent;
mod errors;
mod families;
mod fault;
mod function;
mod matrix;
mod problem;
mod report;
mod search;
mod table;
mod valuation;

#[pyo3::pymodule]
mod _swm {
    #[pymodule_export]
    use crate::{
        agent::{Agent, Limit, agents_of_table},
        families::{combination, family, listed_bundles, reach},
        function::function,
        matrix::{Matrix, partition},
        problem::Problem,
        report::{Report, save},
        search::Search,
        valuation::Valuation,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
