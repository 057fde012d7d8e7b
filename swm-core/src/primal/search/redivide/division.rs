//! All the ways to divide a few items among two or three takers.
//!
//! The *pool* is the items, and a *set* is some of them, as bits. A *taker* is an agent, which keeps
//! the rest of its bundle, or the stock of spare units. Each taker has a table of what every set is
//! worth to it, which for k items takes 2ᵏ steps for each of its rows, and as many queries unless it
//! is additive. Going through the divisions takes 2ᵏ steps for two takers, and at most 3ᵏ for three.

use std::sync::LazyLock;

use rand::RngCore;

use crate::Cursor;
use crate::instance::{Offer, Span};
use crate::state::{Draft, Holding, Market};

/// A division that is worse than the best by so many temperatures is not drawn.
const NEGLIGIBLE: f64 = 5.0;

/// Evenly spaced quantiles of Gumbel's distribution. The greatest of some scores, each plus such a
/// variate, is a draw by Boltzmann's weights.
static GUMBEL: LazyLock<[f64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|k| -(-((k as f64 + 0.5) / 1024.0).ln()).ln()));

/// One unit of an item. No item is in a pool twice.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    pub(super) item: usize,
    pub(super) holder: Option<usize>,
}

#[derive(Default)]
pub(super) struct Taker {
    /// `None` for the stock.
    pub(super) agent: Option<usize>,
    /// The set that it has now.
    pub(super) held: usize,
    /// The agent's offer for each unit that it may have.
    pub(super) offers: Vec<Option<Offer>>,
    /// What each set adds to the welfare, or negative infinity if it breaks a count.
    pub(super) values: Vec<f64>,
    /// The same, less penalties and prices.
    scores: Vec<f64>,
}

/// Sets each set's entry to `base` plus its units' `terms`.
fn subset_sums(table: &mut Vec<f64>, base: f64, terms: impl ExactSizeIterator<Item = f64>) {
    table.resize(1 << terms.len(), 0.0);
    table[0] = base;
    for (unit, term) in terms.enumerate() {
        let (without, with) = table.split_at_mut(1 << unit);
        with.iter_mut().zip(without).for_each(|(with, without)| *with = *without + term);
    }
}

impl Taker {
    /// Lists what the taker has and may have.
    pub(super) fn start(&mut self, agent: Option<usize>, pool: &[Unit], draft: &Draft) {
        let held = pool.iter().enumerate().filter(|(_, unit)| unit.holder == agent);
        (self.agent, self.held) = (agent, held.map(|(position, _)| 1 << position).sum());
        self.offers.clear();
        self.offers.extend(pool.iter().map(|unit| {
            let offer = draft.offers.find(agent?, unit.item)?;
            (unit.holder == agent || !draft.holds(offer)).then_some(offer)
        }));
    }

    /// Fills in the values, which are all 0 if `is_blind`. Returns the work in that.
    pub(super) fn appraise(
        &mut self,
        market: &Market,
        draft: &mut Draft,
        pool: &[Unit],
        is_blind: bool,
    ) -> f64 {
        let (sets, zero_if) = (1 << pool.len(), |may| if may { 0.0 } else { f64::NEG_INFINITY });
        let Some(agent) = self.agent else {
            let may_drop = |unit: &Unit| unit.holder.is_none() || draft.item_leeway(unit.item) > 0;
            subset_sums(&mut self.values, 0.0, pool.iter().map(|unit| zero_if(may_drop(unit))));
            return sets as f64;
        };
        let count = self.held.count_ones() as isize;
        let counts = count - draft.leeway(agent).max(0)..=count + draft.room(agent) as isize;
        let (offers, mut work) = (self.offers.iter(), sets as f64);
        if is_blind {
            subset_sums(&mut self.values, 0.0, offers.map(|offer| zero_if(offer.is_some())));
        } else if let Some(values) = market.view(agent).additive_values() {
            let net = |offer: Offer| values[offer.slot()] - market.cost(offer);
            subset_sums(&mut self.values, 0.0, offers.map(|o| o.map_or(f64::NEG_INFINITY, net)));
        } else {
            let holding = &mut draft.holdings[agent];
            self.values.clear();
            self.values.resize(sets, f64::NEG_INFINITY);
            self.values[0] = 0.0;
            self.offers_in(self.held).for_each(|offer| holding.remove(offer.slot()));
            let queries = self.ask(holding, 0, 0, *counts.end());
            self.offers_in(self.held).for_each(|offer| holding.insert(offer.slot()));
            work += 4.0 * market.query_work(agent) * (queries + pool.len()) as f64;
        }
        if *counts.start() > 0 || *counts.end() < pool.len() as isize {
            for (set, value) in self.values.iter_mut().enumerate() {
                *value += zero_if(counts.contains(&(set.count_ones() as isize)));
            }
        }
        work
    }

    /// Values the sets that add up to `room` units, from `first` on, to the `set` that the cursor
    /// holds. Returns the number of queries.
    fn ask(&mut self, holding: &mut Holding, set: usize, first: usize, room: isize) -> usize {
        let mut queries = 0;
        for unit in (first..self.offers.len()).filter(|_| room > 0) {
            let Some(slot) = self.offers[unit].map(Offer::slot) else { continue };
            let larger = set | 1 << unit;
            self.values[larger] = self.values[set] + holding.gain(slot) - holding.cost_of(slot);
            queries += 1;
            if room > 1 && unit + 1 < self.offers.len() {
                holding.insert(slot);
                queries += self.ask(holding, larger, unit + 1, room - 1);
                holding.remove(slot);
            }
        }
        queries
    }

    pub(super) fn offers_in(&self, set: usize) -> impl Iterator<Item = Offer> {
        let offers = self.offers.iter().enumerate();
        offers.filter_map(move |(unit, offer)| offer.filter(|_| set >> unit & 1 == 1))
    }
}

/// Scratch space for drawing divisions.
#[derive(Default)]
pub(super) struct Divider {
    sums: Vec<f64>,
    /// The limit, the unit and the size of each part that a unit has in a taker's rows.
    sizes: Vec<(usize, usize, f64)>,
    /// The steps taken since this was last reset.
    pub(super) work: f64,
}

impl Divider {
    /// Scores every set for each taker: its value, less the `penalty` for each row's total.
    pub(super) fn score(
        &mut self,
        takers: &mut [Taker],
        draft: &Draft,
        penalty: impl Fn(&Span, f64) -> f64,
    ) {
        // A price on each unit costs all divisions the same. At the most that the unit is worth
        // alone, no set scores much above 0, which lets `draw` rule out most of them early.
        let units = takers[0].offers.len();
        let price = |unit: usize| {
            let alone = takers.iter().map(|taker| taker.values[1 << unit]);
            alone.filter(|value| value.is_finite()).reduce(f64::max).unwrap_or(0.0)
        };
        subset_sums(&mut self.sums, 0.0, (0..units).map(price));
        for taker in takers.iter_mut() {
            taker.scores.clear();
            taker.scores.extend(taker.values.iter().zip(&self.sums).map(|(v, price)| v - price));
        }
        for taker in takers {
            let Some(agent) = taker.agent else { continue };
            self.sizes.clear();
            for (unit, offer) in taker.offers.iter().enumerate() {
                let sizes = offer.iter().flat_map(|&offer| draft.sizes(offer));
                self.sizes.extend(sizes.map(|(limit, size)| (limit, unit, size)));
            }
            self.sizes.sort_by_key(|&(limit, _, _)| limit);
            for row in self.sizes.chunk_by(|one, other| one.0 == other.0) {
                let size = |unit| row.iter().find(|own| own.1 == unit).map_or(0.0, |own| own.2);
                let held = row.iter().filter(|own| taker.held >> own.1 & 1 == 1).map(|own| own.2);
                let kept = draft.holdings[agent].load(row[0].0) - held.sum::<f64>();
                subset_sums(&mut self.sums, kept, (0..units).map(size));
                let span = *draft.rows.span(agent, row[0].0);
                for (score, &load) in taker.scores.iter_mut().zip(&self.sums) {
                    *score -= penalty(&span, load);
                }
                self.work += 2.0 * self.sums.len() as f64;
            }
        }
    }

    /// A set for each of the scored takers, drawn by the Boltzmann weights of all divisions.
    pub(super) fn draw(
        &mut self,
        takers: &[Taker],
        temperature: f64,
        rng: &mut impl RngCore,
    ) -> [usize; 3] {
        let gumbel = &*GUMBEL;
        let mut noise = || temperature * gumbel[rng.next_u32() as usize % gumbel.len()];
        let mut drawn = [0, 1, 2].map(|at| takers.get(at).map_or(0, |taker| taker.held));
        let mut best = noise() + takers.iter().map(|own| own.scores[own.held]).sum::<f64>();
        let (first, second, margin) =
            (&takers[0].scores, &takers[1].scores, NEGLIGIBLE * temperature);
        let third = takers.get(2).map_or(&[0.0][..], |taker| &taker.scores);
        let top = |scores: &[f64]| scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let reach = if takers.len() > 2 { top(first) + top(second) } else { f64::INFINITY };
        for (third_set, &third_score) in third.iter().enumerate() {
            if third_score + reach + margin < best || third_score == f64::NEG_INFINITY {
                continue;
            }
            let rest = (first.len() - 1) ^ third_set;
            self.work += 1.5 * f64::from(1 << rest.count_ones());
            let subsets =
                std::iter::successors(Some(rest), |&set| Some(set.checked_sub(1)? & rest));
            for set in subsets {
                let score = first[set] + second[rest ^ set] + third_score;
                if score + margin > best {
                    let score = score + noise();
                    if score > best {
                        (best, drawn) = (score, [set, rest ^ set, third_set]);
                    }
                }
            }
        }
        drawn
    }
}
