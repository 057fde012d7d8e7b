//! The configuration LP over the bundles found so far.

use std::collections::HashSet;

mod packing;

use crate::base::Key;
use crate::instance::Offer;
use crate::runtime::Meter;
use crate::state::Market;
pub(crate) use packing::LpStatus;
use packing::{Column, PackingLp, Point};

/// For each agent, bundles with the probabilities of drawing them.
pub(crate) struct Lottery {
    /// The items of each kind, which are interchangeable.
    pub(crate) kinds: Vec<Vec<usize>>,
    pub(crate) tickets: Vec<Ticket>,
}

pub(crate) struct Ticket {
    pub(crate) agent: usize,
    /// Kinds in increasing order, each with how many of its items the bundle has.
    pub(crate) counts: Vec<(usize, usize)>,
    pub(crate) value: f64,
    pub(crate) weight: f64,
}

/// Maximizes the expected value, where each agent draws at most one bundle and each item is used at
/// most its supply on average.
///
/// Interchangeable items form one kind and share a constraint. Apart, they would make the LP so
/// degenerate that generation stalls.
pub(crate) struct Master<'a> {
    market: &'a Market<'a>,
    /// The columns, weighted by the last solution.
    pub(crate) lottery: Lottery,
    kind_of: Vec<usize>,
    /// The last solution's prices of the kinds, and then of the agents.
    prices: Vec<f64>,
    known: HashSet<(usize, Vec<(usize, usize)>)>,
}

impl<'a> Master<'a> {
    /// `twins` has for each item the first that is interchangeable with it.
    pub(crate) fn new(market: &'a Market<'a>, twins: &[usize]) -> Self {
        let (mut kinds, mut kind_of): (Vec<Vec<_>>, Vec<_>) = (Vec::new(), Vec::new());
        for (item, &twin) in twins.iter().enumerate() {
            kind_of.push(kind_of.get(twin).copied().unwrap_or(kinds.len()));
            kinds.resize(kinds.len().max(kind_of[item] + 1), Vec::new());
            kinds[kind_of[item]].push(item);
        }
        let prices = vec![0.0; kinds.len() + market.offers.agent_count()];
        let lottery = Lottery { kinds, tickets: Vec::new() };
        Self { market, lottery, kind_of, prices, known: HashSet::new() }
    }

    /// Adds one agent's bundle as a column, unless it is empty or there already.
    pub(crate) fn add(&mut self, bundle: &[Offer], weight: f64) -> bool {
        let Some(agent) = bundle.first().map(|offer| offer.agent()) else { return false };
        let mut items: Vec<_> =
            bundle.iter().map(|&offer| self.market.offers.item(offer)).collect();
        let mut kinds: Vec<_> = items.iter().map(|&item| self.kind_of[item]).collect();
        kinds.sort_unstable();
        let counts: Vec<_> = kinds.chunk_by(usize::eq).map(|same| (same[0], same.len())).collect();
        let is_new = self.known.insert((agent, counts.clone()));
        if is_new {
            items.sort_unstable();
            let value = self.market.view(agent).value(&items);
            self.market.ledger.count(|queries| queries.value += 1);
            self.lottery.tickets.push(Ticket { agent, counts, value, weight });
        }
        is_new
    }

    pub(crate) fn value(&self) -> f64 {
        self.lottery.tickets.iter().map(|ticket| ticket.weight * ticket.value).sum()
    }

    /// The last solution's price of each item.
    pub(crate) fn item_prices(&self) -> impl Iterator<Item = f64> {
        self.kind_of.iter().map(|&kind| self.prices[kind])
    }

    /// Drops the columns that pay least, down to a few for each row, but none that has a weight.
    pub(crate) fn shrink(&mut self) {
        let (kinds, prices) = (self.lottery.kinds.len(), &self.prices);
        let tickets = &mut self.lottery.tickets;
        tickets.sort_by_cached_key(|ticket| {
            (ticket.weight == 0.0, Key(-column(ticket, kinds, 1.0).surplus(prices)))
        });
        let needed = tickets.partition_point(|ticket| ticket.weight > 0.0);
        for ticket in tickets.split_off(needed.max(4 * prices.len()).min(tickets.len())) {
            self.known.remove(&(ticket.agent, ticket.counts));
        }
    }

    /// Improves the weights and the prices until their relative gap is at most `gap`. The weights are
    /// feasible however it ends.
    pub(crate) fn solve(&mut self, gap: f64, meter: &mut Meter) -> LpStatus {
        let Lottery { kinds, tickets } = &mut self.lottery;
        let largest = tickets.iter().map(|ticket| ticket.value).fold(0.0, f64::max);
        let unit = if largest > 0.0 { largest } else { 1.0 };
        // No column has an item without supply, so any limit will do for one.
        let supply =
            |items: &Vec<usize>| (items.len() * self.market.offers.supply(items[0])).max(1);
        let mut limits: Vec<_> = kinds.iter().map(|items| supply(items) as f64).collect();
        limits.resize(self.prices.len(), 1.0);
        let columns = tickets.iter().map(|ticket| column(ticket, kinds.len(), unit)).collect();
        let mut point = Point {
            weights: tickets.iter().map(|ticket| ticket.weight).collect(),
            prices: self.prices.iter().map(|price| price / unit).collect(),
        };
        let status = PackingLp { limits, columns }.solve(&mut point, gap, meter);
        tickets.iter_mut().zip(point.weights).for_each(|(ticket, weight)| ticket.weight = weight);
        self.prices = point.prices.into_iter().map(|price| price * unit).collect();
        status
    }
}

/// The rows are the `kinds`, and then the agents.
fn column(ticket: &Ticket, kinds: usize, unit: f64) -> Column {
    let counts = ticket.counts.iter().copied().chain([(kinds + ticket.agent, 1)]);
    let uses = counts.map(|(row, count)| (row as u32, count as f64)).collect();
    Column { value: ticket.value / unit, uses }
}
