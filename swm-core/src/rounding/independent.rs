//! Independent randomized rounding.

use rand::Rng;

use super::Shares;
use crate::Allocation;
use crate::engine::{Market, stream};

impl Shares {
    /// Draws each item's owners independently of the other items, each with the probability of its
    /// share. So the expected welfare is the multilinear value, unless a capacity binds: a full
    /// agent is passed over.
    pub(crate) fn round_independently(&self, market: &Market) -> Allocation {
        let (offers, mut rng) = (market.offers, stream(market.next_seed(), 0));
        let mut room: Vec<_> = offers.agents().map(|agent| offers.capacity(agent)).collect();
        // An item's shares lie end to end, and a comb with teeth one whole apart picks its owners.
        let mut to_tooth: Vec<_> =
            (0..offers.item_count()).map(|_| rng.random_range(0..self.whole)).collect();
        let drawn = self.parts.iter().filter(|&&(offer, parts)| {
            let (distance, room) = (&mut to_tooth[offers.item(offer)], &mut room[offer.agent()]);
            let is_hit = *distance < parts;
            *distance = if is_hit { *distance + (self.whole - parts) } else { *distance - parts };
            let is_taken = is_hit && *room > 0;
            *room -= usize::from(is_taken);
            is_taken
        });
        offers.allocation(drawn.map(|&(offer, _)| offer))
    }
}
