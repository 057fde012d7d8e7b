//! Whether a kernel is semidefinite up to rounding, and what error its rounding leaves.
//!
//! ln det(I + K) is submodular whenever I + K is definite. A K that is only nearly semidefinite can
//! break nothing but monotonicity, and how far it does is found here.

use swm_core::Tolerance;

use super::cholesky::Cholesky;
use super::kernel::{Kernel, MOST_ROUNDING, SINGLE};
use super::real::{Real, Wide};
use crate::amounts::rounding;
use crate::sums::total;
use crate::{Error, Result};

/// The shares of its diagonal that a kernel is tried with, until it is definite.
const SHIFTS: [f64; 5] = [1e-15, 1e-10, 1e-6, 3e-5, 1e-3];
/// Beside a diagonal entry above this, even wide numbers lose the digits of I. The kernel must then
/// stay definite with the entry lowered by the share `MARGIN`, which takes the place of I.
const HUGE: f64 = 1e16;
const MARGIN: f64 = 1e-12;
/// The most entries of the Cholesky factor that checks a matrix.
const MOST_ENTRIES: usize = 1 << 26;
/// Up to this many slots, wide numbers are cheap enough to use for any error that would show.
const FEW_SLOTS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Soundness {
    /// The kernel is semidefinite once its diagonal is raised by this share.
    pub(super) indefiniteness: f64,
    /// Whether cursors and values need wide numbers.
    pub(super) is_wide: bool,
    pub(super) tolerance: Tolerance,
}

/// What is added to a diagonal entry to try it with the `share`.
fn shift(share: f64, entry: f64) -> f64 {
    if entry > HUGE {
        -MARGIN * entry
    } else {
        (share * entry).min(MOST_ROUNDING) + f64::MIN_POSITIVE
    }
}

impl Soundness {
    pub(super) fn of(kernel: &Kernel) -> Result<Self> {
        let sizes = |row: &Vec<(usize, f64)>| total(row.iter().map(|(_, entry)| entry.abs()));
        let row_sizes: Vec<_> = kernel.rows.iter().map(sizes).collect();
        let indefiniteness =
            by_dominance(kernel, &row_sizes).map_or_else(|| by_factor(kernel), Ok)?;

        // Each gain is that of a kernel off by a few roundings a slot (Higham 2002, chapter 10).
        // As I + K is at least about I, that moves a sum of gains by this share of it.
        let count = kernel.support.len() as f64;
        let trace: f64 =
            kernel.diagonal.iter().map(|&x| if x > HUGE { 1.0 / MARGIN } else { x }).sum();
        let least = 1.0 - (indefiniteness * trace).min(MOST_ROUNDING);
        let roundings =
            (count + 24.0) * (count + trace + 1.0 + trace / trace.ln_1p().max(1.0)) / least;
        let plain = roundings * f64::EPSILON;
        let is_wide = if kernel.support.len() <= FEW_SLOTS {
            plain > Tolerance::default().relative()
        } else {
            plain > 1e-6 && trace > 100.0 * count
        };
        let base = rounding(kernel.support.len().saturating_pow(2), 0);
        let relative = base.relative() + if is_wide { roundings * Wide::EPSILON } else { plain };

        // No item can lower a value unless the shift matters beside the largest eigenvalue.
        let falls = match row_sizes.iter().all(|size| indefiniteness * size <= 0.5) {
            true => 0.0,
            false if is_wide => falls::<Wide>(kernel, indefiniteness, relative),
            false => falls::<f64>(kernel, indefiniteness, relative),
        };
        let tolerance = Tolerance::new(relative, base.absolute() + falls);
        Ok(Self { indefiniteness, is_wide, tolerance })
    }
}

/// Gershgorin's test, which passes graph Laplacians and the like at any size.
fn by_dominance(kernel: &Kernel, row_sizes: &[f64]) -> Option<f64> {
    row_sizes.iter().zip(&kernel.diagonal).try_fold(0.0, |most: f64, (size, &entry)| {
        let excess = size * (1.0 + 2.0 * f64::EPSILON) - 2.0 * entry;
        (excess <= shift(SHIFTS[1], entry)).then(|| most.max(excess / entry))
    })
}

/// The lengths of the rows of the whole kernel's factor.
fn factor_lens(kernel: &Kernel) -> impl Iterator<Item = usize> {
    kernel.place.iter().zip(&kernel.reach).map(|(place, reach)| place - reach + 1)
}

/// The first shift with which the Cholesky factor exists, plus that factor's own error.
fn by_factor(kernel: &Kernel) -> Result<f64> {
    let needed = factor_lens(kernel).sum();
    if needed > MOST_ENTRIES {
        return Err(Error::too_large(
            needed,
            MOST_ENTRIES,
            "entries in the kernel's Cholesky factor",
        ));
    }
    let count = kernel.support.len() as f64;
    let roundings = count * (factor_lens(kernel).max().unwrap_or(0) / 8 + 4) as f64;
    let largest = kernel.diagonal.iter().copied().fold(0.0, f64::max);
    let is_wide = roundings * f64::EPSILON * largest > 1e-3;
    let error = roundings * if is_wide { Wide::EPSILON } else { f64::EPSILON };

    let (widest, mut failure) = (SINGLE * (0.5 + count / 4.0), 0);
    for share in SHIFTS.map(|share| share.min(widest).max(error)) {
        let (slots, shift) = (kernel.slots().collect(), |entry| shift(share, entry));
        let outcome = match is_wide {
            true => Cholesky::<Wide>::new(kernel, slots, shift).err(),
            false => Cholesky::<f64>::new(kernel, slots, shift).err(),
        };
        let Some(slot) = outcome else { return Ok(share + error) };
        failure = slot;
        if share >= widest {
            break;
        }
    }
    let fault = if kernel.diagonal[failure] > HUGE {
        "with entries above 1e16 it must be positive definite"
    } else {
        "it is not positive semidefinite"
    };
    let cause = format!("{fault}: the factor fails at item {}", kernel.support[failure]);
    Err(Error::InvalidArgument { name: "kernel", cause })
}

/// The most that all items together can lower a value. An item does so most when it comes last, and
/// then adds −ln of its diagonal entry in the inverse of I + K.
fn falls<R: Real>(kernel: &Kernel, indefiniteness: f64, error: f64) -> f64 {
    let at_worst = |slot: usize| {
        let lowered = (indefiniteness * kernel.diagonal[slot]).min(1.01 * MOST_ROUNDING);
        -(-lowered).ln_1p()
    };
    // A long narrow factor is far cheaper to make than to invert.
    let to_make: usize = factor_lens(kernel).map(|len| len * len).fold(0, usize::saturating_add);
    let entries: usize = factor_lens(kernel).sum();
    let is_affordable = entries <= MOST_ENTRIES
        && entries.saturating_mul(kernel.support.len()) / 16 <= to_make.max(1 << 24);
    let factor =
        is_affordable.then(|| Cholesky::<R>::new(kernel, kernel.slots().collect(), |_| 1.0));
    let Some(Ok(factor)) = factor else { return kernel.slots().map(at_worst).sum() };
    let last = |(at, &slot)| (factor.inverse_diagonal(at).ln() + error).clamp(0.0, at_worst(slot));
    factor.slots.iter().enumerate().map(last).sum()
}
