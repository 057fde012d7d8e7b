//! The solvers, one a file.

mod auto;
#[cfg(feature = "config-lp")]
mod config_lp;
mod continuous_greedy;
mod exact;
mod greedy;
mod lazy_greedy;
mod local_search;
mod smooth_greedy;
mod solver;

pub use auto::Auto;
#[cfg(feature = "config-lp")]
pub use config_lp::ConfigLp;
pub use continuous_greedy::ContinuousGreedy;
pub use exact::Exact;
pub use greedy::{Greedy, OnlineGreedy};
pub use lazy_greedy::LazyGreedy;
pub use local_search::LocalSearch;
pub use smooth_greedy::SmoothGreedy;
pub use solver::Solver;
pub(crate) use solver::admit;
