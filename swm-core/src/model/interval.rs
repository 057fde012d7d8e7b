//! The least and the most of a limit or a quota.

use std::cmp::Ordering;

use super::amounts::fault;
use crate::Number;
use crate::base::tolerance;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Interval<T> {
    pub(crate) least: Option<T>,
    pub(crate) most: Option<T>,
}

impl<T: Number> Interval<T> {
    pub(crate) const UNSET: Self = Self { least: None, most: None };

    /// The share of an end by which a total may miss it.
    pub(crate) const GRACE: f64 = if T::EXACT { 0.0 } else { tolerance::FEASIBILITY };

    /// Whether the total is under, within or over the interval.
    pub(crate) fn compare(&self, total: &T) -> Ordering {
        let times = |end: &T, factor: f64| T::from_finite(factor) * end;
        if self.least.as_ref().is_some_and(|least| *total < times(least, 1.0 - Self::GRACE)) {
            Ordering::Less
        } else if self.most.as_ref().is_some_and(|most| *total > times(most, 1.0 + Self::GRACE)) {
            Ordering::Greater
        } else {
            Ordering::Equal
        }
    }

    /// Whether it can call for an item.
    pub(crate) fn is_demanding(&self) -> bool {
        self.least.as_ref().is_some_and(|least| !least.is_zero())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.least.as_ref().zip(self.most.as_ref()).is_some_and(|(least, most)| least > most)
    }

    /// Why the ends are of no use, if they are not.
    pub(crate) fn fault(&self) -> Option<String> {
        if *self == Self::UNSET {
            return Some("it has neither a least nor a most".into());
        }
        self.least.iter().chain(&self.most).find_map(fault)
    }
}
