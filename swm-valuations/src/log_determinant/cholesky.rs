//! The Cholesky factor of a part of a kernel, with a shift on its diagonal.

use super::kernel::Kernel;
use super::real::Real;

pub(super) struct Cholesky<R> {
    /// In the kernel's breadth-first order.
    pub(super) slots: Vec<usize>,
    /// Each row from its first non-zero up to the diagonal, and the root of its pivot.
    rows: Vec<(Vec<R>, R)>,
    /// Each pivot less its shift, which is kept apart so that a small kernel loses no digits.
    pub(super) residuals: Vec<f64>,
}

impl<R: Real> Cholesky<R> {
    /// `shift` takes a diagonal entry. The error is the first slot whose pivot is not positive.
    pub(super) fn new(
        kernel: &Kernel,
        mut slots: Vec<usize>,
        shift: impl Fn(f64) -> f64,
    ) -> Result<Self, usize> {
        slots.sort_unstable_by_key(|&slot| kernel.place[slot]);
        slots.dedup();
        let mut rows: Vec<(Vec<R>, R)> = Vec::with_capacity(slots.len());
        let mut residuals = Vec::with_capacity(slots.len());
        for (at, &slot) in slots.iter().enumerate() {
            let start = slots.partition_point(|&other| kernel.place[other] < kernel.reach[slot]);
            let mut row = Vec::with_capacity(at - start);
            for (&other, (above, root)) in slots[start..at].iter().zip(&rows[start..]) {
                row.push((R::from(kernel.entry(slot, other)) - dot_of_ends(&row, above)) / *root);
            }
            let residual = R::from(kernel.diagonal[slot]) - R::dot(&row, &row);
            let pivot = residual + shift(kernel.diagonal[slot]).into();
            if pivot.float().is_nan() || pivot.float() <= 0.0 {
                return Err(slot);
            }
            rows.push((row, pivot.sqrt()));
            residuals.push(residual.float());
        }
        Ok(Self { slots, rows, residuals })
    }

    /// The diagonal entry of the shifted matrix's inverse, for the slot at a position.
    pub(super) fn inverse_diagonal(&self, at: usize) -> f64 {
        let mut column = vec![R::from(1.0) / self.rows[at].1];
        for (row, root) in &self.rows[at + 1..] {
            column.push((R::from(0.0) - dot_of_ends(row, &column)) / *root);
        }
        R::dot(&column, &column).float()
    }
}

/// The product of two vectors that end together, and are 0 before they start.
#[inline]
fn dot_of_ends<R: Real>(a: &[R], b: &[R]) -> R {
    let shared = a.len().min(b.len());
    R::dot(&a[a.len() - shared..], &b[b.len() - shared..])
}
