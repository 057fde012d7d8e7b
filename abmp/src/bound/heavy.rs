//! The closed form, less what heavy zero-columns must lose because no row has enough ones for them.
//!
//! At any level ℓ, a mixed bundle earns at most ℓ²β + (1 − ℓ)²γ. The closed form gives every row one
//! level t. Here the zero-columns, heaviest first, get levels that rise to t, and a row takes the
//! level of its heaviest zero-column. That column then counts for less, and the row's ones for more,
//! by the *premium* (1 − ℓ)² − (1 − t)². The k highest premiums fall on at most k rows.
//!
//! If every holder of a one-column has a premium, one of them covers it and forgoes the premium, or
//! else leaving it uncovered costs 2t(1 − t). So up to that much, a premium is earned only on
//! *spare* ones. Any t in [0, 1] and any levels that rise to at most t give a true bound; the rest
//! only chooses them well.

use std::iter::repeat_n;

use swm_core::Number;

use super::{closed_form, level, lower, rounding, totals};
use crate::Instance;

/// The ones, of the heaviest columns, that [`spare_steps`] looks at.
const HEAVY_ONES: usize = 1 << 14;
/// It tries this many bars, each this share of the one before.
const BARS: i32 = 96;
const BAR_RATIO: f64 = 0.93;
/// Steps of the ternary search for t.
const TRISECTIONS: usize = 30;

pub(crate) fn with_heavy_columns<T: Number>(instance: &Instance<T>) -> T {
    let (ranks, [covered, spare, zeros]) =
        (ranks(instance), totals(instance).map(|x| x.to_float()));
    let bound = |t: f64| {
        // The cost of leaving a column uncovered, and the level below which the premium exceeds it.
        let (cost, worthwhile) = (2.0 * t * (1.0 - t), 1.0 - (1.0 - t * t).sqrt());
        let (mut earned, mut lost, mut top_premium) = (0.0, 0.0, 0.0_f64);
        for rank in &ranks {
            let level = rank.level_on_spare.max(rank.level_on_all.min(worthwhile));
            if level >= t {
                break;
            }
            let premium = (t - level) * ((1.0 - t) + (1.0 - level));
            earned += premium.min(cost) * rank.spare + (premium - cost).max(0.0) * rank.all;
            lost += (t - level) * (t + level) * rank.zeros;
            top_premium = top_premium.max(premium);
        }
        let pooled = covered + t * t * zeros + (1.0 - t).powi(2) * spare;
        // Spare ones are differences of sums, whose errors scale with all the ones.
        let margin = 4.0 * rounding(instance) * (pooled + top_premium * (covered + spare));
        pooled + earned - lost + margin + f64::MIN_POSITIVE
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..TRISECTIONS {
        let third = (high - low) / 3.0;
        if bound(low + third) < bound(high - third) { high -= third } else { low += third }
    }
    lower(closed_form(instance), Some(&T::from_finite(bound(low))))
}

/// The k-th heaviest zero-column, beside what a k-th row adds to the most ones that rows can have.
struct Rank {
    zeros: f64,
    spare: f64,
    all: f64,
    level_on_spare: f64,
    level_on_all: f64,
}

/// A rank for each row, and a last one for all the lighter zero-columns.
fn ranks<T: Number>(instance: &Instance<T>) -> Vec<Rank> {
    let masses: Vec<_> = (0..instance.row_count()).map(|row| instance.mass(row)).collect();
    let mut all = masses.clone();
    all.sort_unstable_by(|a, b| b.total_cmp(a));
    let mut spare = spare_steps(instance, &masses, &all);

    let mut heaviest = columns(instance).filter(|(_, holders)| holders.is_empty()).map(|(p, _)| p);
    let mut zeros: Vec<_> = heaviest.by_ref().take(all.len()).collect();
    zeros.extend(heaviest.reduce(|sum, p| sum + p));
    all.push(0.0);
    spare.push(0.0);
    let levels = rising_levels(&zeros, &spare).zip(rising_levels(&zeros, &all));
    let rank = |(k, (level_on_spare, level_on_all)): (usize, _)| Rank {
        zeros: zeros[k],
        spare: spare[k],
        all: all[k],
        level_on_spare,
        level_on_all,
    };
    levels.enumerate().map(rank).collect()
}

/// The probability and the holders of each column that can be drawn, the heaviest first.
fn columns<T: Number>(instance: &Instance<T>) -> impl Iterator<Item = (f64, &[u32])> {
    let column = |&j: &u32| (instance.probabilities()[j as usize], instance.holders(j as usize));
    instance.heaviest_first().iter().map(column).filter(|&(p, _)| p > 0.0)
}

/// Steps whose first k add up to at least the spare ones of any k rows: their ones, less each column
/// that no other row holds.
///
/// For any bar, k rows have at most k bars and what all rows have above it. Where all holders of a
/// column are above the bar, a part of it can be taken off each and counted once fewer.
fn spare_steps<T: Number>(instance: &Instance<T>, masses: &[f64], largest: &[f64]) -> Vec<f64> {
    let mut ones = 0;
    let is_heavy = |(_, holders): &(f64, &[u32])| {
        ones += holders.len();
        ones <= HEAVY_ONES
    };
    let heavy: Vec<_> =
        columns(instance).filter(|(_, holders)| !holders.is_empty()).take_while(is_heavy).collect();
    let line = |bar: f64| {
        let mut left = masses.to_vec();
        let mut above: f64 = largest.iter().map(|mass| mass - bar).take_while(|&x| x > 0.0).sum();
        for &(p, holders) in &heavy {
            let part = holders.iter().fold(p, |part, &row| part.min(left[row as usize] - bar));
            if part > 0.0 {
                holders.iter().for_each(|&row| left[row as usize] -= part);
                above -= part;
            }
        }
        (bar, above)
    };
    let top = largest.first().unwrap_or(&0.0);
    let lines: Vec<_> = (0..BARS).map(|step| line(top * BAR_RATIO.powi(step))).collect();

    let (mut count, mut all, mut spare) = (0.0, 0.0, 0.0);
    let step = |mass: &f64| {
        (count, all) = (count + 1.0, all + mass);
        let most = lines.iter().fold(all, |most, (bar, above)| most.min(count * bar + above));
        most - std::mem::replace(&mut spare, most)
    };
    largest.iter().map(step).collect()
}

/// Pairs the zeros with the ones, and pools neighbours until their levels rise.
fn rising_levels(zeros: &[f64], ones: &[f64]) -> impl Iterator<Item = f64> {
    let mut pools: Vec<((f64, f64), usize)> = Vec::new();
    for (&zeros, &ones) in zeros.iter().zip(ones) {
        let (mut pool, mut size) = ((zeros, ones), 1);
        while let Some((last, more)) = pools.pop_if(|(last, _)| level(*last) >= level(pool)) {
            (pool, size) = ((pool.0 + last.0, pool.1 + last.1), size + more);
        }
        pools.push((pool, size));
    }
    pools.into_iter().flat_map(|(pool, size)| repeat_n(level(pool), size))
}
