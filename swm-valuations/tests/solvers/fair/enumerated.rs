//! Max-min and leximin against enumeration, on the whole sorted list of values.

use std::cmp::Ordering;
use std::time::Duration;

use rand::Rng;
use swm_core::*;
use swm_valuations::Additive;

use super::{assert_nothing_is_wasted, shares, solvers};
use crate::joint::JointCase;
use crate::market::Draw;
use crate::rules::seeds;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// Any valuations, with counts and limits.
    Goods,
    /// The same, where additive agents may have costs.
    Costs,
    /// Each agent takes at most one item, and the rules are counts.
    OneEach,
    /// Quotas, and optional items and agents.
    Joint,
}

fn agent<T: Number>(draw: &mut Draw, items: usize, kind: Kind, has_costs: bool) -> Agent<T> {
    let amounts = |draw: &mut Draw| draw.per_item(Draw::amount::<T>);
    let mut agent = match draw.rng.random_range(0..if has_costs { 5 } else { 2 }) {
        0 => Agent::shared(draw.valuation()),
        1 => Agent::new(Additive::new(amounts(draw)).unwrap()),
        2 => Agent::new(Additive::new(amounts(draw)).unwrap())
            .with_costs(amounts(draw).into_iter().enumerate()),
        _ => Agent::indifferent(items).with_costs(amounts(draw).into_iter().enumerate()),
    };
    let required =
        (items > 0 && draw.rng.random_bool(0.1)).then(|| draw.rng.random_range(0..items));
    let forbidden = (0..items).filter(|&item| Some(item) != required && draw.rng.random_bool(0.15));
    agent = agent.with_forbidden(forbidden).with_required(required);
    let minimum = required.iter().count() + usize::from(draw.rng.random_bool(0.3));
    if kind == Kind::OneEach {
        return agent.with_minimum(minimum).with_capacity(required.iter().count() + 1);
    }
    if draw.rng.random_bool(0.4) {
        agent = agent.with_capacity(minimum + draw.rng.random_range(0..=2));
    }
    if draw.rng.random_bool(0.25) {
        let most = draw.amount::<T>() + draw.amount::<T>();
        agent = agent
            .with_limit(Limit::of_sizes(amounts(draw).into_iter().enumerate()).with_most(most));
    }
    agent.with_minimum(minimum)
}

fn random<T: Number>(seed: u64, kind: Kind, objective: Objective) -> Problem<T> {
    if kind == Kind::Joint {
        return JointCase::random(seed, objective).problem;
    }
    let (most_items, most_agents) = if kind == Kind::OneEach { (4, 6) } else { (6, 4) };
    let (mut draw, items, count) = Draw::new(seed, most_items, most_agents);
    let has_costs = kind == Kind::Costs || kind == Kind::OneEach && seed % 5 < 2;
    let mut agents: Vec<Agent<T>> = Vec::new();
    for _ in 0..count {
        let twin = agents.last().filter(|_| draw.rng.random_bool(0.2)).cloned();
        let entitlement = T::one() + draw.number::<T>(if seed % 7 < 2 { 4 } else { 0 }, 2);
        agents.push(twin.unwrap_or_else(|| {
            agent(&mut draw, items, kind, has_costs).with_entitlement(entitlement)
        }));
    }
    let supplies = draw.per_item(|draw| [1, 1, 1, 1, 2, 2][draw.rng.random_range(0..6)]);
    let minimums =
        draw.per_item(|draw| draw.rng.random_bool(if has_costs { 0.6 } else { 0.15 }).into());
    let builder = Problem::builder(items).with_agents(agents).with_objective(objective);
    builder.with_supplies(supplies).with_minimums(minimums).build().unwrap()
}

/// The values of every feasible allocation.
fn all_values<T: Number>(problem: &Problem<T>) -> Vec<Vec<T>> {
    let mut partials = vec![vec![Vec::new(); problem.agents().len()]];
    for item in 0..problem.item_count() {
        let holders = (0..1_usize << problem.agents().len())
            .filter(|set| set.count_ones() as usize <= problem.supplies()[item]);
        let extended = |bundles: &Vec<Vec<usize>>, set: usize| {
            let mut bundles = bundles.clone();
            for (agent, rules) in
                problem.agents().iter().enumerate().filter(|(agent, _)| set >> agent & 1 == 1)
            {
                (rules.may_take(item) && rules.capacity() != Some(bundles[agent].len()))
                    .then_some(())?;
                bundles[agent].push(item);
            }
            Some(bundles)
        };
        partials = holders
            .flat_map(|set| partials.iter().filter_map(move |own| extended(own, set)))
            .collect();
    }
    partials
        .into_iter()
        .filter_map(|bundles| problem.values(&Allocation::new(bundles)).ok())
        .collect()
}

fn compare<T: Number>(first: &T, second: &T) -> Ordering {
    let is_tie = !T::EXACT && (first.to_float() - second.to_float()).abs() < 1e-9;
    if is_tie { Ordering::Equal } else { first.partial_cmp(second).unwrap() }
}

fn compare_lists<T: Number>(first: &[T], second: &[T]) -> Ordering {
    let mut orders = first.iter().zip(second).map(|(a, b)| compare(a, b));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// What the objective looks at, in order. For max-min: the shares up to the least of those that are
/// served, and then the total.
fn rank<T: Number>(problem: &Problem<T>, values: &[T]) -> Vec<T> {
    let mut list = shares(problem, values);
    if problem.objective() == Objective::MaxMin {
        let has_costs = problem.rules().contains(&Rule::Costs);
        list.truncate(1 + list.iter().filter(|share| share.is_zero() && !has_costs).count());
        list.push(values.iter().fold(T::zero(), |sum, value| sum + value));
    }
    list
}

/// Checks all that the solver claims, and returns whether it found the optimum, and said so.
fn check<T: Number>(
    solver: &dyn Solver<T>,
    problem: &Problem<T>,
    best: Option<&Vec<T>>,
    settings: &Settings,
) -> (bool, bool) {
    let solution = match solver.solve(problem, settings) {
        Ok(solution) => solution,
        Err(Error::NoAllocation(cause)) => {
            assert!(best.is_none() || !cause.is_proven(), "{cause}");
            return (best.is_none(), cause.is_proven());
        }
        Err(error) => panic!("{error}"),
    };
    assert_eq!(problem.values(solution.allocation()).unwrap(), solution.values());
    let (own, best) = (rank(problem, solution.values()), best.unwrap());
    assert!(
        *solution.welfare() == own[0] && compare(solution.upper_bound().unwrap(), &best[0]).is_ge(),
        "{solution:?} under {best:?}"
    );
    assert_eq!(solution.settled().is_some(), problem.objective() == Objective::Leximin);
    let zeros =
        own.iter().take_while(|share| share.is_zero() && !problem.rules().contains(&Rule::Costs));
    let claimed = match solution.settled() {
        Some(settled) => settled,
        None if solution.is_optimal() => zeros.count().clamp(1, own.len() - 1),
        None => 0,
    };
    assert!(compare_lists(&own[..claimed], best).is_eq(), "{solution:?} is not {best:?}");
    assert!(
        solution.settled().is_none_or(|settled| solution.is_optimal() == (settled == own.len()))
    );
    assert_nothing_is_wasted(problem, &solution);
    let is_best = compare_lists(&own, best).is_eq();
    if !(is_best && solution.is_optimal()) {
        println!("{solution:?}\nfor {best:?}");
    }
    (is_best, solution.is_optimal())
}

fn for_each_case<T: Number>(
    kind: Kind,
    count: u64,
    test: impl Fn(&Problem<T>, Option<&Vec<T>>, u64),
) {
    for seed in seeds(count) {
        let problem = random::<T>(seed, kind, Objective::Leximin);
        let all = all_values(&problem);
        for problem in [problem, random(seed, kind, Objective::MaxMin)] {
            println!("{kind:?} under {} with seed {seed}", problem.objective());
            let best =
                all.iter().map(|values| rank(&problem, values)).max_by(|a, b| compare_lists(a, b));
            test(&problem, best.as_ref(), seed);
        }
    }
}

fn assert_optimal<T: Number>(solver: &dyn Solver<T>, kind: Kind, count: u64) {
    for_each_case(kind, count, |problem, best, _| {
        assert_eq!(check(solver, problem, best, &Settings::new()), (true, true));
    });
}

#[test]
fn exact_and_auto_settle_all_values_of_goods() {
    assert_optimal::<f64>(&Exact::new(), Kind::Goods, 100);
    assert_optimal::<f64>(&Auto::new(), Kind::Goods, 40);
    assert_optimal::<BigRational>(&Exact::new(), Kind::Goods, 30);
}

#[test]
fn exact_and_auto_settle_all_values_with_costs() {
    assert_optimal::<f64>(&Exact::new(), Kind::Costs, 100);
    assert_optimal::<f64>(&Auto::new(), Kind::Costs, 40);
    assert_optimal::<BigRational>(&Exact::new(), Kind::Costs, 30);
}

#[test]
fn exact_and_auto_settle_all_values_under_joint_rules() {
    assert_optimal::<f64>(&Exact::new(), Kind::Joint, 100);
    assert_optimal::<f64>(&Auto::new(), Kind::Joint, 40);
    assert_optimal::<BigRational>(&Exact::new(), Kind::Joint, 30);
}

#[test]
fn flows_settle_all_values_where_each_agent_takes_one_item() {
    assert_optimal::<f64>(&Auto::new(), Kind::OneEach, 150);
    assert_optimal::<BigRational>(&Auto::new(), Kind::OneEach, 50);
    // Local search proves nothing of its own.
    for_each_case::<f64>(Kind::OneEach, 150, |problem, best, _| {
        if problem.objective() == Objective::Leximin {
            assert_eq!(check(&LocalSearch::new(), problem, best, &Settings::new()), (true, true));
        }
    });
}

#[test]
fn nothing_is_claimed_or_wasted_however_early_a_run_ends() {
    for kind in [Kind::Goods, Kind::Costs, Kind::OneEach, Kind::Joint] {
        for_each_case::<f64>(kind, 60, |problem, best, seed| {
            let hurried =
                Settings::new().with_time_limit(Duration::from_micros((seed % 60).pow(2)));
            for solver in solvers() {
                check(&*solver, problem, best, &hurried);
            }
            check(&Auto::new(), problem, best, &Settings::new().with_gap(0.3).unwrap());
        });
    }
}
