//! The concave relaxation that linear ceilings define.
//!
//! Ceilings average into ceilings, so any blend of them bounds the optimum: its constants plus the
//! best allocation for its slopes. The best blend and the best fractional point form a saddle,
//! which this finds by the primal-dual method of Chambolle and Pock. The point moves up the slopes
//! and is projected back, which yields prices. Each agent's blend takes one Frank-Wolfe step
//! towards its ceiling where the point is heading. Plain Frank-Wolfe and subgradient steps both
//! chatter at the kinks of budgets and coverage.

use rayon::prelude::*;

use super::ceiling::agent_ceiling;
use super::projection::{Claims, Share};
use crate::engine::{Budget, Market, Meter, Offer, sum_of_largest};
use crate::flow::best_linear;
use crate::{Number, Result, Run};

/// A step of 1 moves a share by 1 where the slope is the most that its item is worth.
const FIRST_STEP: f64 = 0.8;
/// Steps then shrink with the square root of their number, in units of this many.
const STEP_SCALE: f64 = 8.0;
/// Work for each offer in one step, besides the ceilings.
const STEP_WORK: f64 = 10.0;
const SLIVER: f64 = 0.02;

pub(crate) struct Relaxation<'a> {
    market: &'a Market<'a>,
    parts: Vec<Part>,
    /// One over the most that each item is worth.
    item_steps: Vec<f64>,
    prices: Vec<f64>,
    steps_taken: f64,
    /// How far the last bound was from the relaxation's value at the point.
    doubt: f64,
}

/// One agent's part, slot by slot.
struct Part {
    point: Vec<f64>,
    /// The point plus its last move. Within a step, the moved point before items are paid for.
    ahead: Vec<f64>,
    /// With `slopes`, a ceiling. Infinite before the first step.
    constant: f64,
    slopes: Vec<f64>,
    /// The price of the agent's capacity.
    room_price: f64,
}

#[derive(Default)]
struct Scratch {
    point: Vec<f64>,
    slopes: Vec<f64>,
    shares: Claims,
}

impl<'a> Relaxation<'a> {
    /// Starts where supply and room are shared out evenly, which keeps every symmetry.
    pub(crate) fn new(market: &'a Market<'a>) -> Option<Self> {
        let (offers, mut meter) = (market.offers, market.meter(Budget::UNLIMITED));
        let item_steps =
            market.item_scales()?.iter().map(|scale| 1.0 / scale.max(1e-300)).collect();
        let even = |item| offers.supply(item) as f64 / offers.taker_count(item).max(1) as f64;
        let supplies: Vec<_> = (0..offers.item_count()).map(even).collect();
        let part = |agent| {
            let items = offers.items(agent);
            meter.spend(items.len() as f64)?;
            let room = offers.capacity(agent) as f64 / offers.open_count(agent).max(1) as f64;
            let mut point: Vec<_> = items.iter().map(|&j| supplies[j as usize].min(room)).collect();
            offers.zero_closed(agent, &mut point);
            let (ahead, slopes) = (point.clone(), vec![0.0; items.len()]);
            Some(Part { point, ahead, constant: f64::INFINITY, slopes, room_price: 0.0 })
        };
        let parts = offers.agents().map(part).collect::<Option<_>>()?;
        Some(Self {
            market,
            parts,
            item_steps,
            prices: vec![0.0; supplies.len()],
            steps_taken: 0.0,
            doubt: f64::INFINITY,
        })
    }

    /// The offer's share. The shares may break a capacity slightly.
    pub(crate) fn share(&self, offer: Offer) -> f64 {
        self.parts[offer.agent()].point[offer.slot()]
    }

    /// How far the offer is from paying for its item and its room. About 0 if the point uses it.
    pub(crate) fn shortfall(&self, offer: Offer) -> f64 {
        let part = &self.parts[offer.agent()];
        let price = self.prices[self.market.offers.item(offer)] + part.room_price;
        (price - part.slopes[offer.slot()]).max(0.0)
    }

    /// Whether more steps could close no more than a sliver of the run's gap.
    pub(crate) fn is_solved<T: Number>(&self, run: &Run<T>) -> bool {
        self.doubt < SLIVER * run.slack()
    }

    /// Takes steps, and gives `run` the bounds found on the way.
    pub(crate) fn tighten<T: Number>(&mut self, run: &mut Run<T>, budget: Budget) -> Result<()> {
        let mut meter = self.market.meter(budget);
        for round in 0_u64.. {
            let step = FIRST_STEP / (1.0 + self.steps_taken / STEP_SCALE).sqrt();
            self.steps_taken += 1.0;
            let Some((height, work)) = self.step(step) else { break };
            let is_last = meter.spend(work).is_none();
            if is_last || round % 8 == 0 {
                let Some(bound) = self.bound_at(&self.prices) else { break };
                run.prove_by_prices(bound, &self.prices)?;
                self.doubt = (bound - height).abs();
            }
            if is_last || self.is_solved(run) || run.should_stop() {
                break;
            }
        }
        Ok(())
    }

    /// Solves the linear problem of the slopes exactly: its prices give the ceilings' best bound,
    /// and its allocation is optimal if the valuations are additive.
    pub(crate) fn conclude<T: Number>(&self, run: &mut Run<T>, budget: Budget) -> Result<()> {
        let (offers, mut meter) = (self.market.offers, self.market.meter(budget));
        let slopes = |agent: usize| self.parts[agent].slopes[..].into();
        if let Ok(matching) = best_linear(offers, slopes, None, &mut meter)
            && let Some(bound) = self.bound_at(&matching.prices)
        {
            run.prove_by_prices(bound, &matching.prices)?;
            run.offer(matching.allocation(offers))?;
        }
        Ok(())
    }

    /// Returns the relaxation's value where the point was heading, and the work done.
    ///
    /// The projection is one pass over the prices of room and one over those of supply. Both start
    /// from their last values, so they settle along with the point.
    fn step(&mut self, step: f64) -> Option<(f64, f64)> {
        let (market, offers, prices) = (self.market, self.market.offers, &mut self.prices);
        let steps: Vec<_> = self.item_steps.iter().map(|item_step| step * item_step).collect();
        let start = || (Scratch::default(), market.meter(Budget::UNLIMITED));
        let agents = self.parts.par_iter_mut().enumerate();
        let answers = agents.map_init(start, |(scratch, meter), (agent, part)| {
            meter.spend(market.scan_work(agent))?;
            let answer = part.blend(market, agent, &steps, scratch, meter)?;
            part.advance(market, agent, &steps, prices, &mut scratch.shares);
            Some(answer)
        });
        let answers: Vec<_> = answers.collect::<Option<_>>()?;

        let (mut shares, mut meter) = (Claims::default(), market.meter(Budget::UNLIMITED));
        for (item, (price, &step)) in prices.iter_mut().zip(&steps).enumerate() {
            meter.spend(1.0 + offers.taker_count(item) as f64)?;
            let free = offers.takers(item).map(|o| self.parts[o.agent()].ahead[o.slot()]);
            shares.set(offers.taker_count(item), free.map(|free| Share { free, step }));
            *price = shares.clearing_price(offers.supply(item) as f64, *price);
        }
        for (agent, part) in self.parts.iter_mut().enumerate() {
            meter.spend(part.point.len() as f64)?;
            for ((point, ahead), &item) in
                part.point.iter_mut().zip(&mut part.ahead).zip(offers.items(agent))
            {
                let new =
                    Share { free: *ahead, step: steps[item as usize] }.at(prices[item as usize]);
                (*point, *ahead) = (new, 2.0 * new - *point);
            }
        }
        let own_work = STEP_WORK * (100 + offers.len() + offers.item_count()) as f64;
        Some(answers.iter().fold((0.0, own_work), |sum, own| (sum.0 + own.0, sum.1 + own.1)))
    }

    /// The Lagrangian bound of the ceilings, which holds for any prices.
    fn bound_at(&self, prices: &[f64]) -> Option<f64> {
        let (offers, mut meter) = (self.market.offers, self.market.meter(Budget::UNLIMITED));
        let supplies = prices.iter().enumerate().map(|(item, p)| offers.supply(item) as f64 * p);
        let (mut bound, mut surpluses) = (supplies.sum::<f64>(), Vec::new());
        for (agent, part) in self.parts.iter().enumerate() {
            meter.spend(part.slopes.len() as f64)?;
            let all =
                part.slopes.iter().zip(offers.items(agent)).map(|(a, &j)| a - prices[j as usize]);
            surpluses.clear();
            surpluses.extend(all.filter(|&surplus| surplus > 0.0));
            bound += part.constant + sum_of_largest(&mut surpluses, offers.capacity(agent));
        }
        Some(bound)
    }
}

impl Part {
    /// Blends in the ceiling at `ahead`, as far as its drop there outweighs the change of slopes.
    /// Returns that ceiling's height and the work for it.
    fn blend(
        &mut self,
        market: &Market,
        agent: usize,
        steps: &[f64],
        Scratch { point, slopes, .. }: &mut Scratch,
        meter: &mut Meter,
    ) -> Option<(f64, f64)> {
        point.clear();
        point.extend(self.ahead.iter().map(|share| share.clamp(0.0, 1.0)));
        slopes.resize(point.len(), 0.0);
        let (constant, work) = agent_ceiling(market, agent, point, slopes, meter)?;
        let (mut height, mut drop, mut change) = (constant, self.constant - constant, 0.0);
        let pairs =
            self.slopes.iter().zip(&*slopes).zip(&self.ahead).zip(market.offers.items(agent));
        for (((old, new), share), &item) in pairs {
            height += new * share;
            drop += (old - new) * share;
            change += (old - new) * steps[item as usize] * (old - new);
        }
        if drop >= change {
            self.constant = constant;
            self.slopes.copy_from_slice(slopes);
        } else if drop > 0.0 {
            let weight = drop / change;
            self.constant += weight * (constant - self.constant);
            self.slopes
                .iter_mut()
                .zip(&*slopes)
                .for_each(|(old, new)| *old += weight * (new - *old));
        }
        Some((height, work))
    }

    /// Moves `ahead` from the point up the slopes, and charges for room.
    fn advance(
        &mut self,
        market: &Market,
        agent: usize,
        steps: &[f64],
        prices: &[f64],
        shares: &mut Claims,
    ) {
        let (offers, items) = (market.offers, market.offers.items(agent));
        let slots = || self.point.iter().zip(&self.slopes).zip(items);
        if offers.is_capped(agent) {
            let paid = slots().map(|((share, slope), &item)| {
                let step = steps[item as usize];
                Share { free: share + step * (slope - prices[item as usize]), step }
            });
            shares.set(items.len(), paid);
            self.room_price = shares.clearing_price(offers.capacity(agent) as f64, self.room_price);
        }
        for (ahead, ((share, slope), &item)) in self.ahead.iter_mut().zip(slots()) {
            *ahead = share + steps[item as usize] * (slope - self.room_price);
        }
    }
}
