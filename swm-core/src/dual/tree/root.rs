//! The bound at the root of the tree, where prices are worth much more effort.

use super::Tree;
use crate::base::tolerance;
use crate::dual::{Descent, Relaxation};
use crate::runtime::Meter;
use crate::state::Effort;
use crate::{Number, Result, Run};

/// Rounds without progress before the price steps shrink.
const PATIENCE: u32 = 10;
/// The prices get up to this many slices of a round, each of this share, for as long as each leaves
/// at most `QUICK` of the gap.
const PRICE_SLICES: usize = 8;
const PRICE_SHARE: f64 = 0.15;
const QUICK: f64 = 0.85;
/// The share of a round that goes to branching.
const BRANCH_SHARE: f64 = 0.2;
/// At first, inexact demand queries may cost the bound this many times the gap.
const FIRST_INEXACTNESS: f64 = 3.0;
/// A round branches if its work pays for this many rounds of demand queries.
const CHEAP: f64 = 2_000.0;

impl Tree<'_> {
    /// One round of effort: prices the root, and branches if that is cheap. `None` if demand queries
    /// have turned out too inexact to be of use.
    pub(crate) fn advance<T: Number>(
        mut self,
        run: &mut Run<T>,
        relaxation: &Relaxation,
        effort: Effort,
    ) -> Result<Option<Self>> {
        let market = self.market;
        self.adopt_relaxation(run, relaxation);
        for _ in 0..PRICE_SLICES {
            let gap = run.absolute_gap();
            self.price(run, None, &mut market.meter(effort.part(PRICE_SHARE)))?;
            self.support(run, &mut market.meter(effort.part(PRICE_SHARE)))?;
            if run.absolute_gap() >= QUICK * gap {
                break;
            }
        }
        let Some(work) = self.work(run) else { return Ok(None) };
        if CHEAP * work < effort.work() {
            self.branch(run, &mut market.meter(effort.part(BRANCH_SHARE)))?;
        }
        Ok(Some(self))
    }

    /// Takes the relaxation's surrogate row. Before branching has begun, it also bars
    /// the offers that the relaxation's reduced costs rule out.
    pub(crate) fn adopt_relaxation<T: Number>(&mut self, run: &Run<T>, relaxation: &Relaxation) {
        self.lagrangian.set_surrogate(relaxation.surrogate());
        if self.is_at_root() {
            relaxation.for_each_ruled_out(run.cutoff(), |offer, bound| {
                self.node.bar(&[offer], true);
                self.pruned_bound = self.pruned_bound.max(bound);
            });
        }
    }

    /// Tightens the bound at the root, from the `start` prices or else the run's. Does nothing once
    /// branching has begun.
    pub(crate) fn price<T: Number>(
        &mut self,
        run: &mut Run<T>,
        start: Option<&[f64]>,
        meter: &mut Meter,
    ) -> Result<()> {
        let _phase = run.monitor().phase("subgradient");
        if !self.is_at_root() || run.should_stop() {
            return Ok(());
        }
        if let Some(prices) = start.or(run.prices()) {
            self.lagrangian.prices.copy_from_slice(prices);
        }
        let bound = self.lagrangian.descend(
            &mut self.node,
            Descent { target: run.price_target(), patience: PATIENCE },
            meter,
            |_| (),
        );
        let bound = bound.min(self.least_attainable(run));
        let stuck = self.lagrangian.bids.iter().position(|bid| bid.ceiling == f64::NEG_INFINITY);
        if let Some(agent) = stuck.filter(|_| run.refutes(bound.max(self.pruned_bound))) {
            // Its demand query also minds the joint rows, and does not say which of them were in its way.
            let rows = self.market.rows;
            let own = rows.of_agent(agent).filter(|_| rows.joint.is_empty());
            self.market.ledger.check()?;
            return Err(rows.blame(own).into());
        }
        run.prove_by_prices(bound.max(self.pruned_bound), &self.lagrangian.prices)
    }

    /// Whether demand queries at the run's prices are near enough to exact to be worth pursuing.
    pub(crate) fn is_promising<T: Number>(&mut self, run: &Run<T>) -> bool {
        self.lagrangian
            .prices
            .copy_from_slice(run.prices().unwrap_or(&vec![0.0; run.problem().item_count()]));
        let is_answered = self.lagrangian.evaluate(&mut self.node).is_some();
        is_answered && self.is_within(run, FIRST_INEXACTNESS)
    }

    /// Tightens the bound at the root with prices that nearly support the incumbent. Does
    /// nothing under joint rows, or once branching has begun.
    pub(crate) fn support<T: Number>(&mut self, run: &mut Run<T>, meter: &mut Meter) -> Result<()> {
        let _phase = run.monitor().phase("supporting-prices");
        let is_open = self.is_at_root()
            && self.market.rows.joint.is_empty()
            && run.has_allocation()
            && !run.should_stop();
        let Some((incumbent, prices)) = run.incumbent().zip(run.prices()).filter(|_| is_open)
        else {
            return Ok(());
        };
        self.lagrangian.prices.copy_from_slice(prices);
        let bound = self.lagrangian.support(&mut self.node, incumbent, meter);
        run.prove_by_prices(bound.max(self.pruned_bound), &self.lagrangian.prices)
    }

    /// The work in one round of demand queries, if they are near enough to exact to be of use.
    pub(crate) fn work<T: Number>(&self, run: &Run<T>) -> Option<f64> {
        self.is_within(run, 1.0).then(|| self.lagrangian.work())
    }

    /// Whether inexact demand queries cost the last bound no more than `factor` times the gap.
    fn is_within<T: Number>(&self, run: &Run<T>, factor: f64) -> bool {
        self.lagrangian.inexactness()
            <= factor * run.absolute_gap() + tolerance::OPTIMAL_GAP * run.objective_value().abs()
            || !run.has_allocation()
    }
}
