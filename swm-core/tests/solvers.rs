//! What every solver owes its caller, on closures.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use swm_core::*;

fn solvers() -> Vec<Box<dyn Solver>> {
    vec![
        Box::new(Auto::new()),
        Box::new(Greedy::new()),
        Box::new(LazyGreedy::new()),
        Box::new(ContinuousGreedy::new()),
        Box::new(SmoothGreedy::new()),
        #[cfg(feature = "config-lp")]
        Box::new(ConfigLp::new()),
        Box::new(LocalSearch::new()),
        Box::new(Exact::new()),
    ]
}

/// Every solver's solution, each seen to be feasible and to report its own value.
fn solve_all(problem: &Problem, settings: &Settings) -> Vec<Solution> {
    let solutions: Vec<_> = solvers().iter().map(|s| s.solve(problem, settings).unwrap()).collect();
    for solution in &solutions {
        assert_eq!(problem.welfare(solution.allocation()), Ok(*solution.welfare()));
    }
    solutions
}

fn assert_all_reach(problem: &Problem, welfare: f64) {
    for solution in solve_all(problem, &Settings::new()) {
        assert_eq!(*solution.welfare(), welfare, "{solution:?}");
    }
}

fn counting(items: usize, each: f64) -> Agent {
    Agent::new(from_fn(items, move |bundle| each * bundle.len() as f64))
}

fn rooting(items: usize) -> Agent {
    Agent::new(from_fn(items, |bundle| bundle.iter().map(|&j| 1.0 + j as f64).sum::<f64>().sqrt()))
}

#[test]
fn nothing_to_share_is_a_valid_problem() {
    assert_all_reach(&Problem::new(0, [counting(0, 1.0)]).unwrap(), 0.0);
    assert_all_reach(&Problem::new(3, []).unwrap(), 0.0);
    assert_all_reach(&Problem::with_supplies(vec![0, 0], [counting(2, 1.0)]).unwrap(), 0.0);
}

#[test]
fn no_item_is_given_twice_when_gains_tie() {
    assert_all_reach(&Problem::new(4, vec![counting(4, 1.0); 3]).unwrap(), 4.0);
    assert_all_reach(&Problem::with_supplies(vec![9, 2], vec![counting(2, 1.0); 3]).unwrap(), 5.0);
}

#[test]
fn worthless_items_break_no_rule_and_the_gap_is_zero() {
    let problem = Problem::new(3, vec![counting(3, 0.0).with_forbidden([0, 2]); 2]).unwrap();
    assert_all_reach(&problem, 0.0);
    let solution = Auto::new().solve(&problem, &Settings::new()).unwrap();
    assert_eq!((solution.upper_bound(), solution.gap()), (Some(&0.0), Some(0.0)));
}

#[test]
fn capacity_zero_means_none_and_a_large_one_means_all() {
    for (capacity, welfare) in [(0, 0.0), (3, 3.0), (4, 3.0), (usize::MAX, 3.0)] {
        assert_all_reach(
            &Problem::new(3, [counting(3, 1.0).with_capacity(capacity)]).unwrap(),
            welfare,
        );
    }
}

#[test]
fn greedy_breaks_ties_for_the_first_agent_and_checks_its_order() {
    let agents = [
        counting(2, 1.0).with_forbidden([1]),
        counting(2, 1.0),
        counting(2, 1.0).with_forbidden([0]),
    ];
    let problem = Problem::new(2, agents).unwrap();
    let solution = Greedy::new().solve(&problem, &Settings::new()).unwrap();
    assert_eq!(solution.allocation().bundles(), [vec![0], vec![1], vec![]]);
    for order in [vec![0], vec![0, 0], vec![0, 1, 2]] {
        assert!(Greedy::new().with_order(order).solve(&problem, &Settings::new()).is_err());
    }
}

#[test]
fn online_greedy_is_greedy_in_the_order_of_arrival() {
    let problem =
        Problem::with_supplies(vec![1, 2, 1, 1, 2], [rooting(5), rooting(5), counting(5, 0.4)])
            .unwrap();
    let (order, mut online) = ([3, 1, 4, 0, 2], OnlineGreedy::new(&problem));
    for item in order {
        assert_eq!(online.assign(item).unwrap().len(), problem.supplies()[item]);
    }
    let offline = Greedy::new().with_order(order).solve(&problem, &Settings::new()).unwrap();
    assert_eq!(&online.allocation(), offline.allocation());
    assert!(online.assign(3).is_err() && online.assign(5).is_err());
}

#[test]
fn an_infeasible_warm_start_says_why() {
    let problem =
        Problem::new(3, [rooting(3).with_capacity(1), rooting(3).with_forbidden([2])]).unwrap();
    let cases = [
        (vec![vec![]], Infeasibility::AgentCount { expected: 2, found: 1 }),
        (vec![vec![3], vec![]], Infeasibility::NoSuchItem { agent: 0, item: 3 }),
        (vec![vec![], vec![1, 1]], Infeasibility::Repeated { agent: 1, item: 1 }),
        (vec![vec![], vec![2]], Infeasibility::Forbidden { agent: 1, item: 2 }),
        (vec![vec![0, 1], vec![]], Infeasibility::OverCapacity { agent: 0, held: 2, capacity: 1 }),
        (vec![vec![0], vec![0]], Infeasibility::OverSupply { item: 0, supply: 1 }),
    ];
    for (bundles, cause) in cases {
        let settings = Settings::new().with_warm_start(Allocation::new(bundles));
        for solver in solvers() {
            assert_eq!(
                solver.solve(&problem, &settings).unwrap_err(),
                Error::WarmStart(cause.clone())
            );
        }
    }
}

#[test]
fn pointers_stand_in_for_solvers_and_valuations() {
    struct Refusing;
    impl Solver for Refusing {
        fn search(&self, _: &mut Run) -> Result<()> {
            Err(Error::custom("no licence"))
        }
    }
    fn welfare(solver: impl Solver) -> Result<f64> {
        let shared: Arc<dyn Valuation> = Arc::new(from_fn(2, |bundle| bundle.len() as f64));
        let problem = Problem::with_supplies([1, 2], vec![Agent::new(shared); 2])?;
        Ok(*solver.solve(&problem, &Settings::new())?.welfare())
    }
    let boxed: Box<dyn Solver> = Box::new(Greedy::new());
    assert_eq!((welfare(&boxed), welfare(boxed)), (Ok(3.0), Ok(3.0)));
    assert_eq!(welfare(Arc::new(Refusing)).unwrap_err().to_string(), "no licence");
}

#[test]
fn a_bad_problem_is_refused_when_built() {
    let error = |items, agent| Problem::new(items, [agent]).unwrap_err();
    assert_eq!(error(3, rooting(2)), Error::ItemCount { agent: 0, expected: 3, found: 2 });
    assert_eq!(
        error(2, rooting(2).with_forbidden([2])),
        Infeasibility::NoSuchItem { agent: 0, item: 2 }.into()
    );
    assert!(matches!(error(2, Agent::new(from_fn(2, |_| 1.0))), Error::FaultyValuation { .. }));
    assert!(matches!(error(1 << 40, rooting(1 << 40)), Error::TooLarge { .. }));
    assert!(
        Settings::new().with_gap(f64::NAN).is_err() && SmoothGreedy::new().with_steps(0).is_err()
    );
}

#[test]
fn a_faulty_valuation_ends_the_run_and_is_named() {
    for bad in [f64::NAN, f64::INFINITY, 0.5, -1.0] {
        let faulty =
            from_fn(3, move |bundle| if bundle.len() == 2 { bad } else { bundle.len() as f64 });
        let problem = Problem::new(3, [counting(3, 0.1), Agent::new(faulty)]).unwrap();
        for (position, solver) in solvers().iter().enumerate() {
            match solver.solve(&problem, &Settings::new()) {
                Err(Error::FaultyValuation { agent: 1, bundle, .. }) => assert!(bundle.len() >= 2),
                other => panic!("solver {position} with {bad}: {other:?}"),
            }
        }
    }
}

#[test]
fn a_gain_that_is_negative_by_rounding_is_no_fault() {
    let noisy = from_fn(3, |bundle| [0.0, 1.0, 1.0 - 1e-15, 1.0][bundle.len()]);
    for solution in solve_all(&Problem::new(3, [Agent::new(noisy)]).unwrap(), &Settings::new()) {
        assert!(*solution.welfare() > 0.999);
    }
}

#[test]
fn a_supermodular_valuation_that_beats_its_bound_is_an_error() {
    let squares = Agent::new(from_fn(3, |bundle| bundle.len().pow(2) as f64)).with_capacity(2);
    let result = Auto::new().solve(&Problem::new(3, [squares]).unwrap(), &Settings::new());
    assert!(matches!(result, Err(Error::BrokenBound { .. })), "{result:?}");
}

#[test]
fn totals_that_overflow_are_an_error() {
    let huge = Agent::new(from_fn(2, |bundle| 1e308 * bundle.len().min(1) as f64));
    let result = Auto::new().solve(&Problem::new(2, vec![huge; 2]).unwrap(), &Settings::new());
    assert_eq!(result.unwrap_err(), Error::Overflow);
}

#[test]
fn values_of_any_magnitude_are_solved_alike() {
    let welfare = |scale: f64| {
        let scaled =
            from_fn(6, move |bundle| scale * bundle.iter().map(|&j| j as f64).sum::<f64>().sqrt());
        let problem = Problem::new(6, vec![Agent::new(scaled); 3]).unwrap();
        let solution = Auto::new().solve(&problem, &Settings::new()).unwrap();
        assert!(solution.is_optimal(), "{scale}: {solution:?}");
        solution.welfare() / scale
    };
    for scale in [1e-250, 1.0, 1e250] {
        assert!((welfare(scale) - 3.0 * 5_f64.sqrt()).abs() < 1e-9);
    }
}

#[test]
fn a_run_that_is_cut_short_says_so() {
    let problem = Problem::new(30, vec![rooting(30); 4]).unwrap();
    let cancellation = Cancellation::new();
    cancellation.cancel();
    let cases = [
        (Settings::new().with_cancellation(cancellation), Termination::Cancelled),
        (Settings::new().with_time_limit(Duration::ZERO), Termination::TimeLimit),
    ];
    for (settings, termination) in cases {
        assert!(solve_all(&problem, &settings).iter().all(|s| s.termination() == termination));
    }
}

#[test]
fn an_observer_sees_values_rise_and_bounds_fall_and_can_cancel() {
    let (seen, cancellation) = (Arc::new(Mutex::new(Vec::new())), Cancellation::new());
    let (log, switch) = (seen.clone(), cancellation.clone());
    let observer = move |progress: &Progress| {
        let mut log = log.lock().unwrap();
        log.push((progress.value, progress.bound.unwrap_or(f64::INFINITY)));
        (log.len() == 4).then(|| switch.cancel());
    };
    let settings = Settings::new().with_observer(observer).with_cancellation(cancellation);
    let solution =
        Auto::new().solve(&Problem::new(31, vec![rooting(31); 5]).unwrap(), &settings).unwrap();
    let seen = seen.lock().unwrap();
    assert!(seen.is_sorted_by(|a, b| a.0 <= b.0 && a.1 >= b.1));
    assert_eq!(seen.last(), Some(&(*solution.welfare(), *solution.upper_bound().unwrap())));
    assert_eq!(solution.termination(), Termination::Cancelled);
}

#[test]
fn a_closure_gets_a_useful_bound() {
    let problem = Problem::new(40, vec![rooting(40); 4]).unwrap();
    let solution = Auto::new().solve(&problem, &Settings::new().with_gap(0.3).unwrap()).unwrap();
    assert_eq!(solution.termination(), Termination::WithinGap);
    assert!(*solution.upper_bound().unwrap() >= 4.0 * 205_f64.sqrt());
}

/// Two agents for whom the configuration LP is 4 and the optimum 10/3 (Feige and Vondrák).
fn lp_gap_problem() -> Problem<BigRational> {
    let agent = |ab_and_cd: i32, ac_and_bd: i32| {
        Agent::new(from_fn(4, move |bundle| {
            let thirds = match bundle {
                [] => 0,
                [_] => 3,
                [0, 1] | [2, 3] => ab_and_cd,
                [0, 2] | [1, 3] => ac_and_bd,
                [_, _] => 5,
                _ => 6,
            };
            BigRational::new(thirds.into(), 3.into())
        }))
    };
    Problem::new(4, [agent(6, 4), agent(4, 6)]).unwrap()
}

#[test]
fn exact_closes_the_lp_gap() {
    let solution = Exact::new().solve(&lp_gap_problem(), &Settings::new()).unwrap();
    assert_eq!(solution.welfare().to_string(), "10/3");
    assert!(solution.is_optimal());
}

#[cfg(feature = "config-lp")]
#[test]
fn config_lp_bounds_at_the_lp_and_rounds_to_three_quarters_of_it() {
    let solve =
        |seed| ConfigLp::new().solve(&lp_gap_problem(), &Settings::new().with_seed(seed)).unwrap();
    let bound = solve(0).upper_bound().unwrap().to_float();
    assert!((4.0..4.000_001).contains(&bound), "{bound}");
    assert!((0..40).map(|seed| solve(seed).welfare().to_float()).sum::<f64>() / 40.0 >= 3.0);
}

#[test]
fn random_rounding_keeps_every_share_on_average() {
    let agents = [rooting(4).with_capacity(2), rooting(4).with_capacity(1), rooting(4)];
    let problem = Problem::with_supplies(vec![1, 2, 1, 1], agents).unwrap();
    let point = ContinuousGreedy::new().climb(&problem, &Settings::new()).unwrap();
    let rounded: Vec<_> = (0..4000).map(|seed| point.round(seed).unwrap()).collect();
    assert!(rounded.iter().all(|allocation| problem.welfare(allocation).is_ok()));
    assert!(point.shares(0).any(|(_, share)| share < 0.9));
    for agent in 0..3 {
        for (item, share) in point.shares(agent) {
            let hits = rounded.iter().filter(|a| a.bundles()[agent].contains(&item)).count();
            assert!((hits as f64 / 4000.0 - share).abs() < 0.03, "agent {agent}, item {item}");
        }
    }
}
