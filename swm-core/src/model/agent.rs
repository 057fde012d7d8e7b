//! An agent and its own rules.

use std::fmt;
use std::sync::Arc;

use super::amounts::{Amounts, fault};
use super::indifferent::Indifferent;
use super::limit::Limit;
use crate::{Contradiction, Error, Infeasibility, Number, Result, Valuation};

/// Someone who takes items: a valuation, and the rules on what it takes.
///
/// Clones share the valuation, and solvers treat agents that share everything as symmetric. The
/// rules are checked when the [`Problem`](crate::Problem) is built.
#[derive(Clone)]
pub struct Agent<T: Number = f64> {
    pub(crate) valuation: Arc<dyn Valuation<T>>,
    pub(crate) costs: Option<Arc<Amounts<T>>>,
    minimum: usize,
    capacity: Option<usize>,
    required: Vec<usize>,
    allowed: Option<Vec<usize>>,
    forbidden: Vec<usize>,
    pub(crate) limits: Vec<Limit<T>>,
    entitlement: T,
    pub(crate) is_optional: bool,
}

fn add_to_set(set: &mut Vec<usize>, items: impl IntoIterator<Item = usize>) {
    set.extend(items);
    set.sort_unstable();
    set.dedup();
}

impl<T: Number> Agent<T> {
    /// An agent that may take any number of any items.
    pub fn new(valuation: impl Valuation<T> + 'static) -> Self {
        Self::shared(Arc::new(valuation))
    }

    /// As [`new`](Self::new), with a valuation that other agents may hold too.
    pub fn shared(valuation: Arc<dyn Valuation<T>>) -> Self {
        Self {
            valuation,
            costs: None,
            minimum: 0,
            capacity: None,
            required: Vec::new(),
            allowed: None,
            forbidden: Vec::new(),
            limits: Vec::new(),
            entitlement: T::one(),
            is_optional: false,
        }
    }

    /// An agent to which every bundle of the `item_count` items is worth 0, such as a machine that
    /// only has [costs](Self::with_costs).
    pub fn indifferent(item_count: usize) -> Self {
        Self::new(Indifferent(item_count))
    }

    /// Limits the agent to `capacity` items. With 0 it takes none.
    #[must_use]
    pub fn with_capacity(mut self, capacity: usize) -> Self {
        self.capacity = Some(capacity);
        self
    }

    /// Makes the agent take at least `minimum` items, even ones of no value to it.
    #[must_use]
    pub fn with_minimum(mut self, minimum: usize) -> Self {
        self.minimum = minimum;
        self
    }

    /// Adds `items` to those that the agent may not take.
    #[must_use]
    pub fn with_forbidden(mut self, items: impl IntoIterator<Item = usize>) -> Self {
        add_to_set(&mut self.forbidden, items);
        self
    }

    /// Adds `items` to those that the agent must take.
    #[must_use]
    pub fn with_required(mut self, items: impl IntoIterator<Item = usize>) -> Self {
        add_to_set(&mut self.required, items);
        self
    }

    /// Lets the agent take only `items`, and those of earlier calls. Forbidden ones stay forbidden.
    #[must_use]
    pub fn with_allowed(mut self, items: impl IntoIterator<Item = usize>) -> Self {
        add_to_set(self.allowed.get_or_insert_default(), items);
        self
    }

    /// Sets (item, cost) pairs, where other items cost 0. The agent's value is its valuation less
    /// the costs of its items, and may be negative.
    #[must_use]
    pub fn with_costs(mut self, costs: impl IntoIterator<Item = (usize, T)>) -> Self {
        let costs = Amounts::new(costs);
        let is_free = costs.support().next().is_none();
        self.costs = (!is_free).then(|| Arc::new(costs));
        self
    }

    /// Adds a limit on the agent's bundle.
    #[must_use]
    pub fn with_limit(mut self, limit: Limit<T>) -> Self {
        self.limits.push(limit);
        self
    }

    /// Sets the agent's weight in a fair [`Objective`](crate::Objective), which must be positive.
    #[must_use]
    pub fn with_entitlement(mut self, entitlement: T) -> Self {
        self.entitlement = entitlement;
        self
    }

    /// Lets the agent also get nothing, whatever its minimum and the least of its limits. Its required
    /// items are still required.
    #[must_use]
    pub fn optional(mut self) -> Self {
        self.is_optional = true;
        self
    }

    /// Whether the agent is [`optional`](Self::optional).
    pub fn is_optional(&self) -> bool {
        self.is_optional
    }

    /// Whether it is optional, and no item is required of it.
    pub(crate) fn may_close(&self) -> bool {
        self.is_optional && self.required.is_empty()
    }

    /// What bundles are worth to the agent, before costs.
    pub fn valuation(&self) -> &(dyn Valuation<T> + 'static) {
        &*self.valuation
    }

    /// The most items that the agent takes, if there is a limit.
    pub fn capacity(&self) -> Option<usize> {
        self.capacity
    }

    /// The fewest items that the agent takes, unless it is optional and takes none.
    pub fn minimum(&self) -> usize {
        self.minimum
    }

    /// The items that the agent may not take, in increasing order.
    pub fn forbidden(&self) -> &[usize] {
        &self.forbidden
    }

    /// The items that the agent must take, in increasing order.
    pub fn required(&self) -> &[usize] {
        &self.required
    }

    /// The only items that the agent may take, in increasing order, if there is such a list.
    pub fn allowed(&self) -> Option<&[usize]> {
        self.allowed.as_deref()
    }

    /// Whether the item is allowed and not forbidden.
    pub fn may_take(&self, item: usize) -> bool {
        self.forbidden.binary_search(&item).is_err()
            && self.allowed().is_none_or(|allowed| allowed.binary_search(&item).is_ok())
    }

    /// The sum of the agent's costs for the bundle's items.
    pub fn cost(&self, bundle: &[usize]) -> T {
        self.costs.as_ref().map_or_else(T::zero, |costs| costs.total(bundle))
    }

    /// The agent's own limits, in the order given.
    pub fn limits(&self) -> &[Limit<T>] {
        &self.limits
    }

    /// The agent's weight in a fair objective: 1 unless it was set.
    pub fn entitlement(&self) -> &T {
        &self.entitlement
    }

    /// Whether the two are known to differ in nothing.
    pub(crate) fn is_twin_of(&self, other: &Self) -> bool {
        let address = |agent: &Self| agent.costs.as_ref().map(Arc::as_ptr);
        Arc::ptr_eq(&self.valuation, &other.valuation)
            && self.is_optional == other.is_optional
            && address(self) == address(other)
            && (self.minimum, self.capacity) == (other.minimum, other.capacity)
            && (&self.required, &self.allowed) == (&other.required, &other.allowed)
            && (&self.forbidden, &self.entitlement) == (&other.forbidden, &other.entitlement)
            && self.limits.len() == other.limits.len()
            && self.limits.iter().zip(&other.limits).all(|(a, b)| a.is_clone_of(b))
    }

    /// Checks the agent at position `agent`, whose own limits come after `shared` others.
    pub(crate) fn check(&self, agent: usize, item_count: usize, shared: usize) -> Result<()> {
        self.check_valuation(agent, item_count)?;
        let lists = [self.forbidden(), self.required(), self.allowed().unwrap_or_default()];
        if let Some(&item) = lists.iter().filter_map(|list| list.last()).find(|&&j| j >= item_count)
        {
            return Err(Infeasibility::NoSuchItem { agent, item }.into());
        }
        if let Some(costs) = &self.costs {
            costs.check(item_count, "cost", &format!("agent {agent}"))?;
        }
        let zero = || self.entitlement.is_zero().then(|| "it must be above 0".into());
        if let Some(cause) = fault(&self.entitlement).or_else(zero) {
            return Err(Error::argument("entitlement", format!("agent {agent}: {cause}")));
        }
        for (limit, rule) in (shared..).zip(&self.limits) {
            rule.check(item_count, &format!("limit {limit} of agent {agent}"))?;
            if rule.interval.is_empty() {
                return Err(Contradiction::LeastAboveMost { agent: Some(agent), limit }.into());
            }
        }
        self.contradiction(agent).map_or(Ok(()), |clash| Err(clash.into()))
    }

    fn contradiction(&self, agent: usize) -> Option<Contradiction> {
        let (minimum, required) = (self.minimum, self.required.len());
        match self.capacity {
            Some(capacity) if minimum > capacity => {
                Some(Contradiction::MinimumAboveCapacity { agent, minimum, capacity })
            }
            Some(capacity) if required > capacity => {
                Some(Contradiction::RequiredAboveCapacity { agent, required, capacity })
            }
            _ => (self.required.iter().find(|&&item| !self.may_take(item)))
                .map(|&item| Contradiction::RequiredButForbidden { agent, item }),
        }
    }

    fn check_valuation(&self, agent: usize, item_count: usize) -> Result<()> {
        let faulty = |cause: String| Error::FaultyValuation { agent, bundle: Vec::new(), cause };
        let found = self.valuation.item_count();
        if found != item_count {
            return Err(Error::ItemCount { agent, expected: item_count, found });
        }
        let support = self.valuation.support();
        let listed = support.unwrap_or_default();
        if !listed.is_sorted_by(|a, b| a < b) || listed.last() >= Some(&item_count) {
            return Err(faulty("its support is not an increasing list of items".into()));
        }
        let slots = support.map_or(item_count, <[usize]>::len);
        let budgeted = self.valuation.budgeted_values().map(|(values, _)| values);
        if budgeted.iter().chain(&self.valuation.additive_values()).any(|own| own.len() != slots) {
            return Err(faulty("its listed values are not one for each slot".into()));
        }
        let empty = self.valuation.value(&[]);
        if empty.is_zero() { Ok(()) } else { Err(faulty(format!("it is worth {empty}, not 0"))) }
    }
}

impl<T: Number> fmt::Debug for Agent<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Agent")
            .field("minimum", &self.minimum)
            .field("capacity", &self.capacity)
            .field("required", &self.required)
            .field("allowed", &self.allowed)
            .field("forbidden", &self.forbidden)
            .field("costs", &self.costs)
            .field("limits", &self.limits)
            .field("entitlement", &self.entitlement)
            .field("is_optional", &self.is_optional)
            .finish_non_exhaustive()
    }
}
