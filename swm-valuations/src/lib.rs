//! Ready valuations for the solvers of [`swm_core`].
//!
//! Each constructor checks its input. `new` takes an entry for every item, and `sparse` takes the
//! item count and the entries that are not 0; either way memory and time follow the non-zeros.
//! Clones share their data.
//!
//! ```
//! use swm_core::{Agent, Auto, Problem, Settings, Solver};
//! use swm_valuations::{BudgetAdditive, Coverage};
//!
//! let agents = [
//!     Agent::new(BudgetAdditive::new([3.0, 5.0, 1.0], 6.0)?),
//!     Agent::new(Coverage::new([vec![0], vec![0, 1], vec![2, 3]])?),
//! ];
//! let solution = Auto::new().solve(&Problem::new(3, agents)?, &Settings::new())?;
//! assert_eq!(*solution.welfare(), 8.0);
//! # Ok::<(), swm_core::Error>(())
//! ```

#![cfg_attr(not(test), deny(clippy::print_stdout, clippy::print_stderr))]

#[macro_use]
mod forward;

mod additive;
mod amounts;
mod assignment;
mod combinators;
mod concave;
mod coverage;
mod entries;
mod error;
mod facility_location;
mod graphic_rank;
mod knapsack;
mod loads;
mod log_determinant;
mod nearest;
mod reach;
mod sums;
mod table;

pub use additive::{Additive, BudgetAdditive};
pub use assignment::Assignment;
pub use combinators::{Scaled, Sum, Truncated};
pub use concave::{Concave, Curve, Features};
pub use coverage::{Coverage, ProbabilisticCoverage};
pub use error::{Error, Result};
pub use facility_location::{FacilityLocation, UnitDemand};
pub use graphic_rank::GraphicRank;
pub use log_determinant::LogDeterminant;
pub use petgraph;
pub use reach::reach;
pub use table::Table;
