//! Demand queries for every valuation, under an agent's rules and with some items already held.

mod branching;
mod knapsack;
mod oracle;
mod query;

use branching::Branching;
use knapsack::{Knapsack, Load};
pub(crate) use query::Bid;
use query::{Candidate, Query, Totals};

use crate::instance::{Offer, Summed};
use crate::runtime::Meter;
use crate::state::{Holding, Market};

/// How hard a [`Bidder`] tries.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    /// The most gains that one branch and bound asks for, and a fifth of a knapsack's states.
    gains: usize,
    /// How many linear ceilings are averaged when branch and bound does not finish.
    ceilings: u32,
}

impl Depth {
    pub(crate) const HASTY: Self = Self { gains: 1_000, ceilings: 0 };
    pub(crate) const QUICK: Self = Self { gains: 4_000, ceilings: 0 };
    pub(crate) const THOROUGH: Self = Self { gains: 20_000, ceilings: 40 };
}

/// With at most this many items worth their price, searching needs no help.
const FEW_CANDIDATES: usize = 20;

/// Scratch space for demand queries.
pub(crate) struct Bidder<'a> {
    market: &'a Market<'a>,
    depth: Depth,
    /// By how much a bid may miss the best. Its ceiling holds all the same.
    pub(crate) slack: f64,
    candidates: Vec<Candidate>,
    totals: Totals,
    knapsack: Knapsack,
    tried: Vec<u32>,
    cheapest: Vec<Option<Candidate>>,
}

impl<'a> Bidder<'a> {
    pub(crate) fn new(market: &'a Market<'a>, depth: Depth) -> Self {
        let (candidates, tried, cheapest, totals, knapsack) = Default::default();
        Self { market, depth, slack: 0.0, candidates, totals, knapsack, tried, cheapest }
    }

    /// Finds the best addition to `holding` among the `priced` slots that are `available`, and leaves
    /// the holding as it was. Any `multipliers`, one for each row of the limits or none, only speed that up.
    /// After `None` the bid is void.
    pub(crate) fn bid(
        &mut self,
        holding: &mut Holding<'a>,
        (priced, multipliers): (impl ExactSizeIterator<Item = (usize, f64)>, &[f64]),
        available: impl Fn(Offer) -> bool,
        bid: &mut Bid,
        meter: &mut Meter,
    ) -> Option<()> {
        let (market, agent, held) = (self.market, holding.agent(), holding.slots().len());
        let alone = &market.alone()?[market.offers.range(agent)];
        let mut totals = std::mem::take(&mut self.totals);
        totals.loads.clear();
        totals.loads.extend(holding.loads());
        let spans = || market.rows.spans(agent).zip(&totals.loads);
        let unmet = spans().filter(|&(span, &load)| load < span.least).count();
        let is_overfull = spans().any(|(span, &load)| load > span.most);
        bid.offers.clear();
        (bid.utility, bid.ceiling) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        bid.work = (40 + 3 * priced.len() + 4 * totals.loads.len()) as f64;
        let mut query = Query {
            market,
            agent,
            holding,
            totals: &mut totals,
            bid,
            meter,
            held,
            unmet,
            gains: 0,
        };
        if is_overfull {
            return Some(());
        }
        query.record(0.0);

        self.candidates.clear();
        let (is_needy, has_room) = (!query.is_feasible(), query.room() > 0);
        for (slot, price) in priced {
            let price = price + query.holding.cost_of(slot);
            let is_of_use = |query: &Query, gain| gain > price || is_needy && query.is_needed(slot);
            if is_of_use(&query, alone[slot])
                && has_room
                && available(Offer::new(agent, slot))
                && query.fits(slot)
            {
                let gain = if held == 0 { alone[slot] } else { query.gain(slot)? };
                if is_of_use(&query, gain) {
                    self.candidates.push(Candidate {
                        slot,
                        price,
                        surplus: gain - price,
                        multiplier: 0.0,
                    });
                }
            }
        }
        let outcome = self
            .answer(&mut query, multipliers.get(market.rows.of_agent(agent)).unwrap_or_default());
        query.undo_all();
        let gains = query.gains as f64;
        bid.ceiling = bid.ceiling.max(bid.utility);
        bid.work += (12.0 + market.query_work(agent)) * gains + 8.0 * self.candidates.len() as f64;
        self.totals = totals;
        outcome
    }

    /// Picks the quickest method that fits the agent.
    fn answer(&mut self, query: &mut Query, multipliers: &[f64]) -> Option<()> {
        let count = self.candidates.len();
        let relaxed = match self.pack(query) {
            Some((ceiling, true)) => {
                query.bid.ceiling = ceiling;
                return query.meter.spend(query.bid.work);
            }
            packed => packed.map_or(f64::INFINITY, |(ceiling, _)| ceiling),
        };
        let is_free = query.room() >= count && query.is_feasible() && query.totals.loads.is_empty();
        if count > FEW_CANDIDATES && is_free && query.ask(&self.candidates)? {
            return Some(());
        }
        let (slack, last_gain) = (self.slack, self.depth.gains);
        let kinds = self.thin_out(query);
        let credit = self.charge_multipliers(query, multipliers);
        let (candidates, tried) = (&mut self.candidates, &mut self.tried);
        Branching { candidates, kinds, tried, last_gain, slack }.run(query, credit)?;
        query.bid.ceiling = query.bid.ceiling.min(relaxed);
        if query.gains >= last_gain && query.held == 0 && self.depth.ceilings > 0 {
            let ceiling = query.relax(&self.candidates, self.depth.ceilings)?;
            query.bid.ceiling = query.bid.ceiling.min(ceiling);
        }
        Some(())
    }

    /// Solves the query as a knapsack, with no regard for counts, if one sum decides it. Returns a
    /// ceiling, and whether the bundle happens to keep all the rules and is now the bid.
    fn pack(&mut self, query: &mut Query) -> Option<(f64, bool)> {
        let (market, agent) = (self.market, query.agent);
        let Summed { values, base, curve } = market.view(agent).summed()?;
        let held = query.holding.slots().iter().map(|&slot| values[slot as usize]);
        let (before, mut sure, mut utility) = (base + held.sum::<f64>(), 0.0, 0.0);
        let span = match (curve, &query.totals.loads[..]) {
            (None, &[load]) => Some((market.rows.span(agent, 0), load)),
            (Some(_), []) if query.room() >= self.candidates.len().min(FEW_CANDIDATES) => None,
            _ => return None,
        };
        let mut offers = std::mem::take(&mut query.bid.offers);
        self.knapsack.clear();
        for c in self.candidates.iter().filter(|candidate| candidate.surplus > 0.0) {
            let (weight, profit) = match span {
                Some(_) => (query.sizes(c.slot).next().map_or(0.0, |(_, size)| size), c.surplus),
                None => (values[c.slot].min(curve?.peak(0.0)), c.price),
            };
            if weight > 0.0 && profit > 0.0 {
                self.knapsack.add(c.slot, weight, profit);
            } else {
                offers.push(Offer::new(agent, c.slot));
                sure += weight;
                utility += if span.is_some() { c.surplus } else { -c.price };
            }
        }
        let shape = match span {
            Some((span, load)) => Load::Within(span.room_at(load, self.candidates.len())),
            None => Load::Curved(curve?, before + sure),
        };
        utility -= curve.map_or(0.0, |curve| curve.at(before));
        let effort = (self.slack, 5 * self.depth.gains);
        let packing =
            self.knapsack.solve(shape, effort, |slot| offers.push(Offer::new(agent, slot)));
        query.bid.work += packing.work;

        let sizes =
            || offers.iter().flat_map(|offer| query.sizes(offer.slot())).map(|(_, size)| size);
        let is_feasible = (query.lack()..=query.room()).contains(&offers.len())
            && span.is_none_or(|(span, load)| {
                query.unmet == 0 || load + sizes().sum::<f64>() >= span.least
            });
        if is_feasible {
            (query.bid.offers, query.bid.utility) = (offers, utility + packing.utility);
        }
        Some((utility + packing.ceiling, is_feasible))
    }

    /// Keeps no more candidates of one kind than there is room for, and returns the slots' kinds.
    fn thin_out(&mut self, query: &Query) -> &'a [u32] {
        let (room, is_worth_it) = (query.room(), self.candidates.len() > FEW_CANDIDATES / 2);
        let (kinds, count) =
            if is_worth_it { self.market.slot_kinds(query.agent) } else { (&[][..], 0) };
        if !(1..self.candidates.len()).contains(&count.saturating_mul(room)) {
            return kinds;
        }
        // For each kind, the cheapest candidates so far in rising order.
        self.cheapest.clear();
        self.cheapest.resize(count * room, None);
        for &candidate in &self.candidates {
            let own = &mut self.cheapest[kinds[candidate.slot] as usize * room..][..room];
            let is_dearer =
                |other: &Option<Candidate>| other.is_none_or(|c| c.price > candidate.price);
            if is_dearer(&own[room - 1]) {
                let at = own.partition_point(|other| !is_dearer(other));
                own.copy_within(at..room - 1, at + 1);
                own[at] = Some(candidate);
            }
        }
        self.candidates.clear();
        self.candidates.extend(self.cheapest.iter().flatten());
        kinds
    }

    /// Sets the candidates' multipliers, and returns what the room in the limits is worth.
    fn charge_multipliers(&mut self, query: &Query, multipliers: &[f64]) -> f64 {
        if multipliers.iter().all(|&multiplier| multiplier == 0.0) {
            return 0.0;
        }
        for candidate in &mut self.candidates {
            candidate.multiplier =
                query.sizes(candidate.slot).map(|(limit, size)| multipliers[limit] * size).sum();
        }
        let rows = self.market.rows.spans(query.agent).zip(&query.totals.loads).zip(multipliers);
        let terms = rows.map(|((span, load), &multiplier)| span.credit(*load, multiplier));
        let (credit, magnitude) =
            terms.fold((0.0, 0.0), |sums, own| (sums.0 + own.0, sums.1 + own.1));
        credit + self.market.offers.rounding_error() * magnitude
    }
}
