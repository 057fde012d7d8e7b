//! Random small problems under all rules, with their definition written out a second time.

use rand::Rng;
use swm_core::{Agent, Allocation, Limit, Number, Objective, Problem};
use swm_valuations::Additive;

use crate::market::Draw;

/// Which rules a problem may have, besides capacities, supplies and forbidden pairs.
#[derive(Clone, Copy)]
pub(crate) struct Mix {
    pub(crate) minimums: bool,
    pub(crate) limits: bool,
    pub(crate) objective: Objective,
}

struct Bounds<T> {
    sizes: Vec<T>,
    least: Option<T>,
    most: Option<T>,
}

pub(crate) struct Case<T: Number> {
    pub(crate) problem: Problem<T>,
    costs: Vec<Vec<T>>,
    /// Each agent's limits, the shared ones first.
    limits: Vec<Vec<std::rc::Rc<Bounds<T>>>>,
}

/// The agents served, the objective among them, and the welfare.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(crate) struct Standing<T>(pub(crate) usize, pub(crate) T, pub(crate) T);

impl Draw {
    fn bounds<T: Number>(&mut self) -> (Limit<T>, std::rc::Rc<Bounds<T>>) {
        let is_count = self.rng.random_bool(0.4);
        let sizes =
            self.per_item(|draw| if is_count { draw.number(1, 1) } else { draw.amount::<T>() });
        let mut end = || {
            if is_count { self.number::<T>(2, 1) } else { self.amount::<T>() + self.amount::<T>() }
        };
        let (low, more) = (end(), end());
        let (least, most) = match self.rng.random_range(0..6) {
            0 => (Some(low), None),
            1 => (Some(low.clone()), Some(low + more)),
            _ => (None, Some(low + more)),
        };
        let mut limit = Limit::of_sizes(sizes.iter().cloned().enumerate());
        limit = least.iter().cloned().fold(limit, Limit::with_least);
        limit = most.iter().cloned().fold(limit, Limit::with_most);
        (limit, Bounds { sizes, least, most }.into())
    }

    fn some(&mut self, items: usize, chance: f64) -> Vec<usize> {
        (0..items).filter(|_| self.rng.random_bool(chance)).collect()
    }

    fn counts<T: Number>(&mut self, mut agent: Agent<T>, items: usize, mix: Mix) -> Agent<T> {
        if self.rng.random_bool(0.3) {
            agent = agent.with_forbidden(self.some(items, 0.2));
        }
        if self.rng.random_bool(0.15) {
            agent = agent.with_allowed(self.some(items, 0.7));
        }
        if mix.minimums && self.rng.random_bool(0.25) {
            let required: Vec<_> =
                self.some(items, 0.2).into_iter().filter(|&j| agent.may_take(j)).collect();
            agent = agent.with_required(required);
        }
        if mix.minimums && self.rng.random_bool(0.4) {
            agent = agent.with_minimum(self.rng.random_range(1..=2));
        }
        if self.rng.random_bool(0.5) {
            let least = agent.minimum().max(agent.required().len());
            agent = agent.with_capacity(least + self.rng.random_range(0..=2));
        }
        agent
    }
}

impl<T: Number> Case<T> {
    pub(crate) fn random(seed: u64, mix: Mix) -> Self {
        let (mut draw, items, agent_count) = Draw::new(seed, 6, 3);
        let count = |draw: &mut Draw| {
            if mix.limits { [0, 0, 1, 1, 2][draw.rng.random_range(0..5)] } else { 0 }
        };
        let shared: Vec<_> = (0..count(&mut draw) / 2).map(|_| draw.bounds::<T>()).collect();
        let (mut agents, mut costs, mut limits) =
            (Vec::<Agent<T>>::new(), Vec::<Vec<T>>::new(), Vec::new());
        for position in 0..agent_count {
            if position > 0 && draw.rng.random_bool(0.25) {
                agents.extend_from_within(position - 1..);
                costs.extend_from_within(position - 1..);
                limits.extend_from_within(position - 1..);
                continue;
            }
            let mut agent = match draw.rng.random_range(0..8) {
                0 => Agent::indifferent(items),
                1..=3 => Agent::new(Additive::new(draw.per_item(Draw::amount::<T>)).unwrap()),
                _ => Agent::shared(draw.valuation()),
            };
            agent = draw.counts(agent, items, mix);
            let has_costs = mix.objective == Objective::Sum && draw.rng.random_bool(0.5);
            costs.push(draw.per_item(|draw| if has_costs { draw.amount() } else { T::zero() }));
            agent = agent.with_costs(costs[position].iter().cloned().enumerate());
            if mix.objective != Objective::Sum && seed % 4 == 1 {
                agent = agent.with_entitlement(T::one() + draw.number::<T>(4, 2));
            }
            let own: Vec<_> = (0..count(&mut draw)).map(|_| draw.bounds::<T>()).collect();
            limits.push(
                shared.iter().chain(&own).map(|(_, bounds)| bounds.clone()).collect::<Vec<_>>(),
            );
            agents.push(own.into_iter().fold(agent, |agent, (limit, _)| agent.with_limit(limit)));
        }
        let supplies =
            draw.per_item(|draw| [0, 1, 1, 1, 1, 1, 1, 2, 2, 3][draw.rng.random_range(0..10)]);
        let chance = if mix.minimums { [0.0, 0.3, 1.0][seed as usize / 7 % 3] } else { 0.0 };
        let minimums: Vec<_> =
            supplies.iter().map(|&s| s.min(draw.rng.random_bool(chance).into())).collect();
        let builder = Problem::builder(items).with_agents(agents).with_objective(mix.objective);
        let builder =
            shared.into_iter().fold(builder, |builder, (limit, _)| builder.with_limit(limit));
        Self {
            problem: builder.with_supplies(supplies).with_minimums(minimums).build().unwrap(),
            costs,
            limits,
        }
    }

    /// The agent's value, if the bundle keeps its rules and those limits that are `in_force`.
    fn value(
        &self,
        agent: usize,
        bundle: &[usize],
        in_force: &dyn Fn(usize, usize) -> bool,
    ) -> Option<T> {
        let rules = &self.problem.agents()[agent];
        let total =
            |amounts: &[T]| bundle.iter().fold(T::zero(), |sum, &item| sum + &amounts[item]);
        let grace = |factor: f64| T::from_finite(if T::EXACT { 1.0 } else { factor });
        let keeps = |(limit, bounds): (usize, &std::rc::Rc<Bounds<T>>)| {
            !in_force(agent, limit)
                || bounds
                    .least
                    .iter()
                    .all(|least| total(&bounds.sizes) >= grace(1.0 - 1e-9) * least)
                    && bounds
                        .most
                        .iter()
                        .all(|most| total(&bounds.sizes) <= grace(1.0 + 1e-9) * most)
        };
        let is_feasible = (rules.minimum()..=rules.capacity().unwrap_or(99))
            .contains(&bundle.len())
            && rules.required().iter().all(|item| bundle.contains(item))
            && bundle.iter().all(|&item| self.is_open(agent, item))
            && self.limits[agent].iter().enumerate().all(keeps);
        is_feasible.then(|| rules.valuation().value(bundle) - total(&self.costs[agent]))
    }

    pub(crate) fn is_open(&self, agent: usize, item: usize) -> bool {
        let rules = &self.problem.agents()[agent];
        !rules.forbidden().contains(&item) && rules.allowed().is_none_or(|own| own.contains(&item))
    }

    /// The allocation's standing, if it is feasible.
    pub(crate) fn judge(&self, allocation: &Allocation) -> Option<Standing<T>> {
        let bundles = allocation.bundles().iter().enumerate();
        let values: Option<Vec<_>> =
            bundles.map(|(agent, own)| self.value(agent, own, &|_, _| true)).collect();
        let holders = |item| allocation.bundles().iter().filter(|own| own.contains(&item)).count();
        let used: Vec<_> = (0..self.problem.item_count()).map(holders).collect();
        self.keeps_counts(&used).then(|| Some(self.standing(&values?)))?
    }

    fn keeps_counts(&self, used: &[usize]) -> bool {
        let (minimums, supplies) = (self.problem.minimums(), self.problem.supplies());
        (0..used.len()).all(|item| (minimums[item]..=supplies[item]).contains(&used[item]))
    }

    fn standing(&self, values: &[T]) -> Standing<T> {
        let shares = || self.problem.agents().iter().map(Agent::entitlement);
        let served: Vec<_> =
            values.iter().zip(shares()).filter(|(value, _)| !value.is_zero()).collect();
        let among = match self.problem.objective() {
            Objective::Sum => {
                let sum = values.iter().fold(T::zero(), |sum, value| sum + value);
                return Standing(0, sum.clone(), sum);
            }
            Objective::Nash => {
                let product: f64 =
                    served.iter().map(|(v, e)| v.to_float().powf(e.to_float())).product();
                T::from_finite(product.powf(1.0 / shares().map(T::to_float).sum::<f64>()))
            }
            _ => (served.iter().map(|&(value, share)| value.clone() / share))
                .reduce(|least, own| if own < least { own } else { least })
                .unwrap_or_else(T::zero),
        };
        let welfare = if served.len() == values.len() { among.clone() } else { T::zero() };
        Standing(served.len(), among, welfare)
    }

    /// The best standing under the limits that are `in_force`, by trying every allocation.
    pub(crate) fn optimum(&self, in_force: &dyn Fn(usize, usize) -> bool) -> Option<Standing<T>> {
        let items = self.problem.item_count();
        let choices = |agent| {
            let all = (0..1_usize << items)
                .map(|mask| (0..items).filter(|j| mask >> j & 1 == 1).collect());
            all.filter_map(|own: Vec<_>| Some((self.value(agent, &own, in_force)?, own))).collect()
        };
        let choices: Vec<Vec<_>> = (0..self.problem.agents().len()).map(choices).collect();
        self.best_completion(&choices, &mut Vec::new(), &mut vec![0; items])
    }

    fn best_completion(
        &self,
        choices: &[Vec<(T, Vec<usize>)>],
        values: &mut Vec<T>,
        used: &mut [usize],
    ) -> Option<Standing<T>> {
        let Some(own) = choices.get(values.len()) else {
            return self.keeps_counts(used).then(|| self.standing(values));
        };
        let mut best = None;
        for (value, bundle) in own {
            if bundle.iter().all(|&item| used[item] < self.problem.supplies()[item]) {
                bundle.iter().for_each(|&item| used[item] += 1);
                values.push(value.clone());
                let found = self.best_completion(choices, values, used);
                best = if found > best { found } else { best };
                values.pop();
                bundle.iter().for_each(|&item| used[item] -= 1);
            }
        }
        best
    }
}
