//! Demand queries for every valuation, under an agent's rules and with some items already held.
//!
//! A slot's *surplus* is its gain less its price. A query looks for the addition to a bundle with
//! the most *utility*, which is what it gains less its price. It may miss that, but its *ceiling*
//! never does. The first method that fits answers: a [knapsack], the valuation's own [oracle], or
//! [branching] on its cursor.

mod branching;
mod knapsack;
mod one_sum;
mod oracle;
mod query;

use branching::Branching;
use knapsack::Knapsack;
pub(crate) use query::Bid;
use query::{Loads, PricedSlot, Query};

use crate::instance::Offer;
use crate::runtime::Meter;
use crate::state::{Holding, Market};

/// How hard a [`Bidder`] tries.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    /// The most gains that one branch and bound asks for.
    gains: usize,
    /// How many linear ceilings are averaged when branch and bound does not finish.
    ceilings: u32,
}

impl Depth {
    pub(crate) const HASTY: Self = Self { gains: 1_000, ceilings: 0 };
    pub(crate) const QUICK: Self = Self { gains: 4_000, ceilings: 0 };
    pub(crate) const THOROUGH: Self = Self { gains: 20_000, ceilings: 40 };
}

/// When a search for the best bundle may stop.
#[derive(Clone, Copy)]
struct Accuracy {
    /// By how much it may miss the best.
    miss: f64,
    /// After how many gains or states it gives up.
    steps: usize,
}

/// With at most this many items worth their price, branching needs no help.
const FEW_CANDIDATES: usize = 20;
/// So many states of a knapsack take as long as one gain.
const STATES_PER_GAIN: usize = 5;

/// Scratch space for demand queries.
pub(crate) struct Bidder<'a> {
    market: &'a Market<'a>,
    depth: Depth,
    /// By how much a bid may miss the best. Its ceiling holds all the same.
    pub(crate) allowed_miss: f64,
    candidates: Vec<PricedSlot>,
    loads: Loads,
    knapsack: Knapsack,
    tried: Vec<u32>,
    cheapest: Vec<Option<PricedSlot>>,
}

impl<'a> Bidder<'a> {
    pub(crate) fn new(market: &'a Market<'a>, depth: Depth) -> Self {
        let (candidates, tried, cheapest, loads, knapsack) = Default::default();
        Self { market, depth, allowed_miss: 0.0, candidates, loads, knapsack, tried, cheapest }
    }

    /// Finds the best addition to `holding` among the `priced` slots that are `available`, and leaves
    /// the holding as it was. `None` if the meter runs out, and then the bid is void.
    pub(crate) fn bid(
        &mut self,
        holding: &mut Holding<'a>,
        priced: impl ExactSizeIterator<Item = (usize, f64)>,
        available: impl Fn(Offer) -> bool,
        bid: &mut Bid,
        meter: &mut Meter,
    ) -> Option<()> {
        let (market, agent) = (self.market, holding.agent());
        let mut loads = std::mem::take(&mut self.loads);
        let mut query = Query::new(market, holding, &mut loads, bid, meter);
        query.bid.work = (40 + 3 * priced.len() + 4 * query.loads.now.len()) as f64;
        if query.is_overfull() {
            return Some(());
        }
        query.record(0.0);
        query.list_candidates(priced, available, &mut self.candidates)?;
        let outcome = self.answer(&mut query);
        query.undo_all();
        let gains = query.gains as f64;
        bid.ceiling = bid.ceiling.max(bid.utility);
        bid.work += (12.0 + market.query_work(agent)) * gains + 8.0 * self.candidates.len() as f64;
        self.loads = loads;
        outcome
    }

    /// Picks the quickest method that fits the agent.
    fn answer(&mut self, query: &mut Query) -> Option<()> {
        let effort = Accuracy { miss: self.allowed_miss, steps: self.depth.gains };
        let states = Accuracy { steps: STATES_PER_GAIN * effort.steps, ..effort };
        let packed = query.pack(&self.candidates, &mut self.knapsack, states);
        if let Some(packed) = packed.filter(|packed| packed.keeps_rules) {
            query.bid.ceiling = packed.ceiling;
            return query.meter.spend(query.bid.work);
        }
        let count = self.candidates.len();
        let is_free = query.room() >= count && query.is_feasible() && query.loads.now.is_empty();
        if count > FEW_CANDIDATES && is_free && query.ask(&self.candidates)? {
            return Some(());
        }
        let kinds =
            if count > FEW_CANDIDATES / 2 { self.market.slot_kinds(query.agent) } else { &[] };
        self.keep_cheapest_of_each_kind(kinds, query.room());
        let (candidates, tried) = (&mut self.candidates, &mut self.tried);
        Branching { candidates, kinds, tried, effort }.run(query)?;
        query.bid.ceiling = query.bid.ceiling.min(packed.map_or(f64::INFINITY, |p| p.ceiling));
        if query.gains >= effort.steps && query.held == 0 && self.depth.ceilings > 0 {
            let ceiling = query.relax(&self.candidates, self.depth.ceilings)?;
            query.bid.ceiling = query.bid.ceiling.min(ceiling);
        }
        Some(())
    }

    /// Keeps no more candidates of one kind than there is `room` for.
    fn keep_cheapest_of_each_kind(&mut self, kinds: &[u32], room: usize) {
        let kind_count = kinds.iter().max().map_or(0, |&last| last as usize + 1);
        if !(1..self.candidates.len()).contains(&kind_count.saturating_mul(room)) {
            return;
        }
        // For each kind, the cheapest candidates so far in rising order.
        self.cheapest.clear();
        self.cheapest.resize(kind_count * room, None);
        for &candidate in &self.candidates {
            let own = &mut self.cheapest[kinds[candidate.slot] as usize * room..][..room];
            let is_dearer =
                |other: &Option<PricedSlot>| other.is_none_or(|c| c.price > candidate.price);
            if is_dearer(&own[room - 1]) {
                let at = own.partition_point(|other| !is_dearer(other));
                own.copy_within(at..room - 1, at + 1);
                own[at] = Some(candidate);
            }
        }
        self.candidates.clear();
        self.candidates.extend(self.cheapest.iter().flatten());
    }
}
