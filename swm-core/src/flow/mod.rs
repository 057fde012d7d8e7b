//! The linear step: the best allocation for a weight on each offer.
//!
//! It is a b-matching with a least and a most load on every agent and item. Nearly all offers are
//! hopeless, so it is solved on a [network] of a few for each agent, by shortest [paths], and passes
//! of [pricing] bring in the others that would pay. That is quick from prices that are about right.
//! Where they are not, an [auction] finds such prices first.

mod auction;
mod bound;
mod cut;
mod network;
mod paths;
mod pricing;
mod scan;
mod step;
#[cfg(test)]
mod tests;
mod transport;

use std::borrow::Cow;

pub(crate) use bound::bound;
use network::{Network, Pair};
use scan::Weights;
pub(crate) use step::Unmatched;
pub(crate) use transport::Transport;

use crate::Allocation;
use crate::engine::{Meter, Offer, Offers};

/// A best allocation for the weights, and item prices that prove it best.
pub(crate) struct Matching {
    pub(crate) taken: Vec<Offer>,
    /// The pairs of agent and item that are taken and are no offers.
    pub(crate) unlisted: Vec<(usize, usize)>,
    pub(crate) prices: Vec<f64>,
}

impl Matching {
    pub(crate) fn allocation(&self, offers: &Offers) -> Allocation {
        let taken = self.taken.iter().map(|&offer| (offer.agent(), offers.item(offer)));
        offers.allocation_of_pairs(taken.chain(self.unlisted.iter().copied()))
    }
}

/// Takes each agent's weights by slot, and perhaps the prices of a similar problem. A pair of
/// weight 0 or less is taken only if its agent or its item would otherwise miss a minimum.
pub(crate) fn best_linear<'w>(
    offers: &Offers,
    weights: impl Fn(usize) -> Cow<'w, [f64]> + Sync,
    guess: Option<&[f64]>,
    meter: &mut Meter,
) -> Result<Matching, Unmatched> {
    let is_single = |item| offers.supply(item) <= 1;
    if !offers.any_capped() && !offers.any_minimum() && (0..offers.item_count()).all(is_single) {
        return highest_bidders(offers, &weights, meter).ok_or(Unmatched::Halted);
    }
    Ok(matching(offers, &step::solve(offers, &weights, guess, meter)?))
}

/// Where items do not compete for room, one pass in memory order is the whole problem.
fn highest_bidders(offers: &Offers, weights: Weights, meter: &mut Meter) -> Option<Matching> {
    let mut prices = vec![0.0; offers.item_count()];
    let mut winners = vec![None; offers.item_count()];
    for agent in offers.agents() {
        let items = offers.items(agent);
        meter.spend(items.len() as f64)?;
        for (slot, (&item, &bid)) in items.iter().zip(&*weights(agent)).enumerate() {
            let (item, offer) = (item as usize, Offer::new(agent, slot));
            if bid > prices[item] && !offers.is_closed(offer) {
                (prices[item], winners[item]) = (bid, Some(offer));
            }
        }
    }
    Some(Matching { taken: winners.into_iter().flatten().collect(), unlisted: Vec::new(), prices })
}

fn matching(offers: &Offers, network: &Network) -> Matching {
    let (mut taken, mut unlisted) = (Vec::new(), Vec::new());
    let mut spare: Vec<_> = network.nodes.iter().map(|node| node.load - node.least).collect();
    for Pair { agent, item, weight, .. } in network.matched() {
        let (agent, item) = (agent as usize, item as usize);
        let ends = [agent, network.agent_count + item];
        if weight <= 0.0 && ends.iter().all(|&end| spare[end] > 0) {
            ends.iter().for_each(|&end| spare[end] -= 1);
        } else if let Some(slot) = offers.slot(agent, item) {
            taken.push(Offer::new(agent, slot));
        } else {
            unlisted.push((agent, item));
        }
    }
    Matching { taken, unlisted, prices: network.item_prices().to_vec() }
}
