//! The definition of a feasible allocation.

use std::cmp::Ordering;

use super::problem::Problem;
use crate::{Allocation, Infeasibility, Number, Quota};

impl<T: Number> Problem<T> {
    /// The first rule that the allocation breaks, if any.
    pub(crate) fn check(&self, allocation: &Allocation) -> Result<(), Infeasibility> {
        self.broken_rules(allocation).into_iter().next().map_or(Ok(()), Err)
    }

    /// The rules that the allocation breaks, agent by agent, then the items' minimums, and then the
    /// rules over several agents.
    pub(crate) fn broken_rules(&self, allocation: &Allocation) -> Vec<Infeasibility> {
        let (expected, found) = (self.agents().len(), allocation.bundles().len());
        if found != expected {
            return vec![Infeasibility::AgentCount { expected, found }];
        }
        let (mut broken, mut used) = (Vec::new(), vec![0_u32; self.item_count()]);
        for (agent, bundle) in allocation.bundles().iter().enumerate() {
            let rules = &self.agents()[agent];
            if let Some(pair) = bundle.windows(2).find(|pair| pair[0] == pair[1]) {
                broken.push(Infeasibility::Repeated { agent, item: pair[0] });
            }
            if let Some(capacity) = rules.capacity().filter(|&capacity| bundle.len() > capacity) {
                broken.push(Infeasibility::OverCapacity { agent, held: bundle.len(), capacity });
            }
            for &item in bundle {
                let Some(&supply) = self.supplies().get(item) else {
                    broken.push(Infeasibility::NoSuchItem { agent, item });
                    continue;
                };
                if !rules.may_take(item) {
                    broken.push(Infeasibility::Forbidden { agent, item });
                }
                if used[item] as usize == supply {
                    broken.push(Infeasibility::OverSupply { item, supply });
                }
                used[item] += 1;
            }
            self.check_totals(agent, bundle, &mut broken);
        }
        for (item, (&held, &minimum)) in used.iter().zip(self.minimums()).enumerate() {
            if (held as usize) < minimum && !self.is_closed(item, &used) {
                broken.push(Infeasibility::ItemUnderMinimum { item, held: held as usize, minimum });
            }
        }
        for (quota, rule) in self.quotas().iter().enumerate() {
            for (item, total) in self.quota_totals(rule, allocation, &used) {
                match rule.interval.compare(&total) {
                    Ordering::Less if item.is_some_and(|item| self.is_closed(item, &used)) => {}
                    Ordering::Less => broken.push(Infeasibility::UnderQuota { quota, item }),
                    Ordering::Greater => broken.push(Infeasibility::OverQuota { quota, item }),
                    Ordering::Equal => {}
                }
            }
        }
        for pair in self.together().iter().flat_map(|party| party.windows(2)) {
            if allocation.bundles()[pair[0]] != allocation.bundles()[pair[1]] {
                broken.push(Infeasibility::Separated { agent: pair[0], other: pair[1] });
            }
        }
        broken
    }

    /// Whether the bundle keeps the agent's own rules.
    pub(crate) fn suits(&self, agent: usize, bundle: &[usize]) -> bool {
        let (rules, mut broken) = (&self.agents()[agent], Vec::new());
        self.check_totals(agent, bundle, &mut broken);
        broken.is_empty()
            && rules.capacity().is_none_or(|capacity| bundle.len() <= capacity)
            && bundle.iter().all(|&item| rules.may_take(item))
    }

    /// Whether the engine keeps this rule by a row, which a search may break on its way.
    pub(crate) fn is_row(&self, rule: &Infeasibility) -> bool {
        use Infeasibility::*;
        match *rule {
            OverLimit { .. } | UnderLimit { .. } | OverQuota { .. } | UnderQuota { .. } => true,
            UnderMinimum { agent, .. } => self.agents()[agent].may_close(),
            ItemUnderMinimum { item, .. } => self.layout.offers.item_minimum(item) == 0,
            _ => false,
        }
    }

    /// Whether the item is optional, and has no holder.
    fn is_closed(&self, item: usize, used: &[u32]) -> bool {
        used.get(item) == Some(&0) && self.optional_items().binary_search(&item).is_ok()
    }

    /// The quota's total, or that of each of its items that could break it.
    fn quota_totals(
        &self,
        rule: &Quota<T>,
        allocation: &Allocation,
        used: &[u32],
    ) -> Vec<(Option<usize>, T)> {
        let items = || rule.items(self.item_count());
        // Where all agents weigh the same, an item's count says all.
        let counted = |(item, size): (usize, T)| (item, size * T::from_finite(used[item].into()));
        let totals: Vec<_> = match (rule.is_for_each_item(), &rule.weights) {
            (false, None) => {
                return vec![(None, items().map(counted).fold(T::zero(), |a, b| a + b.1))];
            }
            (false, Some(_)) => return vec![(None, rule.total(allocation))],
            (true, None) => items().map(counted).collect(),
            (true, Some(_)) if rule.interval.is_demanding() => {
                let mut held = rule.item_totals(allocation).into_iter().peekable();
                let total =
                    |(item, _)| held.next_if(|own| own.0 == item).unwrap_or((item, T::zero()));
                items().map(total).collect()
            }
            (true, Some(_)) => rule.item_totals(allocation),
        };
        totals.into_iter().map(|(item, total)| (Some(item), total)).collect()
    }

    /// Adds what the bundle lacks, and the limits that it breaks.
    fn check_totals(&self, agent: usize, bundle: &[usize], broken: &mut Vec<Infeasibility>) {
        let rules = &self.agents()[agent];
        if bundle.is_empty() && rules.may_close() {
            return;
        }
        let missing = rules.required().iter().filter(|item| bundle.binary_search(item).is_err());
        broken.extend(missing.map(|&item| Infeasibility::Missing { agent, item }));
        let (held, minimum) = (bundle.len(), rules.minimum());
        if held < minimum {
            broken.push(Infeasibility::UnderMinimum { agent, held, minimum });
        }
        for (limit, rule) in self.limits_of(agent).enumerate() {
            match rule.compare(bundle) {
                Ordering::Less => broken.push(Infeasibility::UnderLimit { agent, limit }),
                Ordering::Greater => broken.push(Infeasibility::OverLimit { agent, limit }),
                Ordering::Equal => {}
            }
        }
    }
}
