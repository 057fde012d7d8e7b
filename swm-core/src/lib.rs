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

#![cfg_attr(not(test), deny(clippy::print_stdout, clippy::print_stderr))]

// The layers, from the bottom up. Each uses only those before it, which `.ci/layers.py` checks.
mod base;

mod model;

mod instance;

mod runtime;

mod state;

mod oracles;

mod dual;

mod primal;

mod strategy;

mod solvers;

mod derived;

pub mod kit;

pub use base::{
    Contradiction, Error, Infeasibility, NoAllocation, Number, Result, Rule, Tolerance,
};
pub use derived::{Alternative, Change, Priorities, Shortfall};
pub use instance::{Envy, Problem};
pub use model::{
    Agent, Allocation, Cursor, Demand, DemandOracle, FnValuation, Limit, Objective, ProblemBuilder,
    Quota, Valuation, ValueOracle, from_fn,
};
pub use num_rational::BigRational;
pub use primal::FractionalAllocation;
pub use runtime::{
    Cancellation, Constraint, Monitor, Multiplier, Phase, Progress, Queries, Settings, Solution,
    Termination,
};
#[cfg(feature = "config-lp")]
pub use solvers::ConfigLp;
pub use solvers::{
    Auto, ContinuousGreedy, Exact, Greedy, LazyGreedy, LocalSearch, OnlineGreedy, SmoothGreedy,
    Solver,
};
pub use state::Run;
