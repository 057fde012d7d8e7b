//! Demand for a sum with an optional cap.

use std::cmp::Ordering;

use swm_core::kit::CompensatedSum;
use swm_core::{Demand, Number, Result};

use crate::entries::Pattern;
use crate::sums::total;

/// The most states that a query looks at when a user asks, and when a solver does.
pub(crate) const PATIENT: usize = 5_000_000;
pub(crate) const HASTY: usize = 20_000;

/// How many roundings a solver's answer may be off by: a few for each offer that it gets to.
pub(crate) fn roundings(offers: usize) -> usize {
    4 * offers.min(HASTY)
}

/// The best bundle, by a dynamic program over undominated states that drops those which cannot beat
/// the best so far. Past `limit` states, the ceiling is the best that any live state could reach.
pub(crate) fn demand<T: Number>(
    pattern: &Pattern,
    values: &[T],
    cap: Option<&T>,
    prices: &[T],
    limit: usize,
) -> Result<Demand<T>> {
    Demand::check_prices(prices, pattern.item_count)?;
    let offers = pattern.support.iter().zip(values).map(|(&item, value)| {
        let value = cap.filter(|&cap| value > cap).unwrap_or(value).clone();
        Offer { item, value, price: prices[item].clone() }
    });
    let offers: Vec<_> = offers.filter(|offer| offer.value > offer.price).collect();
    let Some(cap) = cap else {
        let bundle = offers.iter().map(|offer| offer.item).collect();
        return Ok(Demand::exact(bundle, total(offers.iter().map(Offer::surplus))));
    };
    Ok(Knapsack::new(offers, cap.clone()).solve(limit))
}

struct Offer<T> {
    item: usize,
    value: T,
    price: T,
}

impl<T: Number> Offer<T> {
    fn surplus(&self) -> T {
        self.value.clone() - &self.price
    }
}

#[derive(Clone)]
struct State<T> {
    value: T,
    price: T,
    /// The last link of the offers taken.
    trail: Option<usize>,
}

struct Knapsack<T> {
    /// The cheapest for their value first.
    offers: Vec<Offer<T>>,
    /// The value and surplus of the first 0, 1, 2, … offers. Sums of prices would lose a small
    /// surplus beside a large offer that barely pays.
    prefixes: Vec<(T, T)>,
    cap: T,
}

impl<T: Number> Knapsack<T> {
    fn new(mut offers: Vec<Offer<T>>, cap: T) -> Self {
        let rate = |offer: &Offer<T>| offer.surplus() / &offer.value;
        offers.sort_by(|a, b| rate(b).partial_cmp(&rate(a)).unwrap_or(Ordering::Equal));
        let (mut value, mut surplus) = (CompensatedSum::default(), CompensatedSum::default());
        let mut prefixes = vec![(T::zero(), T::zero())];
        for offer in &offers {
            value.add(&offer.value);
            surplus.add(&offer.surplus());
            prefixes.push((value.get(), surplus.get()));
        }
        Self { offers, prefixes, cap }
    }

    /// Fills the state's room with the offers from `next` on. Returns where the whole ones end, the
    /// utility with those, and the utility with a fraction of one more.
    fn fill(&self, state: &State<T>, next: usize) -> (usize, T, T) {
        let (value_before, surplus_before) = &self.prefixes[next];
        let reach = self.cap.clone() - &state.value + value_before;
        let end = next + self.prefixes[next + 1..].partition_point(|(value, _)| *value <= reach);
        let (value, surplus) = &self.prefixes[end];
        let whole = state.value.clone() - &state.price + (surplus.clone() - surplus_before);
        let part = self
            .offers
            .get(end)
            .map_or(T::zero(), |offer| (reach - value) / &offer.value * offer.surplus());
        (end, whole.clone(), whole + part)
    }

    fn solve(&self, limit: usize) -> Demand<T> {
        let mut states = vec![State { value: T::zero(), price: T::zero(), trail: None }];
        let mut links: Vec<(usize, Option<usize>)> = Vec::new();
        let (mut best, mut best_trail, mut best_rest) = (T::zero(), None, 0..0);
        let mut ceiling = T::zero();
        for next in 0..=self.offers.len() {
            ceiling = T::zero();
            states.retain(|state| {
                let (end, whole, bound) = self.fill(state, next);
                if whole > best {
                    (best, best_trail, best_rest) = (whole, state.trail, next..end);
                }
                let is_alive = bound > best;
                if bound > ceiling {
                    ceiling = bound;
                }
                is_alive
            });
            if states.is_empty() || links.len() > limit {
                break;
            }
            states = self.extend(states, next, &mut links);
        }
        let trail =
            std::iter::successors(best_trail, |&link| links[link].1).map(|link| links[link].0);
        let bundle = trail.chain(best_rest).map(|position| self.offers[position].item).collect();
        if ceiling > best {
            Demand::bounded(bundle, best, ceiling)
        } else {
            Demand::exact(bundle, best)
        }
    }

    /// The undominated states among these, with and without the offer, by falling value.
    fn extend(
        &self,
        mut states: Vec<State<T>>,
        position: usize,
        links: &mut Vec<(usize, Option<usize>)>,
    ) -> Vec<State<T>> {
        let offer = &self.offers[position];
        for index in 0..states.len() {
            let State { value, price, trail } = states[index].clone();
            let value = Some(value + &offer.value).filter(|sum| *sum < self.cap);
            let value = value.unwrap_or_else(|| self.cap.clone());
            states.push(State { value, price: price + &offer.price, trail: Some(links.len()) });
            links.push((position, trail));
        }
        states.sort_by(|a, b| {
            (&b.value, &a.price).partial_cmp(&(&a.value, &b.price)).unwrap_or(Ordering::Equal)
        });
        states.dedup_by(|later, kept| later.price >= kept.price);
        states
    }
}
