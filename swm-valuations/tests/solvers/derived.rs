//! The questions after an answer, against a list of all allocations.

use rand::Rng;
use swm_core::*;
use swm_valuations::Additive;

use crate::market::Draw;

/// A random problem, and all allocations that keep its rules but for the minimums.
struct Case<T: Number> {
    problem: Problem<T>,
    entries: Vec<Entry<T>>,
    draw: Draw,
    /// Whether the values are additive, and the rules are counts.
    is_flow: bool,
}

#[derive(Debug)]
struct Entry<T> {
    allocation: Allocation,
    welfare: T,
    missing: usize,
}

fn some(draw: &mut Draw, count: usize, chance: f64) -> Vec<usize> {
    (0..count).filter(|_| draw.rng.random_bool(chance)).collect()
}

fn holders(allocation: &Allocation, items: usize) -> Vec<usize> {
    let count = |item| allocation.bundles().iter().filter(|own| own.contains(&item)).count();
    (0..items).map(count).collect()
}

fn dropped(old: &Allocation, new: &Allocation) -> usize {
    let bundles = old.bundles().iter().zip(new.bundles());
    bundles.map(|(old, new)| old.iter().filter(|item| !new.contains(item)).count()).sum()
}

fn assert_close<T: Number>(found: &T, expected: &T, seed: u64) {
    let slack = if T::EXACT { 0.0 } else { 1e-8 };
    let is_close = (found.clone() - expected).abs() <= T::from_finite(slack);
    assert!(is_close, "seed {seed}: {found} is not {expected}");
}

fn random_agent<T: Number>(draw: &mut Draw, items: usize, kind: u64, is_sum: bool) -> Agent<T> {
    let mut agent = match kind {
        0 | 1 => Agent::new(Additive::new(draw.per_item(Draw::amount::<T>)).unwrap()),
        _ => Agent::shared(draw.valuation()),
    };
    if is_sum && draw.rng.random_bool(0.4) {
        agent = agent.with_costs(draw.per_item(Draw::amount::<T>).into_iter().enumerate());
    }
    agent = agent.with_forbidden(some(draw, items, 0.1));
    if draw.rng.random_bool(0.15) {
        agent = agent.with_allowed(some(draw, items, 0.7));
    }
    let required: Vec<_> =
        some(draw, items, 0.05).into_iter().filter(|&j| agent.may_take(j)).collect();
    agent = agent.with_required(required).with_minimum(draw.rng.random_range(0..=2));
    if draw.rng.random_bool(0.6) {
        let least = agent.minimum().max(agent.required().len());
        agent = agent.with_capacity(least + draw.rng.random_range(0..=1));
    }
    if kind % 2 == 1 && draw.rng.random_bool(0.3) {
        let sizes = draw.per_item(|draw| draw.number::<T>(3, 1));
        agent = agent.with_limit(
            Limit::of_sizes(sizes.into_iter().enumerate()).with_most(draw.number(4, 1)),
        );
    }
    if kind % 2 == 1 && draw.rng.random_bool(0.2) { agent.optional() } else { agent }
}

/// Adds rules that are no counts.
fn joint_rules<T: Number>(
    draw: &mut Draw,
    mut builder: ProblemBuilder<T>,
    (agents, items): (usize, usize),
) -> ProblemBuilder<T> {
    let end = |draw: &mut Draw| T::one() + draw.number::<T>(2, 1);
    if draw.rng.random_bool(0.3) {
        builder = builder.with_limit(Limit::of_items(some(draw, items, 0.5)).with_most(T::one()));
    }
    let quota = match draw.rng.random_range(0..6) {
        0 => Some(Quota::of_items(some(draw, items, 0.6)).with_most(end(draw))),
        1 => Some(
            Quota::of_all_items()
                .with_agents(some(draw, agents, 0.7))
                .for_each_item()
                .with_most(T::one()),
        ),
        2 => Some(Quota::of_all_items().with_most(end(draw) + T::one())),
        3 => Some(Quota::of_items(some(draw, items, 0.6)).with_least(T::one())),
        _ => None,
    };
    quota.into_iter().fold(builder, ProblemBuilder::with_quota)
}

impl<T: Number> Case<T> {
    /// By its seed it has additive values or any, and counts alone or all rules.
    fn random(seed: u64, objective: Objective) -> Self {
        let (mut draw, items, count) = Draw::new(seed, 4, 3);
        let (kind, is_sum) = (seed / 6 % 4, objective == Objective::Sum);
        let agents: Vec<_> =
            (0..count).map(|_| random_agent::<T>(&mut draw, items, kind, is_sum)).collect();
        let supplies: Vec<usize> =
            (0..items).map(|_| draw.rng.random_range(0..=6_usize).div_ceil(2)).collect();
        let minimum =
            |&supply: &usize| supply.min(draw.rng.random_range(0..=4_usize).saturating_sub(2));
        let minimums: Vec<_> = supplies.iter().map(minimum).collect();
        let mut rules = Problem::builder(items).with_supplies(supplies).with_objective(objective);
        let mut optional = Vec::new();
        if kind % 2 == 1 {
            optional = some(&mut draw, items, 0.2);
            rules =
                joint_rules(&mut draw, rules, (count, items)).with_optional_items(optional.clone());
            let are_alike = count > 1 && agents[0].is_optional() == agents[1].is_optional();
            if is_sum && are_alike && draw.rng.random_bool(0.25) {
                rules = rules.with_together([0, 1]);
            }
        }
        let lenient = agents.iter().map(|agent| agent.clone().with_minimum(0));
        let lenient = rules.clone().with_agents(lenient).build().unwrap();
        let entry = |mask: usize| {
            let bundle =
                |agent| (0..items).filter(|item| mask >> (agent * items + item) & 1 == 1).collect();
            let allocation = Allocation::new((0..count).map(bundle));
            let welfare = lenient.welfare(&allocation).ok()?;
            let lack = |minimum: usize, held, may_close| {
                if may_close && held == 0 { 0 } else { minimum.saturating_sub(held) }
            };
            let of_agents = agents
                .iter()
                .zip(allocation.bundles())
                .map(|(agent, own)| lack(agent.minimum(), own.len(), agent.is_optional()));
            let of_items = holders(&allocation, items).into_iter().enumerate();
            let of_items =
                of_items.map(|(item, held)| lack(minimums[item], held, optional.contains(&item)));
            Some(Entry { missing: of_agents.chain(of_items).sum(), allocation, welfare })
        };
        let entries = (0..1 << (count * items)).filter_map(entry).collect();
        let problem = rules.with_agents(agents).with_minimums(minimums).build().unwrap();
        Self { problem, entries, draw, is_flow: kind == 0 && is_sum }
    }

    fn feasible(&self) -> impl Iterator<Item = &Entry<T>> {
        self.entries.iter().filter(|entry| entry.missing == 0)
    }

    fn any_allocation(&mut self) -> Allocation {
        let items = self.problem.item_count();
        Allocation::new((0..self.problem.agents().len()).map(|_| some(&mut self.draw, items, 0.5)))
    }

    /// Checks that `priorities` reach the least `rank`, and the best welfare at that rank.
    fn check<R: Ord + std::fmt::Debug>(
        &self,
        seed: u64,
        priorities: &Priorities<T>,
        rank: impl Fn(&Entry<T>) -> Option<R>,
    ) {
        let found = priorities.solve(&Exact::new(), &self.problem, &Settings::new());
        let Some(first) = self.entries.iter().filter_map(&rank).min() else {
            assert!(
                matches!(&found, Err(Error::NoAllocation(cause)) if cause.is_proven()),
                "seed {seed}: {found:?}"
            );
            return;
        };
        let found = found.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let own = self.entries.iter().find(|entry| entry.allocation == *found.allocation());
        let own = own.unwrap_or_else(|| panic!("seed {seed}: a rule is broken"));
        assert_eq!(rank(own).as_ref(), Some(&first), "seed {seed}");
        let best =
            best(self.entries.iter().filter(|entry| rank(entry).as_ref() == Some(&first))).unwrap();
        [found.welfare(), &own.welfare, found.upper_bound().unwrap()].iter().for_each(|own| {
            // A bound in floats is a little wide.
            assert!(
                !T::EXACT && (own.to_float() - best.to_float()).abs() < 1e-6 || **own == best,
                "seed {seed}: {own} is not {best}"
            );
        });
        assert!(
            found.is_optimal() || !T::EXACT && best.to_float().abs() < 1e-3,
            "seed {seed}: {found:?}"
        );
    }
}

fn best<'a, T: Number>(entries: impl Iterator<Item = &'a Entry<T>>) -> Option<T> {
    entries.map(|entry| entry.welfare.clone()).reduce(|a, b| if b > a { b } else { a })
}

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("SWM_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// Every objective in turn. Only the last has no exact fractions.
fn objective(seed: u64) -> Objective {
    [Objective::Sum, Objective::Sum, Objective::MaxMin, Objective::Leximin, Objective::Nash]
        [seed as usize % 5]
}

fn fewest_changes<T: Number>(seed: u64) {
    let mut case = Case::<T>::random(seed, Objective::Sum);
    let old = case.any_allocation();
    let keep = Priorities::new().with_keep(old.clone());
    case.check(seed, &keep, |entry| (entry.missing == 0).then(|| dropped(&old, &entry.allocation)));
    case.check(seed, &keep.clone().with_best_effort(), |entry| {
        Some((entry.missing, dropped(&old, &entry.allocation)))
    });

    let cost: T = case.draw.number(12, 2);
    let net = |allocation, welfare: &T| {
        welfare.clone() - T::from_usize(dropped(&old, allocation)).unwrap() * &cost
    };
    let nets = case.feasible().map(|entry| net(&entry.allocation, &entry.welfare));
    let Some(top) = nets.reduce(|a, b| if b > a { b } else { a }) else { return };
    let found = keep
        .with_change_cost(cost.clone())
        .solve(&Exact::new(), &case.problem, &Settings::new())
        .unwrap();
    assert_close(&net(found.allocation(), found.welfare()), &top, seed);
    let drops = dropped(&old, found.allocation());
    let rivals = || case.feasible().filter(|entry| dropped(&old, &entry.allocation) <= drops);
    assert!(
        found.upper_bound().unwrap().to_float() >= best(rivals()).unwrap().to_float() - 1e-12,
        "seed {seed}"
    );
    if T::EXACT {
        let mut ties = rivals().filter(|entry| net(&entry.allocation, &entry.welfare) == top);
        assert!(ties.all(|entry| dropped(&old, &entry.allocation) == drops), "seed {seed}");
    }
}

#[test]
fn keeping_drops_the_fewest_pairs_and_then_does_best() {
    seeds(240).for_each(fewest_changes::<f64>);
    seeds(72).for_each(fewest_changes::<BigRational>);
}

#[test]
fn a_best_effort_misses_least_and_then_does_best() {
    fn run<T: Number>(seed: u64, objective: Objective) {
        let case = Case::<T>::random(seed, objective);
        case.check(seed, &Priorities::new().with_best_effort(), |entry| Some(entry.missing));
        assert_eq!(case.problem.allows_best_effort(&Settings::new()), !case.entries.is_empty());
    }
    seeds(480).for_each(|seed| run::<f64>(seed, objective(seed)));
    seeds(96).for_each(|seed| run::<BigRational>(seed, objective(seed % 4)));
}

#[test]
fn even_loads_come_before_the_objective() {
    let spread = |counts: Vec<usize>| {
        (counts.iter().max().copied(), std::cmp::Reverse(counts.into_iter().min()))
    };
    for seed in seeds(360) {
        let case = Case::<f64>::random(seed, objective(seed));
        let of_items =
            |entry: &Entry<f64>| spread(holders(&entry.allocation, case.problem.item_count()));
        let of_agents =
            |entry: &Entry<f64>| spread(entry.allocation.bundles().iter().map(Vec::len).collect());
        let (items, agents) =
            (Priorities::new().with_even_items(), Priorities::new().with_even_agents());
        case.check(seed, &agents, |entry| (entry.missing == 0).then(|| of_agents(entry)));
        case.check(seed, &items, |entry| (entry.missing == 0).then(|| of_items(entry)));
        let both = items.with_even_agents();
        case.check(seed, &both, |entry| {
            (entry.missing == 0).then(|| (of_items(entry), of_agents(entry)))
        });
        if !case
            .problem
            .rules()
            .iter()
            .any(|rule| matches!(rule, Rule::OptionalItems | Rule::OptionalAgents))
        {
            let rank =
                |entry: &Entry<f64>| Some((entry.missing, of_items(entry), of_agents(entry)));
            case.check(seed, &both.clone().with_best_effort(), rank);
        }
        if let Ok(found) =
            both.with_best_effort().solve(&Auto::new(), &case.problem, &Settings::new())
        {
            let own = case.entries.iter().find(|entry| entry.allocation == *found.allocation());
            assert_eq!(
                own.map(|own| own.missing),
                case.entries.iter().map(|own| own.missing).min(),
                "seed {seed}"
            );
        }
    }
}

fn losses<T: Number>(seed: u64, objective: Objective) {
    let case = Case::<T>::random(seed, objective);
    let (priorities, settings) = (Priorities::new().with_best_effort(), Settings::new());
    let Ok(present) = priorities.solve(&Exact::new(), &case.problem, &settings) else { return };
    let (welfare, present) = (present.welfare(), present.allocation());
    let least = case.entries.iter().map(|entry| entry.missing).min().unwrap();
    let mut expected = Vec::new();
    for item in 0..case.problem.item_count() {
        let is_held = present.bundles()[0].contains(&item);
        let others = case.entries.iter().filter(|entry| {
            entry.missing == least && entry.allocation.bundles()[0].contains(&item) != is_held
        });
        let found =
            priorities.why(&Exact::new(), &case.problem, present, (0, item), &settings).unwrap();
        let top = best(others.clone());
        assert_eq!(
            (found.is_held, found.is_possible()),
            (is_held, Some(top.is_some())),
            "seed {seed}"
        );
        let Some(top) = top else { continue };
        let (loss, allocation) =
            (welfare.clone() - &top, found.outcome.as_ref().unwrap().allocation());
        assert_close(found.loss.as_ref().unwrap(), &loss, seed);
        assert!(others.clone().any(|entry| entry.allocation == *allocation), "seed {seed}");
        assert_eq!(
            found.changes.iter().map(|change| change.loses.len()).sum::<usize>(),
            dropped(present, allocation)
        );
        if objective == Objective::Sum {
            let ties = others.filter(|entry| entry.welfare == top);
            assert!(
                ties.map(|entry| dropped(present, &entry.allocation)).min()
                    >= Some(dropped(present, allocation)),
                "seed {seed}"
            );
        }
        expected.extend((!is_held).then_some(loss));
    }
    expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
    expected.truncate(2);
    let found =
        priorities.alternates(&Exact::new(), &case.problem, present, 0, 2, &settings).unwrap();
    assert_eq!(found.len(), expected.len(), "seed {seed}");
    found
        .iter()
        .zip(&expected)
        .for_each(|(own, loss)| assert_close(own.loss.as_ref().unwrap(), loss, seed));
}

#[test]
fn the_loss_of_a_pair_is_that_of_the_best_allocation_with_it() {
    seeds(240).for_each(|seed| losses::<f64>(seed, objective(seed)));
    seeds(72).for_each(|seed| losses::<BigRational>(seed, objective(seed % 4)));
}

fn certificates<T: Number>(seed: u64) {
    let mut case = Case::<T>::random(seed, Objective::Sum);
    let Some(optimum) = best(case.feasible()) else { return };
    let (problem, rng) = (&case.problem, &mut case.draw.rng);
    let solution = Auto::new().solve(problem, &Settings::new()).unwrap();
    let prices = solution.prices().map_or_else(|| vec![0.0; problem.item_count()], <[f64]>::to_vec);
    let holds =
        problem.check_bound(solution.upper_bound().unwrap(), &prices, solution.multipliers());
    assert!(holds || !case.is_flow, "seed {seed}: {solution:?}");

    let limits =
        (0..3).flat_map(|agent| (0..2).map(move |limit| Constraint::Limit { agent, limit }));
    let quotas = [None, Some(0), Some(1)].map(|item| Constraint::Quota { quota: 0, item });
    let constraints: Vec<_> = limits.chain(quotas).collect();
    let too_low = optimum - T::from_finite(1e-9);
    for round in 0..60 {
        let scale = [0.0, 1e-12, 0.25, 1.0, 5.0, 1e300][round % 6];
        let shift = |rng: &mut rand_pcg::Pcg64| scale * f64::from(rng.random_range(-2..=2));
        let prices: Vec<_> = prices.iter().map(|price| price + shift(rng)).collect();
        let mut multipliers = solution.multipliers().to_vec();
        if round >= 12 {
            multipliers.push(Multiplier::new(constraints[round % constraints.len()], shift(rng)));
        }
        assert!(
            !problem.check_bound(&too_low, &prices, &multipliers),
            "seed {seed}: {prices:?} {multipliers:?}"
        );
    }
}

#[test]
fn a_flows_bound_checks_and_no_prices_prove_a_false_one() {
    seeds(720).for_each(certificates::<f64>);
    seeds(144).for_each(certificates::<BigRational>);
}

/// The second aim differs by 10⁻¹⁰ of the largest value, which a fixed large weight would drown.
#[test]
fn keeping_tells_small_differences_beside_large_values() {
    let agent = |values: [f64; 3]| Agent::new(Additive::new(values).unwrap()).with_capacity(1);
    let problem =
        Problem::new(3, [agent([1.0, 1e7, 1.0]), agent([1.001, 1e7, 1.0]), agent([0.0, 0.5, 0.0])])
            .unwrap();
    let keep = Priorities::new().with_keep(Allocation::new([vec![0], vec![0], vec![1]]));
    let found = keep.solve(&Auto::new(), &problem, &Settings::new()).unwrap();
    assert_eq!(found.allocation().bundles(), [[2], [0], [1]]);
}

#[test]
fn what_cannot_be_kept_is_refused_by_name() {
    let build = |objective| {
        Problem::<f64>::builder(1).with_agents([Agent::indifferent(1)]).with_objective(objective)
    };
    let refusal = |priorities: Priorities, objective| {
        let problem = build(objective).build().unwrap();
        priorities.solve(&Auto::new(), &problem, &Settings::new()).unwrap_err().to_string()
    };
    let keep = |item| Priorities::new().with_keep(Allocation::new([vec![item]]));
    assert!(refusal(keep(0), Objective::Nash).contains("nash"));
    assert!(refusal(keep(1), Objective::Sum).contains("item 1"));
    assert!(refusal(keep(0).with_change_cost(f64::NAN), Objective::Sum).contains("change cost"));
    assert!(
        refusal(Priorities::new().with_change_cost(1.0), Objective::Sum).contains("change cost")
    );
}
