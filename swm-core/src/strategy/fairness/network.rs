//! The items' side of a problem as part of a [`Circulation`].
//!
//! A pair is a unit of flow from its agent into its item, and on to the *root*. The network keeps
//! the items' counts. It leaves out the rules that are no flows, so it may only be a relaxation:
//! what it proves holds, and what it finds must be checked.

use std::borrow::Cow;

use crate::Allocation;
use crate::instance::{Offer, Offers};
use crate::oracles::circulation::Circulation;
use crate::oracles::flow::best_linear;
use crate::runtime::Budget;
use crate::state::Market;

pub(super) struct Network<'a> {
    pub(super) circulation: Circulation,
    pub(super) root: usize,
    offers: &'a Offers,
    first_item: usize,
    /// The offers that have flow at the start, agent by agent.
    held: Vec<Vec<Offer>>,
    /// A node with an arc to every item, which stands for all the unlisted pairs.
    unlisted: usize,
    /// The arc of each offer that has one.
    arcs: Vec<(Offer, usize)>,
}

impl<'a> Network<'a> {
    /// Starts with the flow of a feasible allocation, less its pairs that are no offers.
    pub(super) fn new(market: &Market<'a>, start: &Allocation) -> Self {
        let (offers, mut circulation) = (market.offers, Circulation::default());
        let [root, unlisted, first_item] =
            [1, 1, offers.item_count()].map(|count| circulation.add_nodes(count));
        let offers_in = |(agent, bundle): (usize, &Vec<usize>)| {
            bundle.iter().filter_map(|&item| offers.find(agent, item)).collect()
        };
        let held: Vec<Vec<_>> = start.bundles().iter().enumerate().map(offers_in).collect();
        let mut loads = vec![0; offers.item_count()];
        held.iter().flatten().for_each(|&offer| loads[offers.item(offer)] += 1);
        for (item, load) in loads.into_iter().enumerate() {
            let node = first_item + item;
            circulation.add_arc(node, root, offers.item_minimum(item)..=offers.supply(item), load);
            if !offers.is_complete() {
                circulation.add_arc(unlisted, node, 0..=offers.supply(item), 0);
            }
        }
        Self { circulation, root, offers, first_item, held, unlisted, arcs: Vec::new() }
    }

    /// The agent's offers that have flow at the start, in increasing order.
    pub(super) fn held(&self, agent: usize) -> &[Offer] {
        &self.held[agent]
    }

    /// Adds the arc of an offer, from a node of its agent.
    pub(super) fn add_offer(&mut self, from: usize, offer: Offer) -> usize {
        let flow = self.held[offer.agent()].binary_search(&offer).is_ok().into();
        let arc =
            self.circulation.add_arc(from, self.first_item + self.offers.item(offer), 0..=1, flow);
        self.arcs.push((offer, arc));
        arc
    }

    /// Adds one arc for the agent's unlisted pairs, if it has any.
    pub(super) fn add_unlisted(&mut self, from: usize, agent: usize) -> Option<usize> {
        let most = self.offers.has_unlisted(agent).then(|| self.offers.capacity(agent))?;
        Some(self.circulation.add_arc(from, self.unlisted, 0..=most, 0))
    }

    /// The allocation of the flow. Where pairs are unlisted, the linear step chooses among them, and
    /// keeps as many as it can of the offers with flow that `matter`.
    pub(super) fn allocation(
        &self,
        market: &Market,
        matters: impl Fn(Offer) -> bool,
    ) -> Option<Allocation> {
        let (offers, arcs) = (self.offers, self.arcs.iter());
        let taken =
            arcs.filter(|&&(_, arc)| self.circulation.flow(arc) > 0).map(|&(offer, _)| offer);
        if offers.is_complete() {
            return Some(offers.allocation(taken));
        }
        let mut weights = vec![0.0; offers.len()];
        offers
            .all_open()
            .filter(|&offer| market.cost(offer) > 0.0)
            .for_each(|offer| weights[offers.index(offer)] = -1.0);
        let mut taken: Vec<_> = taken.filter(|&offer| matters(offer)).collect();
        taken.dedup_by_key(|offer| offer.agent());
        taken.into_iter().for_each(|offer| weights[offers.index(offer)] = 1.0);
        let weights = |agent| Cow::Borrowed(&weights[offers.range(agent)]);
        let matching = best_linear(offers, weights, None, &mut market.meter(Budget::UNLIMITED));
        Some(matching.ok()?.allocation(offers))
    }
}
