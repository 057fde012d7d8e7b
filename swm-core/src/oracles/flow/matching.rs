//! What a flow step gives.

use super::model::Model;
use super::network::Network;
use crate::Allocation;
use crate::instance::{Offer, Offers};

/// A best allocation for the weights, and the duals that prove it best.
#[derive(Default)]
pub(crate) struct Matching {
    pub(crate) taken: Vec<Offer>,
    /// The pairs of agent and item that are taken and are no offers.
    pub(crate) unlisted: Vec<(usize, usize)>,
    pub(crate) prices: Vec<f64>,
    /// Pairs of a row and its multiplier, which is positive where its most binds. Others have 0.
    pub(crate) multipliers: Vec<(usize, f64)>,
    /// What the duals prove: no allocation weighs more, required pairs aside. It is rounded up, and
    /// missing if it was not asked for or the meter ran out.
    pub(crate) bound: Option<f64>,
}

impl Matching {
    /// Takes a multiplier for each vertex.
    pub(super) fn new(offers: &Offers, model: &Model, multipliers: &[f64]) -> Self {
        let network = &model.network;
        let rows = model.rows().map(|(row, vertex)| (row, multipliers[vertex]));
        let mut matching = Self {
            prices: multipliers[network.items()].to_vec(),
            multipliers: rows.filter(|&(_, multiplier)| multiplier != 0.0).collect(),
            ..Self::default()
        };
        matching.multipliers.sort_unstable_by_key(|&(row, _)| row);
        for (agent, item) in useful_pairs(network) {
            match offers.slot(agent, item) {
                Some(slot) => matching.taken.push(Offer::new(agent, slot)),
                None => matching.unlisted.push((agent, item)),
            }
        }
        matching
    }

    pub(crate) fn allocation(&self, offers: &Offers) -> Allocation {
        let taken = self.taken.iter().map(|&offer| (offer.agent(), offers.item(offer)));
        offers.allocation_of_pairs(taken.chain(self.unlisted.iter().copied()))
    }

    /// The same for weights that are so many times as large.
    pub(super) fn scaled(mut self, factor: f64) -> Self {
        let duals = self.prices.iter_mut().chain(self.multipliers.iter_mut().map(|own| &mut own.1));
        duals.for_each(|dual| *dual = (*dual * factor).clamp(f64::MIN, f64::MAX));
        // The smaller weights may have lost digits to underflow.
        Self { bound: self.bound.map(|bound| (bound + f64::MIN_POSITIVE) * factor), ..self }
    }
}

/// The matched agents and items, less the pairs of no weight that no least calls for.
fn useful_pairs(network: &Network) -> impl Iterator<Item = (usize, usize)> {
    let mut spare: Vec<_> = network.vertices.iter().map(|own| own.flow - own.least).collect();
    let useful = network.matched().filter(move |pair| {
        let counts = || pair.ends.into_iter().flat_map(|end| network.ancestors(end as usize));
        let is_idle = pair.weight <= 0.0 && counts().all(|vertex| spare[vertex] > 0);
        counts().take_while(|_| is_idle).for_each(|vertex| spare[vertex] -= 1);
        !is_idle
    });
    let owners = useful.map(|pair| network.owners(&pair));
    owners.map(|[agent, item]| (agent as usize, item as usize - network.agent_count))
}
