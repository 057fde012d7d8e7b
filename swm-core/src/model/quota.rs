//! Bounds on a total over several agents.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::amounts::{Amounts, ones};
use super::interval::Interval;
use crate::{Allocation, Contradiction, Error, Number, Result};

/// A rule over several agents: a total of the assigned pairs is between a least and a most.
///
/// A pair counts its agent's *weight* times its item's *size*. A supervisor's load, one purse for all
/// campaigns and two pupils who must be apart are all quotas. In `f64` a total may miss as that of a
/// [`Limit`](crate::Limit) does. Clones share their data.
///
/// ```
/// use swm_core::{Allocation, Quota};
///
/// let allocation = Allocation::new([vec![0], vec![0, 2], vec![1]]);
/// let supervisor = Quota::of_items([0, 1]).with_most(3.0).with_name("Dr Lee");
/// assert_eq!(supervisor.total(&allocation), 3.0);
/// let apart = Quota::of_all_items().with_agents([0, 1]).for_each_item().with_most(1.0);
/// assert_eq!(apart.item_totals(&allocation), [(0, 2.0), (2, 1.0)]);
/// ```
#[derive(Clone, Debug)]
pub struct Quota<T: Number = f64> {
    /// `None` gives every agent a weight of 1.
    pub(crate) weights: Option<Arc<Amounts<T>>>,
    /// `None` gives every item a size of 1.
    pub(crate) sizes: Option<Arc<Amounts<T>>>,
    pub(crate) interval: Interval<T>,
    is_for_each_item: bool,
    name: Option<Arc<str>>,
}

impl<T: Number> Quota<T> {
    /// A quota that counts the pairs of all agents and all items. It needs a least, a most or both.
    pub fn of_all_items() -> Self {
        Self {
            weights: None,
            sizes: None,
            interval: Interval::UNSET,
            is_for_each_item: false,
            name: None,
        }
    }

    /// A quota that counts only pairs with one of `items`.
    pub fn of_items(items: impl IntoIterator<Item = usize>) -> Self {
        Self::of_sizes(ones(items))
    }

    /// A quota with these (item, size) pairs. Other items are no part of it.
    pub fn of_sizes(sizes: impl IntoIterator<Item = (usize, T)>) -> Self {
        Self { sizes: Some(Arc::new(Amounts::new(sizes))), ..Self::of_all_items() }
    }

    /// Counts only the pairs of these agents.
    #[must_use]
    pub fn with_agents(self, agents: impl IntoIterator<Item = usize>) -> Self {
        self.with_weights(ones(agents))
    }

    /// Sets (agent, weight) pairs, where other agents weigh 0.
    #[must_use]
    pub fn with_weights(self, weights: impl IntoIterator<Item = (usize, T)>) -> Self {
        Self { weights: Some(Arc::new(Amounts::new(weights))), ..self }
    }

    /// Makes the quota hold for each of its items alone, even for one whose size is 0.
    #[must_use]
    pub fn for_each_item(self) -> Self {
        Self { is_for_each_item: true, ..self }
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

    /// Whether it holds for each of its items alone.
    pub fn is_for_each_item(&self) -> bool {
        self.is_for_each_item
    }

    /// The agent's weight.
    pub fn weight(&self, agent: usize) -> T {
        amount_of(self.weights.as_deref(), agent).unwrap_or_else(T::zero)
    }

    /// The item's size, if it is one of the quota's items.
    pub fn size(&self, item: usize) -> Option<T> {
        amount_of(self.sizes.as_deref(), item)
    }

    /// The total over all of its items.
    pub fn total(&self, allocation: &Allocation) -> T {
        self.terms(allocation).fold(T::zero(), |sum, (_, term)| sum + term)
    }

    /// The total of each of its items that one of its agents holds, in the order of the items.
    pub fn item_totals(&self, allocation: &Allocation) -> Vec<(usize, T)> {
        let mut totals = BTreeMap::new();
        for (item, term) in self.terms(allocation) {
            *totals.entry(item).or_insert_with(T::zero) += term;
        }
        totals.into_iter().collect()
    }

    /// The item of each of its assigned pairs, and what the pair counts.
    fn terms(&self, allocation: &Allocation) -> impl Iterator<Item = (usize, T)> {
        let bundles = allocation.bundles();
        self.agents(bundles.len()).flat_map(move |(agent, weight)| {
            let items = bundles.get(agent).into_iter().flatten();
            items.filter_map(move |&item| Some((item, self.size(item)? * &weight)))
        })
    }

    /// Its agents and their weights, in a problem with `count` agents.
    pub(crate) fn agents(&self, count: usize) -> impl Iterator<Item = (usize, T)> {
        entries(self.weights.as_deref(), count)
    }

    /// Its items and their sizes, in a problem with `count` items.
    pub(crate) fn items(&self, count: usize) -> impl Iterator<Item = (usize, T)> {
        entries(self.sizes.as_deref(), count)
    }

    pub(crate) fn check(&self, quota: usize, agent_count: usize, item_count: usize) -> Result<()> {
        let owner = format!("quota {quota}");
        let last_agent = self.weights.as_ref().and_then(|weights| weights.last_item());
        let stranger = last_agent.filter(|&agent| agent >= agent_count);
        let stranger = stranger.map(|agent| format!("there is no agent {agent}"));
        if let Some(cause) = self.interval.fault().or(stranger) {
            return Err(Error::argument("quota", format!("{owner}: {cause}")));
        }
        self.sizes.iter().try_for_each(|sizes| sizes.check(item_count, "size", &owner))?;
        self.weights.iter().try_for_each(|own| own.check_amounts("weight", "agent", &owner))?;
        let sum = |amounts: Option<&Amounts<T>>, count: usize| {
            amounts.map_or(count as f64, |own| own.iter().map(|(_, x)| x.to_float()).sum())
        };
        let most =
            sum(self.weights.as_deref(), agent_count) * sum(self.sizes.as_deref(), item_count);
        if !most.is_finite() {
            Err(Error::Overflow)
        } else if self.interval.is_empty() {
            Err(Contradiction::QuotaLeastAboveMost { quota }.into())
        } else {
            Ok(())
        }
    }
}

fn amount_of<T: Number>(amounts: Option<&Amounts<T>>, position: usize) -> Option<T> {
    amounts.map_or_else(|| Some(T::one()), |amounts| amounts.get(position).cloned())
}

fn entries<T: Number>(
    amounts: Option<&Amounts<T>>,
    count: usize,
) -> impl Iterator<Item = (usize, T)> {
    let all = (0..if amounts.is_none() { count } else { 0 }).map(|position| (position, T::one()));
    all.chain(amounts.into_iter().flat_map(Amounts::iter).map(|(at, own)| (at, own.clone())))
}
