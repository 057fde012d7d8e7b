//! Problems from people's files, and results into files.
//!
//! ```
//! use swm_core::{Auto, Settings, Solver};
//! use swm_files::{Form, NamedProblem, Options, Solved};
//!
//! let table = "reviewer,moss,ferns\nIda,5,3\nOmar,4,6\n";
//! let named = NamedProblem::<f64>::from_bytes("scores.csv", table, &Options::new())?;
//! let solution = Auto::new().solve(named.problem(), &Settings::new());
//! let solution = solution.map_err(|error| named.explain(&error))?;
//!
//! let mut csv = Vec::new();
//! Solved::allocation(&named, &solution).write(Form::Csv, &mut csv)?;
//! assert_eq!(csv, b"agent,item,agent_value\nIda,moss,5\nOmar,ferns,6\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read | [`NamedProblem`] or [`NamedMatrix`], with [`Options`] |
//! | Make agents of a table of your own | [`Scores`] |
//! | Solve by a solver's name | [`NamedSolver`] |
//! | Keep an earlier result, or ask why not | [`NamedProblem::keeping_file`], [`NamedSolver::why`] |
//! | Check an earlier result, or start from it | [`SavedResult`] |
//! | Write | [`Solved`] or [`Answer`], in a [`Form`], to a [`Target`] |
//! | Write a result that has no problem | [`Record`] |

#![cfg_attr(not(test), deny(clippy::print_stdout, clippy::print_stderr))]

mod aims;
mod error;
mod explain;
mod fullness;
mod gaps;
mod input;
mod limits;
mod named;
mod names;
mod notes;
mod number;
mod options;
mod ranks;
mod read;
mod scores;
mod solver;
mod text;
mod verify;
mod write;

pub use error::{Error, ErrorKind, Result};
pub use named::{NamedMatrix, NamedProblem};
pub use number::whole_numbers;
pub use options::Options;
pub use scores::Scores;
pub use solver::{NamedSolver, SOLVERS};
pub use verify::SavedResult;
pub use write::{Answer, Form, NamedChange, Record, Solved, Target};
