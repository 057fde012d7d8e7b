//! Every tolerance of the engine, by name, and the one that a valuation states for itself.
//!
//! All are relative to the numbers that they compare, unless they say otherwise.

/// An `f64` result is optimal once its gap is at most this.
pub(crate) const OPTIMAL_GAP: f64 = 1e-9;

/// An `f64` total may miss a limit or a quota by this much, so that 0.1 and 0.2 fit 0.3.
pub(crate) const FEASIBILITY: f64 = 1e-9;

/// Two `f64` values of bundles that are this close count as equal.
pub(crate) const EQUAL_VALUES: f64 = 1e-9;

/// A gain may be this far below 0, relative to the values around it, and count as rounding.
pub(crate) const NEGATIVE_GAIN: f64 = 1e-9;

/// A search takes a smaller change in a running sum for rounding, and not for an improvement.
pub(crate) const IMPROVEMENT: f64 = 1e-13;

/// How far a running sum of gains and losses may drift from the value that it stands for.
pub(crate) const DRIFT: f64 = 1e-11;

/// The error that a curve of a fair objective adds to a value.
pub(crate) const CURVE: f64 = 1e-13;

/// Under a fair objective, two `f64` values that are this close tie, so that 0.1 + 0.2 does not beat 0.3.
pub(crate) const TIE: f64 = 1e-12;

/// A sum of capped values that is this far below the sum of the caps has missed one of them.
pub(crate) const BELOW_CAPS: f64 = 2e-14;

/// A search aims this far past the point at which it may stop, so that rounding cannot leave it short.
pub(crate) const CUTOFF: f64 = 1e-13;

/// The same for the gap that was asked for. It is absolute, as a gap is itself relative.
pub(crate) const GAP_MARGIN: f64 = 1e-10;

/// Reduced costs that differ by less than this, relative to their terms, differ by rounding alone.
pub(crate) const REDUCED_COST: f64 = 2e-14;

/// Whole numbers up to this size, which is absolute, add up in `f64` with no rounding.
pub(crate) const EXACT_WHOLE: f64 = 1e15;

/// A value in an LP's point that is this close to 0 or 1 counts as that.
pub(crate) const WHOLE: f64 = 1e-6;

// Those of the simplex method are absolute, as its rows and its typical cost are scaled to 1.

/// A variable may be this far out of its bounds.
pub(crate) const PRIMAL_FEASIBILITY: f64 = 1e-8;

/// A reduced cost may be this far on the wrong side of 0.
pub(crate) const DUAL_FEASIBILITY: f64 = 1e-11;

/// Each cost is moved by this much or up to twice that, which breaks ties.
pub(crate) const PERTURBATION: f64 = 1e-7;

/// No smaller entry is pivoted on.
pub(crate) const PIVOT: f64 = 1e-7;

/// A pivot as its row and as its column have it may differ by this part of it.
pub(crate) const PIVOT_AGREEMENT: f64 = 1e-7;

/// A smaller entry is what rounding has left of a 0.
pub(crate) const SIMPLEX_ZERO: f64 = 1e-13;

/// A bonus of this share of a pair's value breaks a flow's ties, and stays within [`OPTIMAL_GAP`].
pub(crate) const NEGLIGIBLE_BONUS: f64 = 2e-10;

/// A bonus of this share of a pair's value is large enough for a search to see it.
pub(crate) const SEARCHED_BONUS: f64 = 1e-6;

/// The error that remains in a valuation's fast paths, by which solvers widen their bounds.
///
/// Whatever the fast paths say of a bundle is below its value by at most `relative` times that value
/// plus `absolute`. That goes for a sum of gains in any order, a gain taken as a ceiling on a later
/// one, a linear ceiling and a demand ceiling. A sum of gains is above the value by no more than that
/// either. [`check_laws`](crate::kit::check_laws) tests it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    relative: f64,
    absolute: f64,
}

impl Tolerance {
    /// Both parts must be finite and not negative, and `relative` below 1/2.
    pub const fn new(relative: f64, absolute: f64) -> Self {
        Self { relative, absolute }
    }

    /// The part that grows with the bundle's value.
    pub const fn relative(self) -> f64 {
        self.relative
    }

    /// The part that does not.
    pub const fn absolute(self) -> f64 {
        self.absolute
    }
}

/// 10⁻¹⁰ of the value.
impl Default for Tolerance {
    fn default() -> Self {
        Self::new(1e-10, 0.0)
    }
}
