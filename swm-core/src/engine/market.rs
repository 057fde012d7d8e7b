//! A problem as the solvers see it during one run.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rand::{Rng, SeedableRng};
use rand_pcg::{Pcg64, Pcg64Mcg};
use rayon::prelude::*;

use super::holding::Ledger;
use super::{Budget, Holding, Meter, Offer, Offers};
use crate::{Cursor, DemandOracle, Monitor, Number, Problem, Settings};

/// The agents' valuations, without their number type.
pub(crate) trait FastPaths: Sync {
    fn offers(&self) -> &Offers;
    fn value(&self, agent: usize, bundle: &[usize]) -> f64;
    fn cursor(&self, agent: usize) -> Box<dyn Cursor + '_>;
    fn multilinear(&self, agent: usize, point: &[f64], gradient: &mut [f64]) -> Option<f64>;
    fn ceiling(&self, agent: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64>;
    fn demand_oracle(&self, agent: usize) -> Option<&dyn DemandOracle>;
    fn interchangeable(&self, agent: usize, first: usize, second: usize) -> bool;
}

impl<T: Number> FastPaths for Problem<T> {
    fn offers(&self) -> &Offers {
        &self.offers
    }

    fn value(&self, agent: usize, bundle: &[usize]) -> f64 {
        self.agents()[agent].valuation().value(bundle).to_float()
    }

    fn cursor(&self, agent: usize) -> Box<dyn Cursor + '_> {
        self.agents()[agent].valuation().cursor()
    }

    fn multilinear(&self, agent: usize, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        self.agents()[agent].valuation().multilinear(point, gradient)
    }

    fn ceiling(&self, agent: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.agents()[agent].valuation().ceiling(point, slopes)
    }

    fn demand_oracle(&self, agent: usize) -> Option<&dyn DemandOracle> {
        self.agents()[agent].valuation().demand_oracle()
    }

    fn interchangeable(&self, agent: usize, first: usize, second: usize) -> bool {
        self.agents()[agent].valuation().interchangeable(first, second)
    }
}

pub(crate) struct Market<'a> {
    pub(crate) offers: &'a Offers,
    pub(crate) valuations: &'a dyn FastPaths,
    pub(crate) monitor: Monitor,
    pub(crate) ledger: Arc<Ledger>,
    seeds: Mutex<Pcg64>,
    costs: OnceLock<Vec<f64>>,
    alone: OnceLock<Vec<f64>>,
    item_twins: OnceLock<Vec<usize>>,
}

impl<'a> Market<'a> {
    pub(crate) fn new(valuations: &'a dyn FastPaths, settings: &Settings) -> Self {
        Self {
            offers: valuations.offers(),
            valuations,
            monitor: Monitor::start(settings),
            ledger: Arc::default(),
            seeds: Mutex::new(Pcg64::seed_from_u64(settings.seed())),
            costs: OnceLock::new(),
            alone: OnceLock::new(),
            item_twins: OnceLock::new(),
        }
    }

    /// A checked cursor on the agent's empty bundle.
    pub(crate) fn holding(&self, agent: usize) -> Holding<'a> {
        Holding::new(self.valuations, agent, self.ledger.clone())
    }

    pub(crate) fn meter(&self, budget: Budget) -> Meter<'_> {
        Meter::new(self, budget)
    }

    /// Whether the run is interrupted, or a valuation has proved faulty.
    pub(crate) fn is_halted(&self) -> bool {
        self.ledger.has_fault() || self.monitor.is_interrupted()
    }

    /// Call it from one thread, so that the order of the calls is fixed.
    pub(crate) fn next_seed(&self) -> u64 {
        self.seeds.lock().unwrap_or_else(PoisonError::into_inner).random()
    }

    /// The relative error that a bound may carry. A bound is a sum of non-negative terms, at most
    /// agents + items deep, of fast-path answers that are each right to about 10⁻¹².
    pub(crate) fn rounding_margin(&self) -> f64 {
        1e-10 + f64::EPSILON * (self.offers.agent_count() + self.offers.item_count()) as f64
    }

    /// The work in one query to the agent's cursor.
    pub(crate) fn cost(&self, agent: usize) -> f64 {
        let cost_of = |agent| self.valuations.cursor(agent).cost().max(1) as f64;
        self.costs.get_or_init(|| self.offers.agents().map(cost_of).collect())[agent]
    }

    /// The work in one query about each of the agent's offers.
    pub(crate) fn scan_cost(&self, agent: usize) -> f64 {
        self.cost(agent) * self.offers.range(agent).len() as f64
    }

    /// The work in one query about every offer.
    pub(crate) fn total_scan_cost(&self) -> f64 {
        self.offers.agents().map(|agent| self.scan_cost(agent)).sum()
    }

    /// Runs `task` for each agent, in parallel, on its part of a per-offer array. `None` if a task
    /// gave up or the run was halted.
    pub(crate) fn for_each_agent<R: Send>(
        &self,
        values: &mut [f64],
        task: impl Fn(usize, &mut [f64], &mut Meter) -> Option<R> + Sync,
    ) -> Option<Vec<R>> {
        let parts = self.offers.split(values).into_par_iter().enumerate();
        let meter = || self.meter(Budget::UNLIMITED);
        let results = parts.map_init(meter, |meter, (agent, part)| {
            meter.spend(self.scan_cost(agent))?;
            task(agent, part, meter)
        });
        results.collect::<Option<_>>().filter(|_| !self.ledger.has_fault())
    }

    /// The value of each open offer's item on its own, unless the run is halted first.
    pub(crate) fn alone(&self) -> Option<&[f64]> {
        if self.alone.get().is_none() {
            let mut values = vec![0.0; self.offers.len()];
            self.for_each_agent(&mut values, |agent, part, meter| {
                let mut holding = self.holding(agent);
                self.offers.open(agent).try_for_each(|offer| {
                    part[offer.slot()] = holding.gain(offer.slot());
                    meter.spend(self.cost(agent))
                })
            })?;
            self.alone.get_or_init(|| values);
        }
        self.alone.get().map(Vec::as_slice)
    }

    /// For each item, the most that it is worth to anyone.
    pub(crate) fn item_scales(&self) -> Option<Vec<f64>> {
        let (alone, mut meter) = (self.alone()?, self.meter(Budget::UNLIMITED));
        let mut scales = vec![0.0_f64; self.offers.item_count()];
        for agent in self.offers.agents() {
            let items = self.offers.items(agent);
            meter.spend(items.len() as f64)?;
            for (&item, &value) in items.iter().zip(&alone[self.offers.range(agent)]) {
                scales[item as usize] = scales[item as usize].max(value);
            }
        }
        Some(scales)
    }

    /// For each item, the first that is known to be interchangeable with it.
    pub(crate) fn item_twins(&self) -> Option<&[usize]> {
        /// Items of equal values need not be twins; comparing all such pairs would be quadratic.
        const RIVALS: usize = 8;
        if self.item_twins.get().is_none() {
            let (offers, alone) = (self.offers, self.alone()?);
            let mut meter = self.meter(Budget::UNLIMITED);
            let mut classes: HashMap<u64, Vec<usize>> = HashMap::new();
            let mut twins = Vec::with_capacity(offers.item_count());
            for item in 0..offers.item_count() {
                meter.spend(16.0 * offers.taker_count(item) as f64)?;
                let mut hasher = DefaultHasher::new();
                for offer in offers.takers(item) {
                    (offer.agent(), alone[offers.index(offer)].to_bits()).hash(&mut hasher);
                }
                let firsts = classes.entry(hasher.finish()).or_default();
                let twin = firsts.iter().rev().take(RIVALS).find(|&&f| self.are_twins(f, item));
                twins.push(twin.copied().unwrap_or(item));
                if twins[item] == item {
                    firsts.push(item);
                }
            }
            self.item_twins.get_or_init(|| twins);
        }
        self.item_twins.get().map(Vec::as_slice)
    }

    fn are_twins(&self, first: usize, second: usize) -> bool {
        let offers = self.offers;
        let alike = |(a, b): (Offer, Offer)| {
            a.agent() == b.agent() && self.valuations.interchangeable(a.agent(), a.slot(), b.slot())
        };
        offers.supply(first) == offers.supply(second)
            && offers.taker_count(first) == offers.taker_count(second)
            && offers.takers(first).zip(offers.takers(second)).all(alike)
    }
}

/// The random numbers of one task, so that results do not depend on which thread takes it.
pub(crate) fn stream(seed: u64, task: usize) -> Pcg64Mcg {
    Pcg64Mcg::seed_from_u64(seed.wrapping_add(task as u64))
}
