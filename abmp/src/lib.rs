//! The asymmetric binary matrix partition problem (ABMP) of Abed, Caragiannis and Voudouris, as a
//! plugin for [`swm_core`].
//!
//! A seller draws one column of a 0/1 matrix at random, by its weight, and each row is a buyer who
//! values the columns where it has a 1. The seller tells each buyer only which of that buyer's
//! bundles the column is in, and sells to the buyer who then expects the most. A [`Scheme`] lists
//! the bundles, and its *partition value* is the expected revenue.
//!
//! ```
//! use abmp::Instance;
//! use swm_core::Settings;
//!
//! let matrix = [[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0], [1, 1, 0, 0]];
//! let instance = Instance::from_dense(matrix)?.with_weights([1.0, 1.0, 2.0, 2.0])?;
//! let outcome = abmp::solve(&instance, &Settings::new())?;
//!
//! assert!((outcome.value() - 2.0 / 3.0).abs() < 1e-12);
//! assert!(outcome.is_optimal());
//! # Ok::<(), abmp::Error>(())
//! ```
//!
//! [`solve`] and [`greedy`] work on the sparse matrix at any size. [`solve_with`] goes through the
//! equivalent welfare problem, with any solver of `swm_core`.

#![cfg_attr(not(test), deny(clippy::print_stdout, clippy::print_stderr))]

mod adapter;
mod auto;
mod bound;
mod demand;
mod envelope;
mod error;
mod greedy;
mod instance;
mod lists;
mod multilinear;
mod outcome;
mod owners;
pub mod paper;
mod partition;
mod row;
mod sale;
mod scheme;

pub use adapter::solve_with;
pub use auto::solve;
pub use error::{Error, Result};
pub use greedy::{greedy, greedy_from_cover};
pub use instance::Instance;
pub use num_bigint::BigUint;
pub use outcome::Outcome;
pub use partition::{Partition, partition};
pub use row::Row;
pub use sale::Sale;
pub use scheme::Scheme;
