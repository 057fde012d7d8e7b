//! Nothing is wasted, and any values are taken that the sum takes.

use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::*;
use swm_valuations::{Additive, Concave, Coverage, Curve, Truncated};

use super::{FAIR, assert_nothing_is_wasted, solvers};

fn additive<T: Number>(values: &[f64]) -> Agent<T> {
    Agent::new(Additive::new(values.iter().map(|&value| T::from_finite(value))).unwrap())
}

fn problem<T: Number>(agents: &[Agent<T>], objective: Objective) -> Problem<T> {
    let builder = Problem::builder(agents[0].valuation().item_count());
    builder.with_agents(agents.iter().cloned()).with_objective(objective).build().unwrap()
}

#[test]
fn an_item_that_fits_only_in_floats_keeps_no_other_back() {
    let exact = BigRational::from_finite;
    let limit = Limit::of_sizes([(1, exact(1e9)), (2, exact(1e-8))]).with_most(exact(1e9));
    let agents = [
        additive(&[1.0, 0.0, 0.0, 0.0]),
        additive(&[0.0, 2.0, 1.0, 1.0]).with_required([1]).with_limit(limit),
    ];
    for objective in [Objective::MaxMin, Objective::Leximin] {
        for solver in solvers() {
            let solution = solver.solve(&problem(&agents, objective), &Settings::new()).unwrap();
            assert_eq!(solution.total(), exact(4.0));
        }
    }
}

#[test]
fn a_huge_total_hides_no_gain() {
    let capped = Concave::new([4.0, 5.0, 2.0, 6.0, 6.0, 1.0], Curve::Cap(2.0)).unwrap();
    let agents = [
        additive(&[3e28, 7e-33, 2e27, 8e-22, 2e-40, 7e18]),
        additive(&[1.0, 2.0, 3.0, 2.0, 2.0, 2.0]).with_required([0, 2]),
        Agent::new(Truncated::new(capped, 5.0).unwrap()).with_capacity(4),
    ];
    let builder = Problem::builder(6)
        .with_agents(agents)
        .with_supplies([1, 2, 2, 0, 3, 2])
        .with_minimums([0, 0, 0, 0, 1, 0]);
    for (seed, objective) in (0..4).flat_map(|seed| FAIR.map(|objective| (seed, objective))) {
        let problem = builder.clone().with_objective(objective).build().unwrap();
        let solution = Auto::new().solve(&problem, &Settings::new().with_seed(seed)).unwrap();
        assert!(solution.values()[1] > 4.0);
        assert_nothing_is_wasted(&problem, &solution);
    }
}

#[test]
fn everything_is_given_out_past_the_deadline() {
    let row =
        |agent: usize| (0..300).map(|item| (1 + (agent * item) % 17) as f64).collect::<Vec<_>>();
    let many: Vec<Agent> = (0..100).map(|agent| additive(&row(agent))).collect();
    for agents in [&[additive(&[1.0, 2.0]), additive(&[1.0, 2.0])][..], &many] {
        for (objective, solver) in
            FAIR.into_iter().flat_map(|own| solvers().map(|solver| (own, solver)))
        {
            let settings = Settings::new().with_time_limit(Duration::ZERO);
            let solution = solver.solve(&problem(agents, objective), &settings).unwrap();
            assert_eq!((solution.unassigned(), solution.left_out()), (vec![], vec![]));
        }
    }
}

#[test]
fn a_welfare_of_zero_is_not_optimal_while_more_could_be_served() {
    // Greedy gives the first item to the first agent, who could do without it.
    let agents: [Agent; 3] = [additive(&[2.0, 1.0]), additive(&[1.0, 0.0]), additive(&[0.0, 0.0])];
    for objective in FAIR {
        let solve = |settings| Auto::new().solve(&problem(&agents, objective), &settings).unwrap();
        let hurried = solve(Settings::new().with_time_limit(Duration::ZERO));
        assert!(!hurried.is_optimal() || hurried.left_out() == [2], "{hurried:?}");
        let solution = solve(Settings::new());
        assert!(solution.is_optimal() && solution.left_out() == [2]);
    }
}

#[test]
fn tiny_and_wide_values_are_solved() {
    let tiny: [Agent; 2] = [additive(&[1.0, 1e-300, 0.0]), additive(&[1.0, 2.0, 3.0])];
    let solution = Auto::new().solve(&problem(&tiny, Objective::Nash), &Settings::new()).unwrap();
    assert!(solution.values() == [1.0, 5.0] && solution.is_optimal());

    let wide: [Agent; 3] =
        [additive(&[1e30, 1e-280]), additive(&[1e30, 1e-280]), Agent::indifferent(2)];
    for objective in FAIR {
        let solution = Auto::new().solve(&problem(&wide, objective), &Settings::new()).unwrap();
        assert!(solution.left_out() == [2] && solution.is_optimal());
    }
}

#[test]
fn fair_objectives_take_any_values_that_the_sum_takes() {
    const SIZES: [f64; 10] = [0.0, 5e-324, 1e-310, 1e-300, 1e-150, 1.0, 3.0, 1e150, 1e300, 1e307];
    for seed in crate::rules::seeds(12) {
        let mut rng = Pcg64::seed_from_u64(seed);
        let sizes = [0; 3].map(|_| SIZES[rng.random_range(0..SIZES.len())]);
        let rows = [0; 3].map(|_| {
            [0; 4].map(|_| sizes[rng.random_range(0..3)] * f64::from(rng.random_range(1..4)))
        });
        let has_costs = seed % 4 == 3;
        let agents = rows.map(|row| match has_costs {
            true => Agent::indifferent(4).with_costs(row.into_iter().enumerate()),
            false => additive(&row),
        });
        let builder =
            Problem::builder(4).with_agents(agents).with_minimums([usize::from(has_costs); 4]);
        let solve = |objective| {
            Auto::new().solve(&builder.clone().with_objective(objective).build()?, &Settings::new())
        };
        for objective in
            FAIR.into_iter().skip(has_costs.into()).filter(|_| solve(Objective::Sum).is_ok())
        {
            let problem = builder.clone().with_objective(objective).build().unwrap();
            let allocation = |owners: usize| {
                let bundle = |agent| {
                    (0..4).filter(|&item| owners / 3_usize.pow(item as u32) % 3 == agent).collect()
                };
                Allocation::new((0..3).map(bundle))
            };
            let best = (0..81)
                .filter_map(|owners| problem.welfare(&allocation(owners)).ok())
                .fold(f64::MIN, f64::max);
            let solution =
                solve(objective).unwrap_or_else(|error| panic!("{objective} of {rows:?}: {error}"));
            let enough = best - 1e-9 * best.abs();
            assert!(
                *solution.upper_bound().unwrap() >= enough,
                "{objective} of {rows:?}: {solution:?}"
            );
            assert!(*solution.welfare() >= enough, "{objective} of {rows:?}: {solution:?}");
        }
    }
}

#[test]
fn an_overflow_is_named_as_one() {
    let agents: [Agent; 1] = [additive(&[1e300]).with_entitlement(1e-300)];
    for objective in [Objective::MaxMin, Objective::Leximin] {
        let outcome = Auto::new().solve(&problem(&agents, objective), &Settings::new());
        assert!(matches!(outcome, Err(Error::Overflow)), "{outcome:?}");
    }
}

#[test]
fn costs_are_refused_under_nash_and_beside_other_valuations() {
    let build = |agent: Agent, objective| {
        Problem::builder(2)
            .with_agents([agent.with_costs([(0, 1.0)])])
            .with_objective(objective)
            .build()
    };
    let refusal = build(additive(&[1.0, 2.0]), Objective::Nash).unwrap_err();
    assert!(matches!(
        refusal,
        Error::Contradiction(Contradiction::CostsUnderFairness { agent: 0 })
    ));
    for objective in [Objective::MaxMin, Objective::Leximin] {
        let refusal = build(Agent::new(Coverage::new([[0], [0]]).unwrap()), objective).unwrap_err();
        assert!(matches!(
            refusal,
            Error::Contradiction(Contradiction::CostsNotAdditive { agent: 0 })
        ));
    }
}

#[test]
fn values_that_differ_by_rounding_alone_tie() {
    // In floats 0.1 + 0.2 is above 0.3, and that must not cost the other agent its 5.
    let agents: [Agent; 2] = [additive(&[0.1, 0.2, 0.3]), additive(&[2.0, 3.0, 1.0])];
    for objective in [Objective::MaxMin, Objective::Leximin] {
        let agents = [
            agents[0]
                .clone()
                .with_limit(Limit::of_sizes([(0, 1.0), (1, 1.0), (2, 2.0)]).with_most(2.0)),
            agents[1].clone(),
        ];
        let solution = Auto::new().solve(&problem(&agents, objective), &Settings::new()).unwrap();
        assert_eq!(solution.values(), [0.3, 5.0]);
    }
}
