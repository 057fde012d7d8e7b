//! Demand queries for every valuation, under a capacity and with some items already held.

use super::ceiling::agent_ceiling;
use crate::Cursor;
use crate::engine::{Holding, Market, Meter, Offer, sum_of_largest};

/// How hard a [`Bidder`] tries.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    /// The most gains that one branch and bound asks for. This also bounds its recursion.
    queries: usize,
    /// How many linear ceilings are averaged when branch and bound does not finish.
    ceilings: u32,
}

impl Depth {
    pub(crate) const QUICK: Self = Self { queries: 4_000, ceilings: 0 };
    pub(crate) const THOROUGH: Self = Self { queries: 20_000, ceilings: 40 };
}

/// With at most this many items worth their price, searching beats asking an oracle.
const FEW_CANDIDATES: usize = 20;

/// What an agent would add to its bundle.
#[derive(Clone, Default)]
pub(crate) struct Bid {
    pub(crate) offers: Vec<Offer>,
    /// The value that they add, less their price.
    pub(crate) utility: f64,
    /// No other addition has more utility than this.
    pub(crate) ceiling: f64,
    pub(crate) work: f64,
}

#[derive(Clone, Copy)]
struct Candidate {
    slot: usize,
    price: f64,
    /// Gain less price, which can only fall as the bundle grows.
    surplus: f64,
}

/// Scratch space for demand queries.
pub(crate) struct Bidder<'a> {
    market: &'a Market<'a>,
    depth: Depth,
    /// The candidates of each level of the search, one after the other.
    candidates: Vec<Candidate>,
    queries: usize,
    /// How many slots were held before the query.
    held: usize,
}

impl<'a> Bidder<'a> {
    pub(crate) fn new(market: &'a Market<'a>, depth: Depth) -> Self {
        Self { market, depth, candidates: Vec::new(), queries: 0, held: 0 }
    }

    /// Finds the best addition to `holding` among the `available` offers, and leaves the holding
    /// as it was. After `None` the bid is void.
    pub(crate) fn bid(
        &mut self,
        holding: &mut Holding,
        available: impl Fn(Offer) -> bool,
        prices: &[f64],
        bid: &mut Bid,
        meter: &mut Meter,
    ) -> Option<()> {
        let (market, agent) = (self.market, holding.agent());
        let (offers, alone) = (market.offers, &market.alone()?[market.offers.range(agent)]);
        (self.held, self.queries) = (holding.slots().len(), 0);
        bid.offers.clear();
        (bid.utility, bid.ceiling, bid.work) = (0.0, 0.0, 40.0 + alone.len() as f64);
        let room = offers.capacity(agent) - self.held;

        self.candidates.clear();
        for (slot, (&item, &alone)) in offers.items(agent).iter().zip(alone).enumerate() {
            let price = prices[item as usize];
            if alone > price && room > 0 && available(Offer::new(agent, slot)) {
                let gain = if self.held == 0 { alone } else { self.gain(holding, slot, meter)? };
                self.propose(slot, price, gain);
            }
        }
        self.sort_from(0);

        let count = self.candidates.len();
        let outcome = if count > FEW_CANDIDATES && room >= count && self.ask(holding, bid, meter)? {
            Some(())
        } else {
            self.search(holding, room, bid, meter)
        };
        holding.truncate(self.held);
        bid.ceiling = bid.ceiling.max(bid.utility);
        bid.work += (8.0 + market.query_work(agent)) * self.queries as f64;
        outcome
    }

    fn gain(&mut self, holding: &mut Holding, slot: usize, meter: &mut Meter) -> Option<f64> {
        self.queries += 1;
        meter.spend(16.0).map(|()| holding.gain(slot))
    }

    fn propose(&mut self, slot: usize, price: f64, gain: f64) {
        if gain > price {
            self.candidates.push(Candidate { slot, price, surplus: gain - price });
        }
    }

    fn sort_from(&mut self, start: usize) {
        self.candidates[start..].sort_unstable_by(|a, b| b.surplus.total_cmp(&a.surplus));
    }

    fn record(&self, holding: &Holding, utility: f64, bid: &mut Bid) {
        if utility > bid.utility {
            let added = holding.slots()[self.held..].iter();
            bid.utility = utility;
            bid.offers.clear();
            bid.offers.extend(added.map(|&slot| Offer::new(holding.agent(), slot as usize)));
        }
    }

    /// Takes each of the `chosen` that still pays, while there is room.
    fn dive(
        &mut self,
        holding: &mut Holding,
        chosen: impl Fn(Candidate) -> bool,
        bid: &mut Bid,
        meter: &mut Meter,
    ) -> Option<()> {
        let (capacity, mut utility) = (self.market.offers.capacity(holding.agent()), 0.0);
        for position in 0..self.candidates.len() {
            let candidate = self.candidates[position];
            if holding.slots().len() < capacity && chosen(candidate) {
                let surplus = self.gain(holding, candidate.slot, meter)? - candidate.price;
                if surplus > 0.0 {
                    utility += surplus;
                    holding.insert(candidate.slot);
                }
            }
        }
        self.record(holding, utility, bid);
        holding.truncate(self.held);
        Some(())
    }

    /// Asks the valuation's own oracle, if it has one. Held items are free, and those that are no
    /// candidates cost more than they can add.
    fn ask(&mut self, holding: &mut Holding, bid: &mut Bid, meter: &mut Meter) -> Option<bool> {
        let (market, agent) = (self.market, holding.agent());
        let Some(oracle) = market.view(agent).demand_oracle() else { return Some(false) };
        let (items, alone) = (market.offers.items(agent), market.offers.range(agent));
        let largest = market.alone()?[alone].iter().fold(0.0, |a, &b| b.max(a));
        let mut prices = vec![f64::MAX.min(2.0 * largest); market.offers.item_count()];
        self.candidates.iter().for_each(|c| prices[items[c.slot] as usize] = c.price);
        // Closed offers were never valued, so each is priced above its own gain.
        for slot in (0..items.len()).filter(|&s| market.offers.is_closed(Offer::new(agent, s))) {
            prices[items[slot] as usize] = f64::MAX.min(2.0 * self.gain(holding, slot, meter)?);
        }
        let mut held: Vec<_> =
            holding.slots().iter().map(|&s| items[s as usize] as usize).collect();
        held.sort_unstable();
        held.iter().for_each(|&item| prices[item] = 0.0);

        let work = (4 * prices.len()).saturating_add(oracle.cost()) as f64;
        bid.work += work;
        meter.spend(work)?;
        let Ok(demand) = oracle.demand(&prices) else { return Some(false) };
        let ceiling = market.ledger.vet(agent, "demand ceiling", *demand.ceiling(), &mut [])?;
        bid.ceiling = ceiling - market.view(agent).value(&held);
        let wanted =
            |c: Candidate| demand.bundle().binary_search(&(items[c.slot] as usize)).is_ok();
        self.dive(holding, wanted, bid, meter).map(|()| true)
    }

    fn search(
        &mut self,
        holding: &mut Holding,
        room: usize,
        bid: &mut Bid,
        meter: &mut Meter,
    ) -> Option<()> {
        self.dive(holding, |_| true, bid, meter)?;
        let limit = self.queries + self.depth.queries;
        self.branch(holding, (0, room, 0.0), limit, bid, meter)?;
        if self.queries >= limit && self.held == 0 && self.depth.ceilings > 0 {
            bid.ceiling = bid.ceiling.min(self.relax(holding.agent(), room, bid, meter)?);
        }
        Some(())
    }

    /// Tries each candidate from `start` on as the next item. A branch that is left unexplored
    /// leaves its bound in the bid's ceiling.
    fn branch(
        &mut self,
        holding: &mut Holding,
        (start, room, utility): (usize, usize, f64),
        limit: usize,
        bid: &mut Bid,
        meter: &mut Meter,
    ) -> Option<()> {
        let end = self.candidates.len();
        for next in start..end {
            let best = self.candidates[next..].iter().take(room);
            let bound = utility + best.map(|candidate| candidate.surplus).sum::<f64>();
            if bound <= bid.utility * (1.0 + 1e-13) || self.queries >= limit {
                bid.ceiling = bid.ceiling.max(bound);
                break;
            }
            let Candidate { slot, surplus, .. } = self.candidates[next];
            holding.insert(slot);
            self.record(holding, utility + surplus, bid);
            if room > 1 {
                for later in next + 1..end {
                    let Candidate { slot, price, .. } = self.candidates[later];
                    let gain = self.gain(holding, slot, meter)?;
                    self.propose(slot, price, gain);
                }
                self.sort_from(end);
                self.branch(holding, (end, room - 1, utility + surplus), limit, bid, meter)?;
                self.candidates.truncate(end);
            }
            holding.truncate(holding.slots().len() - 1);
        }
        Some(())
    }

    /// A ceiling on the utility from the mean of linear ceilings, taken along a Frank-Wolfe
    /// climb over the candidates.
    fn relax(&self, agent: usize, room: usize, bid: &mut Bid, meter: &mut Meter) -> Option<f64> {
        let slots = self.market.offers.items(agent).len();
        let (mut point, mut slopes) = (vec![0.0; slots], vec![0.0; slots]);
        let even = bid.offers.len() as f64 / self.candidates.len() as f64;
        self.candidates.iter().for_each(|candidate| point[candidate.slot] = even);
        let (mut constant, mut surpluses) = (0.0, vec![0.0; self.candidates.len()]);
        let mut lowest = f64::INFINITY;
        for round in 0..self.depth.ceilings {
            let (own, work) = agent_ceiling(self.market, agent, &point, &mut slopes, meter)?;
            bid.work += work;
            meter.spend(work)?;
            let weight = 2.0 / f64::from(round + 2);
            constant += weight * (own - constant);
            for (mean, c) in surpluses.iter_mut().zip(&self.candidates) {
                *mean += weight * (slopes[c.slot] - c.price - *mean);
            }
            let mut positive: Vec<_> = surpluses.iter().map(|surplus| surplus.max(0.0)).collect();
            lowest = lowest.min(constant + sum_of_largest(&mut positive, room));
            let threshold = positive.get(room).copied().unwrap_or(0.0);
            for (&mean, c) in surpluses.iter().zip(&self.candidates) {
                let vertex = f64::from(u8::from(mean > threshold));
                point[c.slot] += (vertex - point[c.slot]) * weight / 2.0;
            }
        }
        Some(lowest)
    }
}
