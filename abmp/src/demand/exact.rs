//! The best choice, from the two frontiers over whole weights.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Zero};
use swm_core::{BigRational, Error, Number, Result};

use super::frontier::{Item, Plan, State, Whole, frontier, recover};
use super::pair::{Pair, best_pair, by_profit};
use super::query::{Choice, Query, Side, TINY, mix};

/// Sums of whole floats are exact below this.
const WHOLE_FLOATS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
const MOST_BYTES: f64 = (1 << 29) as f64;
const MOST_DENOMINATOR_BITS: f64 = (1 << 14) as f64;

/// The best choice up to rounding, or `None` if the weights have no common unit of workable size.
pub(super) fn in_floats<T>(
    query: &Query<T>,
    sides: &[Side; 2],
    most_steps: f64,
) -> Option<Result<Choice>> {
    let (mut items, mut units) = ([Vec::new(), Vec::new()], [0.0; 2]);
    for (s, side) in sides.iter().enumerate() {
        let given: Vec<f64> = side.open.iter().map(|offer| (query.given)(offer.column)).collect();
        let finest = given.iter().sum::<f64>() / WHOLE_FLOATS;
        let unit = given.iter().try_fold(0.0, |unit, &weight| {
            Some(gcd(weight, unit)).filter(|&unit| unit > finest && weight > 0.0)
        })?;
        for (offer, given) in side.open.iter().zip(given) {
            let weight = given / unit;
            units[s] = offer.weight / weight;
            items[s].push((State { weight, cost: offer.cost }, offer.column));
        }
    }
    let scales = [0, 1].map(|s| Scale { taken: sides[s].weight, weight: units[s], cost: 1.0 });
    Some(choose(items, &scales, most_steps, |challenger, best, _| by_profit(challenger, best)))
}

/// The best choice, in exact arithmetic on the numbers as they stand.
pub(super) fn in_fractions<T: Number>(
    query: &Query<T>,
    sides: &[Side; 2],
    most_steps: f64,
) -> Result<Choice> {
    let fraction = |amount: &T| amount.to_rational().unwrap_or_default();
    let mut denominator = BigInt::one();
    let mut include = |amount: &T| {
        let own = fraction(amount).into_raw().1;
        denominator *= &own / gcd(denominator.clone(), own.clone());
        within(denominator.bits() as f64, MOST_DENOMINATOR_BITS, "bits in a common denominator")
    };
    for side in sides {
        side.taken.iter().try_for_each(|&column| include(&query.shares[column]))?;
        for offer in &side.open {
            include(&query.shares[offer.column])?;
            include(&query.prices[offer.column])?;
        }
    }
    let whole = |amount: &T| {
        let (numerator, own) = fraction(amount).into_raw();
        numerator * (&denominator / own)
    };

    let [(ones, first), (zeros, second)] = [0, 1].map(|s| {
        let items = sides[s].open.iter().map(|offer| {
            let weight = whole(&query.shares[offer.column]);
            let price = whole(&query.prices[offer.column]);
            let cost = if s == 0 { &weight - price } else { price };
            (State { weight, cost }, offer.column)
        });
        let taken = sides[s].taken.iter().map(|&column| whole(&query.shares[column])).sum();
        in_lowest_terms(items.collect(), taken)
    });
    let judge = Judge::new([first, second], &denominator, query.mass());

    let items = [ones, zeros];
    let floats = items.each_ref().map(|items| {
        let float = |state: &State<BigInt>| State {
            weight: state.weight.float(),
            cost: state.cost.float(),
        };
        items.iter().map(|(state, column)| (float(state), *column)).collect::<Vec<_>>()
    });
    let fits = |items: &Vec<Item<f64>>| {
        items.iter().map(|(state, _)| state.weight.max(state.cost)).sum::<f64>() < WHOLE_FLOATS
    };
    if floats.iter().all(fits) {
        choose(floats, &judge.floats, most_steps, |a, b, states| judge.beats(a, b, states))
    } else {
        choose(items, &judge.floats, most_steps, |a, b, states| judge.beats(a, b, states))
    }
}

/// A state of one side stands for the weight `taken + weight·state.weight` at the cost
/// `cost·state.cost`.
struct Scale<N> {
    taken: N,
    weight: N,
    cost: N,
}

fn in_lowest_terms(
    mut items: Vec<Item<BigInt>>,
    taken: BigInt,
) -> (Vec<Item<BigInt>>, Scale<BigInt>) {
    let weight = items.iter().map(|(state, _)| state.weight.clone()).fold(BigInt::zero(), gcd);
    let cost = items.iter().map(|(state, _)| state.cost.clone()).fold(BigInt::zero(), gcd);
    for (state, _) in &mut items {
        state.weight /= &weight;
        state.cost /= &cost;
    }
    (items, Scale { taken, weight, cost })
}

/// Euclid's algorithm. It serves floats too, whose remainders are exact.
fn gcd<N: Whole>(mut a: N, mut b: N) -> N {
    while !b.is_zero() && a != b {
        (a, b) = (b.clone(), a % b);
    }
    a
}

fn within(needed: f64, limit: f64, unit: &'static str) -> Result<()> {
    if needed <= limit {
        return Ok(());
    }
    Err(Error::TooLarge { needed: needed as u128, limit: limit as u128, unit })
}

type Frontiers<N> = [Vec<State<N>>; 2];

fn choose<N: Whole>(
    mut items: [Vec<Item<N>>; 2],
    scales: &[Scale<f64>; 2],
    most_steps: f64,
    beats: impl Fn(&Pair, &Pair, &Frontiers<N>) -> bool,
) -> Result<Choice> {
    for items in &mut items {
        items.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    }
    let plans = items.each_ref().map(|items| Plan::new(items));
    within(plans[0].bytes + plans[1].bytes, MOST_BYTES, "bytes")?;
    within(plans[0].steps + plans[1].steps, most_steps, "steps")?;

    let states = items.each_ref().map(|items| frontier(items));
    let scaled = |s: usize, at: usize| {
        let (state, scale) = (&states[s][at], &scales[s]);
        (scale.taken + scale.weight * state.weight.float(), scale.cost * state.cost.float())
    };
    let profit = |i, j| {
        let ((x, first), (y, second)) = (scaled(0, i), scaled(1, j));
        mix(x, y) - first - second
    };
    let best = best_pair(states.each_ref().map(Vec::len), profit, |a, b| beats(a, b, &states));
    let weights = [0, 1].map(|s| states[s][best.at[s]].weight.clone());
    drop(states);

    let mut choice = Choice::default();
    (0..2).for_each(|s| recover(&items[s], &weights[s], &mut choice[s]));
    Ok(choice)
}

/// Compares pairs exactly: in floats where that is safe, and else in whole numbers.
struct Judge {
    scales: [Scale<BigInt>; 2],
    floats: [Scale<f64>; 2],
    /// No pair earns more than this.
    mass: f64,
}

impl Judge {
    fn new(scales: [Scale<BigInt>; 2], denominator: &BigInt, mass: f64) -> Self {
        // A unit that has lost digits to underflow must not decide anything.
        let float = |whole: &BigInt| {
            let float = BigRational::new_raw(whole.clone(), denominator.clone()).to_float();
            if float.is_normal() || whole.is_zero() { float } else { f64::NAN }
        };
        let floats = scales.each_ref().map(|scale| Scale {
            taken: float(&scale.taken),
            weight: float(&scale.weight),
            cost: float(&scale.cost),
        });
        Self { scales, floats, mass }
    }

    #[inline]
    fn beats<N: Whole>(&self, challenger: &Pair, best: &Pair, states: &Frontiers<N>) -> bool {
        let lead = challenger.profit - best.profit;
        let magnitude = 2.0 * self.mass + challenger.profit.abs() + best.profit.abs();
        // This is false for an infinity or a NaN.
        if lead.abs() > 16.0 * f64::EPSILON * magnitude + TINY {
            return lead > 0.0;
        }
        let ((a, b), (c, d)) = (self.profit(challenger, states), self.profit(best, states));
        a * d > c * b
    }

    /// The profit times the common denominator, as a fraction that is not reduced.
    #[cold]
    fn profit<N: Whole>(&self, pair: &Pair, states: &Frontiers<N>) -> (BigInt, BigInt) {
        let [(x, first), (y, second)] = [0, 1].map(|s| {
            let (state, scale) = (&states[s][pair.at[s]], &self.scales[s]);
            (
                &scale.taken + &scale.weight * state.weight.to_big(),
                &scale.cost * state.cost.to_big(),
            )
        });
        let sum = (&x + &y).max(BigInt::one());
        (x * y - (first + second) * &sum, sum)
    }
}
