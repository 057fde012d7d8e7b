//! Numbers, errors, tolerances and small containers. This layer uses no other.

mod bits;
mod error;
mod number;
mod order;
mod random;
mod sums;
pub(crate) mod tolerance;

pub(crate) use bits::Bits;
pub use error::{Contradiction, Error, Infeasibility, NoAllocation, Result, Rule};
pub use number::Number;
pub(crate) use order::{Key, is_amount, sum_of_largest};
pub(crate) use random::stream;
pub use sums::{CompensatedSum, two_sum};
pub(crate) use sums::{UpperSum, prefix_sums};
pub use tolerance::Tolerance;
