//! The law checker.

mod fast_paths;
mod subject;
mod values;

use std::fmt;

use crate::{Number, Valuation};
use subject::Subject;

/// Checks that `valuation` keeps the promises of [`Valuation`], and that every fast path agrees
/// with [`value`](crate::ValueOracle::value).
///
/// With at most 10 items in the support, every bundle is tried. With more, `seed` draws 200
/// bundles of all sizes, for some tens of thousands of value queries, and a pass is evidence
/// rather than proof. Fractional points and prices are always drawn.
///
/// Rational values are compared exactly. Floats may be off by the valuation's
/// [`tolerance`](Valuation::tolerance), taken of the values that are compared. The multilinear
/// extension, on which no bound rests, may be off by 10⁻⁶ of the value of all items.
///
/// # Errors
///
/// The first counterexample found.
///
/// ```
/// use swm_core::from_fn;
/// use swm_core::kit::{Law, check_laws};
///
/// assert!(check_laws(&from_fn(6, |bundle| (bundle.len() as f64).sqrt()), 0).is_ok());
///
/// let square = from_fn(2, |bundle| bundle.len().pow(2) as f64);
/// let violation = check_laws(&square, 0).unwrap_err();
/// assert_eq!(violation.law(), Law::Submodular);
/// assert_eq!(
///     violation.to_string(),
///     "the valuation is not submodular: item 1 adds 1 to [], but 3 to the larger bundle [0]",
/// );
/// ```
pub fn check_laws<T: Number>(
    valuation: &(impl Valuation<T> + ?Sized),
    seed: u64,
) -> Result<(), Violation> {
    let mut subject = Subject::new(valuation, seed)?;
    subject.check_support()?;
    subject.check_monotone()?;
    subject.check_submodular()?;
    subject.check_denominator()?;
    subject.check_interchangeable()?;
    subject.check_cursor()?;
    subject.check_sums_of_gains()?;
    subject.check_listed_values()?;
    subject.check_multilinear()?;
    subject.check_ceiling(false)?;
    subject.check_ceiling(true)?;
    subject.check_demand()
}

/// A promise that a [`Valuation`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Law {
    /// Every value is finite.
    Finite,
    /// The empty bundle is worth 0.
    ZeroOnNothing,
    /// No item lowers a bundle's value.
    Monotone,
    /// No item adds more to a bundle than to a part of it.
    Submodular,
    /// [`Valuation::support`] lists, in order, every item that matters.
    Support,
    /// [`Valuation::cursor`] gives the true gains and losses.
    Cursor,
    /// [`Valuation::multilinear`] gives the expected value and its gradient.
    Multilinear,
    /// [`Valuation::ceiling`] is above every bundle, and [`Valuation::ceiling_within`] above those
    /// within the capacity.
    Ceiling,
    /// [`Valuation::demand_oracle`] gives its bundle's utility, and a ceiling on all others.
    Demand,
    /// [`Valuation::interchangeable`] holds only of items that are.
    Interchangeable,
    /// [`Valuation::denominator`] clears the fraction of every value.
    Denominator,
    /// [`Valuation::additive_values`] and [`Valuation::budgeted_values`] add up to every value.
    ListedValues,
    /// [`Valuation::tolerance`] is in range.
    Tolerance,
}

/// A broken [`Law`]. It displays as the counterexample, in words.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}: {counterexample}", self.verdict())]
pub struct Violation {
    law: Law,
    counterexample: String,
}

impl Violation {
    /// The law that is broken.
    pub fn law(&self) -> Law {
        self.law
    }

    fn verdict(&self) -> &'static str {
        match self.law {
            Law::Finite => "the valuation is not finite",
            Law::ZeroOnNothing => "the valuation is not 0 on nothing",
            Law::Monotone => "the valuation is not monotone",
            Law::Submodular => "the valuation is not submodular",
            Law::Support => "the support is wrong",
            Law::Cursor => "the cursor is wrong",
            Law::Multilinear => "the multilinear extension is wrong",
            Law::Ceiling => "the ceiling is wrong",
            Law::Demand => "the demand oracle is wrong",
            Law::Interchangeable => "`interchangeable` is wrong",
            Law::Denominator => "the denominator is wrong",
            Law::ListedValues => "the listed values are wrong",
            Law::Tolerance => "the tolerance is wrong",
        }
    }
}

/// The same words as `Display`, since `unwrap` in a test is where most violations are read.
impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

type Verdict<T = ()> = Result<T, Violation>;

/// Returns a violation of the law, with a formatted counterexample, unless the condition holds.
macro_rules! require {
    ($holds:expr, $law:ident, $($words:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(super::Violation { law: super::Law::$law, counterexample: format!($($words)+) });
        }
    };
}
use require;
