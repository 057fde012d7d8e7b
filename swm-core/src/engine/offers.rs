//! The bipartite graph of agents and the items that matter to them.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::Bits;
use crate::valuation::slot_count;
use crate::{Agent, Allocation, Error, Number, Result};

const MAX_ITEMS: u128 = 100_000_000;
const MAX_OFFERS: u128 = 200_000_000;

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
#[derive(Clone)]
pub(crate) struct Offers {
    starts: Vec<usize>,
    items: Vec<Arc<[u32]>>,
    closed: Bits,
    open_counts: Vec<usize>,
    capacities: Vec<usize>,
    supplies: Vec<u32>,
    /// Agents that are open to every item. Leaving them out of `listed` saves agents × items.
    universal: Vec<u32>,
    /// The other agents' open offers, item by item.
    listed: Vec<Offer>,
    listed_starts: Vec<u32>,
    twins: Vec<usize>,
}

impl Offers {
    pub(crate) fn check_item_count(count: usize) -> Result<()> {
        check_size(count as u128, MAX_ITEMS, "items")
    }

    pub(crate) fn check_offer_count<T: Number>(agents: &[Agent<T>]) -> Result<()> {
        let sizes = agents.iter().map(|agent| slot_count(agent.valuation()) as u128);
        check_size(sizes.sum(), MAX_OFFERS, "agent-item offers")
    }

    /// Takes agents that have passed the checks.
    pub(crate) fn new<T: Number>(agents: &[Agent<T>], supplies: &[usize]) -> Self {
        let starts = prefix_sums(agents.iter().map(|agent| slot_count(agent.valuation())));
        let mut offers = Self {
            closed: Bits::new(starts[agents.len()]),
            starts,
            items: shared_supports(agents, supplies.len()),
            open_counts: Vec::new(),
            capacities: Vec::new(),
            supplies: Vec::new(),
            universal: Vec::new(),
            listed: Vec::new(),
            listed_starts: Vec::new(),
            twins: first_twins(agents),
        };
        offers.close(agents, supplies);
        offers.list_by_item(supplies.len());
        offers.supplies = (supplies.iter().enumerate())
            .map(|(item, &supply)| supply.min(offers.taker_count(item)) as u32)
            .collect();
        offers
    }

    fn close<T: Number>(&mut self, agents: &[Agent<T>], supplies: &[usize]) {
        let any_missing = supplies.contains(&0);
        for (agent, rules) in agents.iter().enumerate() {
            let capacity = rules.capacity().unwrap_or(usize::MAX);
            let mut open = self.items[agent].len();
            if any_missing || capacity == 0 || !rules.forbidden().is_empty() {
                for (slot, &item) in self.items[agent].iter().enumerate() {
                    let item = item as usize;
                    let forbidden = rules.forbidden().binary_search(&item).is_ok();
                    if forbidden || capacity == 0 || supplies[item] == 0 {
                        self.closed.set(self.starts[agent] + slot, true);
                        open -= 1;
                    }
                }
            }
            self.open_counts.push(open);
            self.capacities.push(capacity.min(open));
        }
    }

    fn list_by_item(&mut self, item_count: usize) {
        let (universal, partial): (Vec<_>, Vec<_>) =
            self.agents().partition(|&agent| self.open_counts[agent] == item_count);
        let open = || partial.iter().flat_map(|&agent| self.open(agent));
        let mut counts = vec![0; item_count];
        open().for_each(|offer| counts[self.item(offer)] += 1);
        let mut ends = prefix_sums(counts.into_iter());
        let starts = ends.iter().map(|&start| start as u32).collect();
        let mut listed = vec![Offer::default(); ends[item_count]];
        for offer in open() {
            let end = &mut ends[self.item(offer)];
            listed[*end] = offer;
            *end += 1;
        }
        self.universal = universal.into_iter().map(|agent| agent as u32).collect();
        (self.listed, self.listed_starts) = (listed, starts);
    }

    /// How many offers there are, closed ones included.
    pub(crate) fn len(&self) -> usize {
        self.starts[self.agent_count()]
    }

    pub(crate) fn agent_count(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn item_count(&self) -> usize {
        self.supplies.len()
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

    /// The agent's open offer for the item.
    #[inline]
    pub(crate) fn find(&self, agent: usize, item: usize) -> Option<Offer> {
        let items = &self.items[agent];
        let is_dense = items.len() == self.item_count();
        let slot = if is_dense { item } else { items.binary_search(&(item as u32)).ok()? };
        Some(Offer::new(agent, slot)).filter(|&offer| !self.is_closed(offer))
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

    /// Zeroes the entries of closed offers in the agent's part of a per-offer array.
    pub(crate) fn zero_closed(&self, agent: usize, part: &mut [f64]) {
        if self.open_counts[agent] < part.len() {
            let closed = self.range(agent).zip(part).filter(|(index, _)| self.closed.get(*index));
            closed.for_each(|(_, entry)| *entry = 0.0);
        }
    }

    #[inline]
    fn listed(&self, item: usize) -> &[Offer] {
        &self.listed[self.listed_starts[item] as usize..self.listed_starts[item + 1] as usize]
    }

    /// The open offers for the item.
    #[inline]
    pub(crate) fn takers(&self, item: usize) -> impl Iterator<Item = Offer> + '_ {
        let universal = self.universal.iter().map(move |&agent| Offer::new(agent as usize, item));
        self.listed(item).iter().copied().chain(universal)
    }

    pub(crate) fn taker_count(&self, item: usize) -> usize {
        self.listed(item).len() + self.universal.len()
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

    /// The first agent with the same valuation, capacity and forbidden items.
    pub(crate) fn twin(&self, agent: usize) -> usize {
        self.twins[agent]
    }

    pub(crate) fn allocation(&self, taken: impl IntoIterator<Item = Offer>) -> Allocation {
        let mut bundles = vec![Vec::new(); self.agent_count()];
        taken.into_iter().for_each(|offer| bundles[offer.agent()].push(self.item(offer)));
        Allocation::new(bundles)
    }
}

fn check_size(needed: u128, limit: u128, unit: &'static str) -> Result<()> {
    if needed <= limit { Ok(()) } else { Err(Error::TooLarge { needed, limit, unit }) }
}

/// 0, then the running totals.
pub(super) fn prefix_sums(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let totals = sizes.scan(0, |total, size| {
        *total += size;
        Some(*total)
    });
    std::iter::once(0).chain(totals).collect()
}

/// Each agent's support, stored once for the agents that share it.
fn shared_supports<T: Number>(agents: &[Agent<T>], item_count: usize) -> Vec<Arc<[u32]>> {
    let mut stored: HashMap<_, Arc<[u32]>> = HashMap::new();
    let support_of = |agent: &Agent<T>| {
        let support = agent.valuation().support().filter(|items| items.len() < item_count);
        let store = || match support {
            Some(items) => items.iter().map(|&item| item as u32).collect(),
            None => (0..item_count as u32).collect(),
        };
        let address = support.map(|items| (items.as_ptr(), items.len()));
        stored.entry(address).or_insert_with(store).clone()
    };
    agents.iter().map(support_of).collect()
}

fn first_twins<T: Number>(agents: &[Agent<T>]) -> Vec<usize> {
    let mut first = HashMap::new();
    let twins = agents.iter().enumerate().map(|(position, agent)| {
        let address = Arc::as_ptr(&agent.valuation).cast::<()>();
        *first.entry((address, agent.capacity(), agent.forbidden())).or_insert(position)
    });
    twins.collect()
}
