//! Cycles of moves across any number of agents, found as one optimal assignment.

use rand::Rng;

use super::shortlist::pick;
use crate::engine::{Assignment, Market, Meter, Offer, Transport};

/// Rounds without a gain after which reassignment gives up.
const PATIENCE: usize = 20;

/// Gives each agent with room at most one spare item, for the greatest total gain, and returns
/// that gain. Changes nothing if the meter runs out.
pub(crate) fn assign_one_each(
    market: &Market,
    state: &mut Assignment,
    meter: &mut Meter,
) -> Option<f64> {
    let (offers, mut gains) = (market.offers, Vec::new());
    let mut transport = Transport::new(offers.agents().map(|_| 1));
    for item in 0..offers.item_count() {
        let spare = state.spare(item);
        if spare == 0 {
            continue;
        }
        for offer in offers.takers(item) {
            meter.spend(4.0 + market.cost(offer.agent()))?;
            if state.can_give(offer) {
                gains.push((offer, state.gain(offer)));
            }
        }
        transport.add_item(spare, gains.drain(..), meter)?;
    }
    let mut total = 0.0;
    for offer in transport.matched() {
        total += state.gain(offer);
        state.give(offer);
    }
    Some(total)
}

/// Has each agent release one item at random, and assigns all spare items anew. Giving the items
/// back is one of the assignments, so a round never loses.
pub(super) fn reassign_until_stuck(
    market: &Market,
    state: &mut Assignment,
    rng: &mut impl Rng,
    meter: &mut Meter,
) {
    let (offers, mut released, mut idle) = (market.offers, Vec::new(), 0);
    while idle < PATIENCE
        && meter.spend((offers.item_count() + offers.agent_count()) as f64).is_some()
    {
        let mut lost = 0.0;
        released.clear();
        for agent in offers.agents() {
            // An agent that keeps its items can end up with one more.
            let keeps = state.room(agent) > 0 && rng.random_ratio(1, 4);
            if let Some(slot) = pick(state.holdings[agent].slots(), rng).filter(|_| !keeps) {
                let offer = Offer::new(agent, slot as usize);
                lost += state.loss(offer);
                state.take(offer);
                released.push(offer);
            }
        }
        match assign_one_each(market, state, meter) {
            Some(gained) if gained > lost * (1.0 + 1e-12) => idle = 0,
            Some(_) => idle += 1,
            None => return released.into_iter().for_each(|offer| state.give(offer)),
        }
    }
}
