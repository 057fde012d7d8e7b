//! Cycles of moves across any number of agents, found as one optimal assignment.

use rand::Rng;

use super::Walk;
use super::shortlist::pick;
use crate::engine::{Budget, Draft, Market, Meter, Offer};
use crate::flow::Transport;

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
    Round::new(market).assign(state, takers, || 0.0, meter)
}

impl Walk<'_> {
    /// Again and again, has each agent release one item at random, and assigns all spare items anew.
    /// Giving the items back is one of the assignments, so a round loses no more than the jitter.
    pub(super) fn reassign(&mut self, budget: Budget) {
        let (offers, mut meter) = (self.market.offers, self.market.meter(budget));
        let (mut round, mut released) = (Round::new(self.market), Vec::new());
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
            match lost.and_then(|lost| {
                Some(round.assign(&mut self.state, takers, jitter, &mut meter)? - lost)
            }) {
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
    transport: Transport,
    gains: Vec<(Offer, f64)>,
}

impl<'a> Round<'a> {
    fn new(market: &'a Market<'a>) -> Self {
        Self {
            market,
            transport: Transport::new(market.offers.agents().map(|_| 1)),
            gains: Vec::new(),
        }
    }

    fn assign<I: Iterator<Item = Offer>>(
        &mut self,
        state: &mut Draft,
        takers: impl Fn(usize) -> I,
        mut jitter: impl FnMut() -> f64,
        meter: &mut Meter,
    ) -> Option<f64> {
        self.transport.clear();
        self.gains.clear();
        for item in 0..self.market.offers.item_count() {
            let spare = state.spare(item);
            if spare > 0 {
                for offer in takers(item) {
                    meter.spend(4.0 + self.market.query_work(offer.agent()))?;
                    if state.can_give(offer) {
                        self.gains.push((offer, state.gain(offer) + jitter()));
                    }
                }
                self.transport.add_item(spare, self.gains.drain(..), meter)?;
            }
        }
        let mut total = 0.0;
        for offer in self.transport.matched() {
            meter.spend(self.market.query_work(offer.agent()))?;
            total += state.gain(offer);
        }
        self.transport.matched().for_each(|offer| state.give(offer));
        Some(total)
    }
}
