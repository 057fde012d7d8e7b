//! A problem in which stand-ins fill the minimums that are missed.
//!
//! A *stand-in item* is worth nothing and fills one place of an agent's minimum. A *stand-in agent*
//! does the same for the items. They come after the real ones, and no other rule sees them. So the
//! pairs with a stand-in count what is missing, and counts still make a flow.

use std::ops::Range;
use std::sync::Arc;

use super::extended::Extended;
use super::stages::{compile, edit, number};
use crate::base::tolerance;
use crate::model::{Amounts, Statement};
use crate::{Agent, Allocation, Error, Limit, Number, Objective, Problem, Quota, Result, Solution};

/// A number for the agents' minimums, and one for the items'.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Sides {
    pub(super) agents: usize,
    pub(super) items: usize,
}

impl Sides {
    pub(super) fn total(self) -> usize {
        self.agents + self.items
    }
}

pub(super) struct StandIns<T: Number> {
    statement: Statement<T>,
    real_agents: usize,
    real_items: usize,
    /// The stand-in items.
    fillers: Range<usize>,
    /// For each real agent, the stand-in items that count towards its minimum.
    own_fillers: Vec<Range<usize>>,
    /// Each real agent's minimum.
    agent_minimums: Vec<usize>,
    /// A party's members all hold its stand-in items, so only its first one is charged for them.
    charged: Vec<usize>,
    /// The most that each side may miss.
    most: Sides,
}

impl<T: Number> StandIns<T> {
    /// Has enough stand-ins for each side to miss its `most`.
    pub(super) fn new(problem: &Problem<T>, most: Sides) -> Result<Self> {
        let mut statement = problem.statement.clone();
        let (real_agents, real_items) = (statement.agents.len(), statement.supplies.len());
        let agent_minimums: Vec<_> = statement.agents.iter().map(Agent::minimum).collect();
        let need = |agent: usize| agent_minimums[agent].min(most.agents);
        let mut own_fillers: Vec<_> = (0..real_agents)
            .map(|agent| real_items..real_items.saturating_add(need(agent)))
            .collect();
        let mut is_charged = vec![true; real_agents];
        for party in problem.together() {
            check_party(problem, party)?;
            for pair in party.windows(2) {
                let start = own_fillers[pair[0]].end;
                own_fillers[pair[1]] = start..start.saturating_add(need(pair[1]));
                is_charged[pair[1]] = false;
            }
        }
        let fillers = real_items..own_fillers.iter().map(|own| own.end).max().unwrap_or(real_items);
        let agents = statement.minimums.iter().max().map_or(0, |&largest| largest.min(most.items));
        check_count(fillers.len().max(agents))?;

        let all = |count| Some(Arc::new(Amounts::new((0..count).map(|own| (own, T::one())))));
        let (weights, sizes) = (all(real_agents), all(real_items));
        for quota in &mut statement.quotas {
            quota.weights = quota.weights.take().or(weights.clone().filter(|_| agents > 0));
            quota.sizes = quota.sizes.take().or(sizes.clone().filter(|_| !fillers.is_empty()));
        }
        let charged = (0..real_agents).filter(|&agent| is_charged[agent]).collect();
        let mut this = Self {
            statement,
            real_agents,
            real_items,
            fillers,
            own_fillers,
            agent_minimums,
            charged,
            most,
        };
        this.add_items();
        this.add_agents(agents);
        Ok(this)
    }

    fn add_items(&mut self) {
        let (statement, fillers) = (&mut self.statement, self.fillers.clone());
        statement.supplies.resize(fillers.end, self.real_agents);
        statement.minimums.resize(fillers.end, 0);
        for agent in statement.agents.iter_mut().filter(|agent| agent.allowed().is_some()) {
            edit(agent, |agent| agent.with_allowed(fillers.clone()));
        }
        // A member holds the others' stand-ins too, so its own counts become limits.
        for &member in statement.parties.iter().flatten().filter(|_| !fillers.is_empty()) {
            let (real, own) = (0..self.real_items, self.own_fillers[member].clone());
            edit(&mut statement.agents[member], |mut agent| {
                if let Some(capacity) = agent.capacity() {
                    let most = Limit::of_items(real.clone()).with_most(number(capacity));
                    agent = agent
                        .with_limit(most)
                        .with_capacity(capacity.saturating_add(fillers.len()));
                }
                let least = Limit::of_items(real.chain(own)).with_least(number(agent.minimum()));
                agent.with_limit(least).with_minimum(0)
            });
        }
    }

    fn add_agents(&mut self, count: usize) {
        let statement = &mut self.statement;
        if count > 0 {
            let shared = std::mem::take(&mut statement.limits);
            statement
                .agents
                .iter_mut()
                .for_each(|agent| drop(agent.limits.splice(..0, shared.clone())));
        }
        let wanting = (0..self.real_items).filter(|&item| statement.minimums[item] > 0);
        let stand_in = Agent::indifferent(self.fillers.end).with_allowed(wanting);
        statement.agents.extend(vec![stand_in; count]);
    }

    fn stand_in_agents(&self) -> Range<usize> {
        self.real_agents..self.statement.agents.len()
    }

    /// The rules alone, where each pair with a stand-in costs what `costs` says for its side.
    pub(super) fn counting(&self, costs: Sides) -> Result<Problem<T>> {
        let mut statement = self.statement.rules_alone();
        let each = |items: Range<usize>, cost| items.map(move |item| (item, number(cost)));
        for &agent in &self.charged {
            let costs = each(self.fillers.clone(), costs.agents);
            edit(&mut statement.agents[agent], |agent| agent.with_costs(costs));
        }
        for agent in &mut statement.agents[self.real_agents..] {
            edit(agent, |agent| agent.with_costs(each(0..self.real_items, costs.items)));
        }
        compile(statement)
    }

    /// The user's objective, where each side misses at most its most, and both at most `total`.
    pub(super) fn holding(&self, total: usize) -> Result<Problem<T>> {
        let mut statement = self.statement.clone();
        let for_agents = Quota::of_items(self.fillers.clone());
        if self.fillers.len() == 1 && statement.parties.is_empty() {
            statement.supplies[self.fillers.start] = self.most.agents;
        } else if !self.fillers.is_empty() {
            let charged = self.charged.iter().copied();
            let is_all = statement.parties.is_empty();
            let quota = if is_all { for_agents } else { for_agents.with_agents(charged) };
            statement.quotas.push(quota.with_most(number(self.most.agents)));
        }
        if self.stand_in_agents().len() > 1 {
            let quota = Quota::of_items(0..self.real_items).with_agents(self.stand_in_agents());
            statement.quotas.push(quota.with_most(number(self.most.items)));
        } else if let Some(only) = statement.agents.get_mut(self.real_agents) {
            edit(only, |agent| agent.with_capacity(self.most.items));
        }
        if self.most.total() > total {
            statement.quotas.push(self.on_both_sides(total));
        }
        if statement.objective != Objective::Sum && !self.stand_in_agents().is_empty() {
            self.raise_above_all(&mut statement);
        }
        let item_count = statement.supplies.len();
        for agent in statement.agents.iter_mut().filter(|a| a.valuation.item_count() < item_count) {
            agent.valuation =
                Arc::new(Extended::new(agent.valuation.clone(), item_count, &[], T::zero()));
        }
        compile(statement)
    }

    /// A quota counts a weight times a size, so it cannot count the stand-ins of both sides and
    /// leave out the real pairs. It counts all of those as less than half a stand-in.
    fn on_both_sides(&self, total: usize) -> Quota<T> {
        let real_pairs = self.real_agents * self.real_items;
        let scale: T = number((2 * real_pairs + 1).next_power_of_two());
        let real = self.charged.iter().map(|&agent| (agent, T::one() / &scale));
        let weights = real.chain(self.stand_in_agents().map(|agent| (agent, T::one())));
        let size = |item| (item, if item < self.real_items { T::one() } else { scale.clone() });
        let most = number::<T>(total) + T::from_finite(0.5);
        Quota::of_sizes((0..self.fillers.end).map(size)).with_weights(weights).with_most(most)
    }

    /// A fair objective would take stand-in agents for the worst-off. So they all hold one more item,
    /// which puts them above every real agent, or is a factor of 1 in Nash's product.
    fn raise_above_all(&self, statement: &mut Statement<T>) {
        let (all, item): (Vec<_>, _) = ((0..self.real_items).collect(), self.fillers.end);
        let real = statement.agents[..self.real_agents].iter();
        let best = real.map(|own| (own.valuation.value(&all) / own.entitlement()).to_float());
        let is_nash = statement.objective == Objective::Nash;
        let value = if is_nash { 1.0 } else { 2.0 * best.fold(1.0, f64::max).ceil() };
        for agent in &mut statement.agents[self.real_agents..] {
            let blank = agent.valuation.clone();
            agent.valuation =
                Arc::new(Extended::new(blank, item + 1, &[item], T::from_finite(value)));
            let capacity = agent.capacity().map_or(item + 1, |real| real + 1);
            edit(agent, |own| {
                own.with_allowed([item]).with_required([item]).with_capacity(capacity)
            });
        }
        statement.supplies.push(self.stand_in_agents().len());
        statement.minimums.push(0);
    }

    /// Adds to a real allocation the stand-ins that it needs in `derived`.
    pub(super) fn fill(&self, derived: &Problem<T>, real: &Allocation) -> Allocation {
        let mut bundles = real.bundles().to_vec();
        let needed = |agent: usize| {
            let held = real.bundle(agent).len();
            let is_closed = held == 0 && self.statement.agents[agent].is_optional();
            let missing =
                if is_closed { 0 } else { self.agent_minimums[agent].saturating_sub(held) };
            self.own_fillers[agent].clone().take(missing)
        };
        bundles.iter_mut().enumerate().for_each(|(agent, bundle)| bundle.extend(needed(agent)));
        for party in &self.statement.parties {
            let own = real.bundle(party[0]).iter().copied();
            let bundle: Vec<_> =
                own.chain(party.iter().flat_map(|&member| needed(member))).collect();
            party.iter().for_each(|&member| bundles[member].clone_from(&bundle));
        }
        bundles.extend(self.stand_in_agents().map(|own| derived.agents()[own].required().to_vec()));
        for (item, held) in real.holders(self.real_items).into_iter().enumerate() {
            if held > 0 || self.statement.optional_items.binary_search(&item).is_err() {
                let missing = self.statement.minimums[item].saturating_sub(held);
                self.stand_in_agents().take(missing).for_each(|own| bundles[own].push(item));
            }
        }
        Allocation::new(bundles)
    }

    /// Takes the stand-ins out of a solution of the [`holding`](Self::holding) problem.
    pub(super) fn strip(&self, mut solution: Solution<T>) -> Solution<T> {
        solution.allocation = solution.allocation.within(self.real_agents, self.real_items);
        solution.settled = solution.settled.map(|settled| settled.min(self.real_agents));
        if self.statement.objective == Objective::Nash {
            // Their factors of 1 only lowered the root that is taken.
            let real = self.statement.agents[..self.real_agents].iter();
            let shares: f64 = real.map(|agent| agent.entitlement().to_float()).sum();
            let power = 1.0 + self.stand_in_agents().len() as f64 / shares;
            let raise = |bound: T| bound.to_float().powf(power) * (1.0 + power * tolerance::CURVE);
            solution.upper_bound = solution.upper_bound.map(|bound| T::from_finite(raise(bound)));
        }
        solution
    }
}

/// One member's stand-in would make an optional member's bundle count as not empty.
fn check_party<T: Number>(problem: &Problem<T>, party: &[usize]) -> Result<()> {
    let members = || party.iter().map(|&member| &problem.agents()[member]);
    if members().any(Agent::is_optional)
        && members().any(|own| !own.is_optional() && own.minimum() > 0)
    {
        let cause =
            "an optional agent stays together with one that has a minimum and is not optional";
        return Err(Error::argument("best effort", cause));
    }
    Ok(())
}

/// Each stand-in is offered to a whole side, so a minimum in the millions is refused.
fn check_count(count: usize) -> Result<()> {
    const LIMIT: usize = 1_000_000;
    if count <= LIMIT {
        return Ok(());
    }
    Err(Error::TooLarge {
        needed: count as u128,
        limit: LIMIT as u128,
        unit: "stand-ins for a minimum",
    })
}
