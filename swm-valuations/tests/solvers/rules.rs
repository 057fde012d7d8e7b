//! Every solver under minimums, costs, limits and fair objectives, against enumeration.

use std::f64::consts::E;
use std::ops::Range;
use std::time::Duration;

use swm_core::*;
use swm_valuations::{Additive, Concave, Coverage, Curve};

use crate::reference::{Case, Mix, Standing};
use crate::{TreeAlone, solvers};

const COUNTS: Mix = Mix { minimums: true, limits: false, objective: Objective::Sum };
const LIMITS: Mix = Mix { minimums: true, limits: true, objective: Objective::Sum };

/// `SWM_SEEDS` multiplies the number of cases.
pub(crate) fn seeds(count: u64) -> Range<u64> {
    0..count * std::env::var("SWM_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

pub(crate) fn is_at_least<T: Number>(found: &T, wanted: &T, share: f64) -> bool {
    let margin = if T::EXACT { 0.0 } else { share * (1.0 + wanted.to_float().abs()) };
    found.clone() + T::from_finite(margin) >= *wanted
}

/// Checks that all that the solver says is true, and returns the standing of its allocation.
fn checked<T: Number>(
    solver: &dyn Solver<T>,
    (case, best): (&Case<T>, &Option<Standing<T>>),
    settings: &Settings,
    seed: u64,
) -> Option<Standing<T>> {
    let solution = match solver.solve(&case.problem, settings) {
        Ok(solution) => solution,
        Err(Error::Unsupported { rule }) => {
            assert!(case.problem.rules().contains(&rule) && !solver.honours(rule));
            return None;
        }
        Err(Error::NoAllocation(cause)) => {
            check_cause(case, &cause, seed);
            assert!(best.is_none() || !cause.is_proven(), "seed {seed}: {cause}");
            return None;
        }
        Err(error) => panic!("seed {seed}: {error}"),
    };
    let (own, best) = (case.judge(solution.allocation()).unwrap(), best.as_ref().unwrap());
    let (welfare, bound) = (solution.welfare(), solution.upper_bound());
    assert!(is_at_least(welfare, &own.2, 1e-13) && is_at_least(&own.2, welfare, 1e-13));
    assert!(
        bound.is_none_or(|bound| is_at_least(bound, &best.2, 1e-13)),
        "seed {seed}: {solution:?} under {best:?}"
    );
    assert!(!solution.is_optimal() || is_at_least(welfare, &best.2, 1e-9), "seed {seed}");
    Some(own)
}

/// The sets of an explanation must clash, whatever the other agents and items do.
fn check_cause<T: Number>(case: &Case<T>, cause: &NoAllocation, seed: u64) {
    let problem = &case.problem;
    let (all, rules) = (0..problem.agents().len(), problem.agents());
    match cause {
        NoAllocation::AgentsShort { agents, needed, available, .. } => {
            let need = |&agent: &usize| rules[agent].minimum().max(rules[agent].required().len());
            let supply = |item: usize| {
                let others = all.clone().filter(|agent| !agents.contains(agent));
                let promised =
                    others.filter(|&agent| rules[agent].required().contains(&item)).count();
                let takers = agents.iter().filter(|&&agent| case.is_open(agent, item)).count();
                takers.min(problem.supplies()[item].saturating_sub(promised))
            };
            let demand =
                |item| agents.iter().filter(|&&a| rules[a].required().contains(&item)).count();
            let items = || 0..problem.item_count();
            assert!(needed > available && *needed <= agents.iter().map(need).sum(), "seed {seed}");
            assert!(
                *available >= items().map(supply).sum() || items().any(|j| demand(j) > supply(j)),
                "seed {seed}: {cause}"
            );
        }
        NoAllocation::ItemsShort { items, needed, available, .. } => {
            let takers =
                |item| all.clone().filter(|&a| rules[a].required().contains(&item)).count();
            let need = |&item: &usize| problem.minimums()[item].max(takers(item));
            let room = |agent: usize| {
                let promised =
                    rules[agent].required().iter().filter(|j| !items.contains(j)).count();
                let open = items.iter().filter(|&&item| case.is_open(agent, item)).count();
                open.min(rules[agent].capacity().unwrap_or(99) - promised)
            };
            assert!(needed > available && *needed <= items.iter().map(need).sum(), "seed {seed}");
            assert!(*available >= all.clone().map(room).sum(), "seed {seed}: {cause}");
        }
        NoAllocation::Limits { limits } if !limits.is_empty() => {
            let blamed = |agent, limit| limits.contains(&(agent, limit));
            assert!(case.optimum(&blamed).is_none(), "seed {seed}: {cause}");
        }
        NoAllocation::NoneFound { broken } => {
            assert!(!broken.is_empty() && problem.rules().contains(&Rule::Limits), "seed {seed}");
        }
        _ => {}
    }
}

fn assert_optimal<T: Number>(solver: &dyn Solver<T>, mix: Mix, seeds: Range<u64>) {
    for seed in seeds {
        let case = Case::<T>::random(seed, Mix { minimums: mix.minimums && seed % 5 > 0, ..mix });
        let best = case.optimum(&|_, _| true);
        let found = checked(solver, (&case, &best), &Settings::new(), seed);
        let is_proven = match solver.solve(&case.problem, &Settings::new()) {
            Ok(solution) => solution.is_optimal(),
            Err(error) => matches!(error, Error::NoAllocation(cause) if cause.is_proven()),
        };
        assert!(is_proven && found.is_some() == best.is_some(), "seed {seed}");
        if let Some((found, best)) = found.zip(best) {
            assert!(
                found.0 == best.0 && is_at_least(&found.1, &best.1, 1e-9),
                "seed {seed}: {found:?}, {best:?}"
            );
        }
    }
}

#[test]
fn exact_and_auto_settle_counts_and_costs() {
    assert_optimal::<f64>(&Exact::new(), COUNTS, seeds(200));
    assert_optimal::<f64>(&Auto::new(), COUNTS, seeds(60));
    assert_optimal::<BigRational>(&Exact::new(), COUNTS, seeds(60));
    assert_optimal::<f64>(&TreeAlone, COUNTS, seeds(600));
}

#[test]
fn exact_and_auto_settle_limits() {
    assert_optimal::<f64>(&Exact::new(), LIMITS, seeds(300));
    assert_optimal::<f64>(&Auto::new(), LIMITS, seeds(60));
    assert_optimal::<BigRational>(&Exact::new(), LIMITS, seeds(60));
    assert_optimal::<f64>(&TreeAlone, LIMITS, seeds(1000));
    assert_optimal::<BigRational>(&TreeAlone, LIMITS, seeds(150));
}

#[test]
fn exact_and_auto_settle_nash() {
    let mix = Mix { objective: Objective::Nash, ..LIMITS };
    assert_optimal::<f64>(&Exact::new(), mix, seeds(150));
    assert_optimal::<f64>(&Auto::new(), Mix { limits: false, ..mix }, seeds(40));
}

#[test]
fn exact_and_auto_settle_max_min() {
    let mix = Mix { objective: Objective::MaxMin, ..LIMITS };
    assert_optimal::<f64>(&Exact::new(), mix, seeds(150));
    assert_optimal::<BigRational>(&Exact::new(), mix, seeds(60));
    assert_optimal::<f64>(&Auto::new(), Mix { limits: false, ..mix }, seeds(40));
}

#[test]
fn every_solver_keeps_a_rule_or_refuses_it_however_early_it_ends() {
    for seed in seeds(240) {
        let objective = [Objective::Sum, Objective::Sum, Objective::Nash, Objective::MaxMin]
            [seed as usize / 3 % 4];
        let mix = Mix { minimums: seed % 3 > 0, limits: seed % 5 < 3, objective };
        let case = Case::<f64>::random(seed, mix);
        let best = case.optimum(&|_, _| true);
        let settings = Settings::new().with_time_limit(Duration::from_micros((seed % 80).pow(2)));
        for solver in solvers() {
            checked(&*solver, (&case, &best), &settings, seed);
        }
        let auto = Auto::new().solve(&case.problem, &settings);
        assert!(auto.iter().all(|solution| solution.gap().is_some()), "seed {seed}");
    }
}

#[test]
fn local_search_finds_an_allocation_under_tight_limits() {
    for seed in seeds(60) {
        let case = Case::<f64>::random(seed, LIMITS);
        let best = case.optimum(&|_, _| true);
        let found = checked(&LocalSearch::new(), (&case, &best), &Settings::new(), seed);
        assert_eq!(found.is_some(), best.is_some(), "seed {seed}");
    }
}

#[test]
fn a_solver_from_before_the_rules_refuses_them() {
    struct Nothing;
    impl Solver for Nothing {
        fn search(&self, _: &mut Run) -> Result<()> {
            Ok(())
        }
    }
    let agent = Agent::new(Additive::new([1.0]).unwrap());
    let solve = |agent| Nothing.solve(&Problem::new(1, [agent])?, &Settings::new());
    assert_eq!(*solve(agent.clone()).unwrap().welfare(), 0.0);
    let error = solve(agent.with_minimum(1)).unwrap_err();
    assert_eq!(error.to_string(), "this solver does not take an agent's minimum");
}

#[test]
fn lazy_greedy_keeps_its_ratio_under_one_knapsack() {
    for seed in seeds(300) {
        let number = |index: u64, most: u64| (seed * 7 + index).pow(3) % 1009 % most;
        let covers = (0..8)
            .map(|item| (0..1 + number(item, 4)).map(move |k| number(9 * item + k, 14) as usize));
        let sizes = (0..8).map(|item| (item as usize, number(100 + item, 12) as f64));
        let limit = Limit::of_sizes(sizes).with_most(number(200, 15) as f64);
        let agent = Agent::new(Coverage::new(covers).unwrap()).with_limit(limit);
        let problem = Problem::new(8, [agent]).unwrap();
        let bundles = (0..256).map(|mask| (0..8).filter(|item| mask >> item & 1 == 1).collect());
        let values = bundles.filter_map(|bundle| problem.welfare(&Allocation::new([bundle])).ok());
        let found = LazyGreedy::new().solve(&problem, &Settings::new()).unwrap();
        assert!(
            *found.welfare() >= (1.0 - 1.0 / E) / 2.0 * values.fold(0.0, f64::max),
            "seed {seed}"
        );
    }
    // By gain per size alone, the crumb would keep the prize out.
    let limit = Limit::of_sizes([(0, 1.0), (1, 100.0)]).with_most(100.0);
    let problem =
        Problem::new(2, [Agent::new(Additive::new([2.0, 100.0]).unwrap()).with_limit(limit)]);
    assert_eq!(
        *LazyGreedy::new().solve(&problem.unwrap(), &Settings::new()).unwrap().welfare(),
        100.0
    );
}

fn heirs(rows: impl IntoIterator<Item = Vec<f64>>, objective: Objective) -> Problem {
    let agents: Vec<_> =
        rows.into_iter().map(|row| Agent::new(Additive::new(row).unwrap())).collect();
    let builder = Problem::builder(agents[0].valuation().item_count());
    builder.with_agents(agents).with_objective(objective).build().unwrap()
}

fn points(seed: u64) -> Vec<Vec<f64>> {
    let row = |agent: u64| {
        (0..2 + seed % 7)
            .map(|item| {
                ((seed + 31 * agent + 7 * item).pow(3) % 1009 % 23).saturating_sub(4) as f64
            })
            .collect()
    };
    (0..2 + seed % 3).map(row).collect()
}

#[test]
fn a_nash_optimum_is_ef1_and_ignores_scale() {
    for seed in seeds(80) {
        let solve =
            |rows| Exact::new().solve(&heirs(rows, Objective::Nash), &Settings::new()).unwrap();
        let (problem, solution) = (heirs(points(seed), Objective::Nash), solve(points(seed)));
        assert!(solution.is_optimal(), "seed {seed}");
        assert!(
            problem.envy(solution.allocation()).unwrap().iter().all(|envy| envy.is_ef1),
            "seed {seed}"
        );

        let mut scaled = points(seed);
        scaled[0].iter_mut().for_each(|value| *value *= 1e6);
        let welfare = problem.welfare(solve(scaled).allocation()).unwrap();
        assert!((welfare - solution.welfare()).abs() <= 1e-9 * welfare, "seed {seed}");
    }
}

#[test]
fn max_min_wastes_nothing_and_says_who_is_left_out() {
    let rows = [
        vec![1.0, 0.0, 0.0, 0.0],
        vec![9.0, 2.0, 5.0, 1.0],
        vec![0.0, 2.0, 1.0, 7.0],
        vec![0.0; 4],
    ];
    for solver in [&Auto::new() as &dyn Solver, &Exact::new(), &LocalSearch::new()] {
        let solution =
            solver.solve(&heirs(rows.clone(), Objective::MaxMin), &Settings::new()).unwrap();
        assert_eq!((*solution.welfare(), solution.total()), (0.0, 15.0));
        assert_eq!((solution.left_out(), solution.unassigned()), (vec![3], vec![]));
    }
}

#[test]
fn a_nash_mean_of_many_agents_overflows_nothing() {
    let count = 10_000;
    let agent = |own| {
        Agent::new(Additive::sparse(count, [(own, 1e200), ((own + 1) % count, 1e100)]).unwrap())
    };
    let builder = Problem::builder(count).with_agents((0..count).map(agent));
    let problem = builder.with_objective(Objective::Nash).build().unwrap();
    let solution = Auto::new().solve(&problem, &Settings::new()).unwrap();
    assert!(*solution.welfare() == 1e200 && solution.is_optimal());
}

#[test]
fn minimums_reach_pairs_of_no_value_in_a_large_sparse_problem() {
    let count = 2_000;
    for curve in [Curve::Cap(1e9), Curve::Sqrt] {
        let agent =
            |own: usize| Agent::new(Concave::sparse(count, [(own / 2, 4.0)], curve).unwrap());
        let builder =
            Problem::builder(count).with_agents((0..count).map(|own| agent(own).with_minimum(1)));
        let solution = Auto::new().solve(&builder.build().unwrap(), &Settings::new()).unwrap();
        let each = if curve == Curve::Sqrt { 2.0 } else { 4.0 };
        assert!(*solution.welfare() == each * 1_000.0 && solution.is_optimal());
    }
}

#[test]
fn jobs_that_cannot_fit_are_proven_not_to() {
    // The first rooms add up to enough, but each holds only two jobs. The others do not add up.
    for (jobs, room) in [(21, 8.0), (27, 8.0), (31, 9.0)] {
        let hours = Limit::of_sizes((0..jobs).map(|job| (job, 3.0))).with_most(room);
        let costs = |machine: usize| {
            (0..jobs).map(move |job| (job, ((job + 2) * (machine + 5) % 17) as f64))
        };
        let machines = (0..10).map(|machine| Agent::indifferent(jobs).with_costs(costs(machine)));
        let builder = Problem::builder(jobs).with_agents(machines).with_limit(hours);
        let problem = builder.with_minimums(vec![1; jobs]).build().unwrap();
        for solver in [&Auto::new() as &dyn Solver, &Exact::new()] {
            let error = solver.solve(&problem, &Settings::new()).unwrap_err();
            assert!(matches!(error, Error::NoAllocation(NoAllocation::Limits { .. })), "{error}");
        }
    }
}
