//! An auction with ε-scaling (Bertsekas 1988), which estimates the items' prices.
//!
//! An agent bids for its best items, a *step* ε above the price that would leave it indifferent,
//! and the lowest bidders of a full item are turned out. So prices only rise, and each holder stays
//! within a step of its best choice. A *round* sells everything at one step. A bid reads only the
//! agent's *shortlist*, which a scan of its row renews when it has run out.
//!
//! Nothing rests on the result but the time that the exact search takes from there.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::best::PricedPair;
use super::network::Pair;
use super::sample::{sample, typical};
use super::scan::{Request, Scanner, Weights};
use crate::base::Key;
use crate::instance::Offers;
use crate::runtime::Meter;

/// The most steps by which one bid raises a price.
const LONGEST_BID: f64 = 1e3;
/// A shortlist has at least this many pairs beyond those that its agent can take.
const SPARE: usize = 8;

/// A pair on an agent's shortlist. A vacant one has a weight of minus infinity.
#[derive(Clone, Copy)]
struct ShortlistEntry {
    weight: f64,
    item: u32,
    is_held: bool,
}

struct AuctionAgent {
    shortlist: Vec<ShortlistEntry>,
    /// No pair off the shortlist has a greater surplus. As prices only rise, that stays true.
    rest: f64,
    held: u32,
    least: u32,
    most: u32,
    is_waiting: bool,
}

impl AuctionAgent {
    fn entries(&self) -> impl Iterator<Item = &ShortlistEntry> {
        self.shortlist.iter().filter(|entry| entry.weight > f64::NEG_INFINITY)
    }
}

struct AuctionItem {
    /// The bids that hold it, lowest first, each with its agent and its place on the shortlist.
    bids: BinaryHeap<Reverse<(Key, u32, u32)>>,
    least: u32,
    most: u32,
}

/// What an agent would bid for, by its shortlist.
struct Wish {
    /// How many of the options it takes. They come first.
    count: usize,
    /// The surplus of its best alternative.
    alternative: f64,
    /// Whether the shortlist was enough to tell.
    is_sure: bool,
}

pub(super) struct Auction<'a, 'w> {
    scanner: Scanner<'a, 'w>,
    bidders: Vec<AuctionAgent>,
    lots: Vec<AuctionItem>,
    prices: Vec<f64>,
    /// The price that counts as 0. It rises in place of the prices that should fall.
    zero: f64,
    waiting: VecDeque<u32>,
    /// The work left in this round.
    patience: f64,
    row_work: f64,
    options: Vec<(f64, u32)>,
    is_held: Vec<bool>,
    /// How many pairs a shortlist has beyond those that its agent can take.
    spare: usize,
}

impl<'a, 'w> Auction<'a, 'w> {
    pub(super) fn new(offers: &'a Offers, weights: Weights<'a, 'w>, prices: Vec<f64>) -> Self {
        let bidder = |agent| AuctionAgent {
            shortlist: Vec::new(),
            rest: f64::INFINITY,
            held: 0,
            least: offers.minimum(agent) as u32,
            most: offers.capacity(agent).max(offers.minimum(agent)) as u32,
            is_waiting: false,
        };
        let lot = |item| AuctionItem {
            bids: BinaryHeap::new(),
            least: offers.item_minimum(item) as u32,
            most: offers.supply(item) as u32,
        };
        let row = offers.len() / offers.agent_count().max(1);
        Self {
            scanner: Scanner::new(offers, weights, &prices, 0),
            bidders: offers.agents().map(bidder).collect(),
            lots: (0..prices.len()).map(lot).collect(),
            is_held: vec![false; prices.len()],
            prices,
            zero: 0.0,
            waiting: VecDeque::new(),
            patience: 0.0,
            row_work: row as f64,
            options: Vec::new(),
            spare: SPARE + row.isqrt() / 2,
        }
    }

    pub(super) fn prices(&self) -> Vec<f64> {
        self.prices.iter().map(|price| price - self.zero).collect()
    }

    /// The pairs on the shortlists.
    pub(super) fn pairs(&self) -> Vec<Pair> {
        let first_item = self.bidders.len() as u32;
        let pair = |agent, entry: &ShortlistEntry| Pair {
            ends: [agent, first_item + entry.item],
            weight: entry.weight,
            is_matched: entry.is_held,
        };
        let of_agent =
            |(bidder, agent)| AuctionAgent::entries(bidder).map(move |entry| pair(agent, entry));
        self.bidders.iter().zip(0..).flat_map(of_agent).collect()
    }

    /// How far a typical agent's fifth best alternative lies below its best. A step well below that
    /// leaves few choices in doubt.
    pub(super) fn margin(&self) -> f64 {
        let surplus = |entry: &ShortlistEntry| entry.weight - self.prices[entry.item as usize];
        typical(sample(self.bidders.len()).filter_map(|agent| {
            let free = self.bidders[agent].entries().filter(|entry| !entry.is_held);
            let mut surpluses: Vec<_> = free.map(surplus).collect();
            surpluses.sort_unstable_by(|a, b| b.total_cmp(a));
            Some(surpluses.first()? - surpluses.iter().take(5).next_back()?)
        }))
    }

    /// The least step that typical prices can show.
    pub(super) fn resolution(&self) -> f64 {
        let entries = sample(self.bidders.len()).flat_map(|agent| self.bidders[agent].entries());
        let size =
            |entry: &ShortlistEntry| entry.weight.abs() + self.prices[entry.item as usize].abs();
        16.0 * f64::EPSILON * typical(entries.map(size))
    }

    /// Takes all bids back and sells again from the present prices, until each agent is within
    /// `step` of content and each item has the holders that its price calls for. Returns its work,
    /// which reaches `patience` if it gave up.
    pub(super) fn round(&mut self, step: f64, patience: f64, meter: &mut Meter) -> Option<f64> {
        self.patience = patience;
        self.lots.iter_mut().for_each(|lot| lot.bids.clear());
        self.waiting.clear();
        for bidder in &mut self.bidders {
            bidder.shortlist.iter_mut().for_each(|entry| entry.is_held = false);
            (bidder.held, bidder.is_waiting) = (0, false);
        }
        let mut lift = 4.0 * step;
        loop {
            let work = 10.0 * (self.lots.len() + self.bidders.len()) as f64;
            self.patience -= work;
            meter.spend(work)?;
            (0..self.lots.len()).for_each(|item| self.evict(item));
            for agent in 0..self.bidders.len() {
                if self.bidders[agent].held < self.bidders[agent].most {
                    self.call(agent as u32);
                }
            }
            while self.patience > 0.0
                && let Some(agent) = self.waiting.pop_front()
            {
                self.bid(agent as usize, step, meter)?;
            }
            let is_short = |(lot, &price): (&AuctionItem, &f64)| {
                lot.bids.len() < if price > self.zero { lot.most } else { lot.least } as usize
            };
            if self.patience <= 0.0 || !self.lots.iter().zip(&self.prices).any(is_short) {
                return Some(patience - self.patience);
            }
            self.zero += lift;
            lift *= 2.0;
        }
    }

    fn call(&mut self, agent: u32) {
        if !std::mem::replace(&mut self.bidders[agent as usize].is_waiting, true) {
            self.waiting.push_back(agent);
        }
    }

    /// Turns out the holders that the item should not keep, and raises its price to what the next
    /// must beat.
    fn evict(&mut self, item: usize) {
        let price = loop {
            let lot = &mut self.lots[item];
            let Some(&Reverse((Key(bid), agent, place))) = lot.bids.peek() else {
                break if lot.least == 0 { self.zero } else { return };
            };
            let count = lot.bids.len() as u32;
            if count < lot.least {
                return;
            }
            if count <= lot.most && (count == lot.least || bid >= self.zero) {
                break if count == lot.most { bid } else { bid.min(self.zero) };
            }
            lot.bids.pop();
            let bidder = &mut self.bidders[agent as usize];
            bidder.shortlist[place as usize].is_held = false;
            bidder.held -= 1;
            self.call(agent);
        };
        self.prices[item] = self.prices[item].max(price);
    }

    /// Has the agent fill its room, at bids a step above what leaves it indifferent.
    fn bid(&mut self, agent: usize, step: f64, meter: &mut Meter) -> Option<()> {
        self.bidders[agent].is_waiting = false;
        let mut wish = self.choose(agent, step, meter)?;
        if !wish.is_sure {
            self.refresh(agent, meter)?;
            wish = self.choose(agent, step, meter)?;
        }
        let Wish { count, alternative, .. } = wish;
        self.bidders[agent].held += count as u32;
        for option in 0..count {
            let (surplus, place) = self.options[option];
            let entry = &mut self.bidders[agent].shortlist[place as usize];
            entry.is_held = true;
            let item = entry.item as usize;
            let bid =
                self.prices[item] + step + (surplus - alternative).clamp(0.0, LONGEST_BID * step);
            self.lots[item].bids.push(Reverse((Key(bid), agent as u32, place)));
            self.evict(item);
        }
        Some(())
    }

    /// Puts first among the options those that the agent takes.
    fn choose(&mut self, agent: usize, step: f64, meter: &mut Meter) -> Option<Wish> {
        let AuctionAgent { ref shortlist, rest, held, least, most, .. } = self.bidders[agent];
        let work = 60.0 + 2.0 * shortlist.len() as f64;
        self.patience -= work;
        meter.spend(work)?;
        let (needed, room) = (least.saturating_sub(held) as usize, (most - held) as usize);
        let nothing = -self.zero;
        let floor = if needed == 0 { rest.max(nothing) } else { rest } - step;
        let (options, mut len, mut paying) = (&mut self.options, 0, 0);
        options.resize(shortlist.len(), (0.0, 0));
        for (entry, place) in shortlist.iter().zip(0..) {
            let surplus = entry.weight - self.prices[entry.item as usize];
            let is_option = !entry.is_held & (surplus >= floor) & (surplus > f64::NEG_INFINITY);
            options[len] = (surplus, place);
            len += usize::from(is_option);
            paying += usize::from(is_option & (surplus > nothing));
        }
        let wanted = paying.clamp(needed, room);
        let is_sure = wanted <= len && (wanted == room || rest <= nothing + step);
        let count = wanted.min(len);
        let mut alternative = if count > needed { rest.max(nothing) } else { rest };
        if count < len {
            let next = options[..len].select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0)).1;
            alternative = alternative.max(next.0);
        }
        Some(Wish { count, alternative, is_sure })
    }

    /// Makes the agent's shortlist anew, around the entries that it holds.
    fn refresh(&mut self, agent: usize, meter: &mut Meter) -> Option<()> {
        self.patience -= self.row_work + 40.0 * self.spare as f64;
        let AuctionAgent { shortlist, rest, held, least, most, .. } = &mut self.bidders[agent];
        shortlist
            .iter()
            .filter(|entry| entry.is_held)
            .for_each(|entry| self.is_held[entry.item as usize] = true);
        let spare = self.spare + *held as usize / 4;
        let [needed, count] = [least, most].map(|load| load.saturating_sub(*held) as usize + spare);
        let unlisted = count - spare + 4;
        let request =
            Request { count, floor: f64::NEG_INFINITY, needed, level: -self.zero, unlisted };
        let unless_held = |pair: PricedPair| (!self.is_held[pair.item as usize]).then_some(0.0);
        let (found, floor) = self.scanner.scan(agent, &self.prices, request, unless_held, meter)?;
        let mut found = found.iter().map(|&PricedPair { weight, item, .. }| ShortlistEntry {
            weight,
            item,
            is_held: false,
        });
        for entry in shortlist.iter_mut() {
            if entry.is_held {
                self.is_held[entry.item as usize] = false;
            } else {
                *entry =
                    found.next().unwrap_or(ShortlistEntry { weight: f64::NEG_INFINITY, ..*entry });
            }
        }
        shortlist.extend(found);
        *rest = floor;
        Some(())
    }
}
