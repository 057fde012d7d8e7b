//! Floats as whole numbers, in which a matching's duals never drift.

use crate::amounts::{UNDERFLOW, power_of_two_below};

/// The multiples of a power of two.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub(super) step: f64,
}

impl Grid {
    /// The finest grid on which a few times the largest weight fit an `i128`.
    pub(super) fn for_weights(weights: impl Iterator<Item = f64>) -> Self {
        let largest = power_of_two_below(weights.fold(0.0, f64::max));
        Self { step: (largest / (1_u128 << 122) as f64).max(UNDERFLOW) }
    }

    /// The weight in steps, rounded up.
    pub(super) fn steps(self, weight: f64) -> i128 {
        ((weight / self.step).ceil() as i128).max(i128::from(weight > 0.0))
    }

    /// Whether the weight keeps about 13 digits.
    pub(super) fn resolves(self, weight: f64) -> bool {
        weight == 0.0 || self.step == UNDERFLOW || self.steps(weight) >= 1 << 44
    }
}
