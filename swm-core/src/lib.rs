//! Solvers with proven gaps for submodular welfare maximization: share items among agents whose
//! returns diminish.
//!
//! Build a [`Problem`] from [`Agent`]s, each with a [`Valuation`], and give it to a [`Solver`].
//! [`Auto`] is the one to start with. Ready valuations are in the crate `swm-valuations`, and any
//! closure will do:
//!
//! ```
//! use swm_core::{Agent, Auto, Problem, Settings, Solver, from_fn};
//!
//! let root_of_sum = |worth: [f64; 3]| {
//!     from_fn(3, move |bundle| bundle.iter().map(|&item| worth[item]).sum::<f64>().sqrt())
//! };
//! let agents = [
//!     Agent::new(root_of_sum([9.0, 7.0, 1.0])),
//!     Agent::new(root_of_sum([1.0, 2.0, 4.0])).with_capacity(1),
//! ];
//! let solution = Auto::new().solve(&Problem::new(3, agents)?, &Settings::new())?;
//!
//! assert_eq!(solution.allocation().bundles(), [vec![0, 1], vec![2]]);
//! assert_eq!(*solution.welfare(), 6.0);
//! assert!(solution.is_optimal());
//! # Ok::<(), swm_core::Error>(())
//! ```
//!
//! The default feature `config-lp` adds the solver of that name.

mod bounds;
mod climb;
mod closure;
mod cursor;
mod demand;
mod engine;
mod error;
mod fairness;
mod feasibility;
mod flow;
pub mod kit;
mod layout;
mod model;
mod monitor;
mod number;
mod pointers;
mod portfolio;
mod refute;
mod rounding;
mod run;
mod search;
mod settings;
mod solution;
mod solver;
mod solvers;
mod start;
mod tolerance;
mod valuation;

pub use climb::FractionalAllocation;
pub use closure::{FnValuation, from_fn};
pub use cursor::Cursor;
pub use error::{Contradiction, Error, Infeasibility, NoAllocation, Result, Rule};
pub use model::{Agent, Allocation, Envy, Limit, Objective, Problem, ProblemBuilder};
pub use monitor::Monitor;
pub use num_rational::BigRational;
pub use number::Number;
pub use run::Run;
pub use settings::{Cancellation, Progress, Settings};
pub use solution::{Queries, Solution, Termination};
pub use solver::Solver;
#[cfg(feature = "config-lp")]
pub use solvers::ConfigLp;
pub use solvers::{
    Auto, ContinuousGreedy, Exact, Greedy, LazyGreedy, LocalSearch, OnlineGreedy, SmoothGreedy,
};
pub use tolerance::Tolerance;
pub use valuation::{Demand, DemandOracle, Valuation, ValueOracle};
