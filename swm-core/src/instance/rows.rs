//! The limits in `f64`, indexed by what an offer touches.

use std::ops::Range;
use std::sync::Arc;

use super::offers::{Offer, Offers};
use crate::base::prefix_sums;
use crate::base::tolerance;
use crate::model::Statement;
use crate::{Limit, Number};

/// The totals that a limit lets pass. It errs on the wide side, so a bound may rest on it, and only
/// the problem itself can say that an allocation is feasible.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    /// Negative infinity if the limit calls for nothing.
    pub(crate) least: f64,
    pub(crate) most: f64,
    /// The mean of the sizes that are not 0, in which misses of different limits compare.
    pub(crate) unit: f64,
    pub(crate) per_unit: f64,
    /// Whether all sizes are whole, and their sums exact.
    is_whole: bool,
    /// Whether equal floats stand for equal sizes.
    is_faithful: bool,
}

impl Span {
    fn new<T: Number>(limit: &Limit<T>) -> Self {
        let total: f64 = limit.sizes.iter().map(|(_, size)| size.to_float()).sum();
        let is_whole = total < tolerance::EXACT_WHOLE
            && limit.sizes.iter().all(|(_, size)| size.denominator() == Some(1));
        let terms = if is_whole { 0 } else { limit.sizes.len() };
        let grace = Limit::<T>::GRACE + 2.0 * f64::EPSILON * (terms + 2) as f64;
        let least = limit.least().filter(|least| !least.is_zero());
        let least = least.map_or(f64::NEG_INFINITY, |least| least.to_float() * (1.0 - grace));
        let most = limit.most().map_or(f64::INFINITY, |most| most.to_float() * (1.0 + grace));
        let unit = if total > 0.0 { total / limit.sizes.support().count() as f64 } else { 1.0 };
        let (least, most) = if is_whole { (least.ceil(), most.floor()) } else { (least, most) };
        Self {
            least,
            most,
            unit,
            per_unit: 1.0 / unit,
            is_whole,
            is_faithful: !T::EXACT || limit.sizes.is_faithful(),
        }
    }

    /// What is left above `load`, with room for the rounding in a sum of `terms` sizes that come and go.
    pub(crate) fn room_at(&self, load: f64, terms: usize) -> f64 {
        let error = if self.is_whole { 0.0 } else { f64::EPSILON * (terms * terms + 4) as f64 };
        (self.most * (1.0 + error) - load).min(f64::MAX)
    }

    /// What the room above `load` is worth at a price, which is negative where the least binds, and
    /// the size of the terms in that.
    pub(crate) fn credit(&self, load: f64, price: f64) -> (f64, f64) {
        let end = if price > 0.0 { self.most } else { self.least };
        if price == 0.0 { (0.0, 0.0) } else { (price * (end - load), price.abs() * (end + load)) }
    }

    /// How far `load` is outside the span.
    #[inline]
    pub(crate) fn miss(&self, load: f64) -> f64 {
        let (over, under) = (load - self.most, self.least - load);
        let miss = if over > under { over } else { under };
        if miss > 0.0 { miss } else { 0.0 }
    }
}

/// Some limits, and for each item or slot those in which it has a size.
#[derive(Default)]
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
            spans: limits.iter().map(Span::new).collect(),
            demanding: (0..limits.len()).filter(|&limit| limits[limit].is_demanding()).collect(),
            starts: prefix_sums(counts.into_iter()),
            sizes: entries.into_iter().map(|(_, limit, size)| (limit as u32, size)).collect(),
        }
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

/// Numbers every pair of an agent and one of its limits as a *row*. Shared limits are stored once.
#[derive(Clone)]
pub(crate) struct Rows {
    /// By item.
    shared: Arc<Sizes>,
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
                None => Arc::new(Sizes::new(rules.limits(), offers.items(agent).len(), slot)),
            });
            let limits = statement.limits.iter().chain(rules.limits());
            let limits = limits.take_while(|_| !rules.required().is_empty());
            required.push(limits.map(|limit| limit.total(rules.required()).to_float()).collect());
        }
        let shared = Arc::new(Sizes::new(&statement.limits, offers.item_count(), Some));
        Self { shared, own, starts, required }
    }

    /// How many rows there are.
    pub(crate) fn len(&self) -> usize {
        self.starts[self.own.len()]
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The agent's rows, in the order of [`Problem::limits_of`](crate::Problem::limits_of).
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
        let shared = &self.shared.spans;
        shared.get(limit).unwrap_or_else(|| &self.own[agent].spans[limit - shared.len()])
    }

    pub(crate) fn spans(&self, agent: usize) -> impl Iterator<Item = &Span> {
        self.shared.spans.iter().chain(&self.own[agent].spans)
    }

    /// The positions of the agent's limits that have a least.
    #[inline]
    pub(crate) fn demanding(&self, agent: usize) -> impl Iterator<Item = usize> {
        let own = self.own[agent].demanding.iter().map(|limit| self.shared.spans.len() + limit);
        self.shared.demanding.iter().copied().chain(own)
    }

    /// The positions of the agent's limits in which the offer for `item` has a size, with that size.
    #[inline]
    pub(crate) fn sizes(&self, offer: Offer, item: usize) -> impl Iterator<Item = (usize, f64)> {
        let first_own = self.shared.spans.len();
        let shared = self.shared.of(item).iter().map(|&(limit, size)| (limit as usize, size));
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
        let (shared, own) = (&self.shared, &self.own[agent]);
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
