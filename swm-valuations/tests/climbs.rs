//! The climbs and the configuration LP, against enumeration and known optima.

use std::f64::consts::E;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::*;
use swm_valuations::{Additive, Coverage, FacilityLocation};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rules {
    /// Supplies, and required and allowed pairs.
    Pairs,
    /// Capacities and minimums too.
    Counts,
    /// Costs too, and valuations with no closed form.
    All,
}

fn random_problem(seed: u64, rules: Rules) -> Problem {
    let rng = &mut Pcg64::seed_from_u64(seed);
    let (items, agents) = (rng.random_range(1..=5), rng.random_range(1..=3));
    let amount = |rng: &mut Pcg64| f64::from(rng.random_range(-4..9).max(0));
    let agent = |rng: &mut Pcg64| {
        let table = (0..items).map(|_| [(); 2].map(|()| amount(rng)));
        let nearest = FacilityLocation::new(table).unwrap();
        let mut agent = match rng.random_range(0..if rules == Rules::All { 4 } else { 3 }) {
            0 => Agent::new(Additive::new((0..items).map(|_| amount(rng))).unwrap()),
            1 => Agent::new(Coverage::new((0..items).map(|_| [rng.random_range(0..3)])).unwrap()),
            2 => Agent::new(nearest),
            _ => Agent::new(from_fn(items, move |bundle| nearest.value(bundle))),
        };
        if rng.random_bool(0.3) {
            agent = agent.with_allowed((0..items).filter(|_| rng.random_bool(0.7)));
        }
        let required = (0..items).filter(|&j| agent.may_take(j) && rng.random_bool(0.1));
        let required: Vec<_> = required.collect();
        if rules >= Rules::Counts {
            let minimum = rng.random_range(-2..=2_i32).max(0) as usize;
            let capacity = minimum.max(required.len()) + rng.random_range(0..4);
            agent = agent.with_minimum(minimum).with_capacity(capacity);
        }
        if rules == Rules::All && rng.random_bool(0.5) {
            agent = agent.with_costs((0..items).map(|item| (item, amount(rng))));
        }
        agent.with_required(required)
    };
    loop {
        let supplies: Vec<usize> = (0..items).map(|_| rng.random_range(1..=2)).collect();
        let minimum = |_| usize::from(rules >= Rules::Counts && rng.random_bool(0.3));
        let builder = Problem::builder(items).with_minimums((0..items).map(minimum));
        let builder = builder.with_supplies(supplies).with_agents((0..agents).map(|_| agent(rng)));
        if let Ok(problem) = builder.build() {
            return problem;
        }
    }
}

/// The best welfare of all ways to give out bundles, if any keeps the rules.
fn optimum(problem: &Problem) -> Option<f64> {
    let (agents, items) = (problem.agents().len(), problem.item_count());
    let welfare = |pairs: usize| {
        let bundle = |i| (0..items).filter(|j| pairs >> (i * items + j) & 1 == 1).collect();
        problem.welfare(&Allocation::new((0..agents).map(bundle))).ok()
    };
    (0..1 << (agents * items)).filter_map(welfare).reduce(f64::max)
}

fn multilinear_value(problem: &Problem, point: &FractionalAllocation) -> f64 {
    let value = |(position, agent): (usize, &Agent)| -> f64 {
        let shares: Vec<_> = point.shares(position).collect();
        let term = |mask: usize| {
            let has = |at: &usize| mask >> at & 1 == 1;
            let chance = |at| if has(&at) { shares[at].1 } else { 1.0 - shares[at].1 };
            let bundle: Vec<_> = (0..shares.len()).filter(has).map(|at| shares[at].0).collect();
            let worth = agent.valuation().value(&bundle) - agent.cost(&bundle);
            (0..shares.len()).map(chance).product::<f64>() * worth
        };
        (0..1 << shares.len()).map(term).sum()
    };
    problem.agents().iter().enumerate().map(value).sum()
}

fn climbs(steps: usize) -> [Box<dyn Solver>; 2] {
    [
        Box::new(ContinuousGreedy::new().with_steps(steps).unwrap()),
        Box::new(SmoothGreedy::new().with_steps(steps).unwrap()),
    ]
}

#[test]
fn few_steps_reach_their_ratio_and_rounding_loses_nothing() {
    for seed in 0..80 {
        let problem = random_problem(seed, Rules::Pairs);
        let Some(best) = optimum(&problem) else { continue };
        for steps in [1, 2, 3, 8, 32] {
            let solver = ContinuousGreedy::new().with_steps(steps as usize).unwrap();
            let point = solver.climb(&problem, &Settings::new()).unwrap();
            let ratio = 1.0 - (1.0 + 1.0 / f64::from(steps)).powi(-steps) - 1e-4;
            let value = multilinear_value(&problem, &point);
            assert!(value >= ratio * best, "seed {seed}, {steps} steps");
            assert!(problem.welfare(&point.round(seed).unwrap()).unwrap() >= value - 1e-9);
        }
    }
}

/// A plain gradient step would hand all the items to one agent. Each can cover all the elements.
#[test]
fn the_ratio_does_not_depend_on_how_many_items_an_agent_takes() {
    let (agents, elements) = (40, 10);
    let covers = (0..agents * elements).map(|item| [item % elements]);
    let agent = Agent::new(Coverage::new(covers).unwrap());
    let best = (agents * elements) as f64;
    for agent in [agent.clone(), agent.clone().with_minimum(1), agent.with_capacity(300)] {
        let problem = Problem::new(agents * elements, vec![agent; agents]).unwrap();
        let [continuous, smooth] =
            climbs(8).map(|solver| *solver.solve(&problem, &Settings::new()).unwrap().welfare());
        assert!(continuous >= 0.9 * best && smooth >= (1.0 - 1.0 / E) * best);
    }
}

#[test]
fn the_climbs_keep_their_ratio_under_minimums() {
    for seed in 0..80 {
        let problem = random_problem(seed, Rules::Counts);
        let Some(best) = optimum(&problem) else { continue };
        for solver in climbs(32) {
            let solve = |seed| solver.solve(&problem, &Settings::new().with_seed(seed)).unwrap();
            let mean = (0..5).map(|seed| *solve(seed).welfare()).sum::<f64>() / 5.0;
            assert!(mean >= (1.0 - 1.0 / E) * best, "seed {seed}");
        }
    }
}

#[test]
fn the_climbs_keep_all_rules_or_explain_why_nothing_can() {
    let (cancellation, mut infeasible) = (Cancellation::new(), 0);
    cancellation.cancel();
    let runs = [
        (7, Settings::new()),
        (7, Settings::new().with_cancellation(cancellation)),
        (1_000_000_000, Settings::new().with_time_limit(Duration::from_micros(300))),
    ];
    for seed in 0..200 {
        let problem = random_problem(seed, Rules::All);
        let best = optimum(&problem);
        infeasible += usize::from(best.is_none());
        for (steps, settings) in &runs {
            for solver in climbs(*steps) {
                match solver.solve(&problem, settings) {
                    Ok(solution) => assert!(problem.welfare(solution.allocation()).is_ok()),
                    Err(Error::NoAllocation(
                        NoAllocation::AgentsShort { needed, available, .. }
                        | NoAllocation::ItemsShort { needed, available, .. },
                    )) => assert!(best.is_none() && needed > available, "seed {seed}"),
                    Err(error) => panic!("seed {seed}: {error}"),
                }
            }
            let solver = ContinuousGreedy::new().with_steps(*steps).unwrap();
            let rounded = solver.climb(&problem, settings).and_then(|point| point.round(seed));
            let welfare = rounded.map(|allocation| problem.welfare(&allocation).unwrap());
            assert_eq!(welfare.is_ok(), best.is_some(), "seed {seed}");
        }
    }
    assert!((10..150).contains(&infeasible));
}

#[test]
fn the_climbs_find_the_least_cost_assignment() {
    let costs = [[4.0, 1.0, 3.0], [2.0, 0.0, 5.0], [3.0, 2.0, 2.0]];
    let agent = |costs: [f64; 3]| {
        Agent::indifferent(3).with_costs(costs.into_iter().enumerate()).with_minimum(1)
    };
    let problem = Problem::new(3, costs.map(agent)).unwrap();
    for solver in climbs(5) {
        assert_eq!(*solver.solve(&problem, &Settings::new()).unwrap().welfare(), -5.0);
    }
}

/// Far too many pairs of no value to list, of which the minimums need some.
#[test]
fn minimums_bring_in_pairs_of_no_value() {
    let (agents, items) = (1_500, 3_000);
    let agent =
        |i: usize| Agent::new(Additive::sparse(items, [(i / 2, 1.0)]).unwrap()).with_minimum(2);
    let problem = Problem::new(items, (0..agents).map(agent)).unwrap();
    for solver in climbs(3) {
        assert_eq!(*solver.solve(&problem, &Settings::new()).unwrap().welfare(), 750.0);
    }
    let point = ContinuousGreedy::new().with_steps(3).unwrap().climb(&problem, &Settings::new());
    assert_eq!(problem.welfare(&point.unwrap().round(0).unwrap()), Ok(750.0));
}

#[test]
fn huge_counts_end_at_the_time_limit() {
    let agent = Agent::new(from_fn(6, |bundle| (bundle.len() as f64).sqrt())).with_minimum(1);
    let problem = Problem::new(6, vec![agent; 3]).unwrap();
    let settings = Settings::new().with_time_limit(Duration::from_millis(20));
    for (steps, samples) in [(1_000_000_000, 1), (1, 1_000_000_000), (999_999_999, 1_000_000)] {
        let solver = SmoothGreedy::new().with_steps(steps).unwrap().with_samples(samples).unwrap();
        let solution = solver.solve(&problem, &settings).unwrap();
        assert!(problem.welfare(solution.allocation()).is_ok());
        assert!(steps == 1 || solution.termination() == Termination::TimeLimit);
    }
}

#[test]
fn rules_that_are_not_honoured_are_refused_by_name() {
    let agent = Agent::new(Additive::new([1.0, 2.0]).unwrap());
    let of = |agent: Agent| Problem::builder(2).with_agents([agent]);
    let refusal = |solver: &dyn Solver, builder: ProblemBuilder| match solver
        .solve(&builder.build().unwrap(), &Settings::new())
    {
        Err(Error::Unsupported { rule }) => Some(rule),
        _ => None,
    };
    for (rule, builder) in [
        (Rule::AgentMinimum, of(agent.clone().with_minimum(1))),
        (Rule::ItemMinimum, of(agent.clone()).with_minimums([1, 0])),
        (Rule::Required, of(agent.clone().with_required([0]))),
        (Rule::Costs, of(agent.clone().with_costs([(0, 1.0)]))),
    ] {
        assert_eq!(refusal(&ConfigLp::new(), builder), Some(rule));
    }
    for solver in [&ConfigLp::new() as &dyn Solver, &ContinuousGreedy::new(), &SmoothGreedy::new()]
    {
        let limited = of(agent.clone()).with_limit(Limit::of_items([0, 1]).with_most(1.0));
        assert_eq!(refusal(solver, limited), Some(Rule::Limits));
        for (objective, rule) in [(Objective::Nash, Rule::Nash), (Objective::MaxMin, Rule::MaxMin)]
        {
            assert_eq!(refusal(solver, of(agent.clone()).with_objective(objective)), Some(rule));
        }
    }
}

#[test]
fn config_lp_keeps_to_allowed_items_and_solves_its_lp() {
    let problems = (0..120).map(|seed| (seed, random_problem(seed, Rules::Pairs)));
    for (seed, problem) in problems.filter(|(_, problem)| problem.rules() == [Rule::Allowed]) {
        let solution = ConfigLp::new().solve(&problem, &Settings::new()).unwrap();
        let (best, bound) = (optimum(&problem).unwrap(), *solution.upper_bound().unwrap());
        assert!(problem.welfare(solution.allocation()).unwrap() >= 0.7 * bound, "seed {seed}");
        assert!(bound >= best && solution.termination() != Termination::Stalled, "seed {seed}");
    }
}
