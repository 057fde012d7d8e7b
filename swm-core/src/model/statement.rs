//! A problem as it is put together and checked.

use super::agent::Agent;
use super::limit::Limit;
use super::objective::Objective;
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

    /// Sets what is maximized. The default is the sum.
    pub fn with_objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    pub(crate) fn check(self) -> Result<Statement<T>> {
        let Self { item_count, agents, supplies, minimums, limits, objective } = self;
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
            if rule.is_empty_range() {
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
            } else if objective != Objective::Sum && rules.costs.is_some() {
                return Err(Contradiction::CostsUnderFairness { agent }.into());
            }
        }
        Ok(Statement { agents, supplies, minimums, limits, objective })
    }
}

/// Takes each agent's number of offers.
pub(crate) fn check_offer_count(counts: impl Iterator<Item = usize>) -> Result<()> {
    check_size(counts.map(|count| count as u128).sum(), MAX_OFFERS, "agent-item offers")
}

fn check_size(needed: u128, limit: usize, unit: &'static str) -> Result<()> {
    let limit = limit as u128;
    if needed <= limit { Ok(()) } else { Err(Error::TooLarge { needed, limit, unit }) }
}
