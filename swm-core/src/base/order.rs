//! Floats in order.

/// An `f64` that can be a key in a heap.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Key(pub(crate) f64);

impl Eq for Key {}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.total_cmp(&other.0)
    }
}

/// The sum of the `count` largest values. Reorders them.
pub(crate) fn sum_of_largest(values: &mut [f64], count: usize) -> f64 {
    if count < values.len() {
        values.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
    }
    values.iter().take(count).sum()
}

/// Whether it is finite and not negative.
#[inline]
#[allow(clippy::manual_range_contains, reason = "with no branch, a scan of many is vectorized")]
pub(crate) fn is_amount(number: f64) -> bool {
    (number >= 0.0) & (number < f64::INFINITY)
}
