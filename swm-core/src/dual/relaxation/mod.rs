//! The concave relaxation that linear ceilings define.
//!
//! **Terms.** The *point* gives each offer a share between 0 and 1. A *ceiling* is a linear function
//! that is nowhere below an agent's valuation, and its coefficients are *slopes*. An offer's *weight*
//! is its slope less its cost and what the multipliers of its rows charge.
//!
//! **Invariant.** Each agent holds a mean of ceilings, which is a ceiling. So after any step, any
//! prices give a true bound.
//!
//! **Method.** The best ceilings and the best point form a saddle, which this finds by the
//! primal-dual method of Chambolle and Pock (2011). The point moves up the slopes and is projected
//! back onto the rules, which yields the prices and the multipliers. Each ceiling takes one
//! Frank-Wolfe step towards the tangent where the point is heading. Plain Frank-Wolfe and subgradient
//! steps both oscillate at the kinks of budgets and coverage.
//!
//! **Cost.** A step takes one ceiling for each agent, and a few passes over the offers.

mod agent;
mod dive;
mod fixing;
mod joint;
mod projection;
mod step;

use std::borrow::Cow;

use agent::AgentPart;
use dive::Polarization;
use joint::JointMultipliers;
pub(super) use joint::Surrogate;

use crate::instance::Offer;
use crate::oracles::flow::{self, best_linear};
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Allocation, Number, Result, Run};

/// The relaxation counts as solved once its duality gap is this share of the run's gap.
const SOLVED_SHARE: f64 = 0.02;
/// The steps between two bounds, each of which costs about as much as a step.
const STEPS_PER_BOUND: u64 = 8;

#[derive(Clone)]
pub(crate) struct Relaxation<'a> {
    market: &'a Market<'a>,
    parts: Vec<AgentPart>,
    prices: Vec<f64>,
    joint: JointMultipliers,
    /// The most that each item is worth.
    scales: Vec<f64>,
    /// What the items in use add, as a share of their scales. It is small where they overlap much.
    marginal_share: f64,
    steps_taken: u32,
    /// An estimate of how far the last bound was from the relaxation's optimum.
    duality_gap: f64,
    last_bound: f64,
    /// The value at the point.
    value: f64,
    /// The work in the last step.
    work: f64,
    /// The agents' entitlements, if this relaxes the least value and not the sum.
    entitlements: Option<Vec<f64>>,
}

impl<'a> Relaxation<'a> {
    /// Starts where supply and room are shared out evenly, which keeps every symmetry.
    pub(crate) fn new(market: &'a Market<'a>) -> Option<Self> {
        let (offers, mut meter) = (market.offers, market.meter(Budget::UNLIMITED));
        let even = |item| (offers.supply(item) as f64 / offers.taker_count(item) as f64).min(1.0);
        let supplies: Vec<_> = (0..offers.item_count()).map(even).collect();
        let part = |agent| {
            let items = offers.items(agent);
            meter.spend(items.len() as f64)?;
            let room = offers.capacity(agent) as f64 / offers.open_count(agent).max(1) as f64;
            let mut point: Vec<_> = items.iter().map(|&j| supplies[j as usize].min(room)).collect();
            offers.fill_closed(agent, &mut point, 0.0);
            Some(AgentPart::new(market, agent, point))
        };
        Some(Self {
            market,
            parts: offers.agents().map(part).collect::<Option<_>>()?,
            prices: vec![0.0; supplies.len()],
            joint: JointMultipliers::new(market),
            scales: market.item_scales()?,
            marginal_share: 1.0,
            steps_taken: 0,
            duality_gap: f64::INFINITY,
            last_bound: f64::INFINITY,
            value: f64::NEG_INFINITY,
            work: f64::INFINITY,
            entitlements: None,
        })
    }

    /// Relaxes the least of the values over the `entitlements`, which is at most any weighted mean of
    /// them. The agents' weights are more prices, and rise for those that are worst off.
    pub(crate) fn of_least(
        market: &'a Market<'a>,
        entitlements: impl Iterator<Item = f64>,
    ) -> Option<Self> {
        Some(Self { entitlements: Some(entitlements.collect()), ..Self::new(market)? })
    }

    /// What the weighted sum of values is divided by.
    pub(crate) fn total_weight(&self) -> f64 {
        let Some(entitlements) = &self.entitlements else { return 1.0 };
        let weights =
            self.parts.iter().zip(entitlements).map(|(part, own)| part.agent_weight * own);
        weights.sum::<f64>() * (1.0 - self.market.offers.rounding_error())
    }

    /// The offer's share. The shares may break an agent's rules slightly.
    pub(crate) fn share(&self, offer: Offer) -> f64 {
        self.parts[offer.agent()].point[offer.slot()]
    }

    /// How far the offer is from paying for its item, its room and its sizes. About 0 if the point
    /// uses it.
    pub(crate) fn reduced_cost(&self, offer: Offer) -> f64 {
        let part = &self.parts[offer.agent()];
        let price = self.prices[self.market.offers.item(offer)] + part.count_multiplier;
        let charges = self.joint.charges(self.market, offer.agent());
        (price - part.weight(self.market, charges, offer.slot())).max(0.0)
    }

    /// An estimate of how far the relaxation is from solved.
    pub(crate) fn duality_gap(&self) -> f64 {
        self.duality_gap * self.total_weight()
    }

    /// The multiplier of each row.
    pub(crate) fn multipliers(&self) -> Vec<f64> {
        self.all_multipliers().collect()
    }

    /// The joint rows at their multipliers, as one row.
    pub(super) fn surrogate(&self) -> &Surrogate {
        &self.joint.surrogate
    }

    /// Whether more steps could close hardly any of the run's gap.
    pub(crate) fn is_solved<T: Number>(&self, run: &Run<T>) -> bool {
        let gap = run.absolute_gap();
        let is_overtaken = self.value - self.duality_gap > run.objective_value() + gap;
        (self.duality_gap < SOLVED_SHARE * gap || is_overtaken) && run.has_allocation()
    }

    /// Takes steps, and gives `run` the bounds found on the way.
    pub(crate) fn tighten<T: Number>(&mut self, run: &mut Run<T>, budget: Budget) -> Result<()> {
        let _phase = run.monitor().phase("relaxation");
        let mut meter = self.market.meter(budget);
        for round in 0_u64.. {
            let Some(()) = self.step(Polarization::NONE) else { break };
            let is_last = meter.spend(self.work).is_none();
            if is_last || round % STEPS_PER_BOUND == 0 {
                let Some(bound) = self.bound_at(&self.prices) else { break };
                self.prove(run, bound, &self.prices)?;
                // The point need not be feasible yet, so its value alone may be close by chance.
                let change = (bound - std::mem::replace(&mut self.last_bound, bound)).abs();
                self.duality_gap = (bound - self.value).abs() + 2.0 * change;
            }
            if is_last || self.is_solved(run) || run.should_stop() {
                break;
            }
        }
        Ok(())
    }

    /// Solves the flow problem of the weights. Its prices give the best bound of these ceilings,
    /// and its allocation keeps all counts.
    pub(crate) fn round_by_flow<T: Number>(
        &self,
        run: &mut Run<T>,
        budget: Budget,
    ) -> Result<Option<Allocation>> {
        let (offers, mut meter) = (self.market.offers, self.market.meter(budget));
        let weights = |agent: usize| self.weights(agent);
        if self.last_bound.is_finite()
            && let Ok(matching) = best_linear(offers, weights, Some(&self.prices), &mut meter)
            && let Some(bound) = self.bound_at(&matching.prices)
        {
            self.prove(run, bound, &matching.prices)?;
            return Ok(matching.unlisted.is_empty().then(|| matching.allocation(offers)));
        }
        Ok(None)
    }

    /// A bound that no allocation could be under blames the rows that have a multiplier.
    fn prove<T: Number>(&self, run: &mut Run<T>, bound: f64, prices: &[f64]) -> Result<()> {
        let (rows, weight) = (self.market.rows, self.total_weight());
        if !run.refutes(bound) {
            let prices: Vec<_> = prices.iter().map(|price| price / weight).collect();
            let multipliers = self.all_multipliers().map(|own| own / weight).enumerate();
            return run.prove_by_duals(bound, &prices, multipliers);
        }
        let priced = self.all_multipliers().enumerate().filter(|&(_, own)| own != 0.0);
        let joint = self.joint.in_use().map(|position| rows.joint.rows().start + position);
        self.market.ledger.check()?;
        Err(rows.blame(priced.map(|(row, _)| row).chain(joint)).into())
    }

    fn all_multipliers(&self) -> impl Iterator<Item = f64> {
        self.parts.iter().flat_map(|part| &part.multipliers).chain(&self.joint.of_rows).copied()
    }

    fn weights(&self, agent: usize) -> Cow<'_, [f64]> {
        self.parts[agent].weights(self.market, self.joint.charges(self.market, agent))
    }

    /// The Lagrangian bound of the ceilings, which holds for any prices.
    fn bound_at(&self, prices: &[f64]) -> Option<f64> {
        let (market, mut meter) = (self.market, self.market.meter(Budget::UNLIMITED));
        let weights = |agent: usize| self.weights(agent);
        let (linear, _) = flow::bound(market.offers, weights, prices, &mut meter)?;
        let joint = (self.surrogate().credit, self.surrogate().magnitude);
        let constants = self.parts.iter().map(|part| part.constant_term(market)).chain([joint]);
        let (bound, magnitude) =
            constants.fold((linear, linear.abs()), |sums, own| (sums.0 + own.0, sums.1 + own.1));
        // Each step's mean of ceilings adds a rounding error of its own.
        let drift = f64::EPSILON * f64::from(self.steps_taken) * 2.0 * magnitude;
        Some(market.widen(bound + drift, magnitude) / self.total_weight())
    }
}
