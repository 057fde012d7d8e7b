//! Whom a search works for. Columns are those of the first program.

use crate::Result;
use crate::runtime::Meter;

/// Keeps the best point, and so decides what is worth looking for.
pub(super) trait Judge {
    /// Nothing under a bound of at most this is worth looking for.
    fn cutoff(&self) -> f64;

    /// Takes the columns at 1 of a point, which may break a row.
    fn offer(&mut self, ones: &[u32], meter: &mut Meter) -> Result<()>;

    fn is_reached(&self) -> bool;

    fn goes_on(&self, meter: &mut Meter) -> bool {
        !self.is_reached() && meter.spend(0.0).is_some()
    }
}

/// A judge that also keeps the bound.
pub(super) trait Goal: Judge {
    /// The best point so far.
    fn incumbent(&self) -> Option<Vec<bool>>;

    /// Takes a bound on the points that have not been offered. If there are `duals`, for the rows of
    /// the root, then they prove it of all points.
    fn prove(&mut self, bound: f64, duals: Option<&[f64]>) -> Result<()>;
}
