//! The rows that a flow can keep: a nested family of counts on each side.
//!
//! A row whose sizes are all 1 counts a set of pairs. Sets *nest* if any two are disjoint or one holds
//! the other. The agents' own counts nest, and so do the items', and an allocation under two nested
//! families is a flow (Edmonds 1970). So each side takes the rows that nest with its own counts:
//!
//! | | Below an agent or an item | Above them |
//! |---|---|---|
//! | Agents' side | a limit: some items of one agent | a quota on all items of some agents |
//! | Items' side | a quota on some agents of one item | a quota on all agents of some items |
//!
//! Large sets go first, and a set that crosses an earlier one is left to the multipliers.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::HashMap;

use super::rows::Rows;
use crate::model::{Amounts, Interval, Statement};
use crate::{Limit, Number, Quota};

/// Sets deeper than this are left out, so that the flow may recurse through them.
const MOST_DEPTH: u32 = 1_000;
/// An agent or item with rules of its own gets a copy of the shared sets, up to so many members in
/// all. The rest keep only the shared sets.
const MOST_COPIES: usize = 30_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Agents,
    Items,
}

/// The rule behind a set: a position among an agent's limits, or among the quotas.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum CountOrigin {
    Limit(usize),
    Quota(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct NestedSet {
    origin: CountOrigin,
    /// The smallest set that holds it.
    pub(crate) parent: Option<u32>,
    depth: u32,
}

/// Nested sets of agents or of items.
#[derive(Default)]
pub(crate) struct Forest {
    /// Parents come first.
    pub(crate) sets: Vec<NestedSet>,
    /// The sets that have a least.
    pub(crate) demanding: Vec<u32>,
    /// Each member of any set, in order, with the smallest set that holds it.
    leaves: Vec<(u32, u32)>,
}

/// The two families.
#[derive(Default)]
pub(crate) struct Nesting {
    above: [Forest; 2],
    /// For each agent and each item, or for none of a side.
    below: [Vec<Arc<Forest>>; 2],
}

impl NestedSet {
    /// Its row, and the least and the most pairs that the required ones leave. `owner` is the agent or
    /// item that it is below, if any.
    pub(crate) fn row(&self, rows: &Rows, owner: usize) -> (usize, [usize; 2]) {
        let (row, span, load) = match self.origin {
            CountOrigin::Limit(limit) => {
                let load = rows.first_loads(owner).nth(limit).unwrap_or(0.0);
                (rows.of_agent(owner).start + limit, rows.span(owner, limit), load)
            }
            CountOrigin::Quota(quota) => {
                let row = rows.joint.row_of(quota, owner).expect("the set is of this item");
                (row, rows.joint.span(row), rows.joint.first_load(row))
            }
        };
        (row, [span.least, span.most].map(|end| (end - load) as usize))
    }
}

impl Forest {
    /// The smallest set that holds the member.
    #[inline]
    pub(crate) fn leaf(&self, member: u32) -> Option<u32> {
        let is_dense = self.leaves.get(member as usize).is_some_and(|leaf| leaf.0 == member);
        let search = || self.leaves.binary_search_by_key(&member, |leaf| leaf.0).ok();
        Some(self.leaves[if is_dense { member as usize } else { search()? }].1)
    }
}

impl Nesting {
    /// `None` if no row is a count that nests.
    pub(super) fn new<T: Number>(statement: &Statement<T>) -> Option<Self> {
        let has_limits = statement.agents.iter().any(|agent| !agent.limits().is_empty());
        if !has_limits && statement.limits.is_empty() && statement.quotas.is_empty() {
            return None;
        }
        let mut builder = NestingBuilder::new([statement.agents.len(), statement.supplies.len()]);
        for (position, limit) in statement.limits.iter().enumerate() {
            builder.add_limit(None, position, limit);
        }
        for (agent, rules) in statement.agents.iter().enumerate() {
            for (position, limit) in (statement.limits.len()..).zip(rules.limits()) {
                builder.add_limit(Some(agent), position, limit);
            }
        }
        for (position, quota) in statement.quotas.iter().enumerate() {
            builder.add_quota(position, quota);
        }
        let nesting = builder.finish();
        let has_sets = nesting.above.iter().any(|forest| !forest.sets.is_empty());
        (has_sets || nesting.below.iter().any(|forests| !forests.is_empty())).then_some(nesting)
    }

    /// Sets of the side's own members.
    pub(crate) fn above(&self, side: Side) -> &Forest {
        &self.above[side as usize]
    }

    /// Sets of an agent's items, or of an item's agents.
    #[inline]
    pub(crate) fn below(&self, side: Side, owner: usize) -> Option<&Forest> {
        self.below[side as usize].get(owner).map(|forest| &**forest)
    }
}

/// A count that may join a forest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct CountRow {
    origin: CountOrigin,
    /// The position of its list of members.
    list: usize,
    is_demanding: bool,
}

/// The counts of one side.
#[derive(Default)]
struct Counts {
    above: Vec<CountRow>,
    /// Those below every owner, and those below one.
    shared: Vec<CountRow>,
    own: HashMap<usize, Vec<CountRow>>,
}

struct NestingBuilder {
    /// How many agents and items there are.
    totals: [usize; 2],
    /// Lists of members. The first two are all agents and all items.
    lists: Vec<Vec<u32>>,
    /// The list of some amounts, by their address, if they are all 0 or 1.
    known: HashMap<usize, Option<usize>>,
    counts: [Counts; 2],
    /// While a forest grows: the smallest set that holds each member.
    leaves: Vec<Option<u32>>,
}

impl NestingBuilder {
    fn new(totals: [usize; 2]) -> Self {
        let lists = totals.iter().map(|&total| (0..total as u32).collect()).collect();
        let leaves = vec![None; totals[0].max(totals[1])];
        Self { totals, lists, known: HashMap::default(), counts: Default::default(), leaves }
    }

    /// The list of the members whose amount is 1, if all others are 0.
    fn list<T: Number>(&mut self, amounts: &Arc<Amounts<T>>) -> Option<usize> {
        *self.known.entry(Arc::as_ptr(amounts).addr()).or_insert_with(|| {
            amounts.iter().all(|(_, own)| own.is_zero() || own.is_one()).then(|| {
                self.lists.push(amounts.support().map(|member| member as u32).collect());
                self.lists.len() - 1
            })
        })
    }

    /// `None` if no number of pairs up to `most` breaks the interval.
    fn count<T: Number>(
        origin: CountOrigin,
        list: usize,
        interval: &Interval<T>,
        most: usize,
    ) -> Option<CountRow> {
        let is_demanding = interval.is_demanding();
        let can_overflow = interval.most.as_ref().is_some_and(|end| end.to_float() < most as f64);
        (is_demanding || can_overflow).then_some(CountRow { origin, list, is_demanding })
    }

    fn add_below(&mut self, side: Side, owner: Option<usize>, count: Option<CountRow>) {
        let Counts { shared, own, .. } = &mut self.counts[side as usize];
        if let Some(count) = count {
            owner.map_or(shared, |owner| own.entry(owner).or_default()).push(count);
        }
    }

    fn add_limit<T: Number>(&mut self, agent: Option<usize>, position: usize, limit: &Limit<T>) {
        let Some(list) = self.list(&limit.sizes) else { return };
        let most = self.lists[list].len();
        let count = Self::count(CountOrigin::Limit(position), list, &limit.interval, most);
        self.add_below(Side::Agents, agent, count);
    }

    fn add_quota<T: Number>(&mut self, position: usize, quota: &Quota<T>) {
        let count =
            |list, most| Self::count(CountOrigin::Quota(position), list, &quota.interval, most);
        let mut list = |side: Side, amounts: &Option<Arc<Amounts<T>>>| {
            amounts.as_ref().map_or(Some(side as usize), |amounts| self.list(amounts))
        };
        let Some(agents) = list(Side::Agents, &quota.weights) else { return };
        let Some(items) = list(Side::Items, &quota.sizes) else { return };
        let [agent_count, item_count] = [agents, items].map(|list| self.lists[list].len());
        let (has_all_agents, has_all_items) =
            (agent_count == self.totals[0], item_count == self.totals[1]);
        let pairs = agent_count.saturating_mul(item_count);
        if quota.is_for_each_item() && has_all_items {
            self.add_below(Side::Items, None, count(agents, agent_count));
        } else if quota.is_for_each_item() || item_count == 1 {
            for item in self.lists[items].clone() {
                self.add_below(Side::Items, Some(item as usize), count(agents, agent_count));
            }
        } else if agent_count == 1 {
            let agent = self.lists[agents][0] as usize;
            self.add_below(Side::Agents, Some(agent), count(items, item_count));
        } else if has_all_agents {
            self.counts[Side::Items as usize].above.extend(count(items, pairs));
        } else if has_all_items {
            self.counts[Side::Agents as usize].above.extend(count(agents, pairs));
        }
    }

    fn finish(mut self) -> Nesting {
        let mut nesting = Nesting::default();
        for (side, counts) in std::mem::take(&mut self.counts).into_iter().enumerate() {
            nesting.above[side] = self.forest(counts.above.clone());
            if !counts.shared.is_empty() || !counts.own.is_empty() {
                nesting.below[side] = self.forests_below(self.totals[side], &counts);
            }
        }
        nesting
    }

    /// A forest for each of so many owners. Those with the same counts share one.
    fn forests_below(&mut self, owners: usize, counts: &Counts) -> Vec<Arc<Forest>> {
        let shared = Arc::new(self.forest(counts.shared.clone()));
        let members: usize = counts.shared.iter().map(|count| self.lists[count.list].len()).sum();
        let mut made = HashMap::default();
        let forest = |owner| match counts.own.get(&owner) {
            Some(own) if made.len() * members <= MOST_COPIES => {
                let make = || Arc::new(self.forest([&counts.shared[..], own].concat()));
                made.entry(own).or_insert_with(make).clone()
            }
            _ => shared.clone(),
        };
        (0..owners).map(forest).collect()
    }

    /// A set nests with the larger ones before it if all its members have the same leaf so far.
    fn forest(&mut self, mut counts: Vec<CountRow>) -> Forest {
        counts.sort_by_key(|count| (Reverse(self.lists[count.list].len()), !count.is_demanding));
        let (mut forest, mut covered) = (Forest::default(), Vec::new());
        for CountRow { origin, list, is_demanding } in counts {
            let (members, set) = (&self.lists[list], forest.sets.len() as u32);
            let parent = members.first().and_then(|&member| self.leaves[member as usize]);
            let depth = parent.map_or(0, |parent| forest.sets[parent as usize].depth + 1);
            if depth < MOST_DEPTH && members.iter().all(|&own| self.leaves[own as usize] == parent)
            {
                members.iter().for_each(|&member| self.leaves[member as usize] = Some(set));
                covered.extend(members.iter().filter(|_| parent.is_none()));
                forest.sets.push(NestedSet { origin, parent, depth });
                forest.demanding.extend(is_demanding.then_some(set));
            }
        }
        covered.sort_unstable();
        let leaf = |member: u32| Some((member, self.leaves[member as usize].take()?));
        forest.leaves = covered.into_iter().filter_map(leaf).collect();
        forest
    }
}
