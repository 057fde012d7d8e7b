//! The factorization bound (Nikolov 2015; Li 2024), as a linear ceiling.
//!
//! Write K = VᵀV. A bundle of k items is worth Σ ln(1 + λ) over the at most k non-zero eigenvalues
//! of M = Σ vvᵀ. For any θ, ln(1 + λ) ≤ θλ + θ − 1 − ln θ. So for any matrix Θ between 0 and I, the
//! value is at most Σ vᵀΘv, plus θ − 1 − ln θ for the k least eigenvalues of Θ. At a point, the best
//! Θ is (I + Σ share·vvᵀ)⁻¹ once that sum's spectrum is pooled into its k largest eigenvalues.
//!
//! Only the large eigenvalues count singly, so Θ is sought on the span of a few pivots, and is a
//! multiple of I across it.

use std::sync::OnceLock;

use nalgebra::{DMatrix, DVector};

use super::kernel::Kernel;

/// The dimensions of the spans that are tried.
const RANKS: [usize; 4] = [32, 64, 128, 256];
/// The most arithmetic for a ceiling. Past it, solvers make one that they can interrupt.
const MOST_STEPS: usize = 1 << 29;
/// A span is complete once what it leaves of each item adds less than this share of the largest gain.
const NEGLIGIBLE: f64 = 1e-5;
/// Covers the rounding of a slope, and eigenvectors that are not quite orthonormal.
const SLACK: f64 = 1e-11;

#[derive(Debug, Default)]
pub(super) struct Spans([OnceLock<Span>; RANKS.len()]);

/// Vectors v whose products are the kernel's entries, but for a slightly larger diagonal.
#[derive(Debug)]
struct Span {
    /// A column for each slot: its coordinates in the span.
    inside: DMatrix<f64>,
    /// The squared length of each slot's part across the span.
    across: Vec<f64>,
    is_complete: bool,
}

/// The position in [`RANKS`] of the span for a capacity among `count` slots, if any is affordable.
fn tier(count: usize, capacity: usize) -> Option<usize> {
    let affordable = RANKS.iter().take_while(|&rank| rank * rank * count <= MOST_STEPS).count();
    let enough = RANKS.iter().take_while(|&&rank| rank < count.min(3 * capacity)).count();
    Some(enough.min(affordable.checked_sub(1)?))
}

impl Spans {
    /// Takes the shares to fill the capacity, or else that there is none.
    pub(super) fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        let (count, filled) = (point.len(), point.iter().sum::<f64>() as usize);
        let span = self.0[tier(count, filled)?..].iter().find_map(OnceLock::get)?;
        let rank = span.inside.nrows();
        Some(1000 + rank.pow(3) + count * (rank + 8) * (rank + 40) / 12)
    }

    pub(super) fn ceiling(
        &self,
        (kernel, indefiniteness): (&Kernel, f64),
        capacity: usize,
        point: &[f64],
        slopes: &mut [f64],
    ) -> Option<f64> {
        let capacity = capacity.min(point.len());
        let tier = tier(point.len(), capacity)?;
        let span = self.0[tier].get_or_init(|| Span::new(kernel, indefiniteness, RANKS[tier]));
        if !span.is_complete && point.iter().sum::<f64>() > RANKS[tier] as f64 {
            return None;
        }
        // By submodularity, any item may count with its value alone instead, or all may.
        let alone = kernel.diagonal.iter().map(|entry| entry.ln_1p());
        let constant = span.tangent(capacity, point, slopes).unwrap_or(f64::INFINITY);
        let mut saving = 0.0;
        for ((slope, alone), share) in slopes.iter_mut().zip(alone.clone()).zip(point) {
            *slope = slope.min(alone);
            saving += share * (alone - *slope);
        }
        if constant < saving {
            return Some(constant);
        }
        slopes.iter_mut().zip(alone).for_each(|(slope, alone)| *slope = alone);
        Some(0.0)
    }
}

impl Span {
    /// Cholesky's method, with the largest pivot first.
    fn new(kernel: &Kernel, indefiniteness: f64, rank: usize) -> Self {
        let (count, rank) = (kernel.support.len(), rank.min(kernel.support.len()));
        // The lift outweighs the factor's own error, so the vectors can only overstate a value.
        let error = ((count * rank) as f64).sqrt() * (rank + 4) as f64 * 2.0 * f64::EPSILON;
        let lift = indefiniteness + error;
        let mut across: Vec<_> = kernel.diagonal.iter().map(|entry| entry * (1.0 + lift)).collect();
        let negligible = NEGLIGIBLE * across.iter().fold(0.0, |most, &x| x.max(most)).min(1.0);
        let (mut inside, mut open) = (DMatrix::zeros(count, rank), Vec::from_iter(kernel.slots()));
        let mut found = 0;
        loop {
            let matters =
                |slot: usize| across[slot] > negligible + 8.0 * lift * kernel.diagonal[slot];
            let candidates = open.iter().copied().filter(|&slot| matters(slot));
            let next = candidates.max_by(|&a, &b| across[a].total_cmp(&across[b]));
            let Some(pivot) = next.filter(|_| found < rank) else {
                // A second lift covers what products with eigenvectors lose.
                let lifted =
                    across.iter().zip(&kernel.diagonal).map(|(x, d)| x.max(0.0) + error * d);
                let (inside, across) = (inside.columns(0, found).transpose(), lifted.collect());
                return Self { inside, across, is_complete: next.is_none() };
            };
            let known = inside.columns(0, found) * inside.view((pivot, 0), (1, found)).transpose();
            let root = std::mem::take(&mut across[pivot]).sqrt();
            inside[(pivot, found)] = root;
            open.retain(|&slot| slot != pivot);
            for &slot in &open {
                let coordinate = (kernel.entry(pivot, slot) - known[slot]) / root;
                inside[(slot, found)] = coordinate;
                across[slot] -= coordinate * coordinate;
            }
            found += 1;
        }
    }

    /// The ceiling of the best Θ. `None` if the eigenvalues cannot be had.
    fn tangent(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        if self.inside.is_empty() || capacity == 0 {
            return None;
        }
        let drawn: Vec<_> = (0..point.len()).filter(|&slot| point[slot] > 0.0).collect();
        let mut scaled = self.inside.select_columns(&drawn);
        scaled.column_iter_mut().zip(&drawn).for_each(|(mut v, &slot)| v *= point[slot].sqrt());
        let sum = &scaled * scaled.transpose();
        let eigen = sum.try_symmetric_eigen(1e-8, 64 * self.inside.nrows())?;
        let spectrum = eigen.eigenvalues.map(|value| value.max(0.0));

        let across = self.across.iter().zip(point).map(|(across, share)| across * share).sum();
        let (singles, level) = pool(&spectrum, across, capacity);
        let rate = |value: f64| (1.0 + SLACK) / (1.0 + value.max(level));
        let (rates, turned) = (spectrum.map(rate), eigen.eigenvectors.transpose() * &self.inside);
        for ((slope, v), across) in slopes.iter_mut().zip(turned.column_iter()).zip(&self.across) {
            let inside = v.as_slice().iter().zip(rates.as_slice()).map(|(x, rate)| rate * x * x);
            *slope = inside.sum::<f64>() + rate(level) * across;
        }
        let intercept =
            |value: f64| value.ln_1p() * (1.0 + 4.0 * f64::EPSILON) - value / (1.0 + value);
        let pooled = (capacity - singles.len()) as f64 * intercept(level);
        Some(singles.into_iter().map(intercept).sum::<f64>() + pooled)
    }
}

/// Pours the least eigenvalues and `rest` onto the `capacity` largest, the lowest first. Returns
/// those that stay above the level, and the level.
fn pool(spectrum: &DVector<f64>, mut rest: f64, capacity: usize) -> (Vec<f64>, f64) {
    let mut singles = spectrum.as_slice().to_vec();
    singles.sort_unstable_by(|a, b| b.total_cmp(a));
    loop {
        let places = capacity.saturating_sub(singles.len()) as f64;
        match singles.pop_if(|least| *least * places <= rest) {
            Some(least) => rest += least,
            None => return (singles, rest / places),
        }
    }
}
