//! Branch and bound on offers, with the Lagrangian of demand queries at every node.
//!
//! **Terms.** A node *fixes* some offers and *bars* others. Its first child fixes one more. Its second
//! bars that offer's orbit under the node's symmetries (Ostrowski et al., 2011).
//!
//! **Invariant.** Every allocation better than the incumbent is under an open node or has a mirror
//! image there, or else is worth at most `pruned_bound`.
//!
//! **Cost.** A few rounds of demand queries at each node, and exponentially many nodes at worst.

mod branching;
mod root;

use branching::{by_gain, by_votes, is_beaten, orbit};

use super::{Descent, Lagrangian, Subproblem};
use crate::instance::Offer;
use crate::oracles::demand::Depth;
use crate::runtime::Meter;
use crate::state::Market;
use crate::{Number, Result, Run};

/// Rounds without progress before the price steps shrink.
const PATIENCE: u32 = 3;
/// Problems with more items than this do not keep each node's prices.
const KEPT_PRICES: usize = 2_000;

/// A node whose first child, in which `offer` is taken, is being searched, or else its second.
struct Branch {
    offer: Offer,
    /// The offers that the second child bars. Empty during the first.
    barred: Vec<Offer>,
    value: f64,
    bound: f64,
    prices: Option<Vec<f64>>,
}

/// A depth-first search that can be paused.
pub(crate) struct Tree<'a> {
    market: &'a Market<'a>,
    lagrangian: Lagrangian<'a>,
    node: Subproblem<'a>,
    path: Vec<Branch>,
    /// The highest bound on the allocations that have been ruled out.
    pruned_bound: f64,
    /// The offers in the node's bids, once for each round.
    votes: Vec<Offer>,
}

impl<'a> Tree<'a> {
    /// `None` if the run should stop, or if there are pairs that demand queries would miss.
    pub(crate) fn new<T: Number>(run: &Run<'a, T>) -> Option<Self> {
        let market = Some(run.market()).filter(|m| m.offers.is_complete() && !run.should_stop())?;
        let (lagrangian, node) =
            (Lagrangian::new(market, Depth::QUICK)?, Subproblem::whole(market));
        let (path, votes) = (Vec::new(), Vec::new());
        Some(Self { market, lagrangian, node, path, pruned_bound: f64::NEG_INFINITY, votes })
    }

    /// Whether branching has yet to begin.
    fn is_at_root(&self) -> bool {
        self.path.is_empty()
    }

    /// Searches on until the tree or the meter runs out, and proves what it can. Says whether
    /// the tree did.
    pub(crate) fn branch<T: Number>(
        &mut self,
        run: &mut Run<T>,
        meter: &mut Meter,
    ) -> Result<bool> {
        let _phase = run.monitor().phase("branch-and-bound");
        loop {
            let inherited = self.path.last().map_or(f64::INFINITY, |parent| parent.bound);
            if run.should_stop() || meter.spend(100.0).is_none() {
                let waiting = self.path.iter().filter(|branch| branch.barred.is_empty());
                let open = waiting.map(|branch| branch.bound).fold(inherited, f64::max);
                return run.prove_better_below(self.pruned_bound.max(open)).map(|()| false);
            }
            let bound = self.bound(run, meter)?.min(inherited);
            if run.closes(bound) {
                self.pruned_bound = self.pruned_bound.max(bound);
            } else if self.market.is_halted() {
                continue;
            } else if let Some(offer) = self.choose(run)? {
                let prices = &self.lagrangian.prices;
                let prices = (prices.len() <= KEPT_PRICES).then(|| prices.clone());
                let value = self.node.value;
                self.path.push(Branch { offer, barred: Vec::new(), value, bound, prices });
                self.node.value += self.node.fixed.gain(offer);
                self.node.fixed.give(offer);
                self.node.bar(&[offer], true);
                continue;
            }
            if !self.backtrack() {
                return run.prove_better_below(self.pruned_bound).map(|()| true);
            }
        }
    }

    /// Bounds the node, collects the votes, and offers the allocation that the last bids make up.
    fn bound<T: Number>(&mut self, run: &mut Run<T>, meter: &mut Meter) -> Result<f64> {
        if self.node.is_short() {
            return Ok(f64::NEG_INFINITY);
        }
        let (cutoff, attainable) = (run.cutoff(), self.least_attainable(run));
        if attainable <= cutoff {
            return Ok(attainable);
        }
        self.votes.clear();
        let descent = Descent { target: run.price_target(), patience: PATIENCE };
        let bound = self.lagrangian.descend(&mut self.node, descent, meter, |bids| {
            self.votes.extend(bids.iter().flat_map(|bid| &bid.offers));
        });
        if bound > cutoff && bound.is_finite() {
            self.try_bids(run)?;
        }
        Ok(bound)
    }

    /// Where all agents must reach a cap: the level that stands for the welfare of the one that can
    /// get least. It sees a shortfall that would drown in the rounding of a sum.
    fn least_attainable<T: Number>(&mut self, run: &Run<T>) -> f64 {
        let count = run.all_capped().filter(|_| run.has_allocation());
        let least =
            count.and_then(|count| Some(count * self.lagrangian.least_attainable(&mut self.node)?));
        least.unwrap_or(f64::INFINITY)
    }

    /// Grants the bids as far as supplies last, and offers the result if it may be the best yet.
    fn try_bids<T: Number>(&mut self, run: &mut Run<T>) -> Result<()> {
        let (fixed, mut value, mut granted) = (&mut self.node.fixed, self.node.value, Vec::new());
        for &offer in self.lagrangian.bids.iter().flat_map(|bid| &bid.offers) {
            if fixed.can_give(offer)
                && fixed.joint_loads.fits(offer, self.market.offers.item(offer))
                && !self.market.is_halted()
            {
                value += fixed.gain(offer);
                fixed.give(offer);
                granted.push(offer);
            }
        }
        if value > run.objective_value().min(run.cutoff()) {
            run.consider(fixed.allocation())?;
        }
        granted.into_iter().rev().for_each(|offer| fixed.take(offer));
        Ok(())
    }

    /// The offer to branch on. `None` if the node holds nothing better than what `run` has.
    fn choose<T: Number>(&mut self, run: &mut Run<T>) -> Result<Option<Offer>> {
        // Under a cap, allocations that tie with the best look as good as any that beat it.
        if run.is_stage() && is_beaten(run, &self.node)? {
            return Ok(None);
        }
        self.votes.retain(|&offer| self.node.is_free(offer));
        match by_votes(self.market, &self.lagrangian.prices, &mut self.votes) {
            Some(offer) => Ok(Some(offer)),
            None => by_gain(run, &mut self.node),
        }
    }

    /// Moves to the second child of the deepest branch that has one left.
    fn backtrack(&mut self) -> bool {
        while let Some(mut branch) = self.path.pop() {
            if !branch.barred.is_empty() {
                self.node.bar(&branch.barred, false);

                continue;
            }
            self.node.fixed.take(branch.offer);
            self.node.value = branch.value;
            self.node.bar(&[branch.offer], false);
            branch.barred = orbit(self.market, &self.node, branch.offer);
            self.node.bar(&branch.barred, true);
            if let Some(prices) = branch.prices.take() {
                self.lagrangian.prices = prices;
            }
            self.path.push(branch);
            return true;
        }
        false
    }
}
