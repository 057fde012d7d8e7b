//! The best bounds so far: on the welfare, and on the objective value with the duals that prove it.

use num_rational::BigRational;

use crate::Number;

/// Covers values too small for an `f64`, which a relative margin misses.
pub(super) const UNDERFLOW: f64 = f64::MIN_POSITIVE;

#[derive(Clone)]
pub(super) struct Bound<T> {
    /// No feasible allocation has more welfare.
    pub(super) welfare: Option<T>,
    /// The lowest bound on the objective value that came from prices.
    pub(super) duals: Option<Duals>,
    /// Ceilings on the [lowest shares](super::lowest).
    pub(super) lowest: Vec<T>,
}

/// A Lagrangian bound on the objective value, and the point at which it was computed.
#[derive(Clone)]
pub(crate) struct Duals {
    pub(crate) bound: f64,
    /// One for each item.
    pub(crate) prices: Vec<f64>,
    /// Pairs of a row and its multiplier. Those of other rows are 0.
    pub(crate) multipliers: Vec<(usize, f64)>,
}

impl<T: Number> Bound<T> {
    pub(super) const NONE: Self = Self { welfare: None, duals: None, lowest: Vec::new() };

    pub(super) fn lower_to(&mut self, welfare: T) {
        if self.welfare.as_ref().is_none_or(|known| welfare < *known) {
            self.welfare = Some(welfare);
        }
    }

    /// The bound on the objective value that came from prices, or infinity.
    pub(super) fn by_duals(&self) -> f64 {
        self.duals.as_ref().map_or(f64::INFINITY, |duals| duals.bound)
    }
}

/// Makes a `T` of a proven bound, and cuts it down to a whole multiple of one over `denominator`.
pub(super) fn cut<T: Number>(bound: f64, denominator: Option<u32>) -> Option<T> {
    let underflow = if T::EXACT || bound != 0.0 { UNDERFLOW } else { 0.0 };
    let widened = bound + 2.0 * f64::EPSILON * bound.abs() + underflow;
    let units = widened * f64::from(denominator.unwrap_or(1));
    Some(match denominator.filter(|_| units.is_finite()) {
        None => T::from_finite(Some(units).filter(|units| units.is_finite())?),
        Some(1) => T::from_finite(units.floor()),
        Some(parts) => T::from_rational(
            &(units.floor().to_rational()? / BigRational::from_integer(parts.into())),
        ),
    })
}
