//! Every solver against enumeration, on mixed families with random constraints.

mod derived;
mod fair;
mod joint;
mod linear;
mod market;
mod nested;
mod reference;
mod rules;
mod search;
mod sparse;

use std::f64::consts::E;
use std::time::Duration;

use market::{Rules, optimum, random_problem};
use swm_core::*;
use swm_valuations::{Additive, Coverage, Curve, Features, Scaled};

fn solvers<T: Number>() -> Vec<Box<dyn Solver<T>>> {
    vec![
        Box::new(Auto::new()),
        Box::new(Greedy::new()),
        Box::new(LazyGreedy::new()),
        Box::new(ContinuousGreedy::new()),
        Box::new(SmoothGreedy::new()),
        Box::new(ConfigLp::new()),
        Box::new(LocalSearch::new()),
        Box::new(Exact::new()),
    ]
}

/// The welfare, once it is seen to be the allocation's, and the bound to be above the optimum.
fn checked<T: Number>(
    solver: &dyn Solver<T>,
    problem: &Problem<T>,
    settings: &Settings,
    best: &T,
) -> f64 {
    let solution = solver.solve(problem, settings).unwrap();
    assert_eq!(problem.values(solution.allocation()).unwrap(), solution.values());
    assert_eq!(problem.welfare(solution.allocation()).unwrap(), *solution.welfare());
    // In floats, allocations that tie can differ in their last digits.
    let least = best.clone() * T::from_finite(if T::EXACT { 1.0 } else { 1.0 - 1e-14 });
    assert!(
        solution.upper_bound().is_none_or(|bound| *bound >= least),
        "{solution:?} under {best}"
    );
    solution.welfare().to_float()
}

fn mean_welfare(solver: &dyn Solver, problem: &Problem, best: f64) -> f64 {
    let run = |seed| checked(solver, problem, &Settings::new().with_seed(seed), &best);
    (0..12).map(run).sum::<f64>() / 12.0
}

#[test]
fn greedy_solvers_reach_their_ratios() {
    for seed in 0..900 {
        let rules = [Rules::Plain, Rules::Uncapped, Rules::All][seed as usize / 300];
        let problem = random_problem::<f64>(seed, rules);
        let best = optimum(&problem);
        let welfare =
            |solver: &dyn Solver| checked(solver, &problem, &Settings::new(), &best) + 1e-9;
        let (greedy, lazy) = match (problem.agents().len(), rules) {
            (1, Rules::All) => (0.0, 1.0 - 1.0 / E),
            (_, Rules::All) => (0.0, 1.0 / 3.0),
            _ => (0.5, 0.5),
        };
        assert!(welfare(&Greedy::new()) >= greedy * best, "seed {seed}");
        assert!(welfare(&LazyGreedy::new()) >= lazy * best, "seed {seed}");
        if seed.is_multiple_of(10) {
            assert!(welfare(&LocalSearch::new()) >= welfare(&Greedy::new()), "seed {seed}");
        }
    }
}

#[test]
fn the_climbs_average_their_ratio() {
    for seed in 0..60 {
        let problem = random_problem(seed, if seed < 20 { Rules::Plain } else { Rules::All });
        let best = optimum(&problem);
        for solver in [&ContinuousGreedy::new() as &dyn Solver, &SmoothGreedy::new()] {
            assert!(mean_welfare(solver, &problem, best) >= (1.0 - 1.0 / E) * best, "seed {seed}");
        }
    }
}

#[test]
fn config_lp_averages_its_ratio_of_its_own_bound() {
    for seed in 0..60 {
        let problem = random_problem(seed, if seed < 30 { Rules::Plain } else { Rules::All });
        let solution = ConfigLp::new().solve(&problem, &Settings::new()).unwrap();
        let agents = problem.agents().len() as f64;
        let promised = (1.0 - (1.0 - 1.0 / agents).powf(agents)) * solution.upper_bound().unwrap();
        let mean = mean_welfare(&ConfigLp::new(), &problem, optimum(&problem));
        assert!(mean >= promised * (1.0 - 1e-5) - 1e-9, "seed {seed}: {mean} under {promised}");
    }
}

fn assert_optimal<T: Number>(solver: &dyn Solver<T>, seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let problem = random_problem::<T>(seed, Rules::All);
        let (best, solution) =
            (optimum(&problem), solver.solve(&problem, &Settings::new()).unwrap());
        assert!(solution.is_optimal(), "seed {seed}: {solution:?}");
        if T::EXACT {
            assert_eq!(
                (solution.welfare(), solution.upper_bound()),
                (&best, Some(&best)),
                "seed {seed}"
            );
        } else {
            assert!(solution.welfare().to_float() >= best.to_float() * (1.0 - 1e-9), "seed {seed}");
            assert!(solution.upper_bound().unwrap().to_float() >= best.to_float() * (1.0 - 1e-14));
        }
    }
}

#[test]
fn exact_and_auto_prove_the_optimum() {
    assert_optimal::<f64>(&Exact::new(), 0..400);
    assert_optimal::<f64>(&Auto::new(), 400..600);
}

#[test]
fn exact_is_exact_in_fractions() {
    assert_optimal::<BigRational>(&Exact::new(), 0..150);
}

/// Skips the heuristics, so that the tree has to find the optimum as well as prove it.
struct TreeAlone;

impl<T: Number> Solver<T> for TreeAlone {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        Exact::new().with_starting_prices(vec![0.0; run.problem().item_count()]).search(run)
    }

    fn knows(&self, _: Rule) -> bool {
        true
    }

    fn honours(&self, _: Rule) -> bool {
        true
    }
}

#[test]
fn the_tree_alone_finds_the_optimum() {
    assert_optimal::<f64>(&TreeAlone, 0..1200);
    assert_optimal::<BigRational>(&TreeAlone, 1200..1400);
}

#[test]
fn no_bound_is_below_the_optimum_however_early_a_run_ends() {
    for seed in 0..150 {
        let problem = random_problem::<f64>(seed, Rules::All);
        let best = optimum(&problem);
        let settings = Settings::new().with_time_limit(Duration::from_micros(seed * seed / 16));
        for solver in solvers() {
            checked(&*solver, &problem, &settings, &best);
        }
        assert!(Auto::new().solve(&problem, &settings).unwrap().upper_bound().is_some());
        for work in [0, 300, 3_000, 30_000, 100_000] {
            let exact =
                Exact::new()
                    .with_work_limit(work)
                    .with_starting_prices(vec![1.0; problem.item_count()]);
            checked(&exact, &problem, &Settings::new(), &best);
        }
    }
}

#[test]
fn every_solver_is_sound_in_fractions_and_keeps_a_warm_start() {
    for seed in 0..12 {
        let problem = random_problem::<BigRational>(seed, Rules::All);
        let start = Exact::new().solve(&problem, &Settings::new()).unwrap();
        let (best, warm) =
            (optimum(&problem), Settings::new().with_warm_start(start.allocation().clone()));
        for solver in solvers() {
            checked(&*solver, &problem, &Settings::new(), &best);
            assert_eq!(checked(&*solver, &problem, &warm, &best), best.to_float());
        }
    }
}

#[test]
fn fractions_tell_apart_what_floats_cannot() {
    let tiny = BigRational::new(1.into(), 10.into()).pow(40);
    let nearly_one = |steps: i32| {
        BigRational::from_integer(1.into()) + &tiny * BigRational::from_integer(steps.into())
    };
    let agent = |steps: [i32; 3]| {
        Agent::new(Additive::new(steps.map(nearly_one)).unwrap()).with_capacity(1)
    };
    let problem = Problem::new(3, [agent([0, 1, 5]), agent([3, 0, 4]), agent([1, 2, 0])]).unwrap();
    let solution = Exact::new().solve(&problem, &Settings::new()).unwrap();
    assert_eq!(solution.allocation().bundles(), [[2], [0], [1]]);
    assert_eq!(solution.upper_bound(), Some(solution.welfare()));
}

#[test]
fn a_seed_gives_one_result_on_any_number_of_threads() {
    let covers = (0..60).map(|item| [item % 23, item * item % 23, (7 * item + 3) % 23]);
    let problem: Problem =
        Problem::new(60, vec![Agent::new(Coverage::new(covers).unwrap()); 6]).unwrap();
    let settings = Settings::new().with_seed(5).with_gap(0.02).unwrap();
    let randomized: [&(dyn Solver + Sync); 4] =
        [&Auto::new(), &SmoothGreedy::new(), &ContinuousGreedy::new(), &LocalSearch::new()];
    for solver in randomized {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solver.solve(&problem, &settings)).unwrap()
        });
        assert_eq!(
            (one.allocation(), one.upper_bound()),
            (three.allocation(), three.upper_bound())
        );
    }
}

#[test]
fn a_sparse_problem_costs_its_offers() {
    let (agents, items) = (2_000, 1_000_000);
    let bidder =
        |agent| Agent::new(Additive::sparse(items, [(agent, 1.0), (agent + 1, 2.0)]).unwrap());
    let problem = Problem::new(items, (0..agents).map(bidder)).unwrap();
    let solution = Greedy::new().solve(&problem, &Settings::new()).unwrap();
    assert_eq!(*solution.welfare(), 1.0 + 2.0 * agents as f64);
    assert_eq!(solution.queries().marginal, 2 * agents as u64);
}

#[test]
fn general_demand_brackets_the_best_bundle() {
    for seed in 0..300 {
        let problem = random_problem::<f64>(seed, Rules::Plain);
        let valuation = dyn_clone::clone_box(problem.agents()[0].valuation());
        let prices: Vec<_> =
            (0..problem.item_count() as u64).map(|j| ((seed + 3 * j) % 5) as f64).collect();
        let (best, found) =
            (kit::demand_by_enumeration(&valuation, &prices), kit::demand(&valuation, &prices));
        let (best, found) = (*best.unwrap().utility(), found.unwrap());
        assert!(
            *found.utility() >= best - 1e-9 && (best..best + 1e-6).contains(found.ceiling()),
            "seed {seed}"
        );
    }
}

#[test]
fn extreme_weights_leave_bounds_true() {
    for (amount, weight) in [(1e300, 1e-200), (1e-20, 1e300)] {
        let features = |amounts: [f64; 3]| {
            Features::new(amounts.map(|x| [x * amount]), Curve::Sqrt)?.with_weights([weight])
        };
        let agents =
            [[1.0, 2.0, 3.0], [3.0, 2.0, 2.0]].map(|row| Agent::new(features(row).unwrap()));
        let problem = Problem::new(3, agents).unwrap();
        let best = optimum(&problem);
        assert!(checked(&Auto::new(), &problem, &Settings::new(), &best) >= best * (1.0 - 1e-9));
    }
}

#[test]
fn fractions_that_floats_would_lose_are_refused() {
    let power = |exponent| BigRational::from_integer(10.into()).pow(exponent);
    assert!(Additive::new([power(-400)]).is_err());
    let tiny = Scaled::new(Additive::new([power(-200)]).unwrap(), power(-200)).unwrap();
    assert!(
        swm_core::Valuation::tolerance(&Scaled::new(tiny, power(300)).unwrap()).absolute() > 1e-100
    );
}

#[test]
fn auto_is_never_below_greedy_at_a_middle_size() {
    for seed in 0..6_usize {
        let element =
            |agent: usize, item: usize, k: usize| (seed + agent + item * k).pow(3) % 1009 % 70;
        let agent = |agent| {
            let covers = (0..120).map(|item| (1..4).map(move |k| element(agent, item, k)));
            Agent::new(Coverage::<f64>::new(covers).unwrap()).with_capacity(5 + 9 * seed)
        };
        let problem = Problem::new(120, (0..6).map(agent)).unwrap();
        // So wide a gap ends the run after its first allocations.
        let settings = Settings::new().with_gap(0.9).unwrap();
        let welfare = |solver: &dyn Solver| *solver.solve(&problem, &settings).unwrap().welfare();
        assert!(welfare(&Auto::new()) >= welfare(&Greedy::new()), "seed {seed}");
    }
}
