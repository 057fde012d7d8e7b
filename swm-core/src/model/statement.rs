//! A problem as it is put together and checked.

use std::collections::BTreeMap;

use super::agent::Agent;
use super::limit::Limit;
use super::objective::Objective;
use super::quota::Quota;
use crate::model::slot_count;
use crate::{Contradiction, Error, Number, Result};

const MAX_ITEMS: usize = 100_000_000;
const MAX_OFFERS: usize = 200_000_000;

/// All that the user said, once it has passed the checks.
#[derive(Clone, Debug)]
pub(crate) struct Statement<T: Number> {
    pub(crate) agents: Vec<Agent<T>>,
    pub(crate) supplies: Vec<usize>,
    pub(crate) minimums: Vec<usize>,
    pub(crate) limits: Vec<Limit<T>>,
    pub(crate) objective: Objective,
    pub(crate) quotas: Vec<Quota<T>>,
    /// In increasing order.
    pub(crate) optional_items: Vec<usize>,
    /// The agents that get the same items. No two parties share an agent.
    pub(crate) parties: Vec<Vec<usize>>,
}

impl<T: Number> Statement<T> {
    /// The same rules under the sum, with every bundle worth 0.
    pub(crate) fn rules_alone(&self) -> Self {
        let blank = Agent::indifferent(self.supplies.len());
        let blanked = |agent: &Agent<T>| {
            let mut agent = agent.clone().with_entitlement(T::one());
            (agent.valuation, agent.costs) = (blank.valuation.clone(), None);
            agent
        };
        let agents = self.agents.iter().map(blanked).collect();
        Self { agents, objective: Objective::Sum, ..self.clone() }
    }

    /// For a statement that has been edited, and must be checked again.
    pub(crate) fn into_builder(self) -> ProblemBuilder<T> {
        ProblemBuilder {
            item_count: self.supplies.len(),
            agents: self.agents,
            supplies: Some(self.supplies),
            minimums: Some(self.minimums),
            limits: self.limits,
            objective: self.objective,
            quotas: self.quotas,
            optional_items: self.optional_items,
            together: self.parties,
        }
    }

    /// For each item, whether it is optional and required of nobody.
    pub(crate) fn items_that_may_close(&self) -> Vec<bool> {
        let mut may_close = vec![false; self.supplies.len()];
        self.optional_items.iter().for_each(|&item| may_close[item] = true);
        self.agents.iter().flat_map(Agent::required).for_each(|&item| may_close[item] = false);
        may_close
    }
}

/// A [`Problem`](crate::Problem) in the making, from [`Problem::builder`](crate::Problem::builder).
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder<T: Number = f64> {
    item_count: usize,
    agents: Vec<Agent<T>>,
    supplies: Option<Vec<usize>>,
    minimums: Option<Vec<usize>>,
    limits: Vec<Limit<T>>,
    objective: Objective,
    quotas: Vec<Quota<T>>,
    optional_items: Vec<usize>,
    together: Vec<Vec<usize>>,
}

impl<T: Number> ProblemBuilder<T> {
    pub(crate) fn new(item_count: usize) -> Self {
        let (agents, limits) = (Vec::new(), Vec::new());
        Self {
            item_count,
            agents,
            supplies: None,
            minimums: None,
            limits,
            objective: Objective::Sum,
            quotas: Vec::new(),
            optional_items: Vec::new(),
            together: Vec::new(),
        }
    }

    /// Adds agents.
    pub fn with_agents(mut self, agents: impl IntoIterator<Item = Agent<T>>) -> Self {
        self.agents.extend(agents);
        self
    }

    /// Sets, for each item, the most agents that it goes to. The default is 1.
    pub fn with_supplies(self, supplies: impl IntoIterator<Item = usize>) -> Self {
        Self { supplies: Some(supplies.into_iter().collect()), ..self }
    }

    /// Sets, for each item, the fewest agents that it goes to. The default is 0.
    pub fn with_minimums(self, minimums: impl IntoIterator<Item = usize>) -> Self {
        Self { minimums: Some(minimums.into_iter().collect()), ..self }
    }

    /// Adds a limit that holds for every agent.
    pub fn with_limit(mut self, limit: Limit<T>) -> Self {
        self.limits.push(limit);
        self
    }

    /// Adds a rule over several agents.
    pub fn with_quota(mut self, quota: Quota<T>) -> Self {
        self.quotas.push(quota);
        self
    }

    /// Lets each of `items` also go to nobody, whatever its minimum and the least of the quotas that
    /// hold [for each item](Quota::for_each_item).
    pub fn with_optional_items(mut self, items: impl IntoIterator<Item = usize>) -> Self {
        self.optional_items.extend(items);
        self
    }

    /// Gives all of `agents` the same items. Each still counts towards an item's supply. The objective
    /// must be the sum.
    pub fn with_together(mut self, agents: impl IntoIterator<Item = usize>) -> Self {
        self.together.push(agents.into_iter().collect());
        self
    }

    /// Sets what is maximized. The default is the sum.
    pub fn with_objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    pub(crate) fn check(self) -> Result<Statement<T>> {
        let Self {
            item_count,
            agents,
            supplies,
            minimums,
            limits,
            objective,
            quotas,
            mut optional_items,
            together,
        } = self;
        check_size(item_count as u128, MAX_ITEMS, "items")?;
        check_offer_count(agents.iter().map(|agent| slot_count(agent.valuation())))?;
        let per_item = |name, counts: Option<Vec<usize>>, default| match counts {
            None => Ok(vec![default; item_count]),
            Some(counts) if counts.len() == item_count => Ok(counts),
            Some(counts) => {
                let cause = format!("there are {} for {item_count} items", counts.len());
                Err(Error::argument(name, cause))
            }
        };
        let supplies = per_item("supplies", supplies, 1)?;
        let minimums = per_item("minimums", minimums, 0)?;
        if let Some(item) = (0..item_count).find(|&item| minimums[item] > supplies[item]) {
            let (minimum, supply) = (minimums[item], supplies[item]);
            return Err(Contradiction::MinimumAboveSupply { item, minimum, supply }.into());
        }
        for (limit, rule) in limits.iter().enumerate() {
            rule.check(item_count, &format!("limit {limit}"))?;
            if rule.interval.is_empty() {
                return Err(Contradiction::LeastAboveMost { agent: None, limit }.into());
            }
        }
        if T::EXACT && objective == Objective::Nash {
            let cause = "nash is a geometric mean, which is no exact fraction";
            return Err(Error::argument("objective", cause));
        }
        for (agent, rules) in agents.iter().enumerate() {
            rules.check(agent, item_count, limits.len())?;
            if objective == Objective::Sum && !rules.entitlement().is_one() {
                return Err(Contradiction::EntitlementUnderSum { agent }.into());
            } else if objective == Objective::Nash && rules.costs.is_some() {
                return Err(Contradiction::CostsUnderFairness { agent }.into());
            } else if objective != Objective::Sum
                && rules.costs.is_some()
                && rules.valuation().additive_values().is_none()
            {
                return Err(Contradiction::CostsNotAdditive { agent }.into());
            }
        }
        for (quota, rule) in quotas.iter().enumerate() {
            rule.check(quota, agents.len(), item_count)?;
        }
        optional_items.sort_unstable();
        optional_items.dedup();
        if let Some(&item) = optional_items.last().filter(|&&item| item >= item_count) {
            return Err(Error::NoSuchItem { item, item_count });
        }
        let parties = parties(&together, agents.len())?;
        if objective != Objective::Sum && !parties.is_empty() {
            return Err(Contradiction::TogetherUnderFairness.into());
        }
        Ok(Statement {
            agents,
            supplies,
            minimums,
            limits,
            objective,
            quotas,
            optional_items,
            parties,
        })
    }
}

/// Merges the lists that share an agent, and drops those of one.
fn parties(lists: &[Vec<usize>], agent_count: usize) -> Result<Vec<Vec<usize>>> {
    if let Some(agent) = lists.iter().flatten().find(|&&agent| agent >= agent_count) {
        return Err(Error::argument("together", format!("there is no agent {agent}")));
    }
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for pair in lists.iter().flat_map(|list| list.windows(2)).filter(|pair| pair[0] != pair[1]) {
        neighbours.entry(pair[0]).or_default().push(pair[1]);
        neighbours.entry(pair[1]).or_default().push(pair[0]);
    }
    let mut parties = Vec::new();
    while let Some((first, mut waiting)) = neighbours.pop_first() {
        let mut party = vec![first];
        while let Some(agent) = waiting.pop() {
            if let Some(more) = neighbours.remove(&agent) {
                party.push(agent);
                waiting.extend(more);
            }
        }
        party.sort_unstable();
        parties.push(party);
    }
    Ok(parties)
}

/// Takes each agent's number of offers.
pub(crate) fn check_offer_count(counts: impl Iterator<Item = usize>) -> Result<()> {
    check_size(counts.map(|count| count as u128).sum(), MAX_OFFERS, "agent-item offers")
}

fn check_size(needed: u128, limit: usize, unit: &'static str) -> Result<()> {
    let limit = limit as u128;
    if needed <= limit { Ok(()) } else { Err(Error::TooLarge { needed, limit, unit }) }
}
