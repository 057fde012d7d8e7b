//! How far a valuation's fast paths may be off.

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
