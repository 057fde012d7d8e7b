//! A fractional point, with slopes that keep up as its shares change one by one.

use rayon::prelude::*;

use super::samples::Samples;
use crate::base::stream;
use crate::instance::Offer;
use crate::runtime::{Budget, Meter};
use crate::state::Market;

/// Random bundles are kept while their cursors hold about this many numbers in all.
const KEPT_SIZE: f64 = (1_u64 << 27) as f64;
/// What a cursor holds besides its slots, in numbers.
const CURSOR_SIZE: f64 = 32.0;

/// An offer is steep if its slope is this many times its agent's mean. Few can be, and it is on them
/// that a stale slope loses most.
const STEEP: f64 = 3.0;

/// Where slopes come from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimator {
    pub(crate) uses_closed_forms: bool,
    /// The random bundles for an agent whose closed form is missing or not used.
    pub(crate) samples: u32,
}

/// How slopes keep up with the point.
#[derive(Clone, Copy)]
pub(super) struct Upkeep {
    /// How far an agent's shares may move in all before its whole gradient is computed again.
    pub(super) lag: f64,
    /// Kept random bundles follow the point, and give any one slope with no lag. This says to ask
    /// them only about the [`STEEP`] offers.
    pub(super) lets_samples_lag: bool,
}

pub(super) struct Gradient<'a> {
    market: &'a Market<'a>,
    point: Vec<f64>,
    /// Net of costs.
    slopes: Vec<f64>,
    agents: Vec<AgentGradient<'a>>,
    upkeep: Upkeep,
    meter: Meter<'a>,
}

struct AgentGradient<'a> {
    samples: Samples<'a>,
    /// Whether it has a closed form, as far as is known.
    has_closed_form: bool,
    /// Net of costs, when the slopes were computed.
    value: f64,
    /// How far its shares have moved since then.
    moved: f64,
}

impl<'a> Gradient<'a> {
    /// The slopes are not known until they are [refreshed](Self::refresh).
    pub(super) fn new(
        market: &'a Market<'a>,
        estimator: Estimator,
        point: Vec<f64>,
        upkeep: Upkeep,
    ) -> Self {
        let (offers, seed) = (market.offers, market.next_seed());
        let size =
            |agent| offers.range(agent).len() as f64 + market.query_work(agent) + CURSOR_SIZE;
        let keeps =
            f64::from(estimator.samples) * offers.agents().map(size).sum::<f64>() <= KEPT_SIZE;
        let own = |agent| AgentGradient {
            samples: Samples::new(agent, estimator.samples, keeps, stream(seed, agent)),
            has_closed_form: estimator.uses_closed_forms,
            value: 0.0,
            moved: f64::INFINITY,
        };
        let (slopes, agents) = (vec![0.0; offers.len()], offers.agents().map(own).collect());
        Self { market, point, slopes, agents, upkeep, meter: market.meter(Budget::UNLIMITED) }
    }

    /// Brings all slopes up to date, in parallel and with new random bundles. `None` if halted.
    pub(super) fn refresh(&mut self) -> Option<()> {
        let (market, point) = (self.market, &self.point);
        let parts = market.offers.split(&mut self.slopes).into_par_iter();
        let meter = || market.meter(Budget::UNLIMITED);
        parts.zip(&mut self.agents).enumerate().try_for_each_init(meter, |meter, task| {
            let (agent, (slopes, own)) = task;
            own.refresh(market, agent, &point[market.offers.range(agent)], slopes, meter)
        })
    }

    /// The multilinear extension at the last refresh, if all agents have closed forms.
    pub(super) fn value(&self) -> Option<f64> {
        self.agents.iter().map(|own| own.has_closed_form.then_some(own.value)).sum()
    }

    /// As [`value`](Self::value), where random bundles that lag stand in for closed forms.
    pub(super) fn estimated_value(&self) -> Option<f64> {
        self.agents
            .iter()
            .map(|own| (self.upkeep.lets_samples_lag || !own.is_followed()).then_some(own.value))
            .sum()
    }

    pub(super) fn share(&self, offer: Offer) -> f64 {
        self.point[self.market.offers.index(offer)]
    }

    /// The slopes as last computed. While shares only rise, they are at least the present ones.
    pub(super) fn known(&self) -> &[f64] {
        &self.slopes
    }

    /// The offer's slope, up to the lag. `None` if the run is halted.
    pub(super) fn slope(&mut self, offer: Offer) -> Option<f64> {
        let (market, agent) = (self.market, offer.agent());
        let (own, range) = (&mut self.agents[agent], market.offers.range(agent));
        let is_steep = self.slopes[range.start + offer.slot()] > STEEP * own.samples.mean_gain;
        if own.moved > 0.0 && own.is_followed() && (is_steep || !self.upkeep.lets_samples_lag) {
            let cost = market.costs(agent).map_or(0.0, |costs| costs[offer.slot()]);
            let work = market.query_work(agent);
            return Some(own.samples.slope(offer.slot(), work, &mut self.meter)? - cost);
        }
        let slopes = &mut self.slopes[range.clone()];
        if own.moved > self.upkeep.lag {
            own.refresh(market, agent, &self.point[range], slopes, &mut self.meter)?;
        }
        Some(slopes[offer.slot()])
    }

    pub(super) fn shift(&mut self, offer: Offer, change: f64) {
        let share = &mut self.point[self.market.offers.index(offer)];
        let own = &mut self.agents[offer.agent()];
        let is_changed = !own.is_followed() || own.samples.follow(offer.slot(), *share, change);
        if is_changed || self.upkeep.lets_samples_lag {
            own.moved += change.abs();
        }
        *share += change;
    }
}

impl<'a> AgentGradient<'a> {
    /// Whether its slopes come from bundles that follow the point.
    fn is_followed(&self) -> bool {
        !self.has_closed_form && self.samples.are_kept
    }

    fn refresh(
        &mut self,
        market: &Market<'a>,
        agent: usize,
        point: &[f64],
        slopes: &mut [f64],
        meter: &mut Meter,
    ) -> Option<()> {
        if self.has_closed_form && self.moved == 0.0 {
            return Some(());
        }
        meter.spend(market.scan_work(agent))?;
        match self.has_closed_form.then(|| market.view(agent).multilinear(point, slopes)).flatten()
        {
            Some(value) => self.value = market.ledger.vet(agent, "gradient", value, slopes)?,
            None => {
                self.has_closed_form = false;
                self.value = self.samples.estimate(market, point, slopes, meter)?;
            }
        }
        let costs = market.costs(agent).unwrap_or_default();
        for ((slope, cost), share) in slopes.iter_mut().zip(costs).zip(point) {
            *slope -= cost;
            self.value -= cost * share;
        }
        self.moved = 0.0;
        Some(())
    }
}
