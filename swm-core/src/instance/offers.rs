//! The bipartite graph of agents and the items that matter to them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::base::{Bits, prefix_sums};
use crate::model::Statement;
use crate::{Allocation, Number};

/// An agent and one slot of its valuation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Offer {
    agent: u32,
    slot: u32,
}

impl Offer {
    #[inline]
    pub(crate) fn new(agent: usize, slot: usize) -> Self {
        Self { agent: agent as u32, slot: slot as u32 }
    }

    #[inline]
    pub(crate) fn agent(self) -> usize {
        self.agent as usize
    }

    #[inline]
    pub(crate) fn slot(self) -> usize {
        self.slot as usize
    }
}

/// Numbers the offers agent by agent, so that a slice of a per-offer array lines up with one
/// valuation's slots. An offer is *closed* if no feasible allocation uses it.
///
/// Required pairs are no offers. Every minimum, capacity and supply is what they leave. The minimum
/// of an item or an agent that may close is 0 here, and a joint row has the rest.
#[derive(Clone)]
pub(crate) struct Offers {
    starts: Vec<usize>,
    items: Vec<Arc<[u32]>>,
    closed: Bits,
    open_counts: Vec<usize>,
    minimums: Vec<usize>,
    capacities: Vec<usize>,
    required: Vec<Vec<usize>>,
    taker_counts: Vec<u32>,
    item_minimums: Vec<usize>,
    supplies: Vec<u32>,
    takers: OnceLock<Takers>,
    twins: Vec<usize>,
    /// Where pairs are unlisted: each agent's forbidden items, unless it has no unlisted pair.
    forbidden: Option<Vec<Option<Vec<usize>>>>,
}

/// The open offers, item by item.
#[derive(Clone)]
struct Takers {
    /// Agents that are open to every item. Leaving them out of `listed` saves agents × items.
    universal: Vec<u32>,
    listed: Vec<Offer>,
    starts: Vec<u32>,
}

impl Offers {
    pub(super) fn new<T: Number>(
        statement: &Statement<T>,
        items: Vec<Arc<[u32]>>,
        twins: Vec<usize>,
        is_complete: bool,
    ) -> Self {
        let agents = &statement.agents;
        let (mut supplies, mut item_minimums) =
            (statement.supplies.clone(), statement.minimums.clone());
        for &item in agents.iter().flat_map(|agent| agent.required()) {
            supplies[item] = supplies[item].saturating_sub(1);
            item_minimums[item] = item_minimums[item].saturating_sub(1);
        }
        if !statement.optional_items.is_empty() {
            let optional = item_minimums.iter_mut().zip(statement.items_that_may_close());
            optional.filter(|(_, may_close)| *may_close).for_each(|(minimum, _)| *minimum = 0);
        }
        let starts = prefix_sums(items.iter().map(|items| items.len()));
        let forbidden =
            agents.iter().map(|a| a.allowed().is_none().then(|| a.forbidden().to_vec()));
        let mut offers =
            Self {
                closed: Bits::new(starts[agents.len()]),
                starts,
                items,
                open_counts: Vec::new(),
                minimums: agents
                    .iter()
                    .map(|a| {
                        if a.may_close() {
                            0
                        } else {
                            a.minimum().saturating_sub(a.required().len())
                        }
                    })
                    .collect(),
                capacities: Vec::new(),
                required: agents.iter().map(|agent| agent.required().to_vec()).collect(),
                taker_counts: vec![0; supplies.len()],
                item_minimums,
                supplies: Vec::new(),
                takers: OnceLock::new(),
                twins,
                forbidden: (!is_complete).then(|| forbidden.collect()),
            };
        offers.close(statement, &supplies);
        let takers = |item| if is_complete { offers.taker_count(item) } else { agents.len() };
        offers.supplies = (0..supplies.len()).map(|j| supplies[j].min(takers(j)) as u32).collect();
        offers
    }

    /// Gives slots to these `items` alone, as a problem too large to complete would.
    #[cfg(test)]
    pub(crate) fn incomplete(statement: &Statement<f64>, items: Vec<Arc<[u32]>>) -> Self {
        Self::new(statement, items, (0..statement.agents.len()).collect(), false)
    }

    /// Closes what cannot be taken, and counts what is left.
    fn close<T: Number>(&mut self, statement: &Statement<T>, supplies: &[usize]) {
        let (any_missing, mut universal) = (supplies.contains(&0), 0);
        for (agent, rules) in statement.agents.iter().enumerate() {
            let capacity = rules.capacity().unwrap_or(usize::MAX) - rules.required().len();
            let is_picky = rules.allowed().is_some() || !rules.forbidden().is_empty();
            let mut open = self.items[agent].len();
            if any_missing || capacity == 0 || is_picky || open < supplies.len() {
                for (slot, &item) in self.items[agent].iter().enumerate() {
                    let item = item as usize;
                    if capacity == 0 || supplies[item] == 0 || is_picky && !rules.may_take(item) {
                        self.closed.set(self.starts[agent] + slot, true);
                        open -= 1;
                    } else {
                        self.taker_counts[item] += 1;
                    }
                }
            } else {
                universal += 1;
            }
            self.open_counts.push(open);
            let within_reach = if self.is_complete() { open } else { supplies.len() };
            self.capacities.push(capacity.min(within_reach));
        }
        self.taker_counts.iter_mut().for_each(|count| *count += universal);
    }

    fn list_by_item(&self) -> Takers {
        let (universal, partial): (Vec<_>, Vec<_>) =
            self.agents().partition(|&agent| self.open_counts[agent] == self.item_count());
        let mut ends = prefix_sums(self.taker_counts.iter().map(|&n| n as usize - universal.len()));
        let starts = ends.iter().map(|&start| start as u32).collect();
        let mut listed = vec![Offer::default(); ends[self.item_count()]];
        for offer in partial.iter().flat_map(|&agent| self.open(agent)) {
            let end = &mut ends[self.item(offer)];
            listed[*end] = offer;
            *end += 1;
        }
        Takers {
            universal: universal.into_iter().map(|agent| agent as u32).collect(),
            listed,
            starts,
        }
    }

    /// How many offers there are, closed ones included.
    pub(crate) fn len(&self) -> usize {
        self.starts[self.agent_count()]
    }

    pub(crate) fn agent_count(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn item_count(&self) -> usize {
        self.taker_counts.len()
    }

    pub(crate) fn agents(&self) -> Range<usize> {
        0..self.agent_count()
    }

    /// The agent's part of a per-offer array.
    pub(crate) fn range(&self, agent: usize) -> Range<usize> {
        self.starts[agent]..self.starts[agent + 1]
    }

    /// Cuts a per-offer array into the agents' parts.
    pub(crate) fn split<'v, V>(&self, mut values: &'v mut [V]) -> Vec<&'v mut [V]> {
        let mut next = |len| values.split_off_mut(..len).unwrap_or_default();
        self.items.iter().map(|items| next(items.len())).collect()
    }

    #[inline]
    pub(crate) fn index(&self, offer: Offer) -> usize {
        self.starts[offer.agent()] + offer.slot()
    }

    #[inline]
    pub(crate) fn item(&self, offer: Offer) -> usize {
        self.items[offer.agent()][offer.slot()] as usize
    }

    /// The item in each of the agent's slots.
    pub(crate) fn items(&self, agent: usize) -> &[u32] {
        &self.items[agent]
    }

    pub(super) fn shared_items(&self, agent: usize) -> &Arc<[u32]> {
        &self.items[agent]
    }

    /// The agent's slot for the item, open or closed.
    #[inline]
    pub(crate) fn slot(&self, agent: usize, item: usize) -> Option<usize> {
        let items = &self.items[agent];
        let is_dense = items.len() == self.item_count();
        if is_dense { Some(item) } else { items.binary_search(&(item as u32)).ok() }
    }

    /// The agent's open offer for the item.
    #[inline]
    pub(crate) fn find(&self, agent: usize, item: usize) -> Option<Offer> {
        Some(Offer::new(agent, self.slot(agent, item)?)).filter(|&offer| !self.is_closed(offer))
    }

    /// Whether every pair that an allocation could need is an offer.
    pub(crate) fn is_complete(&self) -> bool {
        self.forbidden.is_none()
    }

    /// Whether the agent may have [unlisted](Self::is_unlisted) pairs.
    pub(crate) fn has_unlisted(&self, agent: usize) -> bool {
        self.forbidden.as_ref().is_some_and(|lists| lists[agent].is_some())
            && self.capacities[agent] > 0
            && self.items[agent].len() < self.item_count()
    }

    /// Whether the pair is no offer and yet may be taken, for no value and at no cost.
    pub(crate) fn is_unlisted(&self, agent: usize, item: usize) -> bool {
        let forbidden = self.forbidden.as_ref().and_then(|lists| lists[agent].as_ref());
        forbidden.is_some_and(|forbidden| forbidden.binary_search(&item).is_err())
            && self.required[agent].binary_search(&item).is_err()
            && self.slot(agent, item).is_none()
    }

    #[inline]
    pub(crate) fn is_closed(&self, offer: Offer) -> bool {
        self.closed.get(self.index(offer))
    }

    pub(crate) fn open(&self, agent: usize) -> impl Iterator<Item = Offer> + '_ {
        let start = self.starts[agent];
        let open = self.range(agent).filter(|&index| !self.closed.get(index));
        open.map(move |index| Offer::new(agent, index - start))
    }

    pub(crate) fn all_open(&self) -> impl Iterator<Item = Offer> + '_ {
        self.agents().flat_map(|agent| self.open(agent))
    }

    pub(crate) fn open_count(&self, agent: usize) -> usize {
        self.open_counts[agent]
    }

    /// Sets the entries of closed offers in the agent's part of a per-offer array.
    pub(crate) fn fill_closed(&self, agent: usize, part: &mut [f64], value: f64) {
        if self.open_counts[agent] < part.len() {
            let closed = self.range(agent).zip(part).filter(|(index, _)| self.closed.get(*index));
            closed.for_each(|(_, entry)| *entry = value);
        }
    }

    /// The open offers for the item.
    #[inline]
    pub(crate) fn takers(&self, item: usize) -> impl Iterator<Item = Offer> + Clone + '_ {
        let Takers { universal, listed, starts } = self.takers.get_or_init(|| self.list_by_item());
        let universal = universal.iter().map(move |&agent| Offer::new(agent as usize, item));
        listed[starts[item] as usize..starts[item + 1] as usize].iter().copied().chain(universal)
    }

    #[inline]
    pub(crate) fn taker_count(&self, item: usize) -> usize {
        self.taker_counts[item] as usize
    }

    /// The agent's required items.
    pub(crate) fn required(&self, agent: usize) -> &[usize] {
        &self.required[agent]
    }

    /// It may be above the [`capacity`](Self::capacity), and then the problem is infeasible.
    #[inline]
    pub(crate) fn minimum(&self, agent: usize) -> usize {
        self.minimums[agent]
    }

    /// It may be above the [`supply`](Self::supply), and then the problem is infeasible.
    #[inline]
    pub(crate) fn item_minimum(&self, item: usize) -> usize {
        self.item_minimums[item]
    }

    pub(crate) fn any_minimum(&self) -> bool {
        self.minimums.iter().chain(&self.item_minimums).any(|&minimum| minimum > 0)
    }

    /// The agent's capacity, or its number of open offers if that is less.
    #[inline]
    pub(crate) fn capacity(&self, agent: usize) -> usize {
        self.capacities[agent]
    }

    /// Whether the agent's capacity rules out some bundle.
    pub(crate) fn is_capped(&self, agent: usize) -> bool {
        self.capacities[agent] < self.open_counts[agent]
    }

    pub(crate) fn any_capped(&self) -> bool {
        self.agents().any(|agent| self.is_capped(agent))
    }

    /// The item's supply, or its number of takers if that is less.
    #[inline]
    pub(crate) fn supply(&self, item: usize) -> usize {
        self.supplies[item] as usize
    }

    /// Whether the item's supply rules out some allocation.
    pub(crate) fn is_scarce(&self, item: usize) -> bool {
        let takers = if self.is_complete() { self.taker_count(item) } else { self.agent_count() };
        self.supply(item) < takers
    }

    /// The first agent with the same valuation and rules.
    pub(crate) fn twin(&self, agent: usize) -> usize {
        self.twins[agent]
    }

    /// The relative error of a sum over the agents and the items.
    pub(crate) fn rounding_error(&self) -> f64 {
        f64::EPSILON * (32 + self.agent_count() + self.item_count()) as f64
    }

    /// The required pairs and the `taken` offers.
    pub(crate) fn allocation(&self, taken: impl IntoIterator<Item = Offer>) -> Allocation {
        self.allocation_of_pairs(taken.into_iter().map(|offer| (offer.agent(), self.item(offer))))
    }

    /// The required pairs and these of (agent, item).
    pub(crate) fn allocation_of_pairs(
        &self,
        pairs: impl Iterator<Item = (usize, usize)>,
    ) -> Allocation {
        let mut bundles = self.required.clone();
        pairs.for_each(|(agent, item)| bundles[agent].push(item));
        Allocation::new(bundles)
    }
}
