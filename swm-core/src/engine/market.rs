//! A problem as the solvers see it during one run.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rand::{Rng, SeedableRng};
use rand_pcg::{Pcg64, Pcg64Mcg};
use rayon::prelude::*;

use super::holding::Holding;
use super::ledger::Ledger;
use super::meter::{Budget, Meter};
use crate::layout::{Layout, Limits, Offer, Offers, View};
use crate::{Cursor, Monitor, Number, Problem, Settings};

pub(crate) struct Market<'a> {
    pub(crate) offers: &'a Offers,
    pub(crate) limits: &'a Limits,
    layout: &'a Layout,
    views: &'a [Arc<dyn View>],
    pub(crate) monitor: Monitor,
    pub(crate) ledger: Arc<Ledger>,
    seeds: Mutex<Pcg64>,
    /// The largest relative tolerance of a view, and the sum of the absolute ones.
    tolerance: (f64, f64),
    bases: OnceLock<Vec<f64>>,
    query_work: OnceLock<Vec<f64>>,
    alone: OnceLock<Vec<f64>>,
    item_twins: OnceLock<Vec<usize>>,
}

impl<'a> Market<'a> {
    pub(crate) fn new<T: Number>(problem: &'a Problem<T>, settings: &Settings) -> Self {
        let layout = &problem.layout;
        Self::of(layout, &layout.views, Monitor::start(settings), Arc::default(), settings.seed())
    }

    pub(crate) fn of(
        layout: &'a Layout,
        views: &'a [Arc<dyn View>],
        monitor: Monitor,
        ledger: Arc<Ledger>,
        seed: u64,
    ) -> Self {
        let tolerance = views
            .iter()
            .map(|view| view.tolerance())
            .fold((0.0, 0.0), |all, own| (own.relative().max(all.0), own.absolute() + all.1));
        Self {
            offers: &layout.offers,
            limits: &layout.limits,
            layout,
            views,
            monitor,
            ledger,
            seeds: Mutex::new(Pcg64::seed_from_u64(seed)),
            tolerance,
            bases: OnceLock::new(),
            query_work: OnceLock::new(),
            alone: OnceLock::new(),
            item_twins: OnceLock::new(),
        }
    }

    /// The agent's valuation, unchecked and before costs.
    #[inline]
    pub(crate) fn view(&self, agent: usize) -> &'a dyn View {
        &*self.views[agent]
    }

    /// The cost of each of the agent's slots, if it has any.
    #[inline]
    pub(crate) fn costs(&self, agent: usize) -> Option<&'a [f64]> {
        self.layout.costs[agent].as_ref().map(|costs| &*costs.by_slot)
    }

    /// Takes the agent's costs off a number for each of its slots.
    pub(crate) fn less_costs<'w>(&self, agent: usize, gross: &'w [f64]) -> Cow<'w, [f64]> {
        match self.costs(agent) {
            Some(costs) => gross.iter().zip(costs).map(|(gross, cost)| gross - cost).collect(),
            None => gross.into(),
        }
    }

    /// What the agent's required items are worth, before costs.
    pub(crate) fn base(&self, agent: usize) -> f64 {
        let base = |agent| match self.offers.required(agent) {
            [] => 0.0,
            _ => {
                self.ledger.vet(agent, "value", self.view(agent).value(&[]), &mut []).unwrap_or(0.0)
            }
        };
        self.bases.get_or_init(|| self.offers.agents().map(base).collect())[agent]
    }

    /// What the agent's required items cost.
    pub(crate) fn base_cost(&self, agent: usize) -> f64 {
        self.layout.costs[agent].as_ref().map_or(0.0, |costs| costs.of_required)
    }

    /// A checked cursor on the agent's required items.
    pub(crate) fn holding(&self, agent: usize) -> Holding<'a> {
        Holding::new(self.view(agent), self.offers.items(agent), agent, self.ledger.clone())
    }

    pub(crate) fn meter(&self, budget: Budget) -> Meter<'_> {
        Meter::new(&self.monitor, &self.ledger, budget)
    }

    /// Whether the run is interrupted, or a valuation has proved faulty.
    pub(crate) fn is_halted(&self) -> bool {
        self.ledger.has_fault() || self.monitor.is_interrupted()
    }

    /// Call it from one thread, so that the order of the calls is fixed.
    pub(crate) fn next_seed(&self) -> u64 {
        self.seeds.lock().unwrap_or_else(PoisonError::into_inner).random()
    }

    /// Makes a proven bound of one that was computed in `f64`, from terms whose sizes add up to
    /// `magnitude`.
    ///
    /// A true value is at most 1 + t times what the fast paths say, for their tolerance t. The
    /// layout has divided the costs by as much, so the same factor covers values less costs.
    pub(crate) fn widen(&self, bound: f64, magnitude: f64) -> f64 {
        let (relative, absolute) = self.tolerance;
        (bound + self.offers.rounding_error() * magnitude + absolute) * (1.0 + relative)
    }

    /// The work in one query to the agent's cursor.
    pub(crate) fn query_work(&self, agent: usize) -> f64 {
        let work = |agent| match self.view(agent).additive_values() {
            Some(_) => 3.0,
            None => self.view(agent).cursor().cost().max(1) as f64,
        };
        self.query_work.get_or_init(|| self.offers.agents().map(work).collect())[agent]
    }

    /// The work in one query about each of the agent's offers.
    pub(crate) fn scan_work(&self, agent: usize) -> f64 {
        self.query_work(agent) * self.offers.range(agent).len() as f64
    }

    /// The work in one query about every offer.
    pub(crate) fn total_scan_work(&self) -> f64 {
        self.offers.agents().map(|agent| self.scan_work(agent)).sum()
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
            meter.spend(self.scan_work(agent))?;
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
                    meter.spend(self.query_work(agent))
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
            a.agent() == b.agent() && self.view(a.agent()).interchangeable(a.slot(), b.slot())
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
