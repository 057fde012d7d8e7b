//! Branch and cut, which `auto` runs on additive values under rows: against enumeration, against the
//! tree of demand queries, and against planted answers.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::*;
use swm_valuations::Additive;

use crate::TreeAlone;
use crate::joint::JointCase;
use crate::rules::{is_at_least, seeds};

fn assert_settled<T: Number>(count: u64) {
    // These are the seeds whose agents are all additive.
    for seed in seeds(count).map(|seed| 5 * (seed + 1_000)) {
        let case = JointCase::<T>::random(seed, Objective::Sum);
        let outcome =
            case.check(&Auto::new(), &case.allocations(&|_| true), &Settings::new(), seed);
        assert_eq!(outcome, [true; 2], "seed {seed}");
    }
}

#[test]
fn additive_values_under_any_rules_agree_with_enumeration() {
    assert_settled::<f64>(400);
    assert_settled::<BigRational>(80);
}

/// Machines with two tight limits each, jobs that must be done, and optional ones that need two
/// machines. Values and sizes are multiples of the units.
fn machines<T: Number>(seed: u64, value_unit: &T, size_unit: &T) -> Problem<T> {
    let (mut rng, jobs) = (Pcg64::seed_from_u64(seed), 9);
    let mut amounts = |unit: &T, most: u32| -> Vec<_> {
        (0..jobs).map(|_| T::from_finite(rng.random_range(1..=most).into()) * unit).collect()
    };
    let machine = |position: usize| {
        let mut agent = Agent::new(Additive::new(amounts(value_unit, 30)).unwrap());
        for (most, room) in [(20, 27.0), (3, 6.0)] {
            let limit = Limit::of_sizes(amounts(size_unit, most).into_iter().enumerate());
            agent = agent.with_limit(limit.with_most(T::from_finite(room) * size_unit));
        }
        agent = agent.with_costs(amounts(value_unit, 12).into_iter().enumerate());
        if position == 0 { agent.with_minimum(3).optional() } else { agent }
    };
    let counts: Vec<_> = (0..jobs).map(|job| 1 + usize::from(job < 3)).collect();
    let builder = Problem::builder(jobs).with_agents((0..4).map(machine)).with_optional_items(0..3);
    builder.with_minimums(counts.clone()).with_supplies(counts).build().unwrap()
}

fn assert_agrees_with_the_other_tree<T: Number>(count: u64, value_unit: T, size_unit: T) {
    let mut solved = 0;
    for seed in seeds(count) {
        let problem = machines(seed, &value_unit, &size_unit);
        let [own, other] = [&Exact::new() as &dyn Solver<T>, &TreeAlone]
            .map(|solver| solver.solve(&problem, &Settings::new()).ok());
        assert_eq!(own.is_some(), other.is_some(), "seed {seed}");
        for (own, other) in own.iter().zip(&other) {
            let scaled = |amount: &T| amount.clone() / &value_unit;
            let best = scaled(other.welfare());
            assert!(
                own.is_optimal() && is_at_least(&scaled(own.welfare()), &best, 1e-9),
                "seed {seed}"
            );
            assert!(is_at_least(&scaled(own.upper_bound().unwrap()), &best, 1e-13), "seed {seed}");
            solved += 1;
        }
    }
    assert!(2 * solved > count);
}

#[test]
fn tight_limits_agree_with_the_tree_of_demand_queries_at_any_scale() {
    for (value_unit, size_unit) in [(1.0, 1.0), (0.37, 0.1), (1e-150, 1e150), (1e150, 1e-150)] {
        assert_agrees_with_the_other_tree(15, value_unit, size_unit);
    }
    // No denominator of a welfare is known here, so ties are followed down to allocations.
    let tiny = BigRational::new(1.into(), 7.into()).pow(20);
    assert_agrees_with_the_other_tree(6, tiny, BigRational::new(1.into(), 3.into()));
}

/// Each pupil attends a workshop in each of three periods, and no topic twice. The planted workshops
/// are worth their price and 1 more, and others at most that. All are full, which proves the optimum.
#[test]
fn planted_timetables_are_proven() {
    let (pupils, periods, topics) = (240, 3, 8);
    for seed in seeds(2) {
        let mut rng = Pcg64::seed_from_u64(seed);
        let prices: Vec<_> = (0..periods * topics).map(|_| rng.random_range(3..9)).collect();
        let mut order: Vec<_> = (0..pupils).collect();
        order.shuffle(&mut rng);
        let pupil = |pupil: usize| {
            let worth = |(item, price): (usize, &i32)| {
                let is_planted = item % topics == (pupil + item / topics) % topics;
                f64::from(price + if is_planted { 1 } else { rng.random_range(-3..=1) })
            };
            Agent::new(Additive::new(prices.iter().enumerate().map(worth)).unwrap())
        };
        let mut builder = Problem::builder(prices.len()).with_agents(order.into_iter().map(pupil));
        for period in 0..periods {
            let limit = Limit::of_items(period * topics..(period + 1) * topics);
            builder = builder.with_limit(limit.with_least(1.0).with_most(1.0));
        }
        for topic in 0..topics {
            let limit = Limit::of_items((topic..prices.len()).step_by(topics));
            builder = builder.with_limit(limit.with_most(1.0));
        }
        let problem = builder.with_supplies(vec![pupils / topics; prices.len()]).build().unwrap();
        let solution = Auto::new().solve(&problem, &Settings::new()).unwrap();
        let best =
            prices.iter().map(|price| f64::from(price + 1)).sum::<f64>() * (pupils / topics) as f64;
        assert_eq!((*solution.welfare(), solution.is_optimal()), (best, true), "seed {seed}");
    }
}
