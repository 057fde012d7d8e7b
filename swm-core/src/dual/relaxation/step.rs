//! One primal-dual step of the relaxation, and its length.

use rayon::prelude::*;

use super::Relaxation;
use super::agent::{ItemSteps, Scratch, Tangent};
use super::dive::Polarization;
use super::projection::{Projection, Variable};
use crate::instance::Offer;
use crate::runtime::Budget;

/// A step of 1 moves a share by 1 where the slope is what its item typically fetches.
const FIRST_STEP: f64 = 0.8;
/// Steps then shrink with the square root of their number, in units of this many.
const DECAY_STEPS: f64 = 16.0;
/// Under rows, this many first steps are short.
const WARM_UP_STEPS: f64 = 12.0;
/// Steps grow where items in use add less than one part in this many of their scale.
const OVERLAP_FACTOR: f64 = 4.0;
/// One measurement lets steps grow by at most this factor, as a longer jump overshoots.
const MOST_GROWTH: f64 = 8.0;
/// How much of its cost an item counts as adding: only the differences between costs matter.
const COST_SHARE: f64 = 0.02;
/// An item worth less than this steps as if it were not, which keeps its step finite.
const LEAST_SCALE: f64 = 1e-290;
/// How fast the agents' weights follow their values, where the least value is relaxed.
const WEIGHT_STEP: f64 = 0.3;
/// A weight that reached 0 could never rise again.
const LEAST_WEIGHT: f64 = 1e-30;
/// Work for each offer in one step, besides the ceilings, and its factor under rows.
const STEP_WORK: f64 = 10.0;
const ROW_PASSES: f64 = 3.0;

impl Relaxation<'_> {
    /// Moves the ceilings and the point. The projection is one pass over the agents' rules and one
    /// over the items'. All prices start from their last values, so they settle along with the point.
    /// `None` if the run is halted.
    pub(super) fn step(&mut self, polarization: Polarization) -> Option<()> {
        let steps = self.step_lengths();
        let tangents = self.move_agents(&steps, polarization)?;
        self.project_items(&steps)?;
        self.joint.step(self.market, &self.parts, &steps);
        self.steps_taken = self.steps_taken.saturating_add(1);

        let offers = self.market.offers;
        let passes = if self.market.rows.is_empty() { 1.0 } else { ROW_PASSES };
        let own_work = passes * STEP_WORK * (100 + offers.len() + offers.item_count()) as f64;
        self.work = own_work + tangents.iter().map(|tangent| tangent.work).sum::<f64>();
        let values = tangents.iter().zip(&self.parts).map(|(t, part)| part.agent_weight * t.value);
        self.value = values.sum::<f64>() / self.total_weight();
        self.reweigh_agents(&tangents);
        Some(())
    }

    /// For each item, how far a slope of 1 moves its shares.
    fn step_lengths(&mut self) -> Vec<f64> {
        if self.steps_taken.is_power_of_two() {
            self.marginal_share = self.measure_marginal_share();
        }
        // Multipliers and prices must first climb far, each pushed by the other, and short steps of
        // the point let them move fast.
        let warm_up = if self.market.rows.is_empty() { 0.0 } else { WARM_UP_STEPS };
        let damping = (warm_up / f64::from(self.steps_taken.max(1))).powi(2).min(2.0);
        let decay = (1.0 + f64::from(self.steps_taken) / DECAY_STEPS).sqrt();
        let step = FIRST_STEP / decay / self.marginal_share.max(damping);
        self.scales.iter().map(|scale| step / scale.max(LEAST_SCALE)).collect()
    }

    fn measure_marginal_share(&self) -> f64 {
        let (mut added, mut alone) = (0.0, 0.0);
        for (agent, part) in self.parts.iter().enumerate() {
            for (slot, &share) in part.point.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
                let offer = Offer::new(agent, slot);
                let adds = part.slopes[slot] + COST_SHARE * self.market.cost(offer);
                added += share * part.agent_weight * adds;
                alone += share * self.scales[self.market.offers.item(offer)];
            }
        }
        let (old, new) = (self.marginal_share, OVERLAP_FACTOR * added / alone);
        if new > 0.0 { new.clamp(old / MOST_GROWTH, 1.0) } else { old }
    }

    /// Has each agent lower its ceiling, and move up its slopes within its own rules.
    fn move_agents(&mut self, steps: &[f64], polarization: Polarization) -> Option<Vec<Tangent>> {
        let (market, items) = (self.market, ItemSteps { steps, prices: &self.prices });
        let start = || (Scratch::default(), market.meter(Budget::UNLIMITED));
        let agents = self.parts.par_iter_mut().enumerate();
        let tangents = agents.map_init(start, |(scratch, meter), (agent, part)| {
            meter.spend(market.scan_work(agent))?;
            let tangent = part.lower_ceiling(market, items, scratch, meter)?;
            part.ascend(market, items, self.joint.charges(market, agent), polarization, scratch);
            part.project(market, items, scratch);
            Some(tangent)
        });
        tangents.collect()
    }

    /// Finds the prices at which the shares fit the items' counts, and makes those the point.
    fn project_items(&mut self, steps: &[f64]) -> Option<()> {
        let (offers, mut meter) = (self.market.offers, self.market.meter(Budget::UNLIMITED));
        let mut projection = Projection::default();
        for (item, (price, &step)) in self.prices.iter_mut().zip(steps).enumerate() {
            meter.spend(1.0 + offers.taker_count(item) as f64)?;
            let free = offers.takers(item).map(|o| self.parts[o.agent()].ahead[o.slot()]);
            let shares = free.map(|free| Variable { free, step, size: 1.0 });
            let range = offers.item_minimum(item) as f64..=offers.supply(item) as f64;
            *price = projection.multiplier(shares, offers.taker_count(item), range, *price);
        }
        for (agent, part) in self.parts.iter_mut().enumerate() {
            meter.spend(part.point.len() as f64)?;
            let slots = part.point.iter_mut().zip(&mut part.ahead);
            for ((point, ahead), &item) in slots.zip(offers.items(agent)) {
                let paid = steps[item as usize] * self.prices[item as usize];
                let new = (*ahead - paid).clamp(0.0, 1.0);
                (*point, *ahead) = (new, 2.0 * new - *point);
            }
        }
        Some(())
    }

    /// Where the least value is relaxed: a multiplicative step towards the agents that are worst off.
    fn reweigh_agents(&mut self, tangents: &[Tangent]) {
        let Some(entitlements) = self.entitlements.as_ref().filter(|_| self.value.is_normal())
        else {
            return;
        };
        for ((part, tangent), entitlement) in self.parts.iter_mut().zip(tangents).zip(entitlements)
        {
            let deficit =
                ((self.value - tangent.value / entitlement) / self.value.abs()).clamp(-1.0, 1.0);
            part.agent_weight *= (WEIGHT_STEP * deficit).exp();
        }
        let most = self.parts.iter().map(|part| part.agent_weight).fold(0.0, f64::max);
        for part in &mut self.parts {
            part.agent_weight = (part.agent_weight / most).max(LEAST_WEIGHT);
        }
    }
}
