//! The table of rows: every rule of the form least ≤ Σ size·x ≤ most, over some offers.
//!
//! Each row has a multiplier in the bounds and a penalty in the search. The first rows are the agents'
//! *own*: one for each agent and each of its limits, which also go into its demand queries. The
//! [joint](JointRows) rows follow.

use std::ops::Range;
use std::sync::Arc;

use super::joint::{Gate, JointRows};
use super::offers::{Offer, Offers};
use super::span::{Span, Terms};
use crate::base::prefix_sums;
use crate::model::Statement;
use crate::{Agent, Limit, NoAllocation, Number};

/// The rule that a row stands for.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    Limit {
        agent: usize,
        limit: usize,
    },
    Quota {
        quota: usize,
        item: Option<usize>,
    },
    /// The minimum of an optional item or agent.
    Minimum(Gate),
}

/// Some limits, and for each item or slot those in which it has a size.
#[derive(Clone, Default)]
struct Sizes {
    spans: Vec<Span>,
    /// The limits that have a least.
    demanding: Vec<usize>,
    starts: Vec<usize>,
    sizes: Vec<(u32, f64)>,
}

impl Sizes {
    /// `key` gives an item's place among `count`, if it has one.
    fn new<T: Number>(
        limits: &[Limit<T>],
        count: usize,
        key: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        if limits.is_empty() {
            return Self::default();
        }
        let mut entries = Vec::new();
        for (position, limit) in limits.iter().enumerate() {
            let sized = limit.sizes.iter().filter(|(_, size)| !size.is_zero());
            entries
                .extend(sized.filter_map(|(j, size)| Some((key(j)?, position, size.to_float()))));
        }
        entries.sort_by_key(|&(key, _, _)| key);
        let mut counts = vec![0; count];
        entries.iter().for_each(|&(key, _, _)| counts[key] += 1);
        Self {
            spans: limits
                .iter()
                .map(|own| Span::new(&own.interval, Terms::of(&own.sizes)))
                .collect(),
            demanding: (0..limits.len()).filter(|&limit| limits[limit].is_demanding()).collect(),
            starts: prefix_sums(counts.into_iter()),
            sizes: entries.into_iter().map(|(_, limit, size)| (limit as u32, size)).collect(),
        }
    }

    /// The same limits with no least, for an agent that may close. Its leasts are joint rows.
    fn without_leasts(mut self) -> Self {
        self.demanding.clear();
        for span in &mut self.spans {
            (span.least, span.least_if_open) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        }
        self
    }

    /// Shows each limit of either key, with the first's size less the second's.
    #[inline(always)]
    fn for_each_change(&self, keys: [Option<usize>; 2], mut show: impl FnMut(usize, f64)) {
        if self.spans.is_empty() {
            return;
        }
        let sizes = |key: Option<usize>| key.map_or(&[][..], |key| self.of(key));
        let (mut rises, mut falls) = (sizes(keys[0]), sizes(keys[1]));
        loop {
            let (limit, size) = match (rises, falls) {
                ([], []) => return,
                ([rise, more @ ..], [fall, others @ ..]) if rise.0 == fall.0 => {
                    (rises, falls) = (more, others);
                    (rise.0, rise.1 - fall.1)
                }
                ([rise, more @ ..], [fall, ..]) if rise.0 < fall.0 => {
                    rises = more;
                    *rise
                }
                (_, [fall, others @ ..]) => {
                    falls = others;
                    (fall.0, -fall.1)
                }
                ([rise, more @ ..], []) => {
                    rises = more;
                    *rise
                }
            };
            show(limit as usize, size);
        }
    }

    #[inline]
    fn of(&self, key: usize) -> &[(u32, f64)] {
        match self.starts.get(key..key + 2) {
            Some(ends) => &self.sizes[ends[0]..ends[1]],
            None => &[],
        }
    }
}

/// Shared limits are stored once.
#[derive(Clone)]
pub(crate) struct Rows {
    pub(crate) joint: Arc<JointRows>,
    /// For each agent, by item.
    shared: Vec<Arc<Sizes>>,
    /// By slot.
    own: Vec<Arc<Sizes>>,
    starts: Vec<usize>,
    /// What each agent's required items put on its limits. Empty if it has none.
    required: Vec<Vec<f64>>,
}

impl Rows {
    pub(super) fn new<T: Number>(statement: &Statement<T>, offers: &Offers) -> Self {
        let (agents, none) = (&statement.agents, Arc::new(Sizes::default()));
        let counts = agents.iter().map(|agent| statement.limits.len() + agent.limits().len());
        let (starts, mut own, mut required) = (prefix_sums(counts), Vec::new(), Vec::new());
        for (agent, rules) in agents.iter().enumerate() {
            let slot = |item| offers.slot(agent, item);
            own.push(match own.get(offers.twin(agent)) {
                Some(table) => Arc::clone(table),
                None if rules.limits().is_empty() => none.clone(),
                None => {
                    let sizes = Sizes::new(rules.limits(), offers.items(agent).len(), slot);
                    Arc::new(if rules.may_close() { sizes.without_leasts() } else { sizes })
                }
            });
            let limits = statement.limits.iter().chain(rules.limits());
            let limits = limits.take_while(|_| !rules.required().is_empty());
            required.push(limits.map(|limit| limit.total(rules.required()).to_float()).collect());
        }
        let shared = Arc::new(Sizes::new(&statement.limits, offers.item_count(), Some));
        let closing = agents
            .iter()
            .any(Agent::may_close)
            .then(|| Arc::new((*shared).clone().without_leasts()));
        let shared_by = |agent: &Agent<T>| {
            closing.as_ref().filter(|_| agent.may_close()).unwrap_or(&shared).clone()
        };
        let joint = Arc::new(JointRows::new(statement, offers, starts[agents.len()]));
        Self { joint, shared: agents.iter().map(shared_by).collect(), own, starts, required }
    }

    /// How many rows there are.
    pub(crate) fn len(&self) -> usize {
        self.joint.rows().end
    }

    /// The rule behind the row.
    pub(crate) fn source(&self, row: usize) -> Source {
        if self.joint.rows().contains(&row) {
            return self.joint.source(row);
        }
        let agent = self.starts.partition_point(|&start| start <= row) - 1;
        Source::Limit { agent, limit: row - self.starts[agent] }
    }

    /// Says that these rows cannot all hold with the other rules. With none, it is not known which.
    pub(crate) fn blame(&self, rows: impl IntoIterator<Item = usize>) -> NoAllocation {
        let (mut limits, mut quotas) = (Vec::new(), Vec::new());
        for row in rows {
            match self.source(row) {
                Source::Limit { agent, limit } => limits.push((agent, limit)),
                Source::Quota { quota, .. } => quotas.push(quota),
                Source::Minimum(_) => {}
            }
        }
        limits.sort_unstable();
        limits.dedup();
        quotas.sort_unstable();
        quotas.dedup();
        if self.joint.is_empty() {
            NoAllocation::Limits { limits }
        } else {
            NoAllocation::Joint { quotas, limits }
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The agent's own rows, in the order of [`Problem::limits_of`](crate::Problem::limits_of).
    #[inline]
    pub(crate) fn of_agent(&self, agent: usize) -> Range<usize> {
        self.starts[agent]..self.starts[agent + 1]
    }

    /// Whether two agents are known to have the same limits.
    pub(crate) fn are_same(&self, first: usize, second: usize) -> bool {
        Arc::ptr_eq(&self.own[first], &self.own[second])
    }

    /// The span of the agent's limit at this position.
    #[inline]
    pub(crate) fn span(&self, agent: usize, limit: usize) -> &Span {
        let shared = &self.shared[agent].spans;
        shared.get(limit).unwrap_or_else(|| &self.own[agent].spans[limit - shared.len()])
    }

    pub(crate) fn spans(&self, agent: usize) -> impl Iterator<Item = &Span> {
        self.shared[agent].spans.iter().chain(&self.own[agent].spans)
    }

    /// The positions of the agent's limits that have a least.
    #[inline]
    pub(crate) fn demanding(&self, agent: usize) -> impl Iterator<Item = usize> {
        let shared = &self.shared[agent];
        let own = self.own[agent].demanding.iter().map(|limit| shared.spans.len() + limit);
        shared.demanding.iter().copied().chain(own)
    }

    /// The positions of the agent's limits in which the offer for `item` has a size, with that size.
    #[inline]
    pub(crate) fn sizes(&self, offer: Offer, item: usize) -> impl Iterator<Item = (usize, f64)> {
        let shared = &self.shared[offer.agent()];
        let first_own = shared.spans.len();
        let shared = shared.of(item).iter().map(|&(limit, size)| (limit as usize, size));
        let own = self.own[offer.agent()].of(offer.slot()).iter();
        shared.chain(own.map(move |&(limit, size)| (first_own + limit as usize, size)))
    }

    /// Shows each limit whose total changes, with its span and by how much, if the agent takes one
    /// (slot, item) and gives up another.
    #[inline]
    pub(crate) fn for_each_change(
        &self,
        agent: usize,
        taken: Option<(usize, usize)>,
        ejected: Option<(usize, usize)>,
        mut show: impl FnMut(usize, &Span, f64),
    ) {
        let (shared, own) = (&self.shared[agent], &self.own[agent]);
        let items = [taken.map(|(_, item)| item), ejected.map(|(_, item)| item)];
        shared.for_each_change(items, |limit, size| show(limit, &shared.spans[limit], size));
        let slots = [taken.map(|(slot, _)| slot), ejected.map(|(slot, _)| slot)];
        own.for_each_change(slots, |k, size| show(shared.spans.len() + k, &own.spans[k], size));
    }

    /// Whether the offers have the same sizes in all limits, also in exact numbers.
    pub(crate) fn are_sizes_equal(&self, first: (Offer, usize), second: (Offer, usize)) -> bool {
        let is_faithful = |(limit, _)| self.span(first.0.agent(), limit).is_faithful;
        self.sizes(first.0, first.1).eq(self.sizes(second.0, second.1))
            && self.sizes(first.0, first.1).all(is_faithful)
    }

    /// The total of each of the agent's limits when it holds only its required items.
    pub(crate) fn first_loads(&self, agent: usize) -> impl Iterator<Item = f64> {
        let zeros = std::iter::repeat(0.0);
        self.required[agent].iter().copied().chain(zeros).take(self.of_agent(agent).len())
    }
}
