//! Every solver under quotas, optional items and agents, and parties: against enumeration, and against
//! planted answers at a middle size.

use std::time::Duration;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::*;
use swm_valuations::{Additive, Concave, Curve};

use crate::market::Draw;
use crate::rules::{is_at_least, seeds};
use crate::{TreeAlone, solvers};

/// A quota, written out a second time.
struct Total<T> {
    weights: Vec<T>,
    sizes: Vec<Option<T>>,
    is_for_each_item: bool,
    least: Option<T>,
    most: Option<T>,
}

pub(crate) struct JointCase<T: Number> {
    pub(crate) problem: Problem<T>,
    totals: Vec<Total<T>>,
    together: Vec<Vec<usize>>,
}

fn is_within<T: Number>(total: &T, least: Option<&T>, most: Option<&T>) -> bool {
    let grace = |factor: f64| T::from_finite(if T::EXACT { 1.0 } else { factor });
    least.is_none_or(|least| *total >= grace(1.0 - 1e-9) * least)
        && most.is_none_or(|most| *total <= grace(1.0 + 1e-9) * most)
}

impl Draw {
    fn subset(&mut self, count: usize, chance: f64) -> Vec<usize> {
        (0..count).filter(|_| self.rng.random_bool(chance)).collect()
    }

    /// For some of the positions, a whole number or any amount.
    fn amounts<T: Number>(&mut self, count: usize, are_ones: bool) -> Vec<(usize, T)> {
        let listed = self.subset(count, 0.7).into_iter();
        listed.map(|at| (at, if are_ones { T::one() } else { self.number(4, 2) })).collect()
    }

    fn quota<T: Number>(&mut self, agents: usize, items: usize) -> (Quota<T>, Total<T>) {
        let are_ones = self.rng.random_bool(0.6);
        let (mut weights, mut sizes) = (vec![T::one(); agents], vec![Some(T::one()); items]);
        let mut quota = Quota::of_all_items();
        if self.rng.random_bool(0.7) {
            let listed = self.amounts::<T>(items, are_ones);
            sizes.fill(None);
            listed.iter().for_each(|(item, size)| sizes[*item] = Some(size.clone()));
            quota = Quota::of_sizes(listed);
        }
        if self.rng.random_bool(0.6) {
            let listed = self.amounts::<T>(agents, are_ones);
            weights.fill(T::zero());
            listed.iter().for_each(|(agent, weight)| weights[*agent] = weight.clone());
            quota = quota.with_weights(listed);
        }
        let is_for_each_item = self.rng.random_bool(0.4);
        let (low, more) =
            (self.number::<T>(4, 2), self.number::<T>(if is_for_each_item { 1 } else { 3 }, 1));
        let (least, most) = match self.rng.random_range(0..5) {
            0 => (Some(low), None),
            1 => (Some(low.clone()), Some(low + more)),
            _ => (None, Some(low + more)),
        };
        quota = least.iter().cloned().fold(quota, Quota::with_least);
        quota = most.iter().cloned().fold(quota, Quota::with_most);
        let quota = if is_for_each_item { quota.for_each_item() } else { quota };
        (quota, Total { weights, sizes, is_for_each_item, least, most })
    }

    fn joint_agent<T: Number>(
        &mut self,
        items: usize,
        is_additive: bool,
        has_costs: bool,
    ) -> Agent<T> {
        let mut agent = match is_additive {
            true => Agent::new(Additive::new(self.per_item(Self::amount::<T>)).unwrap()),
            false => Agent::shared(self.valuation()),
        };
        if has_costs && self.rng.random_bool(0.4) {
            agent = agent.with_costs(self.per_item(Self::amount::<T>).into_iter().enumerate());
        }
        agent = agent.with_forbidden(self.subset(items, 0.1));
        let required: Vec<_> =
            self.subset(items, 0.04).into_iter().filter(|&j| agent.may_take(j)).collect();
        let minimum = [0, 0, 0, 1, 1, 2][self.rng.random_range(0..6)];
        if self.rng.random_bool(0.5) {
            agent = agent.with_capacity(minimum.max(required.len()) + self.rng.random_range(0..=2));
        }
        if self.rng.random_bool(0.25) {
            let limit =
                Limit::of_sizes(self.amounts::<T>(items, false)).with_least(self.number(3, 2));
            agent = agent.with_limit(limit.with_most(self.number::<T>(2, 1) + T::from_finite(1.5)));
        }
        agent = agent.with_minimum(minimum).with_required(required);
        if self.rng.random_bool(0.4) { agent.optional() } else { agent }
    }
}

impl<T: Number> JointCase<T> {
    pub(crate) fn random(seed: u64, objective: Objective) -> Self {
        let (mut draw, items, count) = Draw::new(seed, 4, 4);
        let (mut agents, is_sum) = (Vec::<Agent<T>>::new(), objective == Objective::Sum);
        for _ in 0..count {
            // A copy is alike in all but, perhaps, its quotas.
            let copy = agents.last().filter(|_| draw.rng.random_bool(0.3)).cloned();
            agents.push(copy.unwrap_or_else(|| draw.joint_agent(items, seed % 5 < 2, is_sum)));
        }
        let supplies = draw.per_item(|draw| [0, 1, 1, 2, 2, 3, 3, 4][draw.rng.random_range(0..8)]);
        let optional = draw.subset(items, 0.5);
        let minimum = |item: usize| {
            let chance = if optional.contains(&item) { 0.7 } else { 0.1 };
            if draw.rng.random_bool(chance) { draw.rng.random_range(0..=supplies[item]) } else { 0 }
        };
        let minimums: Vec<_> = (0..items).map(minimum).collect();
        let mut builder = Problem::builder(items).with_agents(agents).with_objective(objective);
        if draw.rng.random_bool(0.1) {
            builder =
                builder.with_limit(Limit::of_items(draw.subset(items, 0.7)).with_least(T::one()));
        }
        let (mut totals, mut together) = (Vec::new(), Vec::new());
        for _ in 0..draw.rng.random_range(0..4) {
            let (quota, total) = draw.quota(count, items);
            builder = builder.with_quota(quota);
            totals.push(total);
        }
        while is_sum && draw.rng.random_bool(0.3) {
            together.push(draw.subset(count, 0.5));
        }
        let builder = together.iter().cloned().fold(builder, ProblemBuilder::with_together);
        let builder = builder.with_supplies(supplies).with_minimums(minimums);
        Self { problem: builder.with_optional_items(optional).build().unwrap(), totals, together }
    }

    fn suits(&self, agent: usize, bundle: &[usize]) -> bool {
        let rules = &self.problem.agents()[agent];
        let keeps = |limit: &Limit<T>| is_within(&limit.total(bundle), limit.least(), limit.most());
        let is_enough = bundle.len() >= rules.minimum() && self.problem.limits_of(agent).all(keeps);
        (is_enough || bundle.is_empty() && rules.is_optional())
            && bundle.len() <= rules.capacity().unwrap_or(usize::MAX)
            && rules.required().iter().all(|item| bundle.contains(item))
            && bundle.iter().all(|item| !rules.forbidden().contains(item))
    }

    /// Whether bundles that suit their agents keep the other rules, of the quotas only those `in_force`.
    fn fit_together(&self, bundles: &[Vec<usize>], in_force: &dyn Fn(usize) -> bool) -> bool {
        let (problem, mut items) = (&self.problem, 0..self.problem.item_count());
        let holders =
            |item| (0..bundles.len()).filter(move |&agent| bundles[agent].contains(&item));
        let is_closed =
            |item| holders(item).count() == 0 && problem.optional_items().contains(&item);
        let keeps = |total: &Total<T>| {
            let listed =
                total.sizes.iter().enumerate().filter_map(|(j, size)| Some((j, size.as_ref()?)));
            let mut parts = listed.map(|(item, size)| {
                (
                    item,
                    holders(item).fold(T::zero(), |sum, a| sum + total.weights[a].clone() * size),
                )
            });
            let is_within = |own: &T| is_within(own, total.least.as_ref(), total.most.as_ref());
            match total.is_for_each_item {
                true => parts.all(|(item, own)| is_closed(item) || is_within(&own)),
                false => is_within(&parts.fold(T::zero(), |sum, (_, own)| sum + own)),
            }
        };
        let range = |item: usize| problem.minimums()[item]..=problem.supplies()[item];
        self.together.iter().all(|own| own.windows(2).all(|p| bundles[p[0]] == bundles[p[1]]))
            && items.all(|item| is_closed(item) || range(item).contains(&holders(item).count()))
            && self.totals.iter().enumerate().all(|(quota, own)| !in_force(quota) || keeps(own))
    }

    /// Every allocation that keeps the rules, of the quotas only those `in_force`.
    pub(crate) fn allocations(&self, in_force: &dyn Fn(usize) -> bool) -> Vec<Allocation> {
        let (items, mut found) = (self.problem.item_count(), vec![Vec::new()]);
        for agent in 0..self.problem.agents().len() {
            let all = (0..1_usize << items)
                .map(|mask| (0..items).filter(|j| mask >> j & 1 == 1).collect());
            let own: Vec<Vec<_>> =
                all.filter(|bundle: &Vec<_>| self.suits(agent, bundle)).collect();
            let longer = |start: &Vec<Vec<usize>>| -> Vec<_> {
                own.iter()
                    .map(|bundle| [&start[..], std::slice::from_ref(bundle)].concat())
                    .collect()
            };
            found = found.iter().flat_map(longer).collect();
        }
        found
            .into_iter()
            .filter(|own| self.fit_together(own, in_force))
            .map(Allocation::new)
            .collect()
    }

    /// Checks all that the solver says. Returns whether it has found an allocation or refuted all, and
    /// whether it has proven its answer.
    pub(crate) fn check(
        &self,
        solver: &dyn Solver<T>,
        feasible: &[Allocation],
        settings: &Settings,
        seed: u64,
    ) -> [bool; 2] {
        let welfares = feasible.iter().map(|own| self.problem.welfare(own).unwrap());
        let best = welfares.reduce(|best, own| if own > best { own } else { best });
        match solver.solve(&self.problem, settings) {
            Ok(solution) => {
                assert!(feasible.contains(solution.allocation()), "seed {seed}");
                let (best, bound) = (best.unwrap(), solution.upper_bound());
                assert!(bound.is_none_or(|own| is_at_least(own, &best, 1e-13)), "seed {seed}");
                assert!(
                    !solution.is_optimal() || is_at_least(solution.welfare(), &best, 1e-9),
                    "seed {seed}"
                );
                [true, solution.is_optimal()]
            }
            Err(Error::Unsupported { rule }) => {
                assert!(self.problem.rules().contains(&rule) && !solver.honours(rule));
                [false; 2]
            }
            Err(Error::NoAllocation(cause)) => {
                assert!(best.is_none() || !cause.is_proven(), "seed {seed}: {cause}");
                if let NoAllocation::Joint { quotas, .. } = &cause {
                    let is_blamed = |quota| quotas.is_empty() || quotas.contains(&quota);
                    assert!(self.allocations(&is_blamed).is_empty(), "seed {seed}: {cause}");
                }
                [best.is_none(), cause.is_proven()]
            }
            Err(error) => panic!("seed {seed}: {error}"),
        }
    }
}

fn assert_proven<T: Number>(solver: &dyn Solver<T>, objective: Objective, count: u64) {
    for seed in seeds(count) {
        let case = JointCase::<T>::random(seed, objective);
        let outcome = case.check(solver, &case.allocations(&|_| true), &Settings::new(), seed);
        assert_eq!(outcome, [true; 2], "seed {seed}");
    }
}

#[test]
fn a_problem_accepts_just_the_allocations_of_the_definition() {
    for seed in seeds(300) {
        let case = JointCase::<f64>::random(seed, Objective::Sum);
        let (feasible, mut rng) = (case.allocations(&|_| true), Pcg64::seed_from_u64(seed));
        assert!(feasible.iter().all(|own| case.problem.values(own).is_ok()), "seed {seed}");
        for _ in 0..100 {
            let bundle =
                |_| (0..case.problem.item_count()).filter(|_| rng.random_bool(0.35)).collect();
            let any = Allocation::new(case.problem.agents().iter().map(bundle));
            assert_eq!(case.problem.values(&any).is_ok(), feasible.contains(&any), "seed {seed}");
        }
    }
}

#[test]
fn the_tree_alone_settles_joint_rules() {
    assert_proven::<f64>(&TreeAlone, Objective::Sum, 1000);
    assert_proven::<BigRational>(&TreeAlone, Objective::Sum, 100);
}

#[test]
fn exact_and_auto_settle_joint_rules() {
    assert_proven::<f64>(&Exact::new(), Objective::Sum, 300);
    assert_proven::<BigRational>(&Exact::new(), Objective::Sum, 50);
    assert_proven::<f64>(&Auto::new(), Objective::Sum, 100);
}

#[test]
fn exact_settles_fair_objectives_under_joint_rules() {
    assert_proven::<f64>(&Exact::new(), Objective::Nash, 80);
    assert_proven::<f64>(&Exact::new(), Objective::MaxMin, 80);
}

#[test]
fn every_solver_keeps_a_joint_rule_or_refuses_it_however_early_it_ends() {
    for seed in seeds(200) {
        let case = JointCase::<f64>::random(seed, Objective::Sum);
        let feasible = case.allocations(&|_| true);
        let settings = Settings::new().with_time_limit(Duration::from_micros((seed % 60).pow(2)));
        for solver in solvers() {
            case.check(&*solver, &feasible, &settings, seed);
        }
        let auto = Auto::new().solve(&case.problem, &settings);
        assert!(auto.iter().all(|solution| solution.gap().is_some()), "seed {seed}");
    }
}

#[test]
fn a_solver_that_says_yes_to_every_rule_is_not_held_to_later_ones() {
    struct Earlier;
    impl Solver for Earlier {
        fn search(&self, _: &mut Run) -> Result<()> {
            Ok(())
        }

        fn honours(&self, _: Rule) -> bool {
            true
        }
    }
    let agent = Agent::new(Additive::new([1.0]).unwrap());
    let plain = || Problem::builder(1).with_agents([agent.clone(), agent.clone()]);
    for (builder, rule) in [
        (plain().with_quota(Quota::of_all_items().with_most(1.0)), Rule::Quotas),
        (plain().with_optional_items([0]), Rule::OptionalItems),
        (plain().with_agents([agent.clone().optional()]), Rule::OptionalAgents),
        (plain().with_together([0, 1]), Rule::Together),
    ] {
        let error =
            Box::new(Earlier).solve(&builder.build().unwrap(), &Settings::new()).unwrap_err();
        assert_eq!(error, Error::Unsupported { rule });
    }
}

/// Pupils in teams of five, with 10 points for their own team and at most 9 for five others. Half of
/// the teams cannot run. The quotas and the parties all hold in the planted allocation, and are tight.
fn planted(seed: u64, pupils: usize, curve: Option<Curve>) -> Problem {
    let (mut rng, teams) = (Pcg64::seed_from_u64(seed), 2 * pupils / 5);
    let mut order: Vec<_> = (0..teams).collect();
    order.shuffle(&mut rng);
    let team_of = |pupil: usize| order[pupil / 5];
    let pupil = |pupil| {
        let others = (0..5).map(|_| (rng.random_range(0..teams), rng.random_range(5..10).into()));
        let points: std::collections::BTreeMap<_, f64> =
            others.chain([(team_of(pupil), 10.0)]).collect();
        let allowed: Vec<_> = points.keys().copied().collect();
        let agent = match curve {
            None => Agent::new(Additive::sparse(teams, points).unwrap()),
            Some(curve) => Agent::new(Concave::sparse(teams, points, curve).unwrap()),
        };
        agent.with_allowed(allowed).with_minimum(1).with_capacity(1)
    };
    let mut builder = Problem::builder(teams).with_agents((0..pupils).map(pupil));
    for own in (0..teams).collect::<Vec<_>>().chunks(4) {
        let load = (0..pupils).filter(|&pupil| own.contains(&team_of(pupil))).count();
        builder = builder.with_quota(Quota::of_items(own.iter().copied()).with_most(load as f64));
    }
    for first in (0..pupils - 5).step_by(10) {
        let apart = Quota::of_all_items().with_agents([first + 2, first + 7]).for_each_item();
        builder = builder.with_together([first, first + 1]).with_quota(apart.with_most(1.0));
    }
    let seniors = Quota::of_all_items().with_agents((4..pupils).step_by(5)).for_each_item();
    let builder = builder.with_quota(seniors.with_least(1.0)).with_optional_items(0..teams);
    builder.with_minimums(vec![4; teams]).with_supplies(vec![6; teams]).build().unwrap()
}

#[test]
fn planted_teams_of_a_middle_size_are_found() {
    for seed in seeds(2) {
        for (curve, each) in [(None, 10.0), (Some(Curve::Sqrt), 10.0_f64.sqrt())] {
            let solution = Auto::new().solve(&planted(seed, 300, curve), &Settings::new()).unwrap();
            assert!(solution.is_optimal() && (solution.welfare() - 300.0 * each).abs() < 1e-9);
        }
    }
}

#[test]
fn an_agent_envies_no_bundle_that_it_may_not_take() {
    let worker = |costs: [f64; 2]| Agent::indifferent(2).with_costs(costs.into_iter().enumerate());
    let allocation = Allocation::new([vec![0], vec![1]]);
    let envy = |first: Agent| Problem::new(2, [first, worker([2.0, 1.0])])?.envy(&allocation);
    assert_eq!(envy(worker([1.0, 0.0])).unwrap().len(), 1);
    assert_eq!(envy(worker([1.0, 0.0]).with_forbidden([1])).unwrap(), []);
    assert_eq!(
        envy(worker([1.0, 0.0]).with_limit(Limit::of_items([1]).with_most(0.0))).unwrap(),
        []
    );
}

#[test]
fn a_party_with_no_item_in_common_is_named() {
    let pupil =
        |items: [usize; 2]| Agent::<f64>::indifferent(4).with_allowed(items).with_minimum(1);
    let builder = Problem::builder(4).with_agents([pupil([0, 1]), pupil([0, 2]), pupil([2, 3])]);
    let problem = builder.with_supplies([3; 4]).with_together([0, 2]).build().unwrap();
    let error = Auto::new().solve(&problem, &Settings::new()).unwrap_err();
    assert_eq!(error, NoAllocation::Together { agents: vec![0, 2] }.into());
}
