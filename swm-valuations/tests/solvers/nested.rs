//! Nested counts: one flow step against enumeration, a plain minimum-cost flow and its own duals.

use std::collections::BTreeSet;

use num_traits::{Signed, Zero};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::*;
use swm_valuations::Additive;

type Pairs = BTreeSet<(usize, usize)>;

/// A range on the number of some pairs. It has no `constraint` if it is an agent's or an item's own.
#[derive(Clone)]
struct Count {
    pairs: Pairs,
    least: i64,
    most: i64,
    constraint: Option<Constraint>,
}

struct Case {
    problem: Problem,
    /// By agent and item. A forbidden pair has none.
    weights: Vec<Vec<Option<i64>>>,
    /// Those of the agents' side, and of the items'. Each begins with its members' own.
    counts: [Vec<Count>; 2],
}

/// Random sets of members, of which any two are disjoint or one holds the other.
fn laminar(members: &mut [usize], rng: &mut Pcg64) -> Vec<Vec<usize>> {
    members.shuffle(rng);
    let mut sets = if rng.random_bool(0.35) { vec![members.to_vec()] } else { Vec::new() };
    if members.len() > 1 && rng.random_bool(0.8) {
        let (left, right) = members.split_at_mut(rng.random_range(1..members.len()));
        sets.extend([left, right].into_iter().flat_map(|part| laminar(part, rng)));
    }
    sets
}

impl Case {
    /// Ranges lie around the counts of a planted allocation, and some miss it. Items of `padding` have
    /// no supply, and only make the problem sparse.
    fn random(seed: u64, [agents, items]: [usize; 2], padding: usize) -> Option<Self> {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let (all_agents, all_items): (Vec<_>, Vec<_>) =
            ((0..agents).collect(), (0..items).collect());
        let grid = |agents: &[usize], items: &[usize]| -> Pairs {
            agents.iter().flat_map(|&agent| items.iter().map(move |&item| (agent, item))).collect()
        };
        let mut planted = grid(&all_agents, &all_items);
        planted.retain(|_| rng.random_bool(0.4_f64.min(2.0 / items as f64)));
        let slip = [0.0, 0.0, 0.3 / agents as f64][rng.random_range(0..3)];
        let range = |sets: &[Pairs], rng: &mut Pcg64| {
            let loads = || sets.iter().map(|set| set.intersection(&planted).count() as i64);
            let least = (loads().min().unwrap() - rng.random_range(0..3)).max(0);
            let most = loads().max().unwrap() + rng.random_range(0..2);
            if rng.random_bool(slip) { (most + 1, most + 2) } else { (least, most) }
        };
        let mut counts = [Vec::new(), Vec::new()];
        for (side, own) in all_agents
            .iter()
            .map(|&a| (0, grid(&[a], &all_items)))
            .chain(all_items.iter().map(|&item| (1, grid(&all_agents, &[item]))))
        {
            let (least, most) = range(std::slice::from_ref(&own), rng);
            let least = if side == 0 && padding > 0 { least.max(1) } else { least };
            counts[side].push(Count { pairs: own, least, most: most.max(least), constraint: None });
        }
        let (top, item_count) = ([3, 1000][rng.random_range(0..2)], items + padding);
        let mut weight = |pair| {
            let is_open = planted.contains(&pair) || rng.random_bool(0.9);
            is_open.then(|| rng.random_range(-top / 2..top) * i64::from(rng.random_bool(0.6)))
        };
        let weights: Vec<Vec<_>> =
            (0..agents).map(|agent| (0..items).map(|j| weight((agent, j))).collect()).collect();
        let mut members = Vec::new();
        for (agent, row) in weights.iter().enumerate() {
            let part = |sign: i64| {
                let amounts = row.iter().map(move |weight| (sign * weight.unwrap_or(0)) as f64);
                amounts.enumerate().filter(|&(_, amount)| amount > 0.0)
            };
            let required = (0..items).filter(|&j| planted.contains(&(agent, j)));
            members.push(
                Agent::new(Additive::sparse(item_count, part(1)).unwrap())
                    .with_costs(part(-1))
                    .with_forbidden((0..items).filter(|&item| row[item].is_none()))
                    .with_required(required.filter(|_| rng.random_bool(0.1)))
                    .with_minimum(counts[0][agent].least as usize)
                    .with_capacity(counts[0][agent].most as usize),
            );
        }
        let per_item = |end: fn(&Count) -> i64| -> Vec<_> {
            counts[1].iter().map(|own| end(own) as usize).chain(vec![0; padding]).collect()
        };
        let mut builder = Problem::builder(item_count)
            .with_minimums(per_item(|own| own.least))
            .with_supplies(per_item(|own| own.most));

        // Adds the rows of one rule, and returns its range.
        let mut add = |side: usize, rows: Vec<(Constraint, Pairs)>, rng: &mut Pcg64| {
            let (constraints, sets): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
            let (least, most) = range(&sets, rng);
            for (constraint, pairs) in constraints.into_iter().map(Some).zip(sets) {
                counts[side].push(Count { pairs, least, most, constraint });
            }
            (least as f64, most as f64)
        };
        let mut limits = laminar(&mut all_items.clone(), rng);
        let shared = rng.random_range(0..=limits.len());
        limits.shuffle(rng);
        for (position, set) in limits.iter().enumerate() {
            let rule =
                |(least, most)| Limit::of_items(set.clone()).with_least(least).with_most(most);
            let row = |agent, limit| (Constraint::Limit { agent, limit }, grid(&[agent], set));
            if position < shared {
                let rows = (0..agents).map(|agent| row(agent, position)).collect();
                builder = builder.with_limit(rule(add(0, rows, rng)));
                continue;
            }
            for (agent, own) in members.iter_mut().enumerate().step_by(rng.random_range(1..3)) {
                let rows = vec![row(agent, shared + own.limits().len())];
                *own = own.clone().with_limit(rule(add(0, rows, rng)));
            }
        }
        // Each quota has its side, its agents, its items, and whether it holds for each of those.
        let mut quotas = Vec::new();
        for set in laminar(&mut all_agents.clone(), rng) {
            let some = match rng.random_bool(0.5) {
                true => all_items.clone(),
                false => vec![rng.random_range(0..items)],
            };
            let is_for_each_item = some.len() > 1 || rng.random();
            quotas.push((1, set, some, is_for_each_item));
        }
        let sets = laminar(&mut all_items.clone(), rng).into_iter();
        quotas.extend(sets.map(|set| (1, all_agents.clone(), set, false)));
        let sets = laminar(&mut all_agents.clone(), rng).into_iter().filter(|_| padding == 0);
        quotas.extend(sets.map(|set| (0, set, all_items.clone(), false)));
        for (quota, (side, agents, items, is_for_each_item)) in quotas.into_iter().enumerate() {
            let row = |item, items: &[_]| (Constraint::Quota { quota, item }, grid(&agents, items));
            let mut rule = Quota::of_items(items.clone()).with_agents(agents.clone());
            let mut rows = vec![row(None, &items)];
            if is_for_each_item {
                (rule, rows) =
                    (rule.for_each_item(), items.iter().map(|&j| row(Some(j), &[j])).collect());
            }
            let (least, most) = add(side, rows, rng);
            builder = builder.with_quota(rule.with_least(least).with_most(most));
        }
        Some(Self { problem: builder.with_agents(members).build().ok()?, weights, counts })
    }

    /// The pairs that may be taken, with their weight and whether they must be.
    fn open_pairs(&self) -> impl Iterator<Item = ((usize, usize), i64, bool)> {
        self.weights.iter().enumerate().flat_map(move |(agent, row)| {
            let required = self.problem.agents()[agent].required();
            let pair = move |item| Some(((agent, item), row[item]?, required.contains(&item)));
            (0..row.len()).filter_map(pair)
        })
    }

    fn by_enumeration(&self) -> Option<i64> {
        let pairs: Vec<_> = self.open_pairs().collect();
        let mask = |test: &dyn Fn(usize) -> bool| -> u32 {
            (0..pairs.len()).map(|at| u32::from(test(at)) << at).sum()
        };
        let required = mask(&|at| pairs[at].2);
        let counts = self.counts.iter().flatten();
        let counts: Vec<_> =
            counts.map(|own| (mask(&|at| own.pairs.contains(&pairs[at].0)), own)).collect();
        let is_feasible = |&set: &u32| {
            let keeps = |(mask, own): &(u32, &Count)| {
                (own.least..=own.most).contains(&(set & mask).count_ones().into())
            };
            set & required == required && counts.iter().all(keeps)
        };
        let weight =
            |set: u32| pairs.iter().zip(0..).map(|(p, at)| p.1 * i64::from(set >> at & 1)).sum();
        (0..1 << pairs.len()).filter(is_feasible).map(weight).max()
    }

    /// The optimum under the counts that are `kept`. Units that a least calls for gain a huge bonus.
    fn by_plain_flow(&self, kept: impl Fn(&Count) -> bool) -> Option<i64> {
        const BONUS: i64 = 1 << 32;
        let (mut arcs, mut owed, mut nodes) = (Vec::new(), 0, 2);
        let mut link = |from, to, least: i64, most: i64, gain: i64| {
            owed += least * BONUS;
            for (room, gain) in [(least, gain + BONUS), (most - least, gain)] {
                arcs.extend([(from, to, room, gain), (to, from, 0, -gain)]);
            }
        };
        let mut families = Vec::new();
        for side in 0..2 {
            let mut counts: Vec<_> = self.counts[side].iter().filter(|own| kept(own)).collect();
            counts.sort_by_key(|own| std::cmp::Reverse(own.pairs.len()));
            for (at, own) in counts.iter().enumerate() {
                let parent = counts[..at].iter().rposition(|big| own.pairs.is_subset(&big.pairs));
                let ends = [parent.map_or(side, |parent| nodes + parent), nodes + at];
                link(ends[side], ends[1 - side], own.least, own.most, 0);
            }
            nodes += counts.len();
            families.push((nodes - counts.len(), counts));
        }
        for (pair, weight, is_required) in self.open_pairs() {
            let leaf = |(first, counts): &(usize, Vec<&Count>)| {
                first + counts.iter().rposition(|own| own.pairs.contains(&pair)).unwrap()
            };
            link(leaf(&families[0]), leaf(&families[1]), is_required.into(), 1, weight);
        }
        Some(greatest_gain(nodes, arcs) - owed).filter(|&total| total > -BONUS / 2)
    }

    /// The Lagrangian bound of the solution's duals, in exact numbers and from the definition.
    fn dual_bound(&self, solution: &Solution) -> BigRational {
        let exact = |number: f64| BigRational::from_float(number).unwrap();
        let of_row = |constraint| {
            let own = solution.multipliers().iter().find(|own| Some(own.constraint) == constraint);
            own.map_or(0.0, |own| own.price)
        };
        let (agents, items) = (self.weights.len(), self.weights[0].len());
        let prices = self.counts[1].iter().zip(solution.prices().unwrap()[..items].iter().copied());
        let rows = self.counts.iter().flatten().map(|own| (own, of_row(own.constraint)));
        let duals: Vec<_> = prices.chain(rows).filter(|&(_, dual)| dual != 0.0).collect();
        let credit = |&(own, dual): &(&Count, f64)| {
            exact(dual) * exact(if dual > 0.0 { own.most } else { own.least } as f64)
        };
        let mut bound: BigRational = duals.iter().map(credit).sum();
        let (mut surpluses, mut held) = (vec![Vec::new(); agents], vec![0; agents]);
        let required =
            |item| self.problem.agents().iter().filter(|a| a.required().contains(&item)).count();
        for (pair, weight, is_required) in self.open_pairs() {
            let charges = duals.iter().filter(|(own, _)| own.pairs.contains(&pair));
            let surplus =
                exact(weight as f64) - charges.map(|own| exact(own.1)).sum::<BigRational>();
            if is_required {
                (bound, held[pair.0]) = (bound + surplus, held[pair.0] + 1);
            } else if required(pair.1) < self.problem.supplies()[pair.1] {
                surpluses[pair.0].push(surplus);
            }
        }
        for ((mut own, held), count) in surpluses.into_iter().zip(held).zip(&self.counts[0]) {
            own.sort_by(|a, b| b.cmp(a));
            let best = own.into_iter().zip(held..count.most);
            let taken = best.filter(|(surplus, rank)| *rank < count.least || surplus.is_positive());
            bound += taken.fold(BigRational::zero(), |sum, own| sum + own.0);
        }
        bound
    }

    /// Says whether the problem is feasible, and else whether rows get the blame.
    fn check(&self, optimum: Option<i64>, label: &str) -> Result<(), bool> {
        let (limits, quotas) = match (Auto::new().solve(&self.problem, &Settings::new()), optimum) {
            (Ok(solution), Some(optimum)) => {
                assert_eq!(*solution.welfare(), optimum as f64, "{label}");
                assert!(solution.is_optimal(), "{label}");
                let is_idle = |name| ["construction", "flow", "other"].contains(&name);
                assert!(solution.phases().iter().all(|phase| is_idle(phase.name)), "{label}");
                let (bound, prices) = (solution.upper_bound().unwrap(), solution.prices().unwrap());
                assert!(self.problem.check_bound(bound, prices, solution.multipliers()), "{label}");
                let bound = self.dual_bound(&solution) - BigRational::from_integer(optimum.into());
                assert!((0.0..1e-6).contains(&bound.to_float()), "{label}: {bound} over");
                return Ok(());
            }
            (Err(Error::NoAllocation(cause)), None) => match cause {
                NoAllocation::Limits { limits } => (limits, Vec::new()),
                NoAllocation::Joint { limits, quotas, .. } => (limits, quotas),
                NoAllocation::NoneFound { .. } => panic!("{label}: not proven"),
                _ => Default::default(),
            },
            (outcome, _) => panic!("{label}: {outcome:?} where the optimum is {optimum:?}"),
        };
        let is_named = |count: &Count| match count.constraint {
            Some(Constraint::Limit { agent, limit }) => limits.contains(&(agent, limit)),
            Some(Constraint::Quota { quota, .. }) => quotas.contains(&quota),
            _ => true,
        };
        assert_eq!(self.by_plain_flow(is_named), None, "{label}: the named rows can be kept");
        Err(!limits.is_empty() || !quotas.is_empty())
    }
}

/// Sends flow from node 0 to node 1 while that gains, by Bellman and Ford's paths. An arc has its two
/// ends, its room and its gain, and its reverse beside it.
fn greatest_gain(nodes: usize, mut arcs: Vec<(usize, usize, i64, i64)>) -> i64 {
    let mut total = 0;
    loop {
        let (mut best, mut has_changed) = (vec![None::<(i64, usize)>; nodes], true);
        best[0] = Some((0, 0));
        while std::mem::take(&mut has_changed) {
            for (arc, &(from, to, room, gain)) in arcs.iter().enumerate() {
                if let Some((before, _)) = best[from].filter(|_| room > 0)
                    && best[to].is_none_or(|(known, _)| before + gain > known)
                {
                    (best[to], has_changed) = (Some((before + gain, arc)), true);
                }
            }
        }
        let Some((gain @ 1.., _)) = best[1] else { return total };
        total += gain;
        let mut node = 1;
        while let Some((_, arc)) = best[node].filter(|_| node != 0) {
            arcs[arc].2 -= 1;
            arcs[arc ^ 1].2 += 1;
            node = arcs[arc].0;
        }
    }
}

/// Checks so many cases, and that at least `each` are feasible and as many blame rows.
fn check_all(cases: u64, each: usize, case: impl Fn(u64) -> Option<(Case, Option<i64>)>) {
    let check = |seed| case(seed).map(|(case, best)| case.check(best, &format!("seed {seed}")));
    let scale = std::env::var("SWM_SEEDS").map_or(1, |scale| scale.parse().unwrap());
    let outcomes: Vec<_> = (0..cases * scale).filter_map(check).collect();
    for kind in [Ok(()), Err(true)] {
        assert!(outcomes.iter().filter(|&&own| own == kind).count() >= each, "{outcomes:?}");
    }
}

fn with_plain_flow(case: Case) -> (Case, Option<i64>) {
    let optimum = case.by_plain_flow(|_| true);
    (case, optimum)
}

#[test]
fn small_cases_agree_with_enumeration() {
    check_all(450, 30, |seed| {
        let (case, optimum) =
            with_plain_flow(Case::random(seed, [[3, 4], [4, 3], [2, 5]][seed as usize % 3], 0)?);
        assert_eq!(case.by_enumeration(), optimum, "seed {seed}");
        Some((case, optimum))
    });
}

/// Here the network lacks most pairs at first.
#[test]
fn larger_cases_agree_with_a_plain_flow() {
    let shapes = [[25, 40], [60, 12], [8, 90]];
    check_all(15, 1, |seed| Case::random(seed, shapes[seed as usize % 3], 0).map(with_plain_flow));
}

#[test]
fn rows_call_for_pairs_that_are_not_listed() {
    check_all(6, 0, |seed| Case::random(seed, [40, 60], 80_000).map(with_plain_flow));
}

#[test]
fn a_crossing_row_is_left_to_the_search() {
    let pupil = |scores: [f64; 4]| Agent::new(Additive::new(scores).unwrap());
    let one_of = |items: [usize; 2]| Limit::of_items(items).with_most(1.0);
    let builder = Problem::builder(4).with_agents([pupil([9.0, 2.0, 8.0, 3.0])]);
    let problem =
        [[0, 1], [2, 3], [0, 2]].map(one_of).into_iter().fold(builder, |b, l| b.with_limit(l));
    let solution = Auto::new().solve(&problem.build().unwrap(), &Settings::new()).unwrap();
    assert_eq!(solution.allocation().bundles(), [[0, 3]]);
}

/// Thousands of paths tie here. The checker of bounds is the reference.
#[test]
fn a_timetable_of_few_scores_is_proven() {
    let rng = &mut Pcg64::seed_from_u64(0);
    let score = |item: u32, rng: &mut Pcg64| f64::from(item % 4 + rng.random_range(0..3));
    let pupil = |_| Agent::new(Additive::new((0..24).map(|item| score(item, rng))).unwrap());
    let period = |k: usize| Limit::of_items(8 * k..8 * k + 8).with_least(1.0).with_most(1.0);
    let builder = Problem::builder(24).with_agents((0..1500).map(pupil)).with_supplies([195; 24]);
    let problem = (0..3).map(period).fold(builder, |own, limit| own.with_limit(limit));
    let problem = problem.build().unwrap();
    let solution = Auto::new().solve(&problem, &Settings::new()).unwrap();
    let (welfare, prices) = (solution.welfare(), solution.prices().unwrap());
    assert!(problem.check_bound(welfare, prices, solution.multipliers()));
}
