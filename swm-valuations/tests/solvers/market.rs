//! Random small problems over mixed families, and their optimum by enumeration.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Agent, BigRational, Number, Problem, Valuation, ValueOracle, from_fn};
use swm_valuations::*;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rules {
    /// Each item goes to one agent, and nothing else holds.
    Plain,
    /// Supplies and forbidden pairs.
    Uncapped,
    /// Capacities too.
    All,
}

pub(crate) fn random_problem<T: Number>(seed: u64, rules: Rules) -> Problem<T> {
    let (mut draw, items, agent_count) = Draw::new(seed, 7, 4);
    let mut agents: Vec<Agent<T>> = Vec::new();
    for _ in 0..agent_count {
        let twin = agents.last().filter(|_| draw.rng.random_bool(0.3)).cloned();
        let mut agent = twin.unwrap_or_else(|| Agent::shared(draw.valuation()));
        if rules != Rules::Plain && draw.rng.random_bool(0.4) {
            agent = agent.with_forbidden((0..items).filter(|_| draw.rng.random_bool(0.25)));
        }
        if rules == Rules::All && draw.rng.random_bool(0.6) {
            agent = agent.with_capacity(draw.rng.random_range(0..=3));
        }
        agents.push(agent);
    }
    let supply = |_| {
        if rules == Rules::Plain {
            1
        } else {
            [0, 1, 1, 1, 1, 2, 2, 5][draw.rng.random_range(0..8)]
        }
    };
    Problem::with_supplies((0..items).map(supply), agents).unwrap()
}

pub(crate) struct Draw {
    pub(crate) rng: Pcg64,
    kinds: Vec<usize>,
    denominator: u32,
}

impl Draw {
    /// Also draws the numbers of items and agents.
    pub(crate) fn new(seed: u64, most_items: usize, most_agents: usize) -> (Self, usize, usize) {
        let mut rng = Pcg64::seed_from_u64(seed);
        let (items, agents) = (rng.random_range(0..=most_items), rng.random_range(1..=most_agents));
        // Few kinds of item make twins, which the solvers treat specially.
        let kinds = (0..items).map(|item| if seed.is_multiple_of(3) { item / 2 } else { item });
        let denominator = if seed.is_multiple_of(2) { 1 } else { 7 };
        (Self { rng, kinds: kinds.collect(), denominator }, items, agents)
    }

    pub(crate) fn number<T: Number>(&mut self, most: u32, denominator: u32) -> T {
        let numerator =
            if self.rng.random_bool(0.25) { 0 } else { self.rng.random_range(0..=most) };
        T::from_rational(&BigRational::new(numerator.into(), denominator.into()))
    }

    pub(crate) fn amount<T: Number>(&mut self) -> T {
        self.number(9 * self.denominator, self.denominator)
    }

    pub(crate) fn per_item<V: Clone>(&mut self, mut entry: impl FnMut(&mut Self) -> V) -> Vec<V> {
        let by_kind: Vec<_> = (0..self.kinds.len()).map(|_| entry(self)).collect();
        self.kinds.iter().map(|&kind| by_kind[kind].clone()).collect()
    }

    pub(crate) fn valuation<T: Number>(&mut self) -> Arc<dyn Valuation<T>> {
        let (values, cap) =
            (self.per_item(Self::amount::<T>), self.amount::<T>() + self.amount::<T>());
        let table = self.per_item(|draw| [(); 3].map(|()| draw.amount::<T>()));
        let covers = self.per_item(|draw| [(); 2].map(|()| draw.rng.random_range(0..5)));
        let coverage =
            Coverage::new(covers).unwrap().with_weights([(); 5].map(|()| self.amount())).unwrap();
        match self.rng.random_range(0..if T::EXACT { 10 } else { 12 }) {
            0 => Arc::new(Additive::new(values).unwrap()),
            1 => Arc::new(BudgetAdditive::new(values, cap).unwrap()),
            2 => Arc::new(UnitDemand::new(values).unwrap()),
            3 => Arc::new(coverage),
            4 => Arc::new(FacilityLocation::new(table).unwrap()),
            5 => Arc::new(Features::new(table, Curve::Cap(cap)).unwrap()),
            6 => {
                let chances = self.per_item(|draw| [(); 2].map(|()| draw.number(4, 4)));
                let weights = [self.amount(), self.amount()];
                Arc::new(
                    ProbabilisticCoverage::new(chances).unwrap().with_weights(weights).unwrap(),
                )
            }
            7 => Arc::new(from_fn(values.len(), move |bundle| coverage.value(bundle))),
            8 => Arc::new(Truncated::new(coverage, cap).unwrap()),
            9 => {
                let best = UnitDemand::new(values).unwrap();
                Arc::new(
                    Sum::new(vec![Box::new(coverage) as Box<dyn Valuation<T>>, Box::new(best)])
                        .unwrap(),
                )
            }
            10 => Arc::new(Concave::new(values, Curve::Sqrt).unwrap()),
            _ => Arc::new(Features::new(table, Curve::Log1p).unwrap()),
        }
    }
}

/// Tries every bundle for every agent, and keeps the best welfare for each use of the supplies.
pub(crate) fn optimum<T: Number>(problem: &Problem<T>) -> T {
    let items = problem.item_count();
    let mut best = std::collections::HashMap::from([(vec![0; items], T::zero())]);
    for agent in problem.agents() {
        let all =
            (0..1_usize << items).map(|mask| (0..items).filter(|j| mask >> j & 1 == 1).collect());
        let allowed = all.filter(|bundle: &Vec<_>| {
            agent.capacity().is_none_or(|capacity| bundle.len() <= capacity)
                && !bundle.iter().any(|item| agent.forbidden().contains(item))
        });
        let before = best.clone();
        for bundle in allowed {
            let value = agent.valuation().value(&bundle);
            for (used, welfare) in &before {
                if bundle.iter().all(|&item| used[item] < problem.supplies()[item]) {
                    let (mut used, welfare) = (used.clone(), value.clone() + welfare);
                    bundle.iter().for_each(|&item| used[item] += 1);
                    if best.get(&used).is_none_or(|known| welfare > *known) {
                        best.insert(used, welfare);
                    }
                }
            }
        }
    }
    best.into_values().fold(T::zero(), |a, b| if b > a { b } else { a })
}
