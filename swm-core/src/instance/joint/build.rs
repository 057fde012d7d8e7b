//! Compiles quotas, and the leasts of optional items and agents, into joint rows.

use super::{Block, Gate, JointRows, Lists, Stored};
use crate::base::prefix_sums;
use crate::instance::offers::{Offer, Offers};
use crate::instance::rows::Source;
use crate::instance::span::{Span, Terms};
use crate::model::{Interval, Statement};
use crate::{Allocation, Number, Quota};

/// A quota of some agents with a row for each of more items than this is stored by agent. Fewer
/// are written out by offer, which is quicker to read.
const FEW_ITEMS: usize = 16;

struct JointBuilder<'a> {
    offers: &'a Offers,
    joint: JointRows,
    by_item: Vec<(usize, Stored)>,
    by_offer: Vec<(usize, Stored)>,
    by_agent: Vec<(usize, (usize, f64))>,
}

impl JointRows {
    /// Numbers the rows from `first` on. The blocks of the quotas come first, in their order.
    pub(crate) fn new<T: Number>(statement: &Statement<T>, offers: &Offers, first: usize) -> Self {
        let mut joint = Self { rows: first..first, ..Self::default() };
        let stand_ins = conditional_leasts(statement);
        if statement.quotas.is_empty() && stand_ins.is_empty() {
            return joint;
        }
        joint.may_close = statement.items_that_may_close();
        joint.offer_starts = offers.agents().map(|agent| offers.range(agent).start).collect();
        let (by_item, by_offer, by_agent) = Default::default();
        let mut builder = JointBuilder { offers, joint, by_item, by_offer, by_agent };
        let required = Some(offers.allocation([]));
        let required = required.filter(|own| own.bundles().iter().any(|bundle| !bundle.is_empty()));
        for (quota, rule) in statement.quotas.iter().enumerate() {
            builder.add(rule, Source::Quota { quota, item: None });
            required.iter().for_each(|required| builder.add_first_loads(rule, quota, required));
        }
        stand_ins.iter().for_each(|(rule, source)| builder.add(rule, *source));
        builder.finish()
    }
}

/// A quota in place of each minimum and each least of the items and agents that may close. A minimum
/// of 1 needs none.
fn conditional_leasts<T: Number>(statement: &Statement<T>) -> Vec<(Quota<T>, Source)> {
    let (mut rules, count) = (Vec::new(), |count: usize| T::from_finite(count as f64));
    if !statement.optional_items.is_empty() {
        let minimums = statement.minimums.iter().zip(statement.items_that_may_close()).enumerate();
        for (item, (&minimum, _)) in minimums.filter(|&(_, (&own, may))| may && own > 1) {
            let rule = Quota::of_items([item]).with_least(count(minimum));
            rules.push((rule, Source::Minimum(Gate::Item(item))));
        }
    }
    for (agent, own) in statement.agents.iter().enumerate().filter(|(_, own)| own.may_close()) {
        let its_items = Quota::of_all_items().with_agents([agent]);
        if own.minimum() > 1 {
            let rule = its_items.clone().with_least(count(own.minimum()));
            rules.push((rule, Source::Minimum(Gate::Agent(agent))));
        }
        let limits = statement.limits.iter().chain(own.limits()).enumerate();
        for (limit, stated) in limits.filter(|(_, stated)| stated.is_demanding()) {
            let mut rule = its_items.clone();
            rule.sizes = Some(stated.sizes.clone());
            rule.interval = Interval { most: None, ..stated.interval.clone() };
            rules.push((rule, Source::Limit { agent, limit }));
        }
    }
    rules
}

impl JointBuilder<'_> {
    fn add<T: Number>(&mut self, rule: &Quota<T>, source: Source) {
        let (agent_count, item_count) = (self.offers.agent_count(), self.offers.item_count());
        let weights = rule.weights.as_deref().map_or(Terms::ones(agent_count), Terms::of);
        let sizes = rule.sizes.as_deref().map_or(Terms::ones(item_count), Terms::of);
        let span = Span::new(&rule.interval, weights.times(sizes));
        let listed = rule.sizes.as_ref().map_or(item_count, |sizes| sizes.len());
        let items = || rule.items(item_count).map(|(item, size)| (item, size.to_float()));
        let is_for_each_item = rule.is_for_each_item();

        let (block, start) = (self.joint.blocks.len(), self.joint.rows.end);
        self.joint.rows.end += if is_for_each_item { listed } else { 1 };
        self.joint.blocks.push(Block {
            source,
            rows: start..self.joint.rows.end,
            spans: [span, span.conditional()],
            items: (is_for_each_item && rule.sizes.is_some()).then(|| items().collect()),
            is_for_each_item,
        });

        let weights = rule.agents(agent_count).map(|(agent, own)| (agent, own.to_float()));
        let weights = weights.filter(|&(_, weight)| weight > 0.0);
        if rule.weights.is_none() {
            for (item, size) in items() {
                self.by_item.extend(self.stored(block, item, size).map(|own| (item, own)));
            }
        } else if is_for_each_item && listed > FEW_ITEMS {
            self.by_agent.extend(weights.map(|(agent, weight)| (agent, (block, weight))));
        } else {
            weights.for_each(|(agent, weight)| self.add_offers(rule, agent, weight));
        }
    }

    /// Adds the agent's offers to the last block, by a walk over the shorter list of items.
    fn add_offers<T: Number>(&mut self, rule: &Quota<T>, agent: usize, weight: f64) {
        let (offers, block) = (self.offers, self.joint.blocks.len() - 1);
        let mut add = |offer: Offer| {
            let size = rule.size(offers.item(offer)).map_or(0.0, |size| weight * size.to_float());
            let stored = self.stored(block, offers.item(offer), size);
            self.by_offer.extend(stored.map(|own| (offers.index(offer), own)));
        };
        match rule.sizes.as_ref().filter(|sizes| sizes.len() < offers.open_count(agent)) {
            Some(sizes) => {
                sizes.support().filter_map(|item| offers.find(agent, item)).for_each(add)
            }
            None => offers.open(agent).for_each(&mut add),
        }
    }

    fn stored(&self, block: usize, item: usize, size: f64) -> Option<Stored> {
        let row = self.joint.row_of(block, item).filter(|_| size > 0.0)?;
        let is_conditional = self.joint.gate(row).is_some();
        Some(Stored { row, size, block: block as u32, is_conditional })
    }

    fn add_first_loads<T: Number>(&mut self, rule: &Quota<T>, quota: usize, required: &Allocation) {
        let totals = match rule.is_for_each_item() {
            true => rule.item_totals(required),
            false => vec![(0, rule.total(required))],
        };
        for (item, total) in totals.into_iter().filter(|(_, total)| !total.is_zero()) {
            let row = self.joint.row_of(quota, item);
            self.joint.first_loads.extend(row.map(|row| (row, total.to_float())));
        }
    }

    fn finish(self) -> JointRows {
        let Self { offers, joint, by_item, by_offer, by_agent } = self;
        let mut gated: Vec<_> =
            joint.demanding().filter_map(|row| Some((joint.gate(row)?, row))).collect();
        gated.sort_unstable();
        JointRows {
            by_item: Lists::new(by_item, offers.item_count()),
            by_offer: Lists::new(by_offer, offers.len()),
            by_agent: Lists::new(by_agent, offers.agent_count()),
            gated,
            ..joint
        }
    }
}

impl<V: Copy + Default> Lists<V> {
    /// Takes (key, value) pairs with keys below `count`. With none it takes no room.
    fn new(pairs: Vec<(usize, V)>, count: usize) -> Self {
        if pairs.is_empty() {
            return Self::default();
        }
        let mut lengths = vec![0; count];
        pairs.iter().for_each(|&(key, _)| lengths[key] += 1);
        let (starts, mut values) =
            (prefix_sums(lengths.iter().copied()), vec![V::default(); pairs.len()]);
        for &(key, value) in pairs.iter().rev() {
            lengths[key] -= 1;
            values[starts[key] + lengths[key]] = value;
        }
        Self { starts, values }
    }
}
