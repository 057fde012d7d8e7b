//! The concave relaxation that linear ceilings define.
//!
//! Ceilings average into ceilings, so any blend of them bounds the optimum: its constants plus the
//! best allocation for its slopes. The best blend and the best fractional point form a saddle,
//! which this finds by the primal-dual method of Chambolle and Pock. The point moves up the slopes
//! and is projected back, which yields prices for items, room and limits. Each agent's blend takes
//! one Frank-Wolfe step towards its ceiling where the point is heading. Plain Frank-Wolfe and
//! subgradient steps both chatter at the kinks of budgets and coverage.

use rayon::prelude::*;

use super::blend::{Blend, Pull, Scratch};
use super::projection::{Claims, Share};
use crate::instance::Offer;
use crate::oracles::flow::{self, best_linear};
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Allocation, NoAllocation, Number, Result, Run};

/// A step of 1 moves a share by 1 where the slope is what its item typically fetches.
const FIRST_STEP: f64 = 0.8;
/// Steps then shrink with the square root of their number, in units of this many.
const STEP_SCALE: f64 = 16.0;
/// Work for each offer in one step, besides the ceilings.
const STEP_WORK: f64 = 10.0;
const SLIVER: f64 = 0.02;
/// Under limits, the first steps are short.
const WARM_UP: f64 = 12.0;
/// Steps grow where items in use add less than one part in this many of their scale.
const OVERLAP_FACTOR: f64 = 4.0;
/// How much of its cost an item counts as adding: only the differences between costs matter.
const COST_SHARE: f64 = 0.02;
/// How fast the weights of the least value follow the agents' values.
const FAVOUR: f64 = 0.3;

#[derive(Clone)]
pub(crate) struct Relaxation<'a> {
    pub(super) market: &'a Market<'a>,
    pub(super) blends: Vec<Blend>,
    /// The most that each item is worth.
    scales: Vec<f64>,
    /// What the items in use add, as a share of their scales. It is small where they overlap much.
    overlap: f64,
    pub(super) prices: Vec<f64>,
    steps_taken: u32,
    /// About how far the last bound was from the relaxation's optimum.
    doubt: f64,
    last_bound: f64,
    /// The value at the point.
    height: f64,
    /// The work in the last step.
    pub(super) work: f64,
    /// The agents' entitlements, if this relaxes the least value and not the sum.
    entitlements: Option<Vec<f64>>,
}

impl<'a> Relaxation<'a> {
    /// Starts where supply and room are shared out evenly, which keeps every symmetry.
    pub(crate) fn new(market: &'a Market<'a>) -> Option<Self> {
        let (offers, mut meter) = (market.offers, market.meter(Budget::UNLIMITED));
        let even = |item| (offers.supply(item) as f64 / offers.taker_count(item) as f64).min(1.0);
        let supplies: Vec<_> = (0..offers.item_count()).map(even).collect();
        let blend = |agent| {
            let items = offers.items(agent);
            meter.spend(items.len() as f64)?;
            let room = offers.capacity(agent) as f64 / offers.open_count(agent).max(1) as f64;
            let mut point: Vec<_> = items.iter().map(|&j| supplies[j as usize].min(room)).collect();
            offers.fill_closed(agent, &mut point, 0.0);
            Some(Blend::new(market, agent, point))
        };
        Some(Self {
            market,
            blends: offers.agents().map(blend).collect::<Option<_>>()?,
            scales: market.item_scales()?,
            overlap: 1.0,
            prices: vec![0.0; supplies.len()],
            steps_taken: 0,
            doubt: f64::INFINITY,
            last_bound: f64::INFINITY,
            height: f64::NEG_INFINITY,
            work: f64::INFINITY,
            entitlements: None,
        })
    }

    /// Relaxes the least of the values over the `entitlements`, which is at most any weighted mean of
    /// them. The weights are more prices, and rise for the agents that are worst off.
    pub(crate) fn of_least(
        market: &'a Market<'a>,
        entitlements: impl Iterator<Item = f64>,
    ) -> Option<Self> {
        Some(Self { entitlements: Some(entitlements.collect()), ..Self::new(market)? })
    }

    /// What the weighted sum of values is divided by.
    pub(crate) fn total_weight(&self) -> f64 {
        let Some(entitlements) = &self.entitlements else { return 1.0 };
        let total: f64 =
            self.blends.iter().zip(entitlements).map(|(b, own)| b.emphasis * own).sum();
        total * (1.0 - self.market.offers.rounding_error())
    }

    /// The offer's share. The shares may break an agent's rules slightly.
    pub(crate) fn share(&self, offer: Offer) -> f64 {
        self.blends[offer.agent()].point[offer.slot()]
    }

    /// How far the offer is from paying for its item, its room and its sizes. About 0 if the point
    /// uses it.
    pub(crate) fn reduced_cost(&self, offer: Offer) -> f64 {
        let blend = &self.blends[offer.agent()];
        let price = self.prices[self.market.offers.item(offer)] + blend.room_price;
        (price - blend.weight(self.market, offer.slot())).max(0.0)
    }

    /// How far the relaxation may be from solved.
    pub(crate) fn doubt(&self) -> f64 {
        self.doubt * self.total_weight()
    }

    /// The price of each row of the limits.
    pub(crate) fn multipliers(&self) -> Vec<f64> {
        self.blends.iter().flat_map(|blend| &blend.multipliers).copied().collect()
    }

    /// Whether more steps could close no more than a sliver of the run's gap.
    pub(crate) fn is_solved<T: Number>(&self, run: &Run<T>) -> bool {
        let is_overtaken = self.height - self.doubt > run.objective_value() + run.absolute_gap();
        (self.doubt < SLIVER * run.absolute_gap() || is_overtaken) && run.has_allocation()
    }

    /// Takes steps, and gives `run` the bounds found on the way.
    pub(crate) fn tighten<T: Number>(&mut self, run: &mut Run<T>, budget: Budget) -> Result<()> {
        let _phase = run.monitor().phase("relaxation");
        let mut meter = self.market.meter(budget);
        for round in 0_u64.. {
            let Some(()) = self.step(Pull::default()) else { break };
            let is_last = meter.spend(self.work).is_none();
            if is_last || round % 8 == 0 {
                let Some(bound) = self.bound_at(&self.prices) else { break };
                self.prove(run, bound, &self.prices)?;
                // The point need not be feasible yet, so its value alone may be close by chance.
                let change = (bound - std::mem::replace(&mut self.last_bound, bound)).abs();
                self.doubt = (bound - self.height).abs() + 2.0 * change;
            }
            if is_last || self.is_solved(run) || run.should_stop() {
                break;
            }
        }
        Ok(())
    }

    /// Solves the linear problem of the slopes exactly: its prices give the ceilings' best bound,
    /// and its allocation keeps all counts.
    pub(crate) fn conclude<T: Number>(
        &self,
        run: &mut Run<T>,
        budget: Budget,
    ) -> Result<Option<Allocation>> {
        let (offers, mut meter) = (self.market.offers, self.market.meter(budget));
        let weights = |agent: usize| self.blends[agent].weights(self.market);
        if self.last_bound.is_finite()
            && let Ok(matching) = best_linear(offers, weights, Some(&self.prices), &mut meter)
            && let Some(bound) = self.bound_at(&matching.prices)
        {
            self.prove(run, bound, &matching.prices)?;
            return Ok(matching.unlisted.is_empty().then(|| matching.allocation(offers)));
        }
        Ok(None)
    }

    /// A bound that no allocation could be under blames the limits that have a price.
    fn prove<T: Number>(&self, run: &mut Run<T>, bound: f64, prices: &[f64]) -> Result<()> {
        if !run.refutes(bound) {
            let (weight, prices) = (self.total_weight(), prices.iter());
            return run
                .prove_by_prices(bound, &prices.map(|price| price / weight).collect::<Vec<_>>());
        }

        let rows = self.blends.iter().enumerate().flat_map(|(agent, blend)| {
            let priced =
                blend.multipliers.iter().enumerate().filter(|&(_, &multiplier)| multiplier != 0.0);
            priced.map(move |(limit, _)| (agent, limit))
        });
        self.market.ledger.check()?;
        Err(NoAllocation::Limits { limits: rows.collect() }.into())
    }

    /// Moves the point and the blends. The projection is one pass over the prices of room and limits, and one over those of items.
    /// All start from their last values, so they settle along with the point.
    pub(super) fn step(&mut self, pull: Pull) -> Option<()> {
        if self.steps_taken.is_power_of_two() {
            self.overlap = self.measure_overlap();
        }
        // The prices of limits and of items must first climb far, each pushed by the other, and short
        // steps of the point let them move fast.
        let warm_up = if self.market.rows.is_empty() { 0.0 } else { WARM_UP };
        let overlap =
            self.overlap.max((warm_up / f64::from(self.steps_taken.max(1))).powi(2).min(2.0));
        let (market, offers, prices) = (self.market, self.market.offers, &mut self.prices);
        let step = FIRST_STEP / (1.0 + f64::from(self.steps_taken) / STEP_SCALE).sqrt() / overlap;
        let steps: Vec<_> = self.scales.iter().map(|scale| step / scale.max(1e-290)).collect();
        let start = || (Scratch::default(), market.meter(Budget::UNLIMITED));
        let agents = self.blends.par_iter_mut().enumerate();
        let answers = agents.map_init(start, |(scratch, meter), (agent, blend)| {
            meter.spend(market.scan_work(agent))?;
            let answer = blend.lower(market, (&steps, prices), scratch, meter)?;
            blend.advance(market, (&steps, prices), pull, scratch);
            Some(answer)
        });
        let answers: Vec<_> = answers.collect::<Option<_>>()?;

        let (mut claims, mut meter) = (Claims::default(), market.meter(Budget::UNLIMITED));
        for (item, (price, &step)) in prices.iter_mut().zip(&steps).enumerate() {
            meter.spend(1.0 + offers.taker_count(item) as f64)?;
            let free = offers.takers(item).map(|o| self.blends[o.agent()].ahead[o.slot()]);
            let shares = free.map(|free| Share { free, step, size: 1.0 });
            let range = (offers.item_minimum(item) as f64, offers.supply(item) as f64);
            *price = claims.price((offers.taker_count(item), shares), range, *price);
        }
        for (agent, blend) in self.blends.iter_mut().enumerate() {
            meter.spend(blend.point.len() as f64)?;
            let slots = blend.point.iter_mut().zip(&mut blend.ahead);
            for ((point, ahead), &item) in slots.zip(offers.items(agent)) {
                let new = (*ahead - steps[item as usize] * prices[item as usize]).clamp(0.0, 1.0);
                (*point, *ahead) = (new, 2.0 * new - *point);
            }
        }
        self.steps_taken = self.steps_taken.saturating_add(1);
        let passes = if market.rows.is_empty() { 1.0 } else { 3.0 };
        let own_work = passes * STEP_WORK * (100 + offers.len() + offers.item_count()) as f64;
        self.work = own_work + answers.iter().map(|&(_, work)| work).sum::<f64>();
        let heights = answers.iter().zip(&self.blends).map(|(&(height, _), b)| b.emphasis * height);
        self.height = heights.sum::<f64>() / self.total_weight();
        self.favour_the_worst_off(answers.iter().map(|&(height, _)| height));
        Some(())
    }

    fn favour_the_worst_off(&mut self, values: impl Iterator<Item = f64>) {
        let Some(entitlements) = self.entitlements.as_ref().filter(|_| self.height > 0.0) else {
            return;
        };
        for ((blend, value), entitlement) in self.blends.iter_mut().zip(values).zip(entitlements) {
            blend.emphasis *= (FAVOUR * (1.0 - value / entitlement / self.height).max(-1.0)).exp();
        }
        let most = self.blends.iter().map(|blend| blend.emphasis).fold(0.0, f64::max);
        self.blends
            .iter_mut()
            .for_each(|blend| blend.emphasis = (blend.emphasis / most).max(1e-30));
    }

    fn measure_overlap(&self) -> f64 {
        let (mut added, mut alone) = (0.0, 0.0);
        for (agent, blend) in self.blends.iter().enumerate() {
            for (slot, &share) in blend.point.iter().enumerate().filter(|&(_, &share)| share > 0.0)
            {
                let offer = Offer::new(agent, slot);
                added += share
                    * blend.emphasis
                    * (blend.slopes[slot] + COST_SHARE * self.market.cost(offer));
                alone += share * self.scales[self.market.offers.item(offer)];
            }
        }
        let own = OVERLAP_FACTOR * added / alone;
        if own > 0.0 { own.clamp(self.overlap / 8.0, 1.0) } else { self.overlap }
    }

    /// The Lagrangian bound of the ceilings, which holds for any prices.
    pub(super) fn bound_at(&self, prices: &[f64]) -> Option<f64> {
        let (market, mut meter) = (self.market, self.market.meter(Budget::UNLIMITED));
        let weights = |agent: usize| self.blends[agent].weights(market);
        let (linear, _) = flow::bound(market.offers, weights, prices, &mut meter)?;
        let rests = self.blends.iter().map(|blend| blend.rest(market));
        let (bound, magnitude) =
            rests.fold((linear, linear.abs()), |sums, own| (sums.0 + own.0, sums.1 + own.1));
        // Each step's blending adds a rounding error of its own.
        let drift = f64::EPSILON * f64::from(self.steps_taken) * 2.0 * magnitude;
        Some(market.widen(bound + drift, magnitude) / self.total_weight())
    }
}
