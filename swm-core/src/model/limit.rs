//! Bounds on the total size of a bundle.

use std::cmp::Ordering;
use std::sync::Arc;

use super::amounts::{Amounts, fault};
use crate::base::tolerance;
use crate::{Error, Number, Result};

/// A rule on one agent's bundle: the sizes of its items add up to between a least and a most.
///
/// A knapsack, two courses that clash and "one senior reviewer" are all limits. In `f64` a total may
/// miss by 10⁻⁹ of the limit, so that 0.1 and 0.2 fit 0.3. Clones share their data.
///
/// ```
/// use swm_core::Limit;
///
/// let hours = Limit::of_sizes([(0, 4.0), (1, 7.0), (2, 2.0)]).with_most(8.0);
/// assert_eq!(hours.total(&[0, 2]), 6.0);
/// let clash = Limit::of_items([0, 1]).with_most(1.0).with_name("Monday at nine");
/// assert_eq!(clash.total(&[0, 1, 2]), 2.0);
/// ```
#[derive(Clone, Debug)]
pub struct Limit<T: Number = f64> {
    pub(crate) sizes: Arc<Amounts<T>>,
    least: Option<T>,
    most: Option<T>,
    name: Option<Arc<str>>,
}

impl<T: Number> Limit<T> {
    /// The share of a limit by which a total may miss it.
    pub(crate) const GRACE: f64 = if T::EXACT { 0.0 } else { tolerance::FEASIBILITY };

    /// A limit on how many of `items` are in the bundle. It needs a least, a most or both.
    pub fn of_items(items: impl IntoIterator<Item = usize>) -> Self {
        let mut items: Vec<_> = items.into_iter().collect();
        items.sort_unstable();
        items.dedup();
        Self::of_sizes(items.into_iter().map(|item| (item, T::one())))
    }

    /// A limit with these (item, size) pairs, where other items have size 0. It needs a least, a
    /// most or both.
    pub fn of_sizes(sizes: impl IntoIterator<Item = (usize, T)>) -> Self {
        Self { sizes: Arc::new(Amounts::new(sizes)), least: None, most: None, name: None }
    }

    /// Sets the least total.
    #[must_use]
    pub fn with_least(self, least: T) -> Self {
        Self { least: Some(least), ..self }
    }

    /// Sets the greatest total.
    #[must_use]
    pub fn with_most(self, most: T) -> Self {
        Self { most: Some(most), ..self }
    }

    /// Sets a name, for messages and reports.
    #[must_use]
    pub fn with_name(self, name: impl AsRef<str>) -> Self {
        Self { name: Some(name.as_ref().into()), ..self }
    }

    /// The least total, if there is one.
    pub fn least(&self) -> Option<&T> {
        self.least.as_ref()
    }

    /// The greatest total, if there is one.
    pub fn most(&self) -> Option<&T> {
        self.most.as_ref()
    }

    /// The name, if there is one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The sum of the sizes of the bundle's items.
    pub fn total(&self, bundle: &[usize]) -> T {
        self.sizes.total(bundle)
    }

    /// Whether the bundle is under, within or over the limit.
    pub(crate) fn compare(&self, bundle: &[usize]) -> Ordering {
        let total = self.total(bundle);
        let times = |end: &T, factor: f64| T::from_finite(factor) * end;
        if self.least().is_some_and(|least| total < times(least, 1.0 - Self::GRACE)) {
            Ordering::Less
        } else if self.most().is_some_and(|most| total > times(most, 1.0 + Self::GRACE)) {
            Ordering::Greater
        } else {
            Ordering::Equal
        }
    }

    /// Whether the limit can call for an item.
    pub(crate) fn is_demanding(&self) -> bool {
        self.least().is_some_and(|least| !least.is_zero())
    }

    pub(crate) fn is_empty_range(&self) -> bool {
        self.least().zip(self.most()).is_some_and(|(least, most)| least > most)
    }

    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.sizes, &other.sizes)
            && (&self.least, &self.most) == (&other.least, &other.most)
    }

    pub(crate) fn check(&self, item_count: usize, owner: &str) -> Result<()> {
        let cause = match (self.least(), self.most()) {
            (None, None) => Some("it has neither a least nor a most".into()),
            (least, most) => least.into_iter().chain(most).find_map(fault),
        };
        match cause {
            Some(cause) => Err(Error::argument("limit", format!("{owner}: {cause}"))),
            None => self.sizes.check(item_count, "size", owner),
        }
    }
}
