//! The libraries' errors, with names in place of positions.

use swm_core::{Contradiction, Infeasibility, NoAllocation, Number, Problem, Quota};

use crate::error::{Error, ErrorKind, error};
use crate::names::Names;
use crate::text::{counted, listed, quoted, rounded};

/// The most names in one list of a message.
const FEW: usize = 5;

/// Who and what an error speaks of.
pub(crate) struct Cast<'a, T: Number = f64> {
    pub(crate) agents: &'a Names,
    pub(crate) items: &'a Names,
    /// For the names of its limits and quotas, once it is built.
    pub(crate) problem: Option<&'a Problem<T>>,
}

impl<T: Number> Cast<'_, T> {
    pub(crate) fn explain(&self, fault: &swm_core::Error) -> Error {
        match fault {
            swm_core::Error::Infeasible(rule) | swm_core::Error::WarmStart(rule) => {
                Error::new(self.broken(rule)).refuting()
            }
            swm_core::Error::Contradiction(clash) => Error::new(self.contradiction(clash)),
            swm_core::Error::NoAllocation(cause) => {
                let kind =
                    if cause.is_proven() { ErrorKind::Infeasible } else { ErrorKind::NoneFound };
                Error::new(self.no_allocation(cause)).of_kind(kind)
            }
            swm_core::Error::FaultyValuation { agent, bundle, cause } => {
                let (agent, bundle) = (self.agents.mention(*agent), set(bundle, self.items));
                error!("the valuation of {agent} is faulty at {bundle}: {cause}")
            }
            other => Error::new(other),
        }
    }

    fn broken(&self, rule: &Infeasibility) -> String {
        let (who, what) = (|agent| self.agents.mention(agent), |item| self.items.mention(item));
        match *rule {
            Infeasibility::Repeated { agent, item } => {
                format!("{} holds {} twice", who(agent), what(item))
            }
            Infeasibility::Forbidden { agent, item } => {
                format!("{} holds {}, which is forbidden to it", who(agent), what(item))
            }
            Infeasibility::Missing { agent, item } => {
                format!("{} lacks {}, which is required of it", who(agent), what(item))
            }
            Infeasibility::OverCapacity { agent, held, capacity } => {
                let held = counted(held, "item");
                format!("{} holds {held}, over its capacity of {capacity}", who(agent))
            }
            Infeasibility::UnderMinimum { agent, held, minimum } => {
                let held = counted(held, "item");
                format!("{} holds {held}, under its minimum of {minimum}", who(agent))
            }
            Infeasibility::OverSupply { item, supply } => {
                format!("{} goes to more agents than its supply of {supply}", what(item))
            }
            Infeasibility::ItemUnderMinimum { item, held, minimum } => {
                let held = counted(held, "agent");
                format!("{} goes to {held}, under its minimum of {minimum}", what(item))
            }
            Infeasibility::OverLimit { agent, limit } => {
                format!("{} is over its {}", who(agent), self.limit(agent, limit))
            }
            Infeasibility::UnderLimit { agent, limit } => {
                format!("{} is under its {}", who(agent), self.limit(agent, limit))
            }
            Infeasibility::OverQuota { quota, item }
            | Infeasibility::UnderQuota { quota, item } => {
                let is_over = matches!(rule, Infeasibility::OverQuota { .. });
                let fate = if is_over { "exceeded" } else { "not reached" };
                let place = item.map(|item| format!(" for {}", what(item))).unwrap_or_default();
                format!("the {} is {fate}{place}", self.quota(quota))
            }
            Infeasibility::Separated { agent, other } => {
                format!("{} and {} stay together, but hold different items", who(agent), who(other))
            }
            _ => rule.to_string(),
        }
    }

    fn contradiction(&self, clash: &Contradiction) -> String {
        let (who, what) = (|agent| self.agents.mention(agent), |item| self.items.mention(item));
        match *clash {
            Contradiction::MinimumAboveCapacity { agent, minimum, capacity } => {
                format!(
                    "{} has a minimum of {minimum}, above its capacity of {capacity}",
                    who(agent)
                )
            }
            Contradiction::MinimumAboveSupply { item, minimum, supply } => {
                format!("{} has a minimum of {minimum}, above its supply of {supply}", what(item))
            }
            Contradiction::RequiredAboveCapacity { agent, required, capacity } => {
                let required = counted(required, "required item");
                format!("{} has {required}, above its capacity of {capacity}", who(agent))
            }
            Contradiction::RequiredButForbidden { agent, item } => {
                format!("{} is both required of {} and forbidden to it", what(item), who(agent))
            }
            Contradiction::CostsUnderFairness { agent } => {
                format!("{} has costs, which the objective nash does not take", who(agent))
            }
            Contradiction::CostsNotAdditive { agent } => format!(
                "{} has costs, which max-min and leximin take only beside additive values",
                who(agent)
            ),
            Contradiction::EntitlementUnderSum { agent } => {
                format!("{} has an entitlement, which only the fair objectives take", who(agent))
            }
            _ => clash.to_string(),
        }
    }

    fn no_allocation(&self, cause: &NoAllocation) -> String {
        match cause {
            NoAllocation::AgentsShort { agents, items, needed, available } => {
                let (subject, need, them) = subject(self.agents, agents);
                let needs = format!("{subject} {need} {}", counted(*needed, "item"));
                let open = few(self.items, items);
                format!("{needs}, but the items open to {them}{open} can supply {available}")
            }
            NoAllocation::ItemsShort { items, agents, needed, available } => {
                let (subject, need, them) = subject(self.items, items);
                let needs = format!("{subject} {need} {}", counted(*needed, "taker"));
                let open = few(self.agents, agents);
                format!("{needs}, but the agents open to {them}{open} can take {available}")
            }
            NoAllocation::Limits { limits } if limits.is_empty() => {
                "no allocation keeps all the limits together with the other rules".into()
            }
            NoAllocation::Limits { limits } => self.clash(&[], limits),
            NoAllocation::Joint { quotas, limits } => self.clash(quotas, limits),
            NoAllocation::Together { agents } => {
                format!(
                    "no bundle suits all of {}, who stay together",
                    subject(self.agents, agents).0
                )
            }
            NoAllocation::NoneFound { broken } => {
                let ending = "the search found no allocation that keeps the rules, \
                    and no proof that there is none";
                match listed(broken.iter().map(|rule| self.broken(rule)), FEW) {
                    none if none.is_empty() => ending.into(),
                    broken => format!("{ending}. In the closest attempt, {broken}"),
                }
            }
            other => other.to_string(),
        }
    }

    /// The cause of infeasibility where `quotas` and the (agent, limit) pairs `limits` clash.
    fn clash(&self, quotas: &[usize], limits: &[(usize, usize)]) -> String {
        let rule = |at: usize| match quotas.get(at) {
            Some(&quota) => format!("the {}", self.quota(quota)),
            None => {
                let (agent, limit) = limits[at - quotas.len()];
                format!("the {} of {}", self.limit(agent, limit), self.agents.mention(agent))
            }
        };
        match quotas.len() + limits.len() {
            0 => "no allocation keeps all the rules".into(),
            count => {
                let rules = listed((0..count).map(rule), FEW);
                format!("with the other rules, no allocation keeps {rules}")
            }
        }
    }

    /// `quota "Dr Lee" (at most 3)`, or by its position if it has no name.
    fn quota(&self, position: usize) -> String {
        match self.problem.and_then(|problem| problem.quotas().get(position)) {
            Some(quota) => {
                let name = quota.name().map_or_else(|| position.to_string(), quoted);
                format!("quota {name} ({})", quota_range(quota))
            }
            None => format!("quota {position}"),
        }
    }

    /// `limit "hours" (at most 8)`, or by its position if it has no name.
    fn limit(&self, agent: usize, position: usize) -> String {
        match self.problem.and_then(|problem| problem.limits_of(agent).nth(position)) {
            Some(limit) => {
                let name = limit.name().map_or_else(|| position.to_string(), quoted);
                format!("limit {name} ({})", range(limit.least(), limit.most()))
            }
            None => format!("limit {position}"),
        }
    }
}

/// `at most 8`, `3 to 8`.
pub(crate) fn range<T: Number>(least: Option<&T>, most: Option<&T>) -> String {
    match [least, most].map(|end| end.map(|end| rounded(end.to_float(), 9))) {
        [Some(least), Some(most)] if least == most => format!("exactly {most}"),
        [Some(least), Some(most)] => format!("{least} to {most}"),
        [Some(least), None] => format!("at least {least}"),
        [None, most] => format!("at most {}", most.unwrap_or_default()),
    }
}

/// `at most 3`, `1 to 2 for each item`.
pub(crate) fn quota_range<T: Number>(quota: &Quota<T>) -> String {
    let scope = if quota.is_for_each_item() { " for each item" } else { "" };
    range(quota.least(), quota.most()) + scope
}

/// `the agents "a" and "b"`, with the verb and the pronoun that go with it.
fn subject(names: &Names, positions: &[usize]) -> (String, &'static str, &'static str) {
    match positions {
        [] => ("nobody".into(), "needs", "it"),
        [one] => (format!("the {}", names.mention(*one)), "needs", "it"),
        [first @ .., last] => {
            let list = match positions.len() {
                ..=FEW => format!("{} and {}", names.cited(first, FEW), names.cited(&[*last], 1)),
                _ => names.cited(positions, FEW),
            };
            (format!("the {}s {list}", names.noun), "need", "them")
        }
    }
}

fn few(names: &Names, positions: &[usize]) -> String {
    if positions.is_empty() { String::new() } else { format!(" ({})", names.cited(positions, FEW)) }
}

pub(crate) fn explain_valuation(fault: &swm_valuations::Error, items: &Names) -> Error {
    match fault {
        // The reader checks every number that belongs to an element, so this is a kernel's.
        swm_valuations::Error::InvalidEntry { item, element: Some(other), cause } => {
            error!("{} with {}: {cause}", items.mention(*item), items.mention(*other))
        }
        swm_valuations::Error::InvalidEntry { item, cause, .. } => {
            error!("{}: {cause}", items.mention(*item))
        }
        swm_valuations::Error::InvalidBundle { bundle, cause } => {
            error!("the bundle {}: {cause}", set(bundle, items))
        }
        other => Error::new(other),
    }
}

pub(crate) fn explain_matrix(fault: &abmp::Error, rows: &Names, columns: &Names) -> Error {
    match fault {
        &abmp::Error::RepeatedColumn { row, column } => {
            error!("{} lists {} twice", rows.mention(row), columns.mention(column))
        }
        abmp::Error::Core(fault) => {
            Cast::<f64> { agents: rows, items: columns, problem: None }.explain(fault)
        }
        other => Error::new(other),
    }
}

fn set(bundle: &[usize], items: &Names) -> String {
    format!("{{{}}}", items.cited(bundle, 10))
}
