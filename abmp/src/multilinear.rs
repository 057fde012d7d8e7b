//! The multilinear extension of a row, by quadrature.
//!
//! A row is worth W − γ²/(β + γ), and 1/h is the integral of e^(−s·h) over s > 0. Under independent
//! draws E[γ² e^(−s(β + γ))] is a product over the columns, times the second moment of γ under
//! tilted probabilities. The trapezoid rule in ln s integrates that to about 10⁻¹¹ of W.
//!
//! Weights here are in units of W.

use std::f64::consts::{LN_2, SQRT_2};

use swm_core::Number;

use crate::Instance;

/// The integrand is as good as linear while s times any likely mass is below this.
const LINEAR: f64 = 1e-4;
/// Below this s, and for ones lighter than this, the integral has at most this much left.
const NEGLIGIBLE: f64 = 1e-12;
/// Past s = HIGH / p, for the lightest one, the integrand is negligible.
const HIGH: f64 = 36.0;
/// Keeps each column's factor positive, so that it can be divided out again.
const TINY: f64 = 1e-100;
/// How many groups of its weight a zero tries to join.
const TRIES: usize = 8;

pub(crate) fn evaluate<T: Number>(
    instance: &Instance<T>,
    row: usize,
    point: &[f64],
    gradient: &mut [f64],
) -> f64 {
    let (p, ones, mass) = (instance.probabilities(), instance.ones(row), instance.mass(row));
    if mass == 0.0 {
        gradient.fill(0.0);
        return 0.0;
    }
    let classes = instance.classes();
    let mut zeros = Zeros::new(classes.probabilities.iter().map(|p| p / mass));
    let shared = point.iter().enumerate().filter(|&(_, &share)| share > 0.0);
    let members: Vec<_> = shared
        .filter(|(column, _)| ones.binary_search(column).is_err())
        .map(|(column, &share)| (column, zeros.join(classes.of[column] as usize, share)))
        .collect();

    let heaviest = zeros.weights.iter().copied().fold(0.0, f64::max);
    let likely: f64 = members.iter().map(|&(_, group)| zeros.weights[group]).sum();
    let low = (LINEAR / (1.0 + likely + heaviest)).max(NEGLIGIBLE);
    let mut kept: Vec<_> = ones.iter().map(|&j| One::new(p[j] / mass, point[j], low)).collect();
    let (waste, slopes) = integrate(&mut kept, &zeros, low);

    let slopes: Vec<_> = slopes.into_iter().map(|slope| (slope * mass).max(0.0)).collect();
    gradient
        .iter_mut()
        .zip(&classes.of)
        .for_each(|(slope, &class)| *slope = slopes[class as usize]);
    members.into_iter().for_each(|(column, group)| gradient[column] = slopes[group]);
    ones.iter().zip(kept).for_each(|(&column, one)| gradient[column] = (one.slope * mass).max(0.0));
    (mass * (1.0 - waste)).max(0.0)
}

/// Returns E[γ²/(β + γ)] and the slope of each group of zeros, and sets the slopes of the ones.
fn integrate(ones: &mut [One], zeros: &Zeros, low: f64) -> (f64, Vec<f64>) {
    let weights = ones.iter().map(|one| one.weight).filter(|&weight| weight > 0.0);
    let high = HIGH / weights.fold(1.0, f64::min).max(NEGLIGIBLE);
    let decays_at = |s: f64| zeros.weights.iter().map(|weight| decay(s * weight)).collect();
    let mut decays: [Vec<_>; 2] = [low, low * SQRT_2].map(decays_at);
    let (mut slopes, mut factors) = (vec![0.0; zeros.len()], vec![0.0; zeros.len()]);
    let (powers, mut s, mut waste) = (zeros.by_bit_of_size(), low, 0.0);
    for node in 0.. {
        let decays = &mut decays[node % 2];
        for ((factor, decay), share) in factors.iter_mut().zip(&*decays).zip(&zeros.shares) {
            *factor = 1.0 - share * decay + TINY;
        }
        let of_zeros = powers.iter().rev().fold(1.0, |product, groups| {
            product * product * groups.iter().map(|&group| factors[group]).product::<f64>()
        });
        let (mut product, mut mean, mut variance) = (width(node, s) * of_zeros, 0.0, 0.0);
        for one in ones.iter().map(One::tilted) {
            (product, mean, variance) =
                (product * one.factor, mean + one.mean, variance + one.variance);
        }
        let term = product * (mean * mean + variance);
        waste += term;
        for ((slope, decay), factor) in slopes.iter_mut().zip(decays).zip(&factors) {
            *slope += term * *decay / factor;
            *decay = doubled(*decay);
        }
        ones.iter_mut().for_each(|one| one.advance(product, mean, variance));
        s *= SQRT_2;
        if s >= high {
            break;
        }
    }
    (waste, slopes)
}

/// 1 − e^(−x).
fn decay(x: f64) -> f64 {
    if x < 2.0 * LINEAR { x * (1.0 - x / 2.0 * (1.0 - x / 3.0)) } else { -(-x).exp_m1() }
}

/// The decay at twice the s, which is two nodes on. Written as u(2 − u) it would stick just below 1.
fn doubled(decay: f64) -> f64 {
    decay + decay * (1.0 - decay)
}

/// The node's weight in the rule. The first two also stand for all below them, by the line
/// through them.
fn width(node: usize, s: f64) -> f64 {
    let below = match node {
        0 => 3.0 + 2.0 * SQRT_2,
        1 => -1.0 - SQRT_2,
        _ => 0.0,
    };
    s * LN_2 / 2.0 * (1.0 + below)
}

/// Groups of zeros with one weight and one share, stored by field so that loops over them use
/// vector instructions. The first are one for each class, with share 0.
struct Zeros {
    weights: Vec<f64>,
    shares: Vec<f64>,
    sizes: Vec<usize>,
    /// The next group of the same class, from the latest back and round to the class's own.
    next: Vec<usize>,
}

impl Zeros {
    fn new(weights: impl Iterator<Item = f64>) -> Self {
        let weights: Vec<_> = weights.collect();
        let count = weights.len();
        Self {
            weights,
            shares: vec![0.0; count],
            sizes: vec![0; count],
            next: (0..count).collect(),
        }
    }

    fn len(&self) -> usize {
        self.weights.len()
    }

    /// Counts a column in, and returns its group.
    fn join(&mut self, class: usize, share: f64) -> usize {
        let latest = std::iter::successors(Some(self.next[class]), |&group| Some(self.next[group]));
        let mut rivals = latest.take_while(|&group| group != class).take(TRIES);
        if let Some(group) = rivals.find(|&group| self.shares[group] == share) {
            self.sizes[group] += 1;
            return group;
        }
        let group = self.len();
        self.weights.push(self.weights[class]);
        self.shares.push(share);
        self.sizes.push(1);
        self.next.push(self.next[class]);
        self.next[class] = group;
        group
    }

    /// For each bit, the groups whose size has it: the powers are then taken by shared squarings.
    fn by_bit_of_size(&self) -> Vec<Vec<usize>> {
        let bits = usize::BITS - self.sizes.iter().max().unwrap_or(&0).leading_zeros();
        let with = |bit| (0..self.len()).filter(|&g| self.sizes[g] >> bit & 1 == 1).collect();
        (0..bits).map(with).collect()
    }
}

struct One {
    weight: f64,
    share: f64,
    /// At this node and the next.
    decays: [f64; 2],
    slope: f64,
}

/// What a one adds to the integrand at a node.
struct Tilted {
    /// e^(−s·weight), which is its factor if the row keeps it in the mixed bundle.
    mixed: f64,
    /// Its expected factor.
    factor: f64,
    /// Of what it adds to γ.
    mean: f64,
    variance: f64,
}

impl One {
    fn new(weight: f64, share: f64, low: f64) -> Self {
        Self { weight, share, decays: [low, low * SQRT_2].map(|s| decay(s * weight)), slope: 0.0 }
    }

    fn tilted(&self) -> Tilted {
        let mixed = (1.0 - self.decays[0]).max(TINY);
        let factor = self.share + (1.0 - self.share) * mixed;
        let kept = (1.0 - self.share) * mixed / factor;
        let (mean, variance) = (kept * self.weight, kept * (1.0 - kept) * self.weight.powi(2));
        Tilted { mixed, factor, mean, variance }
    }

    /// Adds the node's part to the slope, given the product and moments over all columns.
    fn advance(&mut self, product: f64, mean: f64, variance: f64) {
        let own = self.tilted();
        let (mean, variance) = (mean - own.mean, variance - own.variance);
        let if_kept = own.mixed * ((mean + self.weight).powi(2) + variance);
        self.slope += product / own.factor * (if_kept - (mean * mean + variance));
        self.decays = [self.decays[1], doubled(self.decays[0])];
    }
}
