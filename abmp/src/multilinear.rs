//! The multilinear extension of a row, by quadrature.
//!
//! A row is worth W − γ²/(β + γ), and 1/h is the integral of e^(−s·h) over s > 0. Under independent
//! draws E[γ² e^(−s(β + γ))] is a product over the columns, times the second moment of γ under
//! tilted probabilities. The trapezoid rule in ln s integrates that to about 10⁻¹¹ of W.

use std::f64::consts::{LN_2, SQRT_2};

use swm_core::Number;

use crate::Instance;

/// Below s = LOW / W the integral has at most LOW · W left.
const LOW: f64 = 1e-12;
/// Past s = HIGH / p, for the lightest one, the integrand is negligible.
const HIGH: f64 = 36.0;
/// Keeps each column's factor positive, so that it can be divided out again.
const TINY: f64 = 1e-100;

/// Columns that the integrand cannot tell apart.
struct Group {
    weight: f64,
    share: f64,
    is_one: bool,
    size: i32,
    /// 1 − e^(−s·weight) at this node and the next. As s doubles every two nodes, u becomes u(2 − u).
    decay: [f64; 2],
    slope: f64,
}

impl Group {
    /// The expectation of the column's factor e^(−s·its mass in the mixed bundle), and that factor
    /// if it is mixed.
    #[inline]
    fn factors(&self) -> (f64, f64) {
        let mixed = (1.0 - self.decay[0]).max(TINY);
        let chance = if self.is_one { 1.0 - self.share } else { self.share };
        (1.0 - chance + chance * mixed, mixed)
    }

    /// The tilted mean and variance of what one of these ones adds to γ.
    fn moments(&self) -> (f64, f64) {
        let (expected, mixed) = self.factors();
        let kept = (1.0 - self.share) * mixed / expected;
        (kept * self.weight, kept * (1.0 - kept) * self.weight * self.weight)
    }
}

pub(crate) fn evaluate<T: Number>(
    instance: &Instance<T>,
    row: usize,
    point: &[f64],
    gradient: &mut [f64],
) -> f64 {
    let (p, ones, mass) = (instance.probabilities(), instance.ones(row), instance.mass(row));
    gradient.fill(0.0);
    if mass == 0.0 {
        return 0.0;
    }

    // Weights are in units of W. Until the end, `gradient` marks the ones.
    ones.iter().for_each(|&column| gradient[column] = 1.0);
    let mut groups: Vec<Group> = Vec::new();
    let mut last = None;
    for &column in instance.heaviest_first() {
        let key @ (p, share, mark) =
            (p[column as usize], point[column as usize], gradient[column as usize]);
        if last.replace(key) != Some(key) {
            let weight = p / mass;
            let decay = [LOW, LOW * SQRT_2].map(|s| -(-s * weight).exp_m1());
            groups.push(Group { weight, share, is_one: mark > 0.0, size: 0, decay, slope: 0.0 });
        }
        groups.last_mut().into_iter().for_each(|group| group.size += 1);
    }

    let waste = integrate(&mut groups);
    let slopes =
        groups.iter().flat_map(|group| std::iter::repeat_n(group.slope, group.size as usize));
    for (&column, slope) in instance.heaviest_first().iter().zip(slopes) {
        gradient[column as usize] = (slope * mass).max(0.0);
    }
    (mass * (1.0 - waste)).max(0.0)
}

/// Returns E[γ²/(β + γ)], and leaves the negatives of its derivatives in the groups.
fn integrate(groups: &mut [Group]) -> f64 {
    let ones = groups.iter().filter(|group| group.is_one);
    let lightest = ones.map(|group| group.weight).filter(|&w| w > 0.0).fold(1.0, f64::min).max(LOW);
    let (mut s, mut waste) = (LOW, 0.0);
    while s < HIGH / lightest {
        let (mut product, mut mean, mut variance) = (s * LN_2 / 2.0, 0.0, 0.0);
        for group in groups.iter().filter(|group| group.is_one || group.share > 0.0) {
            product *= group.factors().0.powi(group.size);
            if group.is_one {
                let (own_mean, own_variance) = group.moments();
                mean += f64::from(group.size) * own_mean;
                variance += f64::from(group.size) * own_variance;
            }
        }
        waste += product * (mean * mean + variance);
        for group in groups.iter_mut() {
            let (expected, mixed) = group.factors();
            let difference = if group.is_one {
                let (own_mean, own_variance) = group.moments();
                let (mean, variance) = (mean - own_mean, variance - own_variance);
                mixed * ((mean + group.weight).powi(2) + variance) - (mean * mean + variance)
            } else {
                group.decay[0] * (mean * mean + variance)
            };
            group.slope += product / expected * difference;
            group.decay = [group.decay[1], group.decay[0] * (2.0 - group.decay[0])];
        }
        s *= SQRT_2;
    }
    waste
}
