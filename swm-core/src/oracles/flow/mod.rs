//! The linear step: the best allocation for a weight on each offer.
//!
//! It is a minimum-cost b-matching, with a least and a most load on every agent and item. Few
//! offers are worth a look, so it is solved on a [network] of a few for each agent, by successive
//! shortest [paths]. Passes of [pricing] bring in the other pairs that would pay, as in column
//! generation. That is quick from prices that are about right. Where they are not, an [auction]
//! finds such prices first.
//!
//! A pair's *surplus* is its weight less its item's price.

mod attempt;
mod auction;
mod best;
mod bound;
mod cut;
mod network;
mod paths;
mod pricing;
mod sale;
mod sample;
mod scan;
mod step;
#[cfg(test)]
mod tests;
mod transport;

use std::borrow::Cow;

pub(crate) use attempt::Unmatched;
pub(crate) use bound::bound;
use network::{Network, Pair};
use sale::highest_bidders;
pub(crate) use transport::Transport;

use crate::Allocation;
use crate::instance::{Offer, Offers};
use crate::runtime::Meter;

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
    let mut sale_prices = None;
    if !offers.any_capped() && offers.is_complete() {
        let (taken, prices) = highest_bidders(offers, &weights, meter).ok_or(Unmatched::Halted)?;
        if keeps_minimums(offers, &taken) {
            return Ok(Matching { taken, unlisted: Vec::new(), prices });
        }
        sale_prices = Some(prices);
    }
    let network = step::solve(offers, &weights, guess.or(sale_prices.as_deref()), meter)?;
    Ok(matching(offers, &network))
}

fn keeps_minimums(offers: &Offers, taken: &[Offer]) -> bool {
    if !offers.any_minimum() {
        return true;
    }
    let (mut sizes, mut loads) = (vec![0; offers.agent_count()], vec![0; offers.item_count()]);
    for &offer in taken {
        sizes[offer.agent()] += 1;
        loads[offers.item(offer)] += 1;
    }
    offers.agents().all(|agent| sizes[agent] >= offers.minimum(agent))
        && loads.iter().enumerate().all(|(item, &load)| load >= offers.item_minimum(item))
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
