//! Branch and bound on offers, with the bound of demand prices at each node.

use crate::bounds::{Bid, Pricing, Subproblem};
use crate::engine::{Market, Meter, Offer};
use crate::problem::total;
use crate::{Number, Result, Run};

/// Rounds without progress before a node's price steps shrink.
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

pub(super) struct Tree<'a> {
    market: &'a Market<'a>,
    node: Subproblem<'a>,
    path: Vec<Branch>,
    /// The highest bound of a closed node.
    closed: f64,
    /// How often each offer was bid for at this node, and a list of those that were.
    votes: Vec<f32>,
    voted: Vec<Offer>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(market: &'a Market<'a>) -> Self {
        let (node, votes) = (Subproblem::whole(market), vec![0.0; market.offers.len()]);
        Self { market, node, path: Vec::new(), closed: 0.0, votes, voted: Vec::new() }
    }

    /// Searches depth first until the tree or the meter runs out, and proves what it can.
    pub(super) fn search<T: Number>(
        mut self,
        run: &mut Run<T>,
        pricing: &mut Pricing,
        meter: &mut Meter,
    ) -> Result<()> {
        loop {
            let inherited = self.path.last().map_or(f64::INFINITY, |parent| parent.bound);
            if run.should_stop() || meter.spend(100.0).is_none() {
                let waiting = self.path.iter().filter(|branch| branch.barred.is_empty());
                let open = waiting.map(|branch| branch.bound).fold(inherited, f64::max);
                return self.prove(run, open);
            }
            let (bound, rounds) = self.bound(run, pricing, meter)?;
            let bound = bound.min(inherited);
            if run.round_up(bound).is_some_and(|bound| run.settles(&bound)) {
                self.closed = self.closed.max(bound);
            } else if let Some(offer) = self.choose(run, &pricing.prices, rounds)? {
                let prices = (pricing.prices.len() <= KEPT_PRICES).then(|| pricing.prices.clone());
                let value = self.node.value;
                self.path.push(Branch { offer, barred: Vec::new(), value, bound, prices });
                self.node.value += self.node.fixed.gain(offer);
                self.node.fixed.give(offer);
                self.bar(&[offer], true);
                continue;
            }
            if !self.backtrack(pricing) {
                return self.prove(run, 0.0);
            }
        }
    }

    fn prove<T: Number>(&self, run: &mut Run<T>, open: f64) -> Result<()> {
        let highest = self.closed.max(open);
        match run.round_up(highest) {
            Some(bound) if highest > 0.0 && bound > *run.welfare() => run.prove(bound),
            Some(_) => run.prove(run.welfare().clone()),
            None => Ok(()),
        }
    }

    /// Bounds the node, counts the votes, and offers the best allocation that the bids make up.
    /// Returns the bound and the number of rounds.
    fn bound<T: Number>(
        &mut self,
        run: &mut Run<T>,
        pricing: &mut Pricing,
        meter: &mut Meter,
    ) -> Result<(f64, f32)> {
        let offers = self.market.offers;
        self.voted.drain(..).for_each(|offer| self.votes[offers.index(offer)] = 0.0);
        let (cutoff, mut rounds) = (run.cutoff(), 0.0);
        let bound = pricing.descend(&mut self.node, (cutoff, PATIENCE), meter, |bids| {
            rounds += 1.0;
            for &offer in bids.iter().flat_map(|bid| &bid.offers) {
                let votes = &mut self.votes[offers.index(offer)];
                self.voted.extend((*votes == 0.0).then_some(offer));
                *votes += 1.0;
            }
        });
        if bound > cutoff && bound.is_finite() {
            self.try_bids(run, &pricing.bids)?;
        }
        Ok((bound, rounds))
    }

    /// Grants the bids as far as supplies last, and offers the result if it may be the best yet.
    fn try_bids<T: Number>(&mut self, run: &mut Run<T>, bids: &[Bid]) -> Result<()> {
        let (fixed, mut value, mut granted) = (&mut self.node.fixed, self.node.value, Vec::new());
        for &offer in bids.iter().flat_map(|bid| &bid.offers) {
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

    /// The offer to branch on: the dearest that the bids disagree about, or else the one that adds
    /// most. `None` if the node holds nothing better than what `run` has.
    fn choose<T: Number>(
        &mut self,
        run: &mut Run<T>,
        prices: &[f64],
        rounds: f32,
    ) -> Result<Option<Offer>> {
        let offers = self.market.offers;
        let doubt = |offer: Offer| {
            let share = f64::from(self.votes[offers.index(offer)] / rounds);
            prices[offers.item(offer)] * share * (1.05 - share)
        };
        let disputed = self.voted.iter().copied().max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
        if disputed.is_some() {
            return Ok(disputed);
        }
        let free: Vec<_> = offers.all_open().filter(|&offer| self.node.is_free(offer)).collect();
        let gains = free.iter().map(|&offer| (self.node.fixed.gain(offer), offer));
        let best = gains.max_by(|a, b| a.0.total_cmp(&b.0));
        if best.is_some_and(|(gain, _)| gain > 0.0) {
            return Ok(best.map(|(_, offer)| offer));
        }

        // Floating point sees no gain, but only the number type can tell a tie from a near miss.
        run.offer(self.node.fixed.allocation())?;
        let everything = offers.allocation(self.node.fixed.held().chain(free));
        let bundles = everything.bundles().iter().enumerate();
        let values: Result<Vec<T>> =
            bundles.map(|(i, items)| run.problem().value(i, items)).collect();
        let is_beaten = total(&values?)? <= *run.welfare();
        Ok(best.filter(|_| !is_beaten).map(|(_, offer)| offer))
    }

    /// Moves to the second child of the deepest branch that has one left.
    fn backtrack(&mut self, pricing: &mut Pricing) -> bool {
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
                pricing.prices = prices;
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
