//! The tangent bound, and the columns that it settles.
//!
//! `xy/(x+y)` is the least over `t` of `(1−t)²x + t²y`. With `t` fixed the choice is linear, and
//! each column joins if its weight times its side's slope is above its cost. That bounds every
//! profit. A column that wins or loses more than the bound's lead over a known choice is settled.

use super::pair::{best_pair, by_profit};
use super::query::{Choice, Offer, Side, TINY, mix, rounding};

/// What is known of the best choice. Profits leave out the cost of the columns that are taken.
pub(super) struct Bracket {
    /// The best choice found.
    pub(super) choice: Choice,
    /// Its profit.
    pub(super) floor: f64,
    /// No choice has more profit, up to `error`.
    pub(super) ceiling: f64,
    /// A bound on the rounding error of `ceiling − floor`.
    pub(super) error: f64,
}

/// Settles what it can of `sides`, and leaves the open columns in order of cost per weight.
pub(super) fn settle(sides: &mut [Side; 2]) -> Bracket {
    sides.iter_mut().for_each(|side| sort_by_ratio(&mut side.open));
    let sums = sides.each_ref().map(prefix_sums);
    let (slopes, counts) = lowest_tangent(sides, &sums);

    // The known choice takes a prefix of each side, about where the tangent stops taking.
    let starts = counts.map(|[least, _]| least.saturating_sub(1));
    let [xs, ys] = [0, 1].map(|s| &sums[s][starts[s]..sums[s].len().min(counts[s][1] + 2)]);
    let profit = |i: usize, j: usize| mix(xs[i].0, ys[j].0) - xs[i].1 - ys[j].1;
    let known = best_pair([xs.len(), ys.len()], profit, by_profit);

    let (mut ceiling, mut magnitude, mut terms) = (0.0, 0.0, 0);
    for ((side, sums), slope) in sides.iter().zip(&sums).zip(slopes) {
        let wins = side.open.iter().map(|offer| (slope * offer.weight - offer.cost).max(0.0));
        ceiling += slope * side.weight + wins.sum::<f64>();
        magnitude += slope * sums[side.open.len()].0;
        terms += side.taken.len() + side.open.len();
    }
    let error = rounding(terms) * (magnitude + known.profit.abs()) + terms as f64 * TINY;
    let lead = ceiling - known.profit + error;

    let mut bracket = Bracket { choice: Choice::default(), floor: known.profit, ceiling, error };
    for (s, Side { taken, weight, open }) in sides.iter_mut().enumerate() {
        let mut position = 0;
        open.retain(|offer| {
            position += 1;
            let win = slopes[s] * offer.weight - offer.cost;
            if win > lead {
                taken.push(offer.column);
                *weight += offer.weight;
                bracket.floor += offer.cost;
                bracket.ceiling += offer.cost;
            } else if win >= -lead && position <= starts[s] + known.at[s] {
                bracket.choice[s].push(offer.column);
            }
            win.abs() <= lead
        });
    }
    bracket
}

fn sort_by_ratio(offers: &mut [Offer]) {
    // Floats that are not negative have the order of their bits.
    offers.sort_unstable_by_key(|offer| offer.ratio.to_bits());
}

/// The weight, with that of the taken columns, and the cost of each prefix of the open ones.
fn prefix_sums(side: &Side) -> Vec<(f64, f64)> {
    let mut sum = (side.weight, 0.0);
    let first = sum;
    let rest = side.open.iter().map(|offer| {
        sum = (sum.0 + offer.weight, sum.1 + offer.cost);
        sum
    });
    std::iter::once(first).chain(rest).collect()
}

/// The slopes at which the bound, which is convex in `t`, is least. Also the fewest and the most
/// columns that each side takes there: the columns between them are tied.
fn lowest_tangent(sides: &[Side; 2], sums: &[Vec<(f64, f64)>; 2]) -> ([f64; 2], [[usize; 2]; 2]) {
    let slopes = |t: f64| [(1.0 - t) * (1.0 - t), t * t];
    let mut counts = sides.each_ref().map(|side| [0, side.open.len()]);
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..f64::MANTISSA_DIGITS {
        let t = 0.5 * (low + high);
        let [ones, zeros] = [0, 1].map(|s| {
            let ([least, most], slope) = (counts[s], slopes(t)[s]);
            let wins = |offer: &Offer| offer.ratio < slope;
            least + sides[s].open[least..most].partition_point(wins)
        });
        if t * sums[1][zeros].0 < (1.0 - t) * sums[0][ones].0 {
            (low, counts[0][1], counts[1][0]) = (t, ones, zeros);
        } else {
            (high, counts[0][0], counts[1][1]) = (t, ones, zeros);
        }
    }
    (slopes(high), counts)
}
