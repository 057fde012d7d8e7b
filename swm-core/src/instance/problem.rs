//! A whole problem, and the welfare of an allocation.

use std::fmt;

use num_integer::Integer;

use super::layout::Layout;
use super::slots::Listing;
use crate::model::{Statement, slot_count};
use crate::{
    Agent, Allocation, Error, Limit, Number, Objective, ProblemBuilder, Quota, Result, Rule,
};

/// A validated welfare problem: share the items among the agents for the greatest welfare.
///
/// A problem has at most 10⁸ items and 2·10⁸ *offers*: pairs of an agent and an item that is in its
/// valuation's support or that its rules name.
#[derive(Clone)]
pub struct Problem<T: Number = f64> {
    pub(crate) statement: Statement<T>,
    pub(crate) layout: Layout,
}

impl<T: Number> ProblemBuilder<T> {
    /// Checks everything, and makes the problem.
    ///
    /// # Errors
    ///
    /// [`Error::Contradiction`] if rules contradict each other on their face. Other errors if a
    /// valuation has another item count or is not 0 on the empty bundle, an item does not exist, an
    /// amount is out of range, the objective does not go with a rule, or the problem is past the
    /// size limits. Whether any allocation keeps all the rules is for a solver to find out.
    pub fn build(self) -> Result<Problem<T>> {
        let statement = self.check()?;
        Ok(Problem { layout: Layout::new(&statement, Listing::With(&[]))?, statement })
    }
}

impl<T: Number> Problem<T> {
    /// A problem in which each of `item_count` items goes to at most one agent.
    ///
    /// # Errors
    ///
    /// As [`ProblemBuilder::build`].
    pub fn new(item_count: usize, agents: impl IntoIterator<Item = Agent<T>>) -> Result<Self> {
        Self::builder(item_count).with_agents(agents).build()
    }

    /// A problem in which item `j` goes to at most `supplies[j]` agents, once each.
    ///
    /// # Errors
    ///
    /// As [`ProblemBuilder::build`].
    pub fn with_supplies(
        supplies: impl IntoIterator<Item = usize>,
        agents: impl IntoIterator<Item = Agent<T>>,
    ) -> Result<Self> {
        let supplies: Vec<_> = supplies.into_iter().collect();
        Self::builder(supplies.len()).with_supplies(supplies).with_agents(agents).build()
    }

    /// Begins a problem that may also have minimums for items, shared limits, quotas and an objective.
    ///
    /// ```
    /// use swm_core::{Agent, Allocation, Problem};
    ///
    /// let machine = |costs: [f64; 2]| Agent::indifferent(2).with_costs(costs.into_iter().enumerate());
    /// let agents = [machine([4.0, 1.0]), machine([2.0, 3.0])];
    /// let problem = Problem::builder(2).with_agents(agents).with_minimums([1, 1]).build()?;
    /// assert_eq!(problem.welfare(&Allocation::new([vec![1], vec![0]]))?, -3.0);
    /// assert!(problem.welfare(&Allocation::new([vec![1], vec![]])).is_err());
    /// # Ok::<(), swm_core::Error>(())
    /// ```
    pub fn builder(item_count: usize) -> ProblemBuilder<T> {
        ProblemBuilder::new(item_count)
    }

    /// The agents, in the order given.
    pub fn agents(&self) -> &[Agent<T>] {
        &self.statement.agents
    }

    /// How many items there are.
    pub fn item_count(&self) -> usize {
        self.supplies().len()
    }

    /// For each item, the most agents that it goes to.
    pub fn supplies(&self) -> &[usize] {
        &self.statement.supplies
    }

    /// For each item, the fewest agents that it goes to, unless it is optional and goes to none.
    pub fn minimums(&self) -> &[usize] {
        &self.statement.minimums
    }

    /// The limits that hold for every agent.
    pub fn limits(&self) -> &[Limit<T>] {
        &self.statement.limits
    }

    /// The shared limits and then the agent's own, if it exists. Errors name a limit by its position
    /// in this list.
    pub fn limits_of(&self, agent: usize) -> impl Iterator<Item = &Limit<T>> {
        self.limits().iter().chain(self.agents().get(agent).into_iter().flat_map(Agent::limits))
    }

    /// The rules over several agents, in the order given. Errors name a quota by its position here.
    pub fn quotas(&self) -> &[Quota<T>] {
        &self.statement.quotas
    }

    /// The items that may also go to nobody, in increasing order.
    pub fn optional_items(&self) -> &[usize] {
        &self.statement.optional_items
    }

    /// The agents that get the same items. Lists that were given with a common agent are one here.
    pub fn together(&self) -> &[Vec<usize>] {
        &self.statement.parties
    }

    /// What is maximized.
    pub fn objective(&self) -> Objective {
        self.statement.objective
    }

    /// The rules in use, among those that a solver must say it [honours](crate::Solver::honours).
    pub fn rules(&self) -> Vec<Rule> {
        let any = |uses: fn(&Agent<T>) -> bool| self.agents().iter().any(uses);
        let calls = |limits: &[Limit<T>]| limits.iter().any(Limit::is_demanding);
        let rules = [
            (Rule::Nash, self.objective() == Objective::Nash),
            (Rule::MaxMin, self.objective() == Objective::MaxMin),
            (Rule::Leximin, self.objective() == Objective::Leximin),
            (Rule::Limits, !self.limits().is_empty() || any(|agent| !agent.limits().is_empty())),
            (
                Rule::LimitLeast,
                calls(self.limits()) || self.agents().iter().any(|a| calls(a.limits())),
            ),
            (Rule::AgentMinimum, any(|agent| agent.minimum() > 0)),
            (Rule::ItemMinimum, self.minimums().iter().any(|&minimum| minimum > 0)),
            (Rule::Required, any(|agent| !agent.required().is_empty())),
            (Rule::Allowed, any(|agent| agent.allowed().is_some())),
            (Rule::Costs, any(|agent| agent.costs.is_some())),
            (Rule::Quotas, !self.quotas().is_empty()),
            (Rule::OptionalItems, !self.optional_items().is_empty()),
            (Rule::OptionalAgents, any(Agent::is_optional)),
            (Rule::Together, !self.together().is_empty()),
        ];
        rules.into_iter().filter_map(|(rule, is_used)| is_used.then_some(rule)).collect()
    }

    /// What each agent's bundle is worth to it, less its costs.
    ///
    /// # Errors
    ///
    /// If the allocation is infeasible, or a valuation gives a negative or infinite value.
    pub fn values(&self, allocation: &Allocation) -> Result<Vec<T>> {
        self.check(allocation)?;
        let bundles = allocation.bundles().iter().enumerate();
        bundles.map(|(agent, bundle)| self.value(agent, bundle)).collect()
    }

    /// The [objective](Self::objective) of the [`values`](Self::values).
    ///
    /// # Errors
    ///
    /// As [`values`](Self::values), or if the welfare overflows.
    pub fn welfare(&self, allocation: &Allocation) -> Result<T> {
        self.combine(&self.values(allocation)?)
    }

    /// The same problem, where more of the unlisted pairs are offers.
    pub(crate) fn relisted(&self, listing: Listing) -> Result<Self> {
        let layout = Layout::new(&self.statement, listing)?;
        Ok(Self { statement: self.statement.clone(), layout })
    }

    /// The same rules, with every bundle worth 0. `None` if this is such a problem.
    pub(crate) fn rules_alone(&self) -> Result<Option<Self>> {
        let is_blank =
            |agent: &Agent<T>| agent.costs.is_none() && slot_count(agent.valuation()) == 0;
        if self.objective() == Objective::Sum && self.agents().iter().all(is_blank) {
            return Ok(None);
        }
        let statement = self.statement.rules_alone();
        Ok(Some(Self { layout: Layout::new(&statement, Listing::With(&[]))?, statement }))
    }

    /// The same problem, for the greatest sum.
    pub(crate) fn for_the_sum(&self) -> Self {
        let mut problem = self.clone();
        problem.statement.objective = Objective::Sum;
        problem
    }

    pub(crate) fn has_costs(&self) -> bool {
        self.layout.costs.iter().any(Option::is_some)
    }

    /// A number `d` such that every agent's value is a whole multiple of `1/d`, and stays one when it
    /// is divided by the agent's entitlement.
    pub(crate) fn denominator(&self) -> Option<u32> {
        let lcm = |common: u32, own: u32| common.checked_mul(own.checked_div(own.gcd(&common))?);
        let twins = |agent: &usize| self.layout.offers.twin(*agent) == *agent;
        (0..self.agents().len()).filter(twins).try_fold(1, |common, agent| {
            let agent = &self.agents()[agent];
            let own = agent.valuation().denominator().filter(|&own| own > 0)?;
            let mut costs = agent.costs.iter().flat_map(|costs| costs.iter());
            let own = costs.try_fold(own, |own, (_, cost)| match cost.denominator()? {
                1 => Some(own),
                parts => lcm(own, parts),
            })?;
            lcm(common, own.checked_mul((T::one() / agent.entitlement()).denominator()?)?)
        })
    }

    /// The objective of one value for each agent.
    pub(crate) fn combine(&self, values: &[T]) -> Result<T> {
        let entitlements = self.agents().iter().map(Agent::entitlement);
        let welfare = self.objective().of(values.iter().zip(entitlements));
        if welfare.to_float().is_finite() { Ok(welfare) } else { Err(Error::Overflow) }
    }

    /// One checked value query, less the costs.
    pub(crate) fn value(&self, agent: usize, bundle: &[usize]) -> Result<T> {
        Ok(self.gross_value(agent, bundle)? - self.agents()[agent].cost(bundle))
    }

    /// One checked value query.
    pub(crate) fn gross_value(&self, agent: usize, bundle: &[usize]) -> Result<T> {
        let value = self.agents()[agent].valuation.value(bundle);
        if value.is_amount() {
            return Ok(value);
        }
        let cause = format!("it is worth {value}, not a finite amount of at least 0");
        Err(Error::FaultyValuation { agent, bundle: bundle.to_vec(), cause })
    }
}

impl<T: Number> fmt::Debug for Problem<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Problem").field(&self.statement).finish()
    }
}
