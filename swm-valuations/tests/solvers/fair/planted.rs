//! Hundreds of agents with a known answer, which enumeration cannot reach.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::*;
use swm_valuations::Additive;

use super::{FAIR, shares, solvers};

fn shuffled(count: usize, rng: &mut Pcg64) -> Vec<usize> {
    let mut items: Vec<_> = (0..count).collect();
    items.shuffle(rng);
    items
}

/// Each of `count` agents values a planted item and one more at 1, so a matching serves all. Then
/// come `rivals`, who value the planted items of as many agents that value nothing else.
fn two_choices(count: usize, rivals: usize, rng: &mut Pcg64) -> Vec<Agent> {
    let (items, planted) = (count + count / 2, shuffled(count, rng));
    let agent = |own: usize| {
        let other = if own % count < rivals {
            planted[own % count]
        } else {
            planted[rng.random_range(0..count)]
        };
        let mut valued = vec![planted[own % count], other];
        valued.dedup();
        Agent::new(Additive::sparse(items, valued.into_iter().map(|item| (item, 1.0))).unwrap())
    };
    (0..count + rivals).map(agent).collect()
}

#[test]
fn as_many_agents_as_possible_are_served_under_minimums_and_limits() {
    for (seed, objective) in (0..8).flat_map(|seed| FAIR.map(|objective| (seed, objective))) {
        let (count, rivals, mut rng) = (200, [0, 3][seed as usize % 2], Pcg64::seed_from_u64(seed));
        let (items, agents) = (count + count / 2, two_choices(count, rivals, &mut rng).into_iter());
        let builder = match seed / 2 {
            0 => Problem::builder(items).with_agents(agents).with_minimums(vec![1; items]),
            1 => Problem::builder(items)
                .with_agents(agents.map(|own| own.with_minimum(1).with_capacity(2)))
                .with_minimums(vec![1; items]),
            2 => Problem::builder(items).with_agents(agents).with_limit(
                Limit::of_sizes((0..items).map(|j| (j, 2.0 + (j % 3) as f64))).with_most(5.0),
            ),
            _ => Problem::builder(items)
                .with_agents(agents)
                .with_minimums(vec![1; items])
                .with_limit(
                    Limit::of_sizes((0..items).map(|j| (j, 2.0 + (j % 3) as f64))).with_most(8.0),
                ),
        };
        let problem = builder.with_objective(objective).build().unwrap();
        let solution = Auto::new().solve(&problem, &Settings::new()).unwrap();
        assert_eq!(solution.left_out().len(), rivals, "seed {seed}, {objective}");
        assert_eq!(*solution.welfare(), f64::from(rivals == 0), "seed {seed}, {objective}");
        assert!(solution.is_optimal(), "seed {seed}, {objective}");
    }
}

/// Each agent has planted items worth 10 each, and nothing is worth more to anyone. So the planted
/// allocation is the best under every objective, though as many other pairs look as good.
#[test]
fn planted_bundles_are_bounded_and_nearly_matched_under_every_objective() {
    let (count, size) = (150, 2);
    for (seed, objective) in
        (0..2).flat_map(|seed| [Objective::Sum].into_iter().chain(FAIR).map(move |own| (seed, own)))
    {
        let mut rng = Pcg64::seed_from_u64(seed);
        let (items, planted) = (count * size, shuffled(count * size, &mut rng));
        let hours: Vec<_> = (0..items).map(|_| f64::from(rng.random_range(2..6))).collect();
        let agent = |own: &[usize]| {
            let mut values = vec![0.0; items];
            (0..6).for_each(|_| {
                values[rng.random_range(0..items)] = f64::from(rng.random_range(6..=10))
            });
            own.iter().for_each(|&item| values[item] = 10.0);
            let agent = Agent::new(Additive::new(values).unwrap()).with_minimum(1);
            let most = own.iter().map(|&item| hours[item]).sum();
            let limit = Limit::of_sizes(hours.iter().copied().enumerate()).with_most(most);
            if seed == 0 { agent } else { agent.with_limit(limit) }
        };
        let builder = Problem::builder(items).with_agents(planted.chunks(size).map(agent));
        let problem = builder.with_objective(objective).build().unwrap();
        let solution = Auto::new().solve(&problem, &Settings::new()).unwrap();
        let best = if objective == Objective::Sum { 10.0 * items as f64 } else { 20.0 };
        let (welfare, case) = (*solution.welfare(), format!("seed {seed}, {objective}"));
        assert!(*solution.upper_bound().unwrap() >= best * (1.0 - 1e-12), "{case}");
        assert!(!solution.is_optimal() || welfare >= best * (1.0 - 1e-9), "{case}");
        // The least of 150 values moves by whole points, and the others are means.
        let is_mean = matches!(objective, Objective::Sum | Objective::Nash);
        assert!(welfare >= best * if is_mean { 0.98 } else { 0.8 }, "{case}: {welfare}");
    }
}

/// Students who each take one of their choices, at its cost.
fn students(choices: &[Vec<(usize, f64)>], supplies: &[usize]) -> ProblemBuilder {
    let student = |own: &Vec<(usize, f64)>| {
        let agent = Agent::indifferent(supplies.len()).with_minimum(1).with_capacity(1);
        agent.with_allowed(own.iter().map(|&(item, _)| item)).with_costs(own.iter().copied())
    };
    let builder = Problem::builder(supplies.len()).with_supplies(supplies.iter().copied());
    builder.with_agents(choices.iter().map(student))
}

/// A planted seat for each student, and other choices that favour the first projects.
fn choices(count: usize, projects: usize, rng: &mut Pcg64) -> Vec<Vec<usize>> {
    let own = |student: usize| {
        let mut own = vec![student % projects];
        while own.len() < 4 {
            let project = rng.random_range(0..projects).min(rng.random_range(0..projects));
            own.extend((!own.contains(&project)).then_some(project));
        }
        own.shuffle(rng);
        own
    };
    (0..count).map(own).collect()
}

/// With 4 ranks and 300 students, a rank that costs 301 times the one before orders as leximin does.
#[test]
fn leximin_of_ranks_is_the_sum_of_steep_costs() {
    for seed in 0..4 {
        let (lists, supplies) =
            (choices(300, 60, &mut Pcg64::seed_from_u64(seed)), vec![5 + seed as usize % 2; 60]);
        let costed = |cost: fn(i32) -> f64| -> Vec<Vec<_>> {
            lists.iter().map(|own| own.iter().copied().zip((0..).map(cost)).collect()).collect()
        };
        // The planted seats keep these: projects by supervisor, and few of one class in a project.
        let supervisors = (0..20).map(|own| Quota::of_items(3 * own..3 * own + 3).with_most(16.0));
        let class = Quota::of_all_items()
            .with_agents(0..120)
            .for_each_item()
            .with_least(1.0)
            .with_most(3.0);
        let quotas: Vec<_> = supervisors.chain([class]).filter(|_| seed >= 2).collect();
        let build = |cost, objective| {
            let builder = students(&costed(cost), &supplies).with_objective(objective);
            quotas.iter().cloned().fold(builder, ProblemBuilder::with_quota).build().unwrap()
        };
        let steep = build(|rank| 301.0_f64.powi(rank), Objective::Sum);
        let reference = Auto::new().solve(&steep, &Settings::new()).unwrap();
        assert!(reference.is_optimal());
        let problem = build(|rank| f64::from(rank + 1), Objective::Leximin);
        let wanted = shares(&problem, &problem.values(reference.allocation()).unwrap());
        for solver in solvers() {
            let solution = solver.solve(&problem, &Settings::new()).unwrap();
            assert_eq!(shares(&problem, solution.values()), wanted, "seed {seed}");
            assert_eq!((solution.settled(), solution.is_optimal()), (Some(300), true));
        }
    }
}

/// With no two costs equal, leximin strikes out each pair, from the dearest down, that the rest can
/// do without.
#[test]
fn leximin_of_distinct_costs_is_what_striking_out_leaves() {
    let mut rng = Pcg64::seed_from_u64(0);
    let (lists, supplies) = (choices(120, 40, &mut rng), vec![3; 40]);
    let mut costs = shuffled(480, &mut rng).into_iter().map(|rank| 1.0 + rank as f64 / 7.0);
    let mut left: Vec<Vec<_>> =
        lists.iter().map(|own| own.iter().copied().zip(&mut costs).collect()).collect();
    let solution = Auto::new()
        .solve(
            &students(&left, &supplies).with_objective(Objective::Leximin).build().unwrap(),
            &Settings::new(),
        )
        .unwrap();

    let mut costs: Vec<_> = left.iter().flatten().map(|&(_, cost)| cost).collect();
    costs.sort_by(|a, b| b.total_cmp(a));
    for cost in costs {
        let mut fewer = left.clone();
        fewer.iter_mut().for_each(|own| own.retain(|pair| pair.1 != cost));
        if Auto::new()
            .solve(&students(&fewer, &supplies).build().unwrap(), &Settings::new())
            .is_ok()
        {
            left = fewer;
        }
    }
    assert_eq!(solution.values(), left.iter().map(|own| -own[0].1).collect::<Vec<_>>());
    assert!(solution.is_optimal());
}

/// Each worker has planted chores of 30 hours in all, and no chore is quicker with anyone else.
#[test]
fn planted_chores_make_equal_days() {
    let (count, mut rng) = (100, Pcg64::seed_from_u64(0));
    let lengths: Vec<_> = (0..count)
        .map(|_| f64::from(rng.random_range(5..15)))
        .flat_map(|own| [own, 30.0 - own])
        .collect();
    let mut worker = |own: usize| {
        let cost = |(chore, length): (usize, &f64)| {
            (
                chore,
                length + if chore / 2 == own { 0.0 } else { f64::from(rng.random_range(1..60)) },
            )
        };
        Agent::indifferent(2 * count).with_costs(lengths.iter().enumerate().map(cost))
    };
    let builder = Problem::builder(2 * count)
        .with_agents((0..count).map(&mut worker))
        .with_minimums(vec![1; 2 * count]);
    for objective in [Objective::MaxMin, Objective::Leximin] {
        let problem = builder.clone().with_objective(objective).build().unwrap();
        let solution = Auto::new().solve(&problem, &Settings::new()).unwrap();
        assert_eq!((*solution.welfare(), solution.is_optimal()), (-30.0, true), "{objective}");
    }
}

#[test]
fn max_min_is_never_worse_than_the_sum_in_both_the_least_and_the_total() {
    for seed in 0..4 {
        let mut rng = Pcg64::seed_from_u64(seed);
        // The first agent's best is what it would get anyway, so the least says nothing of the rest.
        let agent = |own: usize| {
            let values =
                (0..40).map(|_| f64::from(rng.random_range(1..=if own == 0 { 1 } else { 30 })));
            let valuation = swm_valuations::Concave::new(
                values.collect::<Vec<_>>(),
                swm_valuations::Curve::Sqrt,
            );
            Agent::new(valuation.unwrap()).with_minimum(1).with_capacity(if own == 0 {
                1
            } else {
                6
            })
        };
        let builder = Problem::builder(40).with_agents((0..10).map(agent));
        let [sum, fair] = [Objective::Sum, Objective::MaxMin].map(|objective| {
            let problem = builder.clone().with_objective(objective).build().unwrap();
            Auto::new().solve(&problem, &Settings::new().with_seed(seed)).unwrap()
        });
        assert!(fair.least() == sum.least() && fair.total() >= sum.total() - 1e-9, "seed {seed}");
    }
}

/// Too large to list all pairs. Every agent must take an item, and a few are left with one of no value.
#[test]
fn pairs_of_no_value_keep_nobody_from_being_served() {
    let (count, rivals) = (1_500, 5);
    for (capacity, objective) in
        [1, 2].into_iter().flat_map(|own| FAIR.map(|objective| (own, objective)))
    {
        let agents = two_choices(count, rivals, &mut Pcg64::seed_from_u64(0)).into_iter();
        let agents = agents.map(|agent| agent.with_minimum(1).with_capacity(capacity));
        let builder =
            Problem::builder(count + count / 2).with_agents(agents).with_objective(objective);
        let solution = Auto::new().solve(&builder.build().unwrap(), &Settings::new()).unwrap();
        assert_eq!(
            (solution.left_out().len(), solution.is_optimal()),
            (rivals, true),
            "{objective}"
        );
    }
}
