//! Local search with no tree to fall back on: against enumeration, and against planted answers.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::*;
use swm_valuations::{Concave, Curve, FacilityLocation};

use crate::joint::JointCase;
use crate::rules::seeds;

fn solve(solver: &dyn Solver, problem: &Problem, seed: u64) -> Solution {
    let solution = solver.solve(problem, &Settings::new().with_seed(seed));
    let solution = solution.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    assert_eq!(problem.values(solution.allocation()).unwrap(), solution.values());
    solution
}

/// An agent whose value is the root of a sum.
fn rooted(values: impl IntoIterator<Item = f64>) -> Agent {
    Agent::new(Concave::new(values, Curve::Sqrt).unwrap())
}

#[test]
fn local_search_finds_the_optimum_of_nearly_all_tiny_cases_with_joint_rules() {
    let (mut cases, mut optimal) = (0, 0);
    for seed in seeds(200) {
        let case = JointCase::<f64>::random(seed, Objective::Sum);
        let feasible = case.allocations(&|_| true);
        let welfares = feasible.iter().map(|own| case.problem.welfare(own).unwrap());
        let Some(best) = welfares.reduce(f64::max) else { continue };
        let solution = solve(&LocalSearch::new(), &case.problem, seed);
        assert!(feasible.contains(solution.allocation()), "seed {seed}");
        cases += 1;
        optimal += usize::from(*solution.welfare() >= best - 1e-9 * best.abs());
    }
    assert!(cases >= 30 && 100 * optimal >= 97 * cases, "{optimal} of {cases}");
}

/// Bins of 1,000 that three items each fill exactly.
#[test]
fn planted_triplets_are_packed_whatever_the_valuation() {
    const BINS: usize = 12;
    for seed in seeds(2) {
        let mut rng = Pcg64::seed_from_u64(seed);
        let triplet = |_| {
            let first = rng.random_range(380..490);
            let second = rng.random_range(250..(1000 - first) / 2);
            [first, second, 1000 - first - second].map(f64::from)
        };
        let mut sizes: Vec<_> = (0..BINS).flat_map(triplet).collect();
        sizes.shuffle(&mut rng);
        let agent = |_| match seed % 2 {
            0 => Agent::indifferent(3 * BINS),
            _ => rooted((0..3 * BINS).map(|_| rng.random())),
        };
        let problem = Problem::builder(3 * BINS)
            .with_agents((0..BINS).map(agent))
            .with_minimums([1; 3 * BINS])
            .with_limit(Limit::of_sizes(sizes.into_iter().enumerate()).with_most(1000.0))
            .build()
            .unwrap();
        solve(&Auto::new(), &problem, seed);
    }
}

/// Pupils take two courses each, or none if they are optional. A planted timetable runs two courses in
/// three. Every rule holds it tightly: the sizes of the courses, a least of the first pupils in each, a
/// purse, the pupils of each pair of courses, and pairs of pupils who are apart.
fn planted_courses(seed: u64) -> (Problem, Allocation) {
    const PUPILS: usize = 60;
    const COURSES: usize = 15;
    let mut rng = Pcg64::seed_from_u64(seed);
    let mut running = Vec::from_iter(0..COURSES);
    running.shuffle(&mut rng);
    running.truncate(2 * COURSES / 3);
    let choose = |pupil: usize| {
        let first = pupil % running.len();
        let second = (first + 1 + pupil / running.len()) % running.len();
        let mut bundle = vec![running[first], running[second]];
        bundle.sort_unstable();
        bundle
    };
    let bundles: Vec<_> = (0..PUPILS).map(choose).collect();
    let size = 2 * PUPILS / running.len();
    let fees: Vec<_> = (0..COURSES).map(|_| f64::from(rng.random_range(1..20))).collect();
    let pairs = || bundles.iter().flatten().copied();

    let agent = |pupil: usize| {
        let liking =
            |course| rng.random::<f64>() + f64::from(bundles[pupil].contains(&course)) / 4.0;
        let agent = rooted((0..COURSES).map(liking)).with_minimum(2).with_capacity(2);
        if pupil.is_multiple_of(5) { agent.optional() } else { agent }
    };
    let purse = Quota::of_sizes(fees.iter().copied().enumerate());
    let mut builder = Problem::builder(COURSES)
        .with_agents((0..PUPILS).map(agent))
        .with_minimums([size - 1; COURSES])
        .with_supplies([size + 1; COURSES])
        .with_optional_items(0..COURSES)
        .with_quota(purse.with_most(pairs().map(|course| fees[course]).sum()))
        .with_quota(Quota::of_all_items().with_agents(0..20).for_each_item().with_least(3.0));
    for course in (1..COURSES).step_by(2) {
        let taken = pairs().filter(|own| (course - 1..=course).contains(own)).count();
        builder =
            builder.with_quota(Quota::of_items([course - 1, course]).with_most(taken as f64 + 1.0));
    }
    for _ in 0..PUPILS {
        let pair = [(); 2].map(|()| rng.random_range(0..PUPILS));
        if bundles[pair[0]].iter().all(|course| !bundles[pair[1]].contains(course)) {
            let apart = Quota::of_all_items().with_agents(pair).for_each_item();
            builder = builder.with_quota(apart.with_most(1.0));
        }
    }
    (builder.build().unwrap(), Allocation::new(bundles))
}

#[test]
fn local_search_matches_a_planted_timetable_under_all_joint_rules() {
    for seed in seeds(2) {
        let (problem, planted) = planted_courses(seed);
        let found = *solve(&LocalSearch::new(), &problem, seed).welfare();
        assert!(found >= problem.welfare(&planted).unwrap(), "seed {seed}");
    }
}

/// Each item but two is a small loss, so no single move leads to the bundle.
#[test]
fn local_search_opens_an_optional_agent_whose_minimum_is_far_off() {
    let values = (0..12).map(|item| if item < 2 { 200.0 } else { 0.0 });
    let agent = rooted(values).with_costs((0..12).map(|item| (item, 1.0)));
    let problem = Problem::new(12, [agent.with_minimum(10).optional()]).unwrap();
    assert_eq!(*solve(&LocalSearch::new(), &problem, 0).welfare(), 10.0);
}

#[test]
fn no_swap_betters_a_selection_of_medoids() {
    const POINTS: usize = 40;
    let mut rng = Pcg64::seed_from_u64(1);
    let points: Vec<[f64; 2]> = (0..POINTS).map(|_| rng.random()).collect();
    let similarity = |a: [f64; 2], b: [f64; 2]| 2.0 - (a[0] - b[0]).hypot(a[1] - b[1]);
    let rows = points.iter().map(|&a| points.iter().map(move |&b| similarity(a, b)));
    let agent = Agent::new(FacilityLocation::new(rows).unwrap()).with_capacity(5);
    let problem = Problem::new(POINTS, [agent]).unwrap();
    let solution = solve(&LocalSearch::new(), &problem, 0);
    let picked = &solution.allocation().bundles()[0];
    for point in (0..POINTS).filter(|point| !picked.contains(point)) {
        for place in 0..picked.len() {
            let mut swapped = picked.clone();
            swapped[place] = point;
            let welfare = problem.welfare(&Allocation::new([swapped])).unwrap();
            assert!(welfare <= solution.welfare() + 1e-9);
        }
    }
}
