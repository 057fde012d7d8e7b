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
pub(crate) use sums::prefix_sums;
pub use sums::{CompensatedSum, two_sum};
pub use tolerance::Tolerance;
