//! Cycles of moves across any number of agents, found as one optimal assignment.

use rand::Rng;

use super::shortlist::pick;
use super::walk::Walk;
use crate::instance::Offer;
use crate::oracles::flow::Transport;
use crate::runtime::{Budget, Meter};
use crate::state::{Draft, Market};

/// Noise on the gains, relative to a typical one. It only breaks ties, so that rounds wander over
/// plateaus.
const JITTER: f64 = 1e-9;

/// Gives each agent with room at most one spare item, for the greatest total gain, and returns
/// that gain. Changes nothing if the meter runs out.
pub(crate) fn assign_one_each(
    market: &Market,
    state: &mut Draft,
    meter: &mut Meter,
) -> Option<f64> {
    let takers = |item| market.offers.takers(item);
    Round::new(market, false).assign(state, takers, || 0.0, meter)
}

impl Walk<'_> {
    /// Again and again, has each agent release one item at random, and assigns all spare items anew.
    /// Giving the items back is one of the assignments, so a round loses no more than the jitter.
    /// The walk must be feasible, and stays so.
    pub(super) fn reassign(&mut self, budget: Budget) {
        let (offers, mut meter) = (self.market.offers, self.market.meter(budget));
        let (mut round, mut released) =
            (Round::new(self.market, !self.market.is_packing()), Vec::new());
        while self.welfare < self.goal
            && meter.spend(100.0 + 2.0 * offers.item_count() as f64).is_some()
        {
            let lost = self.release(&mut released, &mut meter);
            released.sort_unstable();
            let (shortlist, rng, scale) = (self.shortlist, &mut self.rng, self.scale);
            let takers = |item| {
                let listed = shortlist.of_item(item);
                let own = released[released.partition_point(|&(j, _)| j < item)..].iter();
                let own = own.take_while(move |&&(j, _)| j == item).map(|&(_, offer)| offer);
                own.filter(|offer| !listed.contains(offer)).chain(listed.iter().copied())
            };
            let jitter = || JITTER * scale * rng.random::<f64>();
            let change = lost.and_then(|lost| {
                Some(round.assign(&mut self.state, takers, jitter, &mut meter)? - lost)
            });
            match change {
                Some(change) => self.welfare += change,
                None => released.iter().for_each(|&(_, offer)| self.state.give(offer)),
            }
            self.report(self.welfare);
        }
    }

    /// Lists the items released with their offers, and returns the welfare lost.
    fn release(&mut self, released: &mut Vec<(usize, Offer)>, meter: &mut Meter) -> Option<f64> {
        let mut lost = 0.0;
        released.clear();
        for agent in self.market.offers.agents() {
            // An agent that keeps its items can end up with one more.
            let keeps = self.state.room(agent) > 0 && self.rng.random_ratio(1, 6);
            if let Some(slot) =
                pick(self.state.holdings[agent].slots(), &mut self.rng).filter(|_| !keeps)
            {
                meter.spend(100.0 + 16.0 * self.market.query_work(agent))?;
                let offer = Offer::new(agent, slot as usize);
                lost += self.state.loss(offer);
                self.state.take(offer);
                released.push((self.market.offers.item(offer), offer));
            }
        }
        Some(lost)
    }
}

struct Round<'a> {
    market: &'a Market<'a>,
    /// Whether a round must bring every agent and item up to its minimum, and limits to their least.
    mends: bool,
    transport: Transport,
    given: Vec<Offer>,
}

impl<'a> Round<'a> {
    fn new(market: &'a Market<'a>, mends: bool) -> Self {
        Self { market, mends, transport: Transport::default(), given: Vec::new() }
    }

    /// Returns the gain, or else changes nothing.
    fn assign<I: Iterator<Item = Offer>>(
        &mut self,
        state: &mut Draft,
        takers: impl Fn(usize) -> I,
        mut jitter: impl FnMut() -> f64,
        meter: &mut Meter,
    ) -> Option<f64> {
        let (market, offers, transport) = (self.market, self.market.offers, &mut self.transport);
        transport.start(offers.agents().map(|agent| self.mends && !state.is_content(agent)));
        for item in 0..offers.item_count() {
            if state.spare(item) == 0 {
                continue;
            }
            let needed = if self.mends { (-state.item_leeway(item)).max(0) as usize } else { 0 };
            transport.add_item(item, needed..=state.spare(item));
            for offer in takers(item) {
                meter.spend(8.0 + market.query_work(offer.agent()))?;
                let will_do = || !transport.is_needy(offer.agent()) || state.mends(offer);
                if state.can_give(offer) && state.fits(offer) && will_do() {
                    transport.bid(offer.agent(), state.gain(offer) + jitter());
                }
            }
        }
        self.given.clear();
        self.given
            .extend(transport.solve(meter)?.filter_map(|(agent, item)| offers.find(agent, item)));
        let mut total = 0.0;
        for &offer in &self.given {
            meter.spend(market.query_work(offer.agent()))?;
            total += state.gain(offer);
        }
        self.given.iter().for_each(|&offer| state.give(offer));
        Some(total)
    }
}
