//! A problem as the solvers see it during one run.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::holding::Holding;
use crate::base::{is_amount, sum_of_largest};
use crate::instance::{Layout, Nesting, Offer, Offers, Rows, View};
use crate::runtime::{Budget, Ledger, Meter};
use crate::{Cursor, Monitor, Number, Problem, Settings};

pub(crate) struct Market<'a> {
    pub(crate) offers: &'a Offers,
    pub(crate) rows: &'a Rows,
    layout: &'a Layout,
    views: &'a [Arc<dyn View>],
    pub(crate) monitor: Monitor,
    pub(crate) ledger: Arc<Ledger>,
    seeds: Mutex<Pcg64>,
    /// The largest relative tolerance of a view, and the sum of the absolute ones.
    tolerance: (f64, f64),
    bases: OnceLock<Vec<f64>>,
    least_welfare: OnceLock<f64>,
    query_work: OnceLock<Vec<f64>>,
    alone: OnceLock<Vec<f64>>,
    pub(super) item_twins: OnceLock<Vec<usize>>,
    pub(super) slot_kinds: Vec<OnceLock<Vec<u32>>>,
}

impl<'a> Market<'a> {
    pub(crate) fn new<T: Number>(problem: &'a Problem<T>, settings: &Settings) -> Self {
        let layout = &problem.layout;
        Self::of(layout, &layout.views, Monitor::start(settings), Arc::default(), settings.seed())
    }

    /// The same run on another monitor, with other views of the agents.
    pub(crate) fn through<'b>(&self, views: &'b [Arc<dyn View>], monitor: Monitor) -> Market<'b>
    where
        'a: 'b,
    {
        Market::of(self.layout, views, monitor, self.ledger.clone(), self.next_seed())
    }

    /// The same market with no deadline.
    pub(crate) fn unhurried(&self) -> Self {
        self.through(self.views, self.monitor.without_deadline())
    }

    /// The same run on another monitor, with a problem that has been laid out anew.
    pub(crate) fn moved_to<'b>(&self, layout: &'b Layout, monitor: Monitor) -> Market<'b> {
        Market::of(layout, &layout.views, monitor, self.ledger.clone(), self.next_seed())
    }

    /// As [`moved_to`](Self::moved_to), with the random choices of a run that starts there.
    pub(crate) fn restarted<'b>(&self, layout: &'b Layout, monitor: Monitor) -> Market<'b> {
        let seed = monitor.nested().seed();
        Market::of(layout, &layout.views, monitor, self.ledger.clone(), seed)
    }

    fn of(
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
            rows: &layout.rows,
            layout,
            views,
            monitor,
            ledger,
            seeds: Mutex::new(Pcg64::seed_from_u64(seed)),
            tolerance,
            bases: OnceLock::new(),
            least_welfare: OnceLock::new(),
            query_work: OnceLock::new(),
            alone: OnceLock::new(),
            item_twins: OnceLock::new(),
            slot_kinds: vec![OnceLock::new(); views.len()],
        }
    }

    /// The rows that the flow step can keep, if there are any.
    pub(crate) fn nesting(&self) -> Option<&'a Nesting> {
        self.layout.nesting.as_deref()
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

    pub(crate) fn cost(&self, offer: Offer) -> f64 {
        self.costs(offer.agent()).map_or(0.0, |costs| costs[offer.slot()])
    }

    pub(crate) fn any_costs(&self) -> bool {
        self.layout.costs.iter().any(Option::is_some)
    }

    /// Whether two offers of one agent are known to cost the same, also in exact numbers.
    pub(super) fn are_costs_equal(&self, first: Offer, second: Offer) -> bool {
        let costs = self.layout.costs[first.agent()].as_ref();
        costs.is_none_or(|costs| costs.is_faithful && self.cost(first) == self.cost(second))
    }

    /// The positions of the agent's limits in which the offer has a size, with that size.
    #[inline]
    pub(crate) fn sizes(&self, offer: Offer) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        self.rows.sizes(offer, self.offers.item(offer))
    }

    /// Whether no rule calls for an item, so that any part of a feasible allocation is one.
    pub(crate) fn is_packing(&self) -> bool {
        let is_free = |agent| self.rows.demanding(agent).next().is_none();
        !self.offers.any_minimum()
            && self.offers.agents().all(is_free)
            && self.rows.joint.demanding().next().is_none()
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

    /// The welfare of the required pairs.
    pub(crate) fn base_welfare(&self) -> f64 {
        self.offers.agents().map(|agent| self.base(agent) - self.base_cost(agent)).sum()
    }

    /// No feasible allocation is worth less than this.
    pub(crate) fn least_welfare(&self) -> f64 {
        let most = |agent| {
            let mut costs = self.costs(agent).unwrap_or_default().to_vec();
            self.base_cost(agent) + sum_of_largest(&mut costs, self.offers.capacity(agent))
        };
        let total = || self.offers.agents().map(most).sum::<f64>();
        *self.least_welfare.get_or_init(|| -(1.0 + 2.0 * self.tolerance.0 + 1e-6) * total())
    }

    /// A checked cursor on the agent's required items.
    pub(crate) fn holding(&self, agent: usize) -> Holding<'a> {
        Holding::new(self.layout, self.view(agent), agent, self.ledger.clone())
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
        if self.alone.get().is_none() && !self.is_halted() {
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

    /// As [`alone`](Self::alone), agent by agent. Additive values are not copied, so the entries of
    /// closed offers may not be 0.
    pub(crate) fn singles(&self) -> Option<Vec<&[f64]>> {
        // Agents in a row often share their values.
        let mut checked: &[f64] = &[];
        let own = |agent| {
            let values = self.view(agent).additive_values().filter(|&values| {
                std::ptr::eq(values, checked)
                    || values.iter().fold(true, |fine, &value| fine & is_amount(value))
            });
            checked = values.unwrap_or_default();
            values.or_else(|| Some(&self.alone()?[self.offers.range(agent)]))
        };
        self.offers.agents().map(own).collect()
    }

    /// Whether every agent's value is linear in its offers.
    pub(crate) fn is_additive(&self) -> bool {
        self.views.iter().all(|view| view.additive_values().is_some())
    }

    /// For each item, the most that it is worth or costs to anyone.
    pub(crate) fn item_scales(&self) -> Option<Vec<f64>> {
        let (alone, mut meter) = (self.alone()?, self.meter(Budget::UNLIMITED));
        let mut scales = vec![0.0_f64; self.offers.item_count()];
        for agent in self.offers.agents() {
            let items = self.offers.items(agent);
            meter.spend(items.len() as f64)?;
            let amounts = [&alone[self.offers.range(agent)], self.costs(agent).unwrap_or_default()];
            for (&item, &amount) in amounts.into_iter().flat_map(|own| items.iter().zip(own)) {
                scales[item as usize] = scales[item as usize].max(amount);
            }
        }
        if !self.is_packing() {
            // An item that must be given out can fetch the price of any that it displaces.
            let mean = scales.iter().sum::<f64>() / scales.len() as f64;
            let least = if mean > 0.0 { mean } else { 1.0 };
            scales.iter_mut().for_each(|scale| *scale = scale.max(least));
        }
        Some(scales)
    }
}
