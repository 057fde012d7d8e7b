//! Small problems, one after another, in which each agent takes at most one item.

use std::ops::RangeInclusive;

use super::best::{BestPairs, PricedPair};
use super::network::{LINK_WORK, Network, Pair, VERTEX_WORK};
use super::paths::{Balance, Paths};
use super::response::Responses;
use crate::runtime::Meter;

/// A network that is given its pairs outright, and keeps its memory from one problem to the next.
#[derive(Default)]
pub(crate) struct Transport {
    /// For each agent, whether it must take an item.
    is_needy: Vec<bool>,
    /// Each agent's best pairs, one more than the other agents can take from it.
    shortlists: Vec<BestPairs>,
    /// Each item's own number, and its units.
    items: Vec<(usize, RangeInclusive<usize>)>,
    pairs: Vec<Pair>,
    network: Network,
    responses: Responses,
    paths: Paths,
}

impl Transport {
    /// Starts a problem with no items, given for each agent whether it must take one.
    pub(crate) fn start(&mut self, is_needy: impl Iterator<Item = bool>) {
        self.is_needy.clear();
        self.is_needy.extend(is_needy);
        self.shortlists.resize_with(self.is_needy.len(), BestPairs::default);
        for (shortlist, &is_needy) in self.shortlists.iter_mut().zip(&self.is_needy) {
            shortlist.start(self.is_needy.len(), if is_needy { f64::NEG_INFINITY } else { 0.0 });
        }
        self.items.clear();
        self.pairs.clear();
    }

    pub(crate) fn is_needy(&self, agent: usize) -> bool {
        self.is_needy[agent]
    }

    /// Adds an item, to which the next bids go.
    pub(crate) fn add_item(&mut self, item: usize, units: RangeInclusive<usize>) {
        self.items.push((item, units));
    }

    /// Lets the agent take the last item.
    #[inline]
    pub(crate) fn bid(&mut self, agent: usize, weight: f64) {
        let item = self.items.len() as u32 - 1;
        if *self.items[item as usize].1.start() > 0 {
            self.pairs.push(self.pair(agent, item, weight));
        } else {
            self.shortlists[agent].offer(PricedPair { surplus: weight, weight, item });
        }
    }

    fn pair(&self, agent: usize, item: u32, weight: f64) -> Pair {
        Pair { ends: [agent as u32, self.is_needy.len() as u32 + item], weight, is_matched: false }
    }

    /// The best pairs of agent and item. `None` if the meter runs out or a minimum cannot be met.
    pub(crate) fn solve(
        &mut self,
        meter: &mut Meter,
    ) -> Option<impl Iterator<Item = (usize, usize)> + use<'_>> {
        for (agent, shortlist) in self.shortlists.iter().enumerate() {
            for &PricedPair { weight, item, .. } in &shortlist.pairs {
                self.pairs.push(self.pair(agent, item, weight));
            }
        }
        let (network, items, first_item) = (&mut self.network, &self.items, self.is_needy.len());
        let agents = self.is_needy.iter().map(|&is_needy| [usize::from(is_needy), 1]);
        network.reset(agents, items.iter().map(|(_, units)| [*units.start(), *units.end()]));
        meter.spend(LINK_WORK * self.pairs.len() as f64 + VERTEX_WORK * first_item as f64)?;
        network.link(&self.pairs);
        self.responses.start(network);
        let balance = self.paths.balance(network, &mut { f64::INFINITY }, meter)?;
        let pairs = self.network.matched().map(move |Pair { ends: [agent, item], .. }| {
            (agent as usize, items[item as usize - first_item].0)
        });
        matches!(balance, Balance::Optimal).then_some(pairs)
    }
}
