//! The sequence of steps from 0 to a feasible point, and what is done when time runs out.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::gradient::{Estimator, Gradient, Upkeep};
use super::raises_per_step;
use super::step::{self, Direction};
use crate::instance::Offer;
use crate::oracles::flow::{Matching, Unmatched, best_linear};
use crate::primal::rounding::{PairShare, Shares, Totals, has_free_count};
use crate::runtime::{Budget, Meter};
use crate::state::Market;
use crate::{Allocation, Monitor, Result, Settings, Termination};

/// The part of the time left that the climb takes. The rest is for rounding.
const TIME_SHARE: f64 = 0.7;
/// What a halted run may still spend on rounding.
const GRACE: Budget = Budget::new(5e7, 1.0);
/// Pipage needs a power of two of parts in a whole item. With this many bits more than the count of
/// steps has, steps differ in length by at most a sixteenth.
const EXTRA_BITS: u32 = 4;
/// The pace of the steps is judged only after one part in this many of the time.
const WARM_UP: u32 = 16;

/// Where a climb ended.
pub(crate) struct Endpoint {
    pub(crate) shares: Shares,
    /// The last direction, which keeps all rules.
    last: Allocation,
    /// Whether the point is worth less than steps without lag are proven to reach.
    pub(super) may_fall_short: bool,
}

impl Endpoint {
    /// Rounds by fair coins. A halted run that has too much to round gets the last direction.
    pub(crate) fn draw(&self, market: &Market, totals: Totals) -> Allocation {
        let round = |meter: &mut Meter| self.shares.round_by_pipage(market, totals, meter);
        round(&mut market.meter(Budget::UNLIMITED))
            .or_else(|| despite_halt(market, GRACE, round))
            .unwrap_or_else(|| self.last.clone())
    }
}

pub(super) struct Ascent<'a> {
    market: &'a Market<'a>,
    gradient: Gradient<'a>,
    /// Whether each step needs a flow.
    counts_bind: bool,
    flow: Option<Matching>,
    last: Option<Direction>,
    /// The parts in a whole item, and those still to climb.
    whole: u32,
    left: u32,
    raised: Vec<Offer>,
    unlisted: BTreeMap<(usize, usize), u32>,
}

impl<'a> Ascent<'a> {
    /// An agent's slopes may lag by `lag` raises.
    pub(super) fn new(market: &'a Market<'a>, estimator: Estimator, steps: u32, lag: u32) -> Self {
        let offers = market.offers;
        let whole = steps.next_power_of_two().min(1 << (30 - EXTRA_BITS)) << EXTRA_BITS;
        let counts_bind =
            offers.any_minimum() || !offers.agents().all(|agent| has_free_count(offers, agent));
        // Samples lag only where the ratio is checked, and an agent's mean raises fit in the lag.
        let is_long = lag as usize * offers.agent_count() > raises_per_step(offers);
        let lets_samples_lag = is_long && !counts_bind && !market.any_costs();
        let upkeep = Upkeep { lag: f64::from(lag) / f64::from(steps), lets_samples_lag };
        Self {
            market,
            gradient: Gradient::new(market, estimator, vec![0.0; offers.len()], upkeep),
            counts_bind,
            flow: None,
            last: None,
            whole,
            left: whole,
            raised: Vec::new(),
            unlisted: BTreeMap::new(),
        }
    }

    /// Takes fewer and longer steps if time is short. If the run is halted, the last direction
    /// takes the rest of the way.
    pub(super) fn run(mut self, steps: u32) -> Result<Endpoint> {
        let (market, started) = (self.market, Instant::now());
        let time = market.monitor.time_left().map(|left| left.mul_f64(TIME_SHARE));
        // With no count binding, the optimum is at most any step's sum of slopes plus the value after it.
        let (mut bound, mut ratio, mut done) = (f64::INFINITY, 0.0, 0);
        let mut has_slopes = self.gradient.refresh().is_some();
        while has_slopes && self.left > 0 {
            let affordable = time.map_or(u32::MAX, |time| affordable(time, started, done));
            if affordable < steps - done {
                market.monitor.interrupt(Termination::TimeLimit);
            }
            let parts = self.left / affordable.min(steps - done);
            let Some(slope_sum) = self.step(parts)? else { break };
            done += 1;
            ratio += (1.0 - ratio) * f64::from(parts) / f64::from(self.whole + parts);
            let needs_slopes = self.left > 0 || self.gradient.estimated_value().is_some();
            has_slopes = needs_slopes && self.gradient.refresh().is_some();
            bound = bound.min(self.gradient.estimated_value().unwrap_or(0.0) + slope_sum);
        }
        let has_ratio = has_slopes && done == steps && !self.counts_bind && !market.any_costs();
        let is_short = self.gradient.estimated_value().is_some_and(|value| value < ratio * bound);
        self.finish(has_ratio && is_short)
    }

    /// Returns the sum of the step's slopes, or `None` if the run is halted.
    fn step(&mut self, parts: u32) -> Result<Option<f64>> {
        let (market, offers) = (self.market, self.market.offers);
        if self.counts_bind {
            let known = self.gradient.known();
            let slopes = |agent| known[offers.range(agent)].into();
            let guess = self.flow.as_ref().map(|flow| &flow.prices[..]);
            match best_linear(offers, slopes, guess, &mut market.meter(Budget::UNLIMITED)) {
                Ok(flow) => self.flow = Some(flow),
                Err(Unmatched::Halted) => return Ok(None),
                Err(Unmatched::Short(cause)) => return Err(cause.into()),
            }
        }
        let length = f64::from(parts) / f64::from(self.whole);
        let direction = step::take(market, &mut self.gradient, length, self.flow.as_ref());
        let Some(direction) = direction else { return Ok(None) };
        let is_new = |offer: &&Offer| self.gradient.share(**offer) == length;
        self.raised.extend(direction.offers.iter().filter(is_new));
        direction
            .unlisted
            .iter()
            .for_each(|&pair| *self.unlisted.entry(pair).or_default() += parts);
        self.left -= parts;
        Ok(Some(self.last.insert(direction).slope_sum))
    }

    fn finish(mut self, may_fall_short: bool) -> Result<Endpoint> {
        let (offers, whole) = (self.market.offers, self.whole);
        let last = match self.last.take() {
            Some(last) => last,
            None => self.any_direction()?,
        };
        let listed = self.raised.iter().map(|&offer| {
            let parts = self.gradient.share(offer) * f64::from(whole);
            PairShare::new((offer.agent(), offers.item(offer)), parts as u32)
        });
        let unlisted = self.unlisted.into_iter().map(|(pair, parts)| PairShare::new(pair, parts));
        let rest = last.pairs(offers).map(|pair| PairShare::new(pair, self.left));
        let shares = Shares::sum(listed.chain(unlisted).chain(rest).collect(), whole);
        Ok(Endpoint {
            shares,
            last: offers.allocation_of_pairs(last.pairs(offers)),
            may_fall_short,
        })
    }

    /// For a run that is halted before its first step. The rules must hold all the same.
    fn any_direction(&mut self) -> Result<Direction> {
        let (market, offers) = (self.market, self.market.offers);
        market.ledger.check()?;
        if self.flow.is_none() && offers.any_minimum() {
            let nothing = |agent| vec![0.0; offers.range(agent).len()].into();
            let step = |meter: &mut Meter| best_linear(offers, nothing, None, meter);
            match despite_halt(market, Budget::UNLIMITED, step) {
                Err(Unmatched::Short(cause)) => return Err(cause.into()),
                flow => self.flow = flow.ok(),
            }
        }
        let as_it_is = |flow: Matching| Direction {
            offers: flow.taken,
            unlisted: flow.unlisted,
            slope_sum: 0.0,
        };
        Ok(self.flow.take().map(as_it_is).unwrap_or_default())
    }
}

/// Runs `task` on a meter that heeds neither the deadline nor a cancellation.
fn despite_halt<R>(market: &Market, budget: Budget, task: impl FnOnce(&mut Meter) -> R) -> R {
    task(&mut Meter::new(&Monitor::start(&Settings::new()), &market.ledger, budget))
}

/// How many more steps fit in the `time`, and at least one. The first few tell too little.
fn affordable(time: Duration, started: Instant, done: u32) -> u32 {
    let spent = started.elapsed();
    if done == 0 || spent < time / WARM_UP {
        return u32::MAX;
    }
    ((time.saturating_sub(spent).div_duration_f64(spent) * f64::from(done)) as u32).max(1)
}
