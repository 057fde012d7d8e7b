//! Rounding a solution of the configuration LP.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::contention;
use crate::Allocation;
use crate::base::stream;
use crate::dual::columns::Lottery;
use crate::state::Market;

/// The agents that might ask for an item of one kind, and how likely each is to ask for any one.
#[derive(Clone, Default)]
struct Contest {
    agents: Vec<usize>,
    shares: Vec<f64>,
}

impl Contest {
    /// Agents enter in order. Returns the agent's position.
    fn enter(&mut self, agent: usize, share: f64) -> usize {
        if self.agents.last() != Some(&agent) {
            self.agents.push(agent);
            self.shares.push(0.0);
        }
        let position = self.agents.len() - 1;
        self.shares[position] += share;
        position
    }
}

impl Lottery {
    /// Each agent draws a ticket and asks for random items of its kinds. Then each item is settled
    /// fairly among those who ask for it.
    pub(crate) fn round(&self, market: &Market) -> Allocation {
        let (offers, mut rng) = (market.offers, stream(market.next_seed(), 0));
        let mut tickets: Vec<_> =
            self.tickets.iter().filter(|ticket| ticket.weight > 0.0).collect();
        tickets.sort_by_key(|ticket| ticket.agent);
        let mut contests = vec![Contest::default(); self.kinds.len()];
        let mut requesters = vec![Vec::new(); offers.item_count()];
        for own in tickets.chunk_by(|a, b| a.agent == b.agent) {
            let mut draw: f64 = rng.random();
            for ticket in own {
                let is_drawn = (0.0..ticket.weight).contains(&draw);
                draw -= ticket.weight;
                for &(kind, count) in &ticket.counts {
                    let items = &self.kinds[kind];
                    let share = ticket.weight * count as f64 / items.len() as f64;
                    let position = contests[kind].enter(ticket.agent, share);
                    if is_drawn {
                        items
                            .choose_multiple(&mut rng, count)
                            .for_each(|&j| requesters[j].push(position));
                    }
                }
            }
        }
        let mut bundles = vec![Vec::new(); offers.agent_count()];
        for (items, Contest { agents, shares }) in self.kinds.iter().zip(&contests) {
            for &item in items {
                let winners =
                    contention::resolve(shares, &requesters[item], offers.supply(item), &mut rng);
                winners.into_iter().for_each(|winner| bundles[agents[winner]].push(item));
            }
        }
        Allocation::new(bundles)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dual::columns::Ticket;
    use crate::{Agent, Problem, Settings, from_fn};

    /// Each of n agents draws the one item with probability 1/n, where the ratio is tight.
    #[test]
    fn one_draw_averages_its_ratio_of_the_lp() {
        const DRAWS: u32 = 20_000;
        for agents in [2, 3, 6] {
            let agent = Agent::new(from_fn(1, |bundle| bundle.len() as f64));
            let problem = Problem::new(1, vec![agent; agents]).unwrap();
            let (market, weight) = (Market::new(&problem, &Settings::new()), 1.0 / agents as f64);
            let ticket = |agent| Ticket { agent, counts: vec![(0, 1)], value: 1.0, weight };
            let lottery =
                Lottery { kinds: vec![vec![0]], tickets: (0..agents).map(ticket).collect() };
            let total: f64 =
                (0..DRAWS).map(|_| problem.welfare(&lottery.round(&market)).unwrap()).sum();
            let ratio = 1.0 - (1.0 - weight).powi(agents as i32);
            assert!((total / f64::from(DRAWS) - ratio).abs() < 0.01);
        }
    }
}
