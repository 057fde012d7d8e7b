//! Bounds from demand prices: at the root, and then by branch and bound on offers.

use super::{Depth, Pricing, Subproblem};
use crate::engine::{Key, Market, Meter, Offer};
use crate::{Number, Result, Run};

/// Rounds without progress before the price steps shrink, at the root and at other nodes.
const ROOT_PATIENCE: u32 = 10;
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
    pricing: Pricing<'a>,
    node: Subproblem<'a>,
    path: Vec<Branch>,
    /// The highest bound of a closed node.
    closed: f64,
    /// The offers in the node's bids, once for each round.
    votes: Vec<Offer>,
}

impl<'a> Tree<'a> {
    /// `None` if the run should stop.
    pub(crate) fn new<T: Number>(run: &Run<'a, T>) -> Option<Self> {
        let market = Some(run.market()).filter(|_| !run.should_stop())?;
        let (pricing, node) = (Pricing::new(market, Depth::QUICK)?, Subproblem::whole(market));
        Some(Self {
            market,
            pricing,
            node,
            path: Vec::new(),
            closed: f64::NEG_INFINITY,
            votes: Vec::new(),
        })
    }

    /// Tightens the bound at the root, from the `start` prices or else the run's. Does nothing once
    /// branching has begun.
    pub(crate) fn price<T: Number>(
        &mut self,
        run: &mut Run<T>,
        start: Option<&[f64]>,
        meter: &mut Meter,
    ) -> Result<()> {
        if !self.path.is_empty() || run.should_stop() {
            return Ok(());
        }
        if let Some(prices) = start.or(run.prices()) {
            self.pricing.prices.copy_from_slice(prices);
        }
        let bound =
            self.pricing.descend(&mut self.node, (run.cutoff(), ROOT_PATIENCE), meter, |_| ());
        run.prove_by_prices(bound, &self.pricing.prices)
    }

    /// The work in one round of demand queries, if they are near enough to exact to be of use.
    pub(crate) fn work<T: Number>(&self, run: &Run<T>) -> Option<f64> {
        (self.pricing.slack() < run.slack()).then(|| self.pricing.work())
    }

    /// Searches on until the tree or the meter runs out, and proves what it can.
    pub(crate) fn branch<T: Number>(&mut self, run: &mut Run<T>, meter: &mut Meter) -> Result<()> {
        loop {
            let inherited = self.path.last().map_or(f64::INFINITY, |parent| parent.bound);
            if run.should_stop() || meter.spend(100.0).is_none() {
                let waiting = self.path.iter().filter(|branch| branch.barred.is_empty());
                let open = waiting.map(|branch| branch.bound).fold(inherited, f64::max);
                return self.prove(run, open);
            }
            let bound = self.bound(run, meter)?.min(inherited);
            if run.round_up(bound).is_some_and(|bound| run.settles(&bound)) {
                self.closed = self.closed.max(bound);
            } else if self.market.is_halted() {
                continue;
            } else if let Some(offer) = self.choose(run)? {
                let prices = &self.pricing.prices;
                let prices = (prices.len() <= KEPT_PRICES).then(|| prices.clone());
                let value = self.node.value;
                self.path.push(Branch { offer, barred: Vec::new(), value, bound, prices });
                self.node.value += self.node.fixed.gain(offer);
                self.node.fixed.give(offer);
                self.bar(&[offer], true);
                continue;
            }
            if !self.backtrack() {
                return self.prove(run, f64::NEG_INFINITY);
            }
        }
    }

    /// Every allocation is under a closed or an `open` node, or no better than the run's.
    fn prove<T: Number>(&self, run: &mut Run<T>, open: f64) -> Result<()> {
        let highest = self.closed.max(open);
        let welfare = run.welfare().clone();
        let bound =
            if highest == f64::NEG_INFINITY { Some(T::zero()) } else { run.round_up(highest) };
        bound.map_or(Ok(()), |bound| run.prove(if bound > welfare { bound } else { welfare }))
    }

    /// Bounds the node, collects the votes, and offers the allocation that the last bids make up.
    fn bound<T: Number>(&mut self, run: &mut Run<T>, meter: &mut Meter) -> Result<f64> {
        let cutoff = run.cutoff();
        self.votes.clear();
        let bound = self.pricing.descend(&mut self.node, (cutoff, PATIENCE), meter, |bids| {
            self.votes.extend(bids.iter().flat_map(|bid| &bid.offers));
        });
        if bound > cutoff && bound.is_finite() {
            self.try_bids(run)?;
        }
        Ok(bound)
    }

    /// Grants the bids as far as supplies last, and offers the result if it may be the best yet.
    fn try_bids<T: Number>(&mut self, run: &mut Run<T>) -> Result<()> {
        let (fixed, mut value, mut granted) = (&mut self.node.fixed, self.node.value, Vec::new());
        for &offer in self.pricing.bids.iter().flat_map(|bid| &bid.offers) {
            if fixed.can_give(offer) && !self.market.is_halted() {
                value += fixed.gain(offer);
                fixed.give(offer);
                granted.push(offer);
            }
        }
        if value > run.welfare().to_float() {
            run.offer(fixed.allocation())?;
        }
        granted.into_iter().rev().for_each(|offer| fixed.take(offer));
        Ok(())
    }

    /// The offer to branch on: the keenest bidder's for the dearest item, or else the one that adds
    /// most. `None` if the node holds nothing better than what `run` has.
    fn choose<T: Number>(&mut self, run: &mut Run<T>) -> Result<Option<Offer>> {
        let (offers, prices) = (self.market.offers, &self.pricing.prices);
        let price = |offer: &Offer| (Key(prices[offers.item(*offer)]), offers.item(*offer));
        if let Some(dearest) = self.votes.iter().map(price).max() {
            self.votes.retain(|offer| price(offer) == dearest);
            self.votes.sort_unstable();
            return Ok(self
                .votes
                .chunk_by(Offer::eq)
                .max_by_key(|same| same.len())
                .map(|same| same[0]));
        }
        let free: Vec<_> = offers.all_open().filter(|&offer| self.node.is_free(offer)).collect();
        let best = free.iter().map(|&offer| (Key(self.node.fixed.gain(offer)), offer)).max();
        if best.is_some_and(|(gain, _)| gain.0 > 0.0) {
            return Ok(best.map(|(_, offer)| offer));
        }

        // Floating point sees no gain, but only the number type can tell a tie from a near miss.
        run.offer(self.node.fixed.allocation())?;
        let everything = offers.allocation(self.node.fixed.held().chain(free));
        let bundles = everything.bundles().iter().enumerate();
        let values: Result<Vec<T>> =
            bundles.map(|(i, items)| run.problem().value(i, items)).collect();
        let is_beaten = run.problem().combine(&values?)? <= *run.welfare();
        Ok(best.filter(|_| !is_beaten).map(|(_, offer)| offer))
    }

    /// Moves to the second child of the deepest branch that has one left.
    fn backtrack(&mut self) -> bool {
        while let Some(mut branch) = self.path.pop() {
            if !branch.barred.is_empty() {
                self.bar(&branch.barred, false);
                continue;
            }
            self.node.fixed.take(branch.offer);
            self.node.value = branch.value;
            self.bar(&[branch.offer], false);
            branch.barred = self.orbit(branch.offer);
            self.bar(&branch.barred, true);
            if let Some(prices) = branch.prices.take() {
                self.pricing.prices = prices;
            }
            self.path.push(branch);
            return true;
        }
        false
    }

    fn bar(&mut self, barred: &[Offer], flag: bool) {
        barred
            .iter()
            .for_each(|&offer| self.node.barred.set(self.market.offers.index(offer), flag));
    }

    /// The offers that a symmetry of the node maps `offer` to. An allocation with any of them has
    /// a mirror image with `offer`, which the first child has covered.
    fn orbit(&self, offer: Offer) -> Vec<Offer> {
        let (offers, node) = (self.market.offers, &self.node);
        let state = |offer: Offer| (node.barred.get(offers.index(offer)), node.fixed.holds(offer));
        let (agent, item) = (offer.agent(), offers.item(offer));
        let agents = offers.agents().filter(|&other| {
            offers.twin(other) == offers.twin(agent)
                && offers.open(other).map(state).eq(offers.open(agent).map(state))
        });
        let twins = self.market.item_twins().unwrap_or_default();
        let is_twin = |&other: &usize| {
            other == item
                || twins.get(other).is_some_and(|&twin| twin == twins[item])
                    && offers.takers(other).map(state).eq(offers.takers(item).map(state))
        };
        let items: Vec<_> = (0..offers.item_count()).filter(is_twin).collect();
        agents.flat_map(|agent| items.iter().filter_map(move |&j| offers.find(agent, j))).collect()
    }
}
