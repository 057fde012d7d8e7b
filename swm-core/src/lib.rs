//! Solvers with proven gaps for submodular welfare maximization.

mod boxed;
mod cursor;
mod error;
pub mod kit;
mod number;
mod valuation;

pub use cursor::Cursor;
pub use error::{Error, Infeasibility, Result};
pub use num_rational::BigRational;
pub use number::Number;
pub use valuation::{Demand, DemandOracle, FnValuation, Valuation, ValueOracle, from_fn};
