//! Pipage rounding, one bit of the shares at a time (Doerr, 2006).
//!
//! The shares whose lowest bit is set form a bipartite graph. Along a cycle of it, or a path between
//! nodes of odd degree, they rise and fall by that bit in turn, which clears it. Inner nodes keep
//! their totals, and the ends of a path have that bit in theirs, so no total passes a whole number:
//! minimums, capacities and supplies all hold. An agent sees at most one rise and one fall, along
//! which its multilinear extension is convex. So the uphill direction loses nothing, and a fair coin
//! loses nothing on average. Each share moves once a bit, so the time is linear.

use rand::Rng;

use super::routes::Routes;
use super::shares::{PairShare, Shares, has_free_count};
use crate::Allocation;
use crate::base::stream;
use crate::runtime::Meter;
use crate::state::Market;

/// The work in moving one share along a route.
const MOVE_WORK: f64 = 32.0;

/// Whose totals stay between the whole numbers around them, besides the items'.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Totals {
    OfAllAgents,
    /// Only those that a rule bounds. Where none is, each item is rounded independently.
    OfBoundAgents,
}

impl Shares {
    /// Rounds by fair coins, which keeps every share on average. `None` if the meter runs out.
    pub(crate) fn round_by_pipage(
        &self,
        market: &Market,
        totals: Totals,
        meter: &mut Meter,
    ) -> Option<Allocation> {
        let mut rng = stream(market.next_seed(), 0);
        self.round_along(market, totals, meter, |_, _| Some(rng.random()))
    }

    /// `rises` is given a route and the size of its move, and says whether the route's first share
    /// rises or falls.
    pub(crate) fn round_along(
        &self,
        market: &Market,
        totals: Totals,
        meter: &mut Meter,
        mut rises: impl FnMut(&[PairShare], f64) -> Option<bool>,
    ) -> Option<Allocation> {
        let (offers, mut shares) = (market.offers, self.shares.clone());
        let (agents, items) = (offers.agent_count(), offers.item_count());
        let ends = self.shares.iter().enumerate().map(|(edge, share)| {
            let agent = share.agent as usize;
            let is_leaf = totals == Totals::OfBoundAgents && has_free_count(offers, agent);
            [items + if is_leaf { agents + edge } else { agent }, share.item as usize]
        });
        let (mut routes, mut moving) = (Routes::new(ends), Vec::new());
        for bit in (0..self.whole.ilog2()).map(|bit| 1 << bit) {
            meter.spend(shares.len() as f64)?;
            let edges: Vec<_> = (0..shares.len()).filter(|&e| shares[e].parts & bit != 0).collect();
            routes.cover(&edges, |route| {
                meter.spend(MOVE_WORK * route.len() as f64)?;
                moving.clear();
                moving.extend(route.iter().map(|&edge| shares[edge]));
                let mut is_rise = rises(&moving, self.size(bit))?;
                for &edge in route {
                    let parts = &mut shares[edge].parts;
                    *parts = if is_rise { *parts + bit } else { *parts - bit };
                    is_rise = !is_rise;
                }
                Some(())
            })?;
        }
        let taken = shares.iter().filter(|share| share.parts > 0);
        Some(offers.allocation_of_pairs(taken.map(|s| (s.agent as usize, s.item as usize))))
    }
}
