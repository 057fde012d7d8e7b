//! Bounds on the total size of a bundle.

use std::cmp::Ordering;
use std::sync::Arc;

use super::amounts::{Amounts, ones};
use super::interval::Interval;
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
    pub(crate) interval: Interval<T>,
    name: Option<Arc<str>>,
}

impl<T: Number> Limit<T> {
    /// A limit on how many of `items` are in the bundle. It needs a least, a most or both.
    pub fn of_items(items: impl IntoIterator<Item = usize>) -> Self {
        Self::of_sizes(ones(items))
    }

    /// A limit with these (item, size) pairs, where other items have size 0. It needs a least, a
    /// most or both.
    pub fn of_sizes(sizes: impl IntoIterator<Item = (usize, T)>) -> Self {
        Self { sizes: Arc::new(Amounts::new(sizes)), interval: Interval::UNSET, name: None }
    }

    /// Sets the least total.
    #[must_use]
    pub fn with_least(mut self, least: T) -> Self {
        self.interval.least = Some(least);
        self
    }

    /// Sets the greatest total.
    #[must_use]
    pub fn with_most(mut self, most: T) -> Self {
        self.interval.most = Some(most);
        self
    }

    /// Sets a name, for messages and reports.
    #[must_use]
    pub fn with_name(self, name: impl AsRef<str>) -> Self {
        Self { name: Some(name.as_ref().into()), ..self }
    }

    /// The least total, if there is one.
    pub fn least(&self) -> Option<&T> {
        self.interval.least.as_ref()
    }

    /// The greatest total, if there is one.
    pub fn most(&self) -> Option<&T> {
        self.interval.most.as_ref()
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
        self.interval.compare(&self.total(bundle))
    }

    /// Whether the limit can call for an item.
    pub(crate) fn is_demanding(&self) -> bool {
        self.interval.is_demanding()
    }

    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.sizes, &other.sizes) && self.interval == other.interval
    }

    pub(crate) fn check(&self, item_count: usize, owner: &str) -> Result<()> {
        match self.interval.fault() {
            Some(cause) => Err(Error::argument("limit", format!("{owner}: {cause}"))),
            None => self.sizes.check(item_count, "size", owner),
        }
    }
}
