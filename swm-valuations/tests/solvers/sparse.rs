//! Rules that call for pairs of no value in large sparse problems, and the flow at its limits.

use std::time::Duration;

use swm_core::*;
use swm_valuations::Additive;

fn solve(solver: impl Solver, problem: &Problem) -> Result<Solution> {
    solver.solve(problem, &Settings::new())
}

/// Agents that each need 33 of the first 40 items, which have this size, and value none.
fn needy(agents: usize, items: usize, size: f64) -> Problem {
    let limit = Limit::of_sizes((0..40).map(|item| (item, size))).with_least(33.0 * size);
    let agent = Agent::indifferent(items).with_minimum(1).with_limit(limit);
    Problem::with_supplies(vec![agents; items], vec![agent; agents]).unwrap()
}

#[test]
fn a_least_calls_for_items_among_millions() {
    assert!(solve(Exact::new(), &needy(1, 2_000_001, 1.0)).unwrap().is_optimal());
    assert!(solve(Auto::new(), &needy(1, 2_000_000, 1.0)).unwrap().is_optimal());
}

#[test]
fn a_least_of_sizes_calls_for_unlisted_pairs() {
    assert!(solve(Auto::new(), &needy(50, 41_000, 2.0)).unwrap().is_optimal());
}

#[test]
fn a_quota_calls_for_unlisted_pairs() {
    let agent = |own| Agent::new(Additive::sparse(1500, [(own, 1.0)]).unwrap()).with_capacity(1);
    let problem = Problem::builder(1500)
        .with_agents((0..1500).map(agent))
        .with_quota(Quota::of_all_items().with_agents(0..700).with_least(700.0))
        .with_quota(Quota::of_items(0..500).with_most(100.0))
        .with_quota(Quota::of_items(500..1500).with_least(900.0));
    // Of the first 700 agents, 400 must do without their own item, and each displaces another agent.
    let solution = solve(Auto::new(), &problem.build().unwrap()).unwrap();
    assert!(solution.is_optimal());
    assert_eq!(*solution.welfare(), 700.0);
}

/// Each agent must take an item, and all are too large for it but one in the middle.
fn one_small_item(supply: usize) -> Problem {
    let (agents, items) = (40, 51_000);
    let sizes = (0..items).map(|item| (item, if item == items / 2 { 1.0 } else { 2.0 }));
    let builder = Problem::builder(items)
        .with_agents(vec![Agent::indifferent(items).with_minimum(1).with_capacity(1); agents])
        .with_supplies(vec![supply; items])
        .with_limit(Limit::of_sizes(sizes).with_most(1.0));
    builder.build().unwrap()
}

#[test]
fn exact_goes_on_to_all_pairs_until_it_knows() {
    let solution = solve(Exact::new(), &one_small_item(40)).unwrap();
    assert_eq!(solution.allocation().bundles(), vec![[25_500]; 40]);
    let outcome = solve(Exact::new(), &one_small_item(30));
    assert!(
        matches!(&outcome, Err(Error::NoAllocation(cause)) if cause.is_proven()),
        "{outcome:?}"
    );
}

#[test]
fn a_path_that_overflows_is_not_taken_for_none() {
    for huge in [1e300, 1e308, f64::MAX] {
        let torn = Agent::new(Additive::new([huge, 0.0]).unwrap()).with_costs([(1, huge)]);
        let agents =
            [torn, Agent::indifferent(2).with_allowed([0])].map(|own| own.with_capacity(1));
        let problem =
            Problem::builder(2).with_agents(agents).with_minimums([1, 1]).build().unwrap();
        let solution = solve(Auto::new(), &problem).unwrap();
        assert_eq!(*solution.welfare(), -huge);
        assert!(solution.is_optimal(), "{solution:?}");
    }
}

/// Each agent has its own item and the next, so only the own items serve all.
#[test]
fn a_chain_keeps_its_minimums_whenever_the_time_ends() {
    let count = 5_000;
    let agent = |own: usize| {
        let items = own..count.min(own + 2);
        let values = items.clone().map(|item| (item, ((own * 7 + item * item) % 997) as f64));
        let agent = Agent::new(Additive::sparse(count, values).unwrap());
        agent.with_allowed(items).with_minimum(1).with_capacity(1)
    };
    let problem = Problem::new(count, (0..count).map(agent)).unwrap();
    let own_items = Allocation::new((0..count).map(|item| vec![item]));
    for micros in [0, 300, 1_000, 3_000, 10_000, 10_000_000] {
        let settings = Settings::new().with_time_limit(Duration::from_micros(micros));
        assert_eq!(*Auto::new().solve(&problem, &settings).unwrap().allocation(), own_items);
    }
}
