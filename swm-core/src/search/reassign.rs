//! Cycles of moves across any number of agents, found as one optimal assignment.

use rand::Rng;

use super::shortlist::pick;
use super::walk::Walk;
use crate::engine::{Budget, Draft, Market, Meter, Offer};
use crate::flow::Transport;

/// Noise on the gains, relative to a typical one. It only breaks ties, so that rounds wander over
/// plateaus.
const JITTER: f64 = 1e-9;

/// The bonus, in typical gains, on a pair that mends a minimum or a least.
const URGENCY: f64 = 1e4;

/// Gives each agent with room at most one spare item, for the greatest total gain, and returns
/// that gain. Changes nothing if the meter runs out.
pub(crate) fn assign_one_each(
    market: &Market,
    state: &mut Draft,
    meter: &mut Meter,
) -> Option<f64> {
    let takers = |item| market.offers.takers(item);
    Round::new(market, 0.0).assign(state, takers, || 0.0, meter)
}

impl Walk<'_> {
    /// Again and again, has each agent release one item at random, and assigns all spare items anew.
    /// Giving the items back is one of the assignments, so a round loses no more than the jitter.
    /// The walk must be feasible, and stays so.
    pub(super) fn reassign(&mut self, budget: Budget) {
        let (offers, mut meter) = (self.market.offers, self.market.meter(budget));
        let (mut round, mut released) = (Round::new(self.market, URGENCY * self.scale), Vec::new());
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
            let is_mended = |&(item, offer): &(usize, Offer)| {
                self.state.item_leeway(item) >= 0 && self.state.is_content(offer.agent())
            };
            if let Some(change) =
                change.filter(|_| round.is_packing || released.iter().all(is_mended))
            {
                self.welfare += change;
            } else {
                round.given.drain(..).for_each(|offer| self.state.take(offer));
                released.iter().for_each(|&(_, offer)| self.state.give(offer));
            }
            round.given.clear();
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
    given: Vec<Offer>,
    is_packing: bool,
    bonus: f64,
    /// For each agent, whether it must get an item.
    is_needy: Vec<bool>,
}

impl<'a> Round<'a> {
    fn new(market: &'a Market<'a>, bonus: f64) -> Self {
        let transport = Transport::new(market.offers.agents().map(|_| 1));
        let (gains, given, is_needy) =
            (Vec::new(), Vec::new(), vec![false; market.offers.agent_count()]);
        Self { market, transport, gains, given, is_packing: market.is_packing(), bonus, is_needy }
    }

    fn assign<I: Iterator<Item = Offer>>(
        &mut self,
        state: &mut Draft,
        takers: impl Fn(usize) -> I,
        mut jitter: impl FnMut() -> f64,
        meter: &mut Meter,
    ) -> Option<f64> {
        let market = self.market;
        self.transport.clear();
        if !self.is_packing {
            meter.spend(8.0 * self.is_needy.len() as f64)?;
            self.is_needy
                .iter_mut()
                .enumerate()
                .for_each(|(agent, flag)| *flag = !state.is_content(agent));
        }
        for item in 0..market.offers.item_count() {
            let (spare, needed) = (state.spare(item), (-state.item_leeway(item)).max(0) as usize);
            self.gains.clear();
            for offer in takers(item).take_while(|_| spare > 0) {
                meter.spend(4.0 + market.query_work(offer.agent()))?;
                let is_needy = self.is_needy[offer.agent()];
                if state.can_give(offer) && state.fits(offer) && (!is_needy || state.mends(offer)) {
                    let bonus = if is_needy { self.bonus } else { 0.0 };
                    self.gains.push((offer, state.gain(offer) + bonus + jitter()));
                }
            }
            // The units that must go out count as an item of their own. No agent takes both.
            for (units, bonus) in
                [(needed.min(spare), self.bonus), (spare.saturating_sub(needed), 0.0)]
            {
                if units > 0 {
                    let gains = self.gains.iter().map(|&(offer, gain)| (offer, gain + bonus));
                    self.transport.add_item(units, gains, meter)?;
                }
            }
        }
        let mut total = 0.0;
        for offer in self.transport.matched() {
            meter.spend(market.query_work(offer.agent()))?;
            total += state.gain(offer);
        }
        self.given.extend(self.transport.matched());
        self.given.iter().for_each(|&offer| state.give(offer));
        Some(total)
    }
}
