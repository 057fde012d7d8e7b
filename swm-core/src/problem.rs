//! Agents, items and the rules between them.

use std::fmt;
use std::sync::Arc;

use crate::engine::Offers;
use crate::{Error, Infeasibility, Number, Result, Valuation};

/// Someone who takes items: a valuation, a capacity and a list of forbidden items.
///
/// Clones share the valuation, and solvers treat agents that share everything as symmetric.
#[derive(Clone)]
pub struct Agent<T: Number = f64> {
    pub(crate) valuation: Arc<dyn Valuation<T>>,
    capacity: Option<usize>,
    forbidden: Vec<usize>,
}

impl<T: Number> Agent<T> {
    /// An agent that may take any number of any items.
    pub fn new(valuation: impl Valuation<T> + 'static) -> Self {
        Self::shared(Arc::new(valuation))
    }

    /// As [`new`](Self::new), with a valuation that other agents may hold too.
    pub fn shared(valuation: Arc<dyn Valuation<T>>) -> Self {
        Self { valuation, capacity: None, forbidden: Vec::new() }
    }

    /// Limits the agent to `capacity` items. With 0 it takes none.
    #[must_use]
    pub fn with_capacity(mut self, capacity: usize) -> Self {
        self.capacity = Some(capacity);
        self
    }

    /// Adds `items` to those that the agent may not take.
    #[must_use]
    pub fn with_forbidden(mut self, items: impl IntoIterator<Item = usize>) -> Self {
        self.forbidden.extend(items);
        self.forbidden.sort_unstable();
        self.forbidden.dedup();
        self
    }

    /// What bundles are worth to the agent.
    pub fn valuation(&self) -> &(dyn Valuation<T> + 'static) {
        &*self.valuation
    }

    /// The most items that the agent takes, if there is a limit.
    pub fn capacity(&self) -> Option<usize> {
        self.capacity
    }

    /// The items that the agent may not take, in increasing order.
    pub fn forbidden(&self) -> &[usize] {
        &self.forbidden
    }

    fn check(&self, agent: usize, item_count: usize) -> Result<()> {
        let faulty = |cause: String| Error::FaultyValuation { agent, bundle: Vec::new(), cause };
        let found = self.valuation.item_count();
        if found != item_count {
            return Err(Error::ItemCount { agent, expected: item_count, found });
        }
        if let Some(&item) = self.forbidden.last().filter(|&&item| item >= item_count) {
            return Err(Infeasibility::NoSuchItem { agent, item }.into());
        }
        let support = self.valuation.support().unwrap_or_default();
        if !support.is_sorted_by(|a, b| a < b) || support.last() >= Some(&item_count) {
            return Err(faulty("its support is not an increasing list of items".into()));
        }
        let empty = self.valuation.value(&[]);
        if empty.is_zero() { Ok(()) } else { Err(faulty(format!("it is worth {empty}, not 0"))) }
    }
}

impl<T: Number> fmt::Debug for Agent<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Agent")
            .field("capacity", &self.capacity)
            .field("forbidden", &self.forbidden)
            .finish_non_exhaustive()
    }
}

/// A bundle of items for each agent. [`Problem::values`] says whether it is feasible.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Allocation {
    bundles: Vec<Vec<usize>>,
}

impl Allocation {
    /// Takes one bundle for each agent, in the agents' order.
    pub fn new(bundles: impl IntoIterator<Item = Vec<usize>>) -> Self {
        let mut bundles: Vec<_> = bundles.into_iter().collect();
        bundles.iter_mut().for_each(|bundle| bundle.sort_unstable());
        Self { bundles }
    }

    /// Each agent's items, in increasing order.
    pub fn bundles(&self) -> &[Vec<usize>] {
        &self.bundles
    }
}

/// A validated welfare problem: share the items among the agents for the greatest total value.
///
/// A problem has at most 10⁸ items and 2·10⁸ *offers*: pairs of an agent and an item in its
/// valuation's support.
#[derive(Clone)]
pub struct Problem<T: Number = f64> {
    agents: Vec<Agent<T>>,
    supplies: Vec<usize>,
    pub(crate) offers: Offers,
}

impl<T: Number> Problem<T> {
    /// A problem in which each of `item_count` items goes to at most one agent.
    ///
    /// # Errors
    ///
    /// If a valuation has another item count or is not 0 on the empty bundle, a forbidden item
    /// does not exist, or the problem is past the size limits.
    pub fn new(item_count: usize, agents: impl IntoIterator<Item = Agent<T>>) -> Result<Self> {
        Offers::check_item_count(item_count)?;
        Self::with_supplies(vec![1; item_count], agents)
    }

    /// A problem in which item `j` goes to at most `supplies[j]` agents, once each.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn with_supplies(
        supplies: impl IntoIterator<Item = usize>,
        agents: impl IntoIterator<Item = Agent<T>>,
    ) -> Result<Self> {
        let supplies: Vec<_> = supplies.into_iter().collect();
        Offers::check_item_count(supplies.len())?;
        let agents: Vec<_> = agents.into_iter().collect();
        Offers::check_offer_count(&agents)?;
        for (position, agent) in agents.iter().enumerate() {
            agent.check(position, supplies.len())?;
        }
        let offers = Offers::new(&agents, &supplies);
        Ok(Self { agents, supplies, offers })
    }

    /// The agents, in the order given.
    pub fn agents(&self) -> &[Agent<T>] {
        &self.agents
    }

    /// How many items there are.
    pub fn item_count(&self) -> usize {
        self.supplies.len()
    }

    /// For each item, the most agents that it goes to.
    pub fn supplies(&self) -> &[usize] {
        &self.supplies
    }

    /// What each agent's bundle is worth to it.
    ///
    /// # Errors
    ///
    /// If the allocation is infeasible, or a value is negative or not finite.
    pub fn values(&self, allocation: &Allocation) -> Result<Vec<T>> {
        self.check(allocation)?;
        let bundles = allocation.bundles.iter().enumerate();
        bundles.map(|(agent, bundle)| self.value(agent, bundle)).collect()
    }

    /// The sum of the [`values`](Self::values).
    ///
    /// # Errors
    ///
    /// As [`values`](Self::values), or if the sum overflows.
    pub fn welfare(&self, allocation: &Allocation) -> Result<T> {
        total(&self.values(allocation)?)
    }

    /// One checked value query.
    pub(crate) fn value(&self, agent: usize, bundle: &[usize]) -> Result<T> {
        let value = self.agents[agent].valuation.value(bundle);
        if value.is_amount() {
            return Ok(value);
        }
        let cause = format!("it is worth {value}, not a finite amount of at least 0");
        Err(Error::FaultyValuation { agent, bundle: bundle.to_vec(), cause })
    }

    pub(crate) fn check(&self, allocation: &Allocation) -> Result<(), Infeasibility> {
        let (expected, found) = (self.agents.len(), allocation.bundles.len());
        if found != expected {
            return Err(Infeasibility::AgentCount { expected, found });
        }
        let mut used = vec![0_u32; self.item_count()];
        for (agent, (rules, bundle)) in self.agents.iter().zip(&allocation.bundles).enumerate() {
            if let Some(pair) = bundle.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(Infeasibility::Repeated { agent, item: pair[0] });
            }
            if let Some(capacity) = rules.capacity.filter(|&capacity| bundle.len() > capacity) {
                return Err(Infeasibility::OverCapacity { agent, held: bundle.len(), capacity });
            }
            for &item in bundle {
                let &supply =
                    self.supplies.get(item).ok_or(Infeasibility::NoSuchItem { agent, item })?;
                if rules.forbidden.binary_search(&item).is_ok() {
                    return Err(Infeasibility::Forbidden { agent, item });
                }
                used[item] += 1;
                if used[item] as usize > supply {
                    return Err(Infeasibility::OverSupply { item, supply });
                }
            }
        }
        Ok(())
    }
}

impl<T: Number> fmt::Debug for Problem<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem")
            .field("agents", &self.agents)
            .field("supplies", &self.supplies)
            .finish_non_exhaustive()
    }
}

pub(crate) fn total<T: Number>(values: &[T]) -> Result<T> {
    let sum = values.iter().fold(T::zero(), |sum, value| sum + value);
    if sum.is_amount() { Ok(sum) } else { Err(Error::Overflow) }
}
