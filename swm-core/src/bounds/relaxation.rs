//! The concave relaxation that linear ceilings define.
//!
//! Ceilings average into ceilings, so the mean of those met on the way up the relaxation bounds
//! the optimum: its constants plus the best allocation for its slopes. The climb is projected
//! supergradient ascent. Unlike Frank-Wolfe it does not stall at the kinks of budgets and
//! coverage, and its projections yield prices.

use super::ceiling::agent_ceiling;
use super::projection::{Share, clearing_price};
use crate::engine::{Budget, Market, Meter, Offer, best_linear, sum_of_largest};
use crate::{Number, Result, Run};

/// Steps fall from the first size to the last over a budget. A step of 1 moves a share by 1 where
/// the slope is the most that its item is worth.
const FIRST_STEP: f64 = 1.0;
const LAST_STEP: f64 = 0.01;
/// Work for each offer in one step, besides the ceilings.
const STEP_WORK: f64 = 8.0;
/// The relaxation counts as solved when its bound is this close to its value at the point.
const PRECISION: f64 = 1e-5;

pub(crate) struct Relaxation<'a> {
    market: &'a Market<'a>,
    /// One over the most that each item is worth.
    item_steps: Vec<f64>,
    current: Iterate,
    /// An average of the iterates, weighted to the later ones.
    mean: Iterate,
    /// The lowest bound so far. Infinite while the mean is not a ceiling.
    bound: f64,
    is_solved: bool,
}

/// A point, a ceiling there, and the prices of supply and of room.
#[derive(Clone)]
struct Iterate {
    point: Vec<f64>,
    slopes: Vec<f64>,
    constant: f64,
    item_prices: Vec<f64>,
    room_prices: Vec<f64>,
}

impl<'a> Relaxation<'a> {
    /// Starts where supply and room are shared out evenly, which keeps every symmetry.
    pub(crate) fn new(market: &'a Market<'a>) -> Option<Self> {
        let offers = market.offers;
        let zero = || Iterate {
            point: vec![0.0; offers.len()],
            slopes: vec![0.0; offers.len()],
            constant: 0.0,
            item_prices: vec![0.0; offers.item_count()],
            room_prices: vec![0.0; offers.agent_count()],
        };
        let scales = market.item_scales()?;
        let item_steps = scales.iter().map(|scale| 1.0 / scale.max(1e-300)).collect();
        let mut current = zero();
        market.for_each_agent(&mut current.point, |agent, point, _| {
            let room = offers.capacity(agent) as f64 / offers.open_count(agent) as f64;
            for offer in offers.open(agent) {
                let item = offers.item(offer);
                let supply = offers.supply(item) as f64 / offers.taker_count(item) as f64;
                point[offer.slot()] = supply.min(room);
            }
            Some(())
        })?;
        let bound = f64::INFINITY;
        Some(Self { market, item_steps, current, mean: zero(), bound, is_solved: false })
    }

    /// A share for each offer. It may break a supply or a capacity slightly.
    pub(crate) fn point(&self) -> &[f64] {
        &self.mean.point
    }

    pub(crate) fn prices(&self) -> &[f64] {
        &self.mean.item_prices
    }

    /// How far the offer is from paying for its item and its room. About 0 if the point uses it.
    pub(crate) fn shortfall(&self, offer: Offer) -> f64 {
        let (offers, mean) = (self.market.offers, &self.mean);
        let price = mean.item_prices[offers.item(offer)] + mean.room_prices[offer.agent()];
        (price - mean.slopes[offers.index(offer)]).max(0.0)
    }

    pub(crate) fn is_solved(&self) -> bool {
        self.is_solved
    }

    /// Climbs, and gives `run` the bounds found on the way.
    pub(crate) fn tighten<T: Number>(&mut self, run: &mut Run<T>, budget: Budget) -> Result<()> {
        let mut meter = self.market.meter(budget);
        for round in 0_u32.. {
            let step = FIRST_STEP * (LAST_STEP / FIRST_STEP).powf(meter.progress());
            let Some(work) = self.step(step, 4.0 / f64::from(round + 4)) else { break };
            let is_last = meter.spend(work).is_none();
            if is_last || round % 8 == 0 {
                let Some(bound) = self.bound_at(self.prices()) else { break };
                run.prove_by_prices(bound, self.prices())?;
                self.bound = self.bound.min(bound);
                self.is_solved = round > 0 && self.height() >= self.bound * (1.0 - PRECISION);
            }
            if is_last || self.is_solved || run.should_stop() {
                break;
            }
        }
        Ok(())
    }

    /// Solves the linear problem of the mean ceiling exactly: its prices give that ceiling's best
    /// bound, and its allocation is optimal if the valuations are additive.
    pub(crate) fn conclude<T: Number>(&self, run: &mut Run<T>, budget: Budget) -> Result<()> {
        let (offers, mut meter) = (self.market.offers, self.market.meter(budget));
        if self.bound.is_finite()
            && let Some((matched, prices)) = best_linear(offers, &self.mean.slopes, &mut meter)
            && let Some(bound) = self.bound_at(&prices)
        {
            run.prove_by_prices(bound, &prices)?;
            run.offer(offers.allocation(matched))?;
        }
        Ok(())
    }

    /// Takes the ceiling at the point, moves up it, and blends the result into the mean. Returns
    /// the work done.
    fn step(&mut self, step: f64, weight: f64) -> Option<f64> {
        let (market, Iterate { point, slopes, constant, .. }) = (self.market, &mut self.current);
        let ceilings = market.for_each_agent(slopes, |agent, slopes, meter| {
            agent_ceiling(market, agent, &point[market.offers.range(agent)], slopes, meter)
        })?;
        *constant = ceilings.iter().map(|(constant, _)| constant).sum();
        let mut meter = market.meter(Budget::UNLIMITED);
        self.project(step, &mut meter)?;

        // A mean that is blended only in part bounds nothing.
        let bound = std::mem::replace(&mut self.bound, f64::INFINITY);
        let (mean, current) = (&mut self.mean, &self.current);
        mean.constant += weight * (current.constant - mean.constant);
        for (mean, current) in [
            (&mut mean.point, &current.point),
            (&mut mean.slopes, &current.slopes),
            (&mut mean.item_prices, &current.item_prices),
            (&mut mean.room_prices, &current.room_prices),
        ] {
            for (mean, current) in mean.chunks_mut(1 << 16).zip(current.chunks(1 << 16)) {
                meter.spend(mean.len() as f64)?;
                mean.iter_mut().zip(current).for_each(|(m, c)| *m += weight * (c - *m));
            }
        }
        self.bound = bound;
        let ceiling_work: f64 = ceilings.iter().map(|(_, work)| work).sum();
        Some(ceiling_work + STEP_WORK * (1 + market.offers.len()) as f64)
    }

    /// Moves the point along the slopes and back towards the feasible set, with one pass over the
    /// prices of room and one over those of supply. Both start from their last values.
    fn project(&mut self, step: f64, meter: &mut Meter) -> Option<()> {
        let (offers, item_steps) = (self.market.offers, &self.item_steps);
        let Iterate { point, slopes, item_prices, room_prices, .. } = &mut self.current;
        let share = |point: &[f64], index: usize, item: usize, other_price: f64| {
            let step = step * item_steps[item];
            Share { free: point[index] + step * (slopes[index] - other_price), step }
        };
        let mut shares = Vec::new();
        for agent in offers.agents().filter(|&agent| offers.is_capped(agent)) {
            meter.spend(offers.open_count(agent) as f64)?;
            let all = offers.range(agent).zip(offers.items(agent)).map(|(index, &item)| {
                share(point, index, item as usize, item_prices[item as usize])
            });
            shares.clear();
            shares.extend(all.filter(|share| share.free > 0.0));
            let price = &mut room_prices[agent];
            *price = clearing_price(&shares, offers.capacity(agent) as f64, *price);
        }
        for (item, price) in item_prices.iter_mut().enumerate() {
            meter.spend(1.0 + offers.taker_count(item) as f64)?;
            shares.clear();
            offers.takers(item).for_each(|offer| {
                shares.push(share(point, offers.index(offer), item, room_prices[offer.agent()]));
            });
            shares.retain(|share| share.free > 0.0);
            *price = clearing_price(&shares, offers.supply(item) as f64, *price);
        }
        for agent in offers.agents() {
            meter.spend(offers.open_count(agent) as f64)?;
            for (index, &item) in offers.range(agent).zip(offers.items(agent)) {
                let share = share(point, index, item as usize, room_prices[agent]);
                point[index] = share.at(item_prices[item as usize]);
            }
        }
        Some(())
    }

    /// The relaxation's value at the last point, were that feasible.
    fn height(&self) -> f64 {
        let Iterate { point, slopes, constant, .. } = &self.current;
        constant + point.iter().zip(slopes).map(|(share, slope)| share * slope).sum::<f64>()
    }

    /// The Lagrangian bound of the mean ceiling, which holds for any prices.
    fn bound_at(&self, prices: &[f64]) -> Option<f64> {
        let (offers, mut meter) = (self.market.offers, self.market.meter(Budget::UNLIMITED));
        let supplies = prices.iter().enumerate().map(|(item, p)| offers.supply(item) as f64 * p);
        let mut bound = self.mean.constant + supplies.sum::<f64>();
        let mut surpluses = Vec::new();
        for agent in offers.agents() {
            meter.spend(offers.open_count(agent) as f64)?;
            let slopes = self.mean.slopes[offers.range(agent)].iter().zip(offers.items(agent));
            let all = slopes.map(|(slope, &item)| slope - prices[item as usize]);
            surpluses.clear();
            surpluses.extend(all.filter(|&surplus| surplus > 0.0));
            bound += sum_of_largest(&mut surpluses, offers.capacity(agent));
        }
        Some(bound)
    }
}
