//! Cycles of moves across any number of agents, found as one optimal assignment.
//!
//! Each agent releases an item, and the spare items are assigned anew, at most one to an agent. So
//! the gains are exact for any valuation (Thompson and Psaraftis 1993 call these cyclic transfers).
//! A round costs a query for each shortlisted offer of a spare item, and one small transport problem.

use rand::Rng;

use super::shortlist::pick;
use super::walk::Walk;
use crate::Allocation;
use crate::instance::Offer;
use crate::oracles::flow::Transport;
use crate::runtime::{Budget, Meter};
use crate::state::{Draft, Market};

/// Noise on the gains, relative to a typical one. It only breaks ties, so that rounds wander over
/// plateaus.
const JITTER: f64 = 1e-9;

impl Walk<'_> {
    /// Again and again, has each agent release one item at random, and assigns all spare items anew.
    /// Giving the items back is one of the assignments, so a round loses no more than the jitter.
    /// The walk must be feasible, with no joint rows, and stays so.
    pub(super) fn reassign(mut self, budget: Budget) -> Allocation {
        let (offers, mut meter) = (self.context.market.offers, self.context.market.meter(budget));
        let (mut assignment, mut released) = (Assignment::new(self.context.market), Vec::new());
        while self.welfare < self.context.goal
            && meter.spend(100.0 + 2.0 * offers.item_count() as f64).is_some()
        {
            let lost = self.release(&mut released, &mut meter);
            released.sort_unstable();
            let (shortlist, rng, scale) = (self.context.shortlist, &mut self.rng, self.scale);
            let takers = |item| {
                let listed = shortlist.of_item(item);
                let own = released[released.partition_point(|&(j, _)| j < item)..].iter();
                let own = own.take_while(move |&&(j, _)| j == item).map(|&(_, offer)| offer);
                own.filter(|offer| !listed.contains(offer)).chain(listed.iter().copied())
            };
            let jitter = || JITTER * scale * rng.random::<f64>();
            let change = lost.and_then(|lost| {
                Some(assignment.assign(&mut self.draft, takers, jitter, &mut meter)? - lost)
            });
            match change {
                Some(change) => self.welfare += change,
                None => released.iter().for_each(|&(_, offer)| self.draft.give(offer)),
            }
            self.report(self.welfare);
        }
        self.draft.allocation()
    }

    /// Its share of a search. A round chooses among the agents, but takes a random item from each
    /// bundle, so the share grows with the first against the second.
    pub(super) fn reassignment_share(&self) -> f64 {
        let agents = self.draft.offers.agent_count() as f64;
        let bundle_size = self.draft.held().count() as f64 / agents;
        (agents / (agents + 3.0 * bundle_size)).clamp(0.05, 0.8)
    }

    /// Lists the items released with their offers, and returns the welfare lost.
    fn release(&mut self, released: &mut Vec<(usize, Offer)>, meter: &mut Meter) -> Option<f64> {
        let mut lost = 0.0;
        released.clear();
        for agent in self.context.market.offers.agents() {
            // An agent that keeps its items can end up with one more.
            let keeps = self.draft.room(agent) > 0 && self.rng.random_ratio(1, 6);
            if let Some(slot) =
                pick(self.draft.holdings[agent].slots(), &mut self.rng).filter(|_| !keeps)
            {
                meter.spend(100.0 + 16.0 * self.context.market.query_work(agent))?;
                let offer = Offer::new(agent, slot as usize);
                lost += self.draft.loss(offer);
                self.draft.take(offer);
                released.push((self.context.market.offers.item(offer), offer));
            }
        }
        Some(lost)
    }
}

struct Assignment<'a> {
    market: &'a Market<'a>,
    /// Whether a round must bring every agent and item up to its minimum, and limits to their least.
    mends: bool,
    transport: Transport,
    given: Vec<Offer>,
}

impl<'a> Assignment<'a> {
    fn new(market: &'a Market<'a>) -> Self {
        let mends = !market.is_packing();
        Self { market, mends, transport: Transport::default(), given: Vec::new() }
    }

    /// Returns the gain, or else changes nothing.
    fn assign<I: Iterator<Item = Offer>>(
        &mut self,
        draft: &mut Draft,
        takers: impl Fn(usize) -> I,
        mut jitter: impl FnMut() -> f64,
        meter: &mut Meter,
    ) -> Option<f64> {
        let (market, offers, transport) = (self.market, self.market.offers, &mut self.transport);
        transport.start(offers.agents().map(|agent| self.mends && !draft.is_content(agent)));
        for item in 0..offers.item_count() {
            if draft.spare(item) == 0 {
                continue;
            }
            let needed = if self.mends { (-draft.item_leeway(item)).max(0) as usize } else { 0 };
            transport.add_item(item, needed..=draft.spare(item));
            for offer in takers(item) {
                meter.spend(8.0 + market.query_work(offer.agent()))?;
                let will_do = || !transport.is_needy(offer.agent()) || draft.mends(offer);
                if draft.can_give(offer) && draft.fits(offer) && will_do() {
                    transport.bid(offer.agent(), draft.gain(offer) + jitter());
                }
            }
        }
        self.given.clear();
        self.given
            .extend(transport.solve(meter)?.filter_map(|(agent, item)| offers.find(agent, item)));
        let mut total = 0.0;
        for &offer in &self.given {
            meter.spend(market.query_work(offer.agent()))?;
            total += draft.gain(offer);
        }
        self.given.iter().for_each(|&offer| draft.give(offer));
        Some(total)
    }
}
