//! The point of a climb, as users see it.

use super::uphill::round_uphill;
use crate::primal::rounding::{Shares, Totals};
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Allocation, Number, Problem, Result, Settings};

/// A share of each item for each agent, within the minimums, capacities and supplies.
///
/// [`ContinuousGreedy::climb`](crate::ContinuousGreedy::climb) makes one.
#[derive(Clone, Debug)]
pub struct FractionalAllocation<'a, T: Number = f64> {
    pub(crate) problem: &'a Problem<T>,
    pub(crate) shares: Shares,
}

impl<T: Number> FractionalAllocation<'_, T> {
    /// The agent's positive shares, as (item, share) in the order of the items.
    pub fn shares(&self, agent: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let all = &self.shares.shares;
        let own = all[all.partition_point(|share| (share.agent as usize) < agent)..].iter();
        let own = own.take_while(|share| share.agent as usize == agent);
        let required = self.problem.agents().get(agent).map_or(&[][..], |own| own.required());
        let mut shares: Vec<_> = required.iter().map(|&item| (item, 1.0)).collect();
        shares.extend(own.map(|share| (share.item as usize, self.shares.size(share.parts))));
        shares.sort_by_key(|&(item, _)| item);
        shares.into_iter()
    }

    /// Pipage rounding. The allocation's expected welfare is at least the point's multilinear
    /// value.
    ///
    /// If all valuations have closed-form gradients it goes uphill, so every single result is that
    /// good. Otherwise it tosses coins, and keeps every share on average.
    ///
    /// # Errors
    ///
    /// If a valuation proves faulty.
    pub fn round(&self, seed: u64) -> Result<Allocation> {
        let market = Market::new(self.problem, &Settings::new().with_seed(seed));
        let allocation = round_uphill(&market, &self.shares, 0).or_else(|| {
            let mut meter = market.meter(Budget::UNLIMITED);
            self.shares.round_by_pipage(&market, Totals::OfAllAgents, &mut meter)
        });
        // Only a fault halts this run.
        market.ledger.check().map(|()| allocation.unwrap_or_default())
    }
}
