//! Which items get a slot of each agent.
//!
//! An agent has a slot for each item of its support. A minimum may also make it take items of no
//! value. Those get slots too, unless that would make a sparse problem dense: then they stay
//! *unlisted*, and only the flow step reaches them.

use std::collections::HashMap;
use std::sync::Arc;

use crate::model::{Statement, check_offer_count, slot_count};
use crate::{Agent, Number, Result};

/// Slots of no value are made for free up to this many, or up to so many for each number given.
const FREE_SLOTS: usize = 2_000_000;
const SLOTS_PER_NUMBER: usize = 4;
/// A search that cannot do without them gets up to this many, which take it a few gigabytes.
const MOST_SLOTS: usize = 50_000_000;
/// With unlisted pairs, an agent still gets about this many spare slots for each rule that calls for
/// items, so that a search can mend the rows that the flow step breaks.
const SAMPLE: usize = 32;

/// Which pairs of no value get a slot, where they are too many to get one for free.
#[derive(Clone, Copy)]
pub(crate) enum Listing<'a> {
    /// A sample, and these items of each agent or of none.
    With(&'a [Vec<usize>]),
    /// All that an allocation could need, unless they are too many even so.
    All,
}

pub(super) struct Slots {
    /// Each agent's items, in increasing order. Required items have no slot.
    pub(super) items: Vec<Arc<[u32]>>,
    /// Whether every pair that an allocation could need has a slot.
    pub(super) is_complete: bool,
}

impl Slots {
    pub(super) fn new<T: Number>(
        statement: &Statement<T>,
        twins: &[usize],
        listing: Listing,
    ) -> Result<Self> {
        let (agents, item_count) = (&statement.agents, statement.supplies.len());
        let needs = Needs::new(statement);
        let listed = |agent: &Agent<T>| {
            let costs = agent.costs.as_ref().map_or(0, |costs| costs.len());
            slot_count(agent.valuation()).max(costs).max(agent.allowed().map_or(0, <[_]>::len))
        };
        let given = item_count + agents.iter().map(listed).sum::<usize>();
        let needed: usize = agents.iter().map(|agent| needs.count(agent)).sum();
        let (extra, free) = match listing {
            Listing::With(extra) => (extra, FREE_SLOTS),
            Listing::All => (&[][..], MOST_SLOTS),
        };
        let is_complete = needed <= free.max(SLOTS_PER_NUMBER * given);
        let most = |agent| listed(agent).max(if is_complete { needs.count(agent) } else { 0 });
        check_offer_count(agents.iter().map(most))?;

        let mut shared: HashMap<_, Arc<[u32]>> = HashMap::new();
        let mut items: Vec<Arc<[u32]>> = Vec::with_capacity(agents.len());
        for (position, agent) in agents.iter().enumerate() {
            let support = agent.valuation().support().filter(|items| items.len() < item_count);
            let is_explicit = is_complete || agent.allowed().is_some();
            let support = support.filter(|_| !(is_complete && needs.is_everything(agent)));
            if twins[position] < position && is_explicit {
                items.push(items[twins[position]].clone());
                continue;
            }
            let mut more = match support {
                None => Vec::new(),
                Some(_) if is_explicit => needs.all(agent),
                Some(_) => needs.some(agent, position),
            };
            more.extend(extra.get(position).into_iter().flatten());
            let own = || merged(support, item_count, &more, agent.required());
            items.push(if more.is_empty() && agent.required().is_empty() {
                let address = support.map(|items| (items.as_ptr(), items.len()));
                shared.entry(address).or_insert_with(own).clone()
            } else {
                own()
            });
        }
        Ok(Self { items, is_complete })
    }
}

/// The support, where `None` is all items, and `more`, less the `required`.
fn merged(
    support: Option<&[usize]>,
    count: usize,
    more: &[usize],
    required: &[usize],
) -> Arc<[u32]> {
    let mut items: Vec<u32> = match support {
        Some(support) => support.iter().chain(more).map(|&item| item as u32).collect(),
        None => (0..count as u32).collect(),
    };
    if !more.is_empty() {
        items.sort();
        items.dedup();
    }
    if !required.is_empty() {
        items.retain(|&item| required.binary_search(&(item as usize)).is_err());
    }
    items.into()
}

/// The items that an agent may have to take, whatever their value.
struct Needs<'a, T: Number> {
    statement: &'a Statement<T>,
    /// Items that have a minimum, or that a shared limit or a quota calls for.
    common: Vec<usize>,
}

impl<'a, T: Number> Needs<'a, T> {
    fn new(statement: &'a Statement<T>) -> Self {
        let item_count = statement.minimums.len();
        let items = 0..item_count;
        let mut common: Vec<_> = items.filter(|&item| statement.minimums[item] > 0).collect();
        let demanding = statement.limits.iter().filter(|limit| limit.is_demanding());
        common.extend(demanding.flat_map(|limit| limit.sizes.support()));
        let quotas = statement.quotas.iter().filter(|quota| quota.interval.is_demanding());
        common.extend(quotas.flat_map(|quota| quota.items(item_count)).map(|(item, _)| item));
        common.sort();
        common.dedup();
        Self { statement, common }
    }

    fn takes_any(&self, agent: &Agent<T>) -> bool {
        agent.minimum() > agent.required().len()
            || self.common.len() == self.statement.supplies.len()
    }

    fn is_everything(&self, agent: &Agent<T>) -> bool {
        self.takes_any(agent) && agent.allowed().is_none()
    }

    /// At most how many they are.
    fn count(&self, agent: &Agent<T>) -> usize {
        let most = agent.allowed().map_or(self.statement.supplies.len(), <[_]>::len);
        let own = agent.limits().iter().filter(|limit| limit.is_demanding());
        let listed = self.common.len() + own.map(|limit| limit.sizes.len()).sum::<usize>();
        if self.takes_any(agent) { most } else { most.min(listed) }
    }

    /// All of them, for an agent that does not need everything.
    fn all(&self, agent: &Agent<T>) -> Vec<usize> {
        let own = agent.limits().iter().filter(|limit| limit.is_demanding());
        let own = own.flat_map(|limit| limit.sizes.support());
        match agent.allowed() {
            Some(allowed) if self.takes_any(agent) => allowed.to_vec(),
            Some(allowed) => {
                let common = allowed.iter().filter(|item| self.common.binary_search(item).is_ok());
                common.copied().chain(own).collect()
            }
            None => self.common.iter().copied().chain(own).collect(),
        }
    }

    /// Those with a cost, so that unlisted pairs weigh 0, and a sample of what rows may call for.
    fn some(&self, agent: &Agent<T>, position: usize) -> Vec<usize> {
        let Statement { limits, quotas, supplies, .. } = self.statement;
        // Each agent begins elsewhere among so many.
        let turn = |count: usize| (0..count).map(move |k| (position * SAMPLE + k) % count);
        let mut items: Vec<_> = agent.costs.iter().flat_map(|costs| costs.support()).collect();
        for limit in limits.iter().chain(agent.limits()).filter(|limit| limit.is_demanding()) {
            let (sizes, mut lacking) = (&limit.sizes, limit.least().map_or(0.0, T::to_float));
            let mut own = turn(sizes.len()).map(|at| sizes.item(at));
            while lacking > 0.0
                && let Some(item) = own.next()
            {
                lacking -= sizes.get(item).map_or(0.0, T::to_float);
                items.push(item);
            }
            items.extend(own.take(SAMPLE));
        }
        if !(limits.is_empty() && agent.limits().is_empty() && quotas.is_empty()) {
            items.extend(turn(self.common.len()).take(SAMPLE).map(|at| self.common[at]));
            items.extend(turn(supplies.len()).take(SAMPLE).filter(|_| self.takes_any(agent)));
        }
        items
    }
}
