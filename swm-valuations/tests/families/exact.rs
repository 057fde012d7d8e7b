//! The definitions that take more than a line, in exact fractions.

use num_traits::{One, Zero};
use swm_core::{BigRational, Number};

pub(crate) fn bundles(items: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..1 << items).map(move |mask| (0..items).filter(|item| mask >> item & 1 == 1).collect())
}

pub(crate) fn exact(number: &impl Number) -> BigRational {
    number.to_rational().unwrap()
}

/// ln det(I + K) on the bundle, with only the logarithm rounded.
pub(crate) fn log_determinant(kernel: &[Vec<f64>], bundle: &[usize]) -> f64 {
    let entry = |i: usize, j: usize| exact(&kernel[i][j]) + exact(&f64::from(i == j));
    let mut rows: Vec<Vec<_>> =
        bundle.iter().map(|&i| bundle.iter().map(|&j| entry(i, j)).collect()).collect();
    let mut determinant = BigRational::one();
    while let Some(mut last) = rows.pop() {
        let pivot = last.pop().unwrap();
        for row in &mut rows {
            let factor = row.pop().unwrap() / &pivot;
            row.iter_mut().zip(&last).for_each(|(entry, other)| *entry -= &factor * other);
        }
        determinant *= pivot;
    }
    (determinant - BigRational::one()).to_float().ln_1p()
}

/// The best of all ways to seat the items, with the seats in the mask `taken` gone.
pub(crate) fn best_seating(
    weights: &[Vec<BigRational>],
    items: &[usize],
    taken: usize,
) -> BigRational {
    let Some((&item, rest)) = items.split_first() else { return BigRational::zero() };
    let seats = weights[item].iter().enumerate();
    let free = seats.filter(|(seat, weight)| taken >> seat & 1 == 0 && !weight.is_zero());
    let seated = free.map(|(seat, weight)| best_seating(weights, rest, taken | 1 << seat) + weight);
    seated.fold(best_seating(weights, rest, taken), Ord::max)
}

/// How many of the edges join two components when they come.
pub(crate) fn forest_size(edges: impl Iterator<Item = (usize, usize)>, nodes: usize) -> usize {
    let mut labels: Vec<_> = (0..nodes).collect();
    let joins = |&(a, b): &(usize, usize)| {
        let (from, to) = (labels[a], labels[b]);
        labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
        from != to
    };
    edges.filter(joins).count()
}
