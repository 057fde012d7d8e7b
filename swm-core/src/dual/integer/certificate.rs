//! What multipliers on the rows prove, whatever found them.
//!
//! Each row pays its multiplier on the end of its range that favours it. A column's *reduced weight*
//! is its weight less what it pays to the rows, and each free column takes it if it is positive. The
//! sum bounds every point. Everything is rounded up, and no number comes from the simplex method but
//! the multipliers.

use super::program::{Fixing, Program};
use crate::base::UpperSum;

pub(super) struct Certificate {
    pub(super) bound: f64,
    /// Of the free columns. Others have 0.
    pub(super) reduced_weights: Vec<f64>,
}

impl Certificate {
    /// The bound on the points with these `fixings`.
    pub(super) fn new(program: &Program, multipliers: &[f64], fixings: &[Fixing]) -> Self {
        Self::scaled(program, 1.0, multipliers, fixings)
    }

    /// Whether the multipliers prove that there is no point with these `fixings` (Farkas's lemma).
    pub(super) fn refutes(program: &Program, multipliers: &[f64], fixings: &[Fixing]) -> bool {
        Self::scaled(program, 0.0, multipliers, fixings).bound < -f64::MIN_POSITIVE
    }

    fn scaled(program: &Program, scale: f64, multipliers: &[f64], fixings: &[Fixing]) -> Self {
        let mut sum = UpperSum::default();
        sum.add(scale * program.constant);
        for (range, &multiplier) in program.ranges.iter().zip(multipliers) {
            if multiplier != 0.0 {
                sum.add(multiplier * if multiplier > 0.0 { range.most } else { range.least });
            }
        }
        let mut reduced_weights = vec![0.0; fixings.len()];
        for (column, &fixing) in fixings.iter().enumerate().filter(|own| *own.1 != Some(false)) {
            let (entries, weight) = (program.columns.line(column), scale * program.weights[column]);
            let (mut reduced, mut magnitude) = (weight, weight.abs());
            for &(row, size) in entries {
                let payment = multipliers[row as usize] * size;
                (reduced, magnitude) = (reduced - payment, magnitude + payment.abs());
            }
            reduced += f64::EPSILON * (entries.len() + 2) as f64 * magnitude;
            if fixing.is_some() || reduced > 0.0 || reduced.is_nan() {
                sum.add(reduced);
            }
            if fixing.is_none() {
                reduced_weights[column] = reduced;
            }
        }
        Self { bound: sum.get(), reduced_weights }
    }

    /// Fixes each free column whose other value would take the bound down to the `cutoff`
    /// (reduced-cost fixing). Returns a bound on the points that this rules out.
    pub(super) fn fix(&self, cutoff: f64, fixings: &mut [Fixing]) -> f64 {
        let (bound, mut ruled_out) =
            (self.bound + f64::EPSILON * self.bound.abs(), f64::NEG_INFINITY);
        for (fixing, &reduced) in fixings.iter_mut().zip(&self.reduced_weights) {
            let otherwise = bound - reduced.abs() * (1.0 - 2.0 * f64::EPSILON);
            if fixing.is_none() && otherwise <= cutoff {
                (*fixing, ruled_out) = (Some(reduced > 0.0), ruled_out.max(otherwise));
            }
        }
        ruled_out
    }
}

/// Lowers the bound by moving each multiplier in turn to its best value, given the others. That
/// completes a guess which leaves some rows out.
pub(super) fn sweep(program: &Program, multipliers: &mut [f64]) {
    let reduced =
        |(column, weight): (usize, &f64)| weight - program.columns.dot(column, multipliers);
    let mut reduced: Vec<_> = program.weights.iter().enumerate().map(reduced).collect();
    let mut order: Vec<_> = (0..multipliers.len()).collect();
    order.sort_by_key(|&row| multipliers[row] != 0.0);
    let mut kinks = Vec::new();
    for row in order {
        let (entries, range, now) = (program.rows.line(row), program.ranges[row], multipliers[row]);
        // Far below, the row's total is at its highest. It falls at each kink.
        let mut excess = entries.iter().map(|own| own.1.max(0.0)).sum::<f64>() - range.least;
        kinks.clear();
        kinks.extend(
            entries.iter().map(|&(at, size)| (now + reduced[at as usize] / size, size.abs())),
        );
        kinks.push((0.0, range.most - range.least));
        kinks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let Some(at) = kinks.iter().position(|kink| {
            excess -= kink.1;
            excess <= 0.0
        }) else {
            continue;
        };
        let low = kinks[at].0;
        let high = kinks.get(at + 1).filter(|_| excess == 0.0).map_or(low, |next| next.0);
        if !(low..=high).contains(&now) {
            multipliers[row] = low.midpoint(high);
            let change = multipliers[row] - now;
            entries.iter().for_each(|&(at, size)| reduced[at as usize] -= change * size);
        }
    }
}
