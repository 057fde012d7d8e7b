//! Small problems against enumeration, and larger ones against the bound of their own prices.

use std::borrow::Cow;

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use super::{Matching, Transport, Unmatched, best_linear, bound};
use crate::base::stream;
use crate::instance::Offers;
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Agent, NoAllocation, Problem, Settings, from_fn};

struct Case {
    problem: Problem,
    offers: Offers,
    /// By agent and item.
    weights: Vec<Vec<f64>>,
}

impl Case {
    /// With `unlists`, pairs of weight 0 are no offers.
    fn new(problem: Problem, weights: Vec<Vec<f64>>, unlists: bool) -> Self {
        let slots = problem.agents().iter().zip(&weights).map(|(agent, row)| {
            let is_listed = |item: usize| row[item] != 0.0 || agent.allowed().is_some();
            let items =
                (0..row.len()).filter(|item| is_listed(*item) && !agent.required().contains(item));
            items.map(|item| item as u32).collect()
        });
        let offers = if unlists {
            Offers::incomplete(&problem.statement, slots.collect())
        } else {
            problem.layout.offers.clone()
        };
        Self { problem, offers, weights }
    }

    fn small(rng: &mut Pcg64Mcg) -> Option<Self> {
        let (agents, items) = (rng.random_range(1..5), rng.random_range(1..5));
        let (pickiness, neediness) = (rng.random_range(0.0..0.4), rng.random_range(0.0..0.8));
        let range = |rng: &mut Pcg64Mcg| {
            let most = rng.random_range(0..4);
            (if rng.random_bool(neediness) { rng.random_range(0..=most) } else { 0 }, most)
        };
        let (minimums, supplies): (Vec<_>, Vec<_>) = (0..items).map(|_| range(rng)).unzip();
        let mut agent = || {
            let (least, most) = range(rng);
            let (barred, open): (Vec<_>, Vec<_>) =
                (0..items).partition(|_| rng.random_bool(pickiness));
            let agent = blank(items, least, most)
                .with_required(open.iter().copied().filter(|_| rng.random_bool(0.08)));
            if rng.random_bool(0.3) {
                agent.with_allowed(open)
            } else {
                agent.with_forbidden(barred)
            }
        };
        let agents: Vec<_> = (0..agents).map(|_| agent()).collect();
        let holders = |item| agents.iter().filter(|agent| agent.required().contains(&item)).count();
        (0..items).all(|item| holders(item) <= supplies[item]).then_some(())?;
        let is_wide = rng.random_bool(0.3);
        let mut weight = || match f64::from(rng.random_range(-3..5)) {
            _ if rng.random_bool(0.3) => 0.0,
            whole if is_wide => whole * 10_f64.powf(rng.random_range(-9.0..12.0)),
            whole => whole,
        };
        let weights = agents.iter().map(|_| (0..items).map(|_| weight()).collect()).collect();
        let problem = Problem::builder(items)
            .with_agents(agents)
            .with_supplies(supplies)
            .with_minimums(minimums);
        Some(Self::new(problem.build().ok()?, weights, rng.random()))
    }

    /// Closed offers weigh what would spoil any sum.
    fn row(&self, agent: usize) -> Cow<'_, [f64]> {
        let weight = |&item: &u32| match self.offers.find(agent, item as usize) {
            Some(_) => self.weights[agent][item as usize],
            None => [f64::NAN, f64::INFINITY][item as usize % 2],
        };
        self.offers.items(agent).iter().map(weight).collect()
    }

    fn solve(&self, guess: Option<&[f64]>) -> Result<Matching, NoAllocation> {
        let market = Market::new(&self.problem, &Settings::new());
        let rows: Vec<_> = self.offers.agents().map(|agent| self.row(agent)).collect();
        let weights = |agent: usize| Cow::Borrowed(&*rows[agent]);
        best_linear(&self.offers, weights, guess, &mut market.meter(Budget::UNLIMITED)).map_err(
            |cause| match cause {
                Unmatched::Short(cause) => cause,
                Unmatched::Halted => panic!("halted with no limit"),
            },
        )
    }

    fn bound(&self, prices: &[f64]) -> (f64, f64) {
        let market = Market::new(&self.problem, &Settings::new());
        bound(&self.offers, |agent| self.row(agent), prices, &mut market.meter(Budget::UNLIMITED))
            .unwrap()
    }

    /// The bound, from its definition.
    fn plain_bound(&self, prices: &[f64]) -> f64 {
        let offers = &self.offers;
        let sold =
            |item| if prices[item] > 0.0 { offers.supply(item) } else { offers.item_minimum(item) };
        let mut total: f64 = (0..prices.len()).map(|item| sold(item) as f64 * prices[item]).sum();
        for agent in offers.agents() {
            let is_open = |&item: &usize| {
                offers.find(agent, item).is_some()
                    || offers.is_unlisted(agent, item) && offers.supply(item) > 0
            };
            let mut surpluses: Vec<_> = (0..prices.len())
                .filter(is_open)
                .map(|item| self.weights[agent][item] - prices[item])
                .collect();
            surpluses.sort_by(|a, b| b.total_cmp(a));
            let best = surpluses.iter().take(offers.capacity(agent)).enumerate();
            total += best
                .map(
                    |(rank, &surplus)| {
                        if rank < offers.minimum(agent) { surplus } else { surplus.max(0.0) }
                    },
                )
                .sum::<f64>();
        }
        total
    }

    /// The greatest weight that the agents from `agent` on can add, required pairs aside.
    fn optimum(&self, agent: usize, loads: &[usize]) -> Option<f64> {
        let (problem, items) = (&self.problem, 0..loads.len());
        let Some(rules) = problem.agents().get(agent) else {
            let fits = |item: usize| {
                (problem.minimums()[item]..=problem.supplies()[item]).contains(&loads[item])
            };
            return items.into_iter().all(fits).then_some(0.0);
        };
        let with = |set: usize| {
            let bundle: Vec<_> = items.clone().filter(|item| set >> item & 1 == 1).collect();
            let is_valid = (rules.minimum()..=rules.capacity()?).contains(&bundle.len())
                && bundle.iter().all(|&item| rules.may_take(item))
                && rules.required().iter().all(|item| bundle.contains(item));
            is_valid.then_some(())?;
            let loads: Vec<_> = items.clone().map(|item| loads[item] + (set >> item & 1)).collect();
            let chosen = bundle.iter().filter(|item| !rules.required().contains(item));
            Some(
                chosen.map(|&item| self.weights[agent][item]).sum::<f64>()
                    + self.optimum(agent + 1, &loads)?,
            )
        };
        (0..1 << loads.len()).filter_map(with).reduce(f64::max)
    }

    /// Checks that the matching is feasible and that its prices prove it. Returns its weight, and
    /// the error allowed in that.
    fn check(&self, matching: &Matching, label: &str) -> (f64, f64) {
        let allocation = matching.allocation(&self.offers);
        assert_eq!(self.problem.check(&allocation), Ok(()), "{label}");
        let pairs = matching.taken.iter().map(|&offer| (offer.agent(), self.offers.item(offer)));
        // A minimum can deny an agent a great weight, and then some price must be as great.
        let greatest = self.weights.iter().flatten().fold(0.0, |most, &own| own.max(most));
        let (mut weight, mut error) = (0.0, 64.0 * f64::EPSILON * greatest);
        let mut loads = vec![0; self.offers.item_count()];
        allocation.bundles().iter().flatten().for_each(|&item| loads[item] += 1);
        for (agent, item) in pairs.chain(matching.unlisted.iter().copied()) {
            let own = self.weights[agent][item];
            let is_forced = allocation.bundles()[agent].len()
                == self.problem.agents()[agent].minimum()
                || loads[item] == self.problem.minimums()[item];
            assert!(own > 0.0 || is_forced, "{label}: ({agent}, {item}) is taken for nothing");
            (weight, error) = (weight + own, error + 3e-12 * own.abs());
        }
        for bound in [self.bound(&matching.prices).0, self.plain_bound(&matching.prices)] {
            assert!((bound - weight).abs() <= error, "{label}: {weight} with a bound of {bound}");
        }
        (weight, error)
    }

    /// Recounts both numbers from the rules, as the user stated them.
    fn check_clash(&self, cause: &NoAllocation, label: &str) {
        let (problem, rules) = (&self.problem, self.problem.agents());
        let (counted, stated) = match cause {
            NoAllocation::AgentsShort { agents, items, needed, available } => {
                let offered = |item: usize| {
                    let others = (0..rules.len()).filter(|other| !agents.contains(other));
                    let left = problem.supplies()[item]
                        - others.filter(|&other| rules[other].required().contains(&item)).count();
                    left.min(agents.iter().filter(|&&agent| rules[agent].may_take(item)).count())
                };
                assert!(
                    (0..problem.item_count())
                        .all(|item| offered(item) == 0 || items.contains(&item)),
                    "{label}"
                );
                let need = agents.iter().map(|&agent| rules[agent].minimum()).sum::<usize>();
                (
                    (need, items.iter().map(|&item| offered(item)).sum::<usize>()),
                    (*needed, *available),
                )
            }
            NoAllocation::ItemsShort { items, agents, needed, available } => {
                let offered = |agent: usize| {
                    let elsewhere =
                        rules[agent].required().iter().filter(|item| !items.contains(item));
                    let left = rules[agent].capacity().unwrap() - elsewhere.count();
                    left.min(items.iter().filter(|&&item| rules[agent].may_take(item)).count())
                };
                assert!(
                    (0..rules.len()).all(|agent| offered(agent) == 0 || agents.contains(&agent)),
                    "{label}"
                );
                let need = items.iter().map(|&item| problem.minimums()[item]).sum();
                ((need, agents.iter().map(|&agent| offered(agent)).sum()), (*needed, *available))
            }
            other => panic!("{label}: {other}"),
        };
        assert!(counted == stated && counted.0 > counted.1, "{label}: {counted:?} in {cause:?}");
    }
}

fn blank(items: usize, least: usize, most: usize) -> Agent {
    Agent::new(from_fn(items, |_| 0.0)).with_minimum(least).with_capacity(most)
}

#[test]
fn small_problems_agree_with_enumeration() {
    let mut outcomes = [0; 4];
    for seed in 0..6000 {
        let (rng, label) = (&mut stream(seed, 0), format!("seed {seed}"));
        let Some(case) = Case::small(rng) else { continue };
        let prices: Vec<_> = case.weights[0].iter().map(|_| rng.random_range(-5.0..5.0)).collect();
        let optimum = case.optimum(0, &vec![0; prices.len()]);
        match (case.solve(rng.random_bool(0.5).then_some(&prices)), optimum) {
            (Ok(matching), Some(optimum)) => {
                let (weight, error) = case.check(&matching, &label);
                assert!((weight - optimum).abs() <= error, "{label}: {weight} of {optimum}");
                assert!(case.bound(&prices).0 + 1e-3 * error >= optimum, "{label}");
                outcomes[usize::from(!matching.unlisted.is_empty())] += 1;
            }
            (Err(cause), None) => {
                case.check_clash(&cause, &label);
                outcomes[2 + usize::from(matches!(cause, NoAllocation::ItemsShort { .. }))] += 1;
            }
            (result, _) => panic!("{label}: {:?} where the optimum is {optimum:?}", result.err()),
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

/// Weights from two numbers of the agent, two of the item and one of the pair, all between 0 and 1.
const FAMILIES: [fn([f64; 5]) -> f64; 10] = [
    |[.., own]| own,
    |[.., own]| -(5.0 * own).floor(),
    |_| 1.0,
    |[a, _, i, ..]| a * i,
    |[a, _, i, ..]| a + i,
    |[_, _, i, _, own]| (4.0 * i + 2.0 * own).floor() - 2.0,
    |[a, b, i, j, _]| -(a - i).hypot(b - j),
    |[_, _, i, _, own]| if own < 0.1 * i * i { i + own } else { 0.0 },
    |[_, _, i, _, own]| 10_f64.powf(10.0 * i + 11.0 * own - 9.0),
    |[_, _, i, _, own]| -(10_f64.powf(2.0 * i + 19.0 * own - 9.0)),
];

/// These are large enough for shortlists, for several passes and for the auction.
#[test]
fn larger_problems_are_proven_or_explained() {
    let mut outcomes = [0; 2];
    for seed in 0..150 {
        let (rng, label) = (&mut stream(seed, 1), format!("seed {seed}"));
        let (agents, items) =
            [(200, 200), (150, 260), (260, 90), (6, 500), (400, 5)][rng.random_range(0..5)];
        let total = usize::max(agents, items) * rng.random_range(1..3);
        let mut range = |count: usize| {
            let mean = total / count;
            [(0, mean), (mean, mean), (mean, mean + 1), (1, 3 * mean), (0, 1000)]
                [rng.random_range(0..5)]
        };
        let ((least, most), (minimum, supply)) = (range(agents), range(items));
        let pickiness = [0.0, 0.0, 0.3, 0.9][rng.random_range(0..4)];
        let mut agent = || {
            blank(items, least, most)
                .with_forbidden((0..items).filter(|_| rng.random_bool(pickiness)))
        };
        let builder = Problem::builder(items).with_agents((0..agents).map(|_| agent()));
        let Ok(problem) =
            builder.with_supplies(vec![supply; items]).with_minimums(vec![minimum; items]).build()
        else {
            continue;
        };

        let family = FAMILIES[seed as usize % FAMILIES.len()];
        let columns: Vec<(f64, f64)> = (0..items).map(|_| rng.random()).collect();
        let mut row = || {
            let (a, b) = rng.random();
            columns.iter().map(|&(i, j)| family([a, b, i, j, rng.random()])).collect()
        };
        let mut case = Case::new(problem, (0..agents).map(|_| row()).collect(), rng.random());
        match case.solve(None) {
            Ok(matching) => {
                case.check(&matching, &label);
                case.weights
                    .iter_mut()
                    .flatten()
                    .for_each(|weight| *weight *= rng.random_range(0.97..1.0));
                case.check(&case.solve(Some(&matching.prices)).unwrap(), &label);
                outcomes[0] += 1;
            }
            Err(cause) => {
                case.check_clash(&cause, &label);
                outcomes[1] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

#[test]
fn a_clash_names_only_those_at_fault() {
    let agent = |agent| match agent {
        10 | 20 | 70 => blank(100, 2, 2).with_allowed([3, 4]),
        30..35 => blank(100, 2, 2).with_allowed([5, 6, 7, 8]),
        _ => blank(100, 2, 2),
    };
    let problem = Problem::with_supplies(vec![2; 100], (0..100).map(agent)).unwrap();
    let weights = (0..100).map(|i| (0..100).map(|j| f64::from(i * j)).collect()).collect();
    let expected = NoAllocation::AgentsShort {
        agents: vec![10, 20, 70],
        items: vec![3, 4],
        needed: 6,
        available: 4,
    };
    assert_eq!(Case::new(problem, weights, false).solve(None).err(), Some(expected));
}

#[test]
fn the_bound_survives_prices_that_cancel() {
    let problem = Problem::new(500, vec![blank(500, 1, 1); 500]).unwrap();
    let case = Case::new(problem, vec![vec![0.1; 500]; 500], false);
    let (bound, magnitude) = case.bound(&[1e6 + 0.3; 500]);
    assert!((50.0..50.0 + 4.0 * f64::EPSILON * magnitude).contains(&bound), "{bound}");
}

#[test]
fn the_meter_halts_it() {
    let problem = Problem::new(100, vec![blank(100, 1, 1); 100]).unwrap();
    let (market, row) = (Market::new(&problem, &Settings::new()), [1.0; 100]);
    let meter = &mut market.meter(Budget::new(1e3, 1.0));
    let result = best_linear(&problem.layout.offers, |_| Cow::Borrowed(&row[..]), None, meter);
    assert!(matches!(result, Err(Unmatched::Halted)));
}

#[test]
fn a_transport_agrees_with_enumeration() {
    let (mut transport, mut solved) = (Transport::default(), 0);
    for seed in 0..400 {
        let rng = &mut stream(seed, 2);
        let (agents, items) = (rng.random_range(1..4), rng.random_range(1..9));
        let is_needy: Vec<_> = (0..agents).map(|_| rng.random_bool(0.3)).collect();
        let minimums: Vec<_> = (0..items).map(|_| usize::from(rng.random_bool(0.2))).collect();
        let problem = Problem::builder(items)
            .with_agents(is_needy.iter().map(|&is_needy| blank(items, is_needy.into(), 1)))
            .with_supplies(vec![2; items])
            .with_minimums(minimums.clone());
        let mut row = || (0..items).map(|_| f64::from(rng.random_range(-6..9))).collect();
        let case = Case::new(problem.build().unwrap(), (0..agents).map(|_| row()).collect(), false);

        transport.start(is_needy.into_iter());
        for (item, &minimum) in minimums.iter().enumerate() {
            transport.add_item(item, minimum..=2);
            (0..agents).for_each(|agent| transport.bid(agent, case.weights[agent][item]));
        }
        let market = Market::new(&case.problem, &Settings::new());
        let pairs = transport.solve(&mut market.meter(Budget::UNLIMITED));
        let weight = pairs.map(|pairs| pairs.map(|(agent, item)| case.weights[agent][item]).sum());
        assert_eq!(weight, case.optimum(0, &vec![0; items]), "seed {seed}");
        solved += usize::from(weight.is_some());
    }
    assert!((200..400).contains(&solved), "{solved}");
}
