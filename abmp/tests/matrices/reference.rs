//! The problem by its definition, in exact fractions, sharing no code with the crate.

use abmp::Instance;
use num_traits::Zero;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{BigRational, Number};

pub(crate) type Partition = Vec<Vec<usize>>;

pub(crate) fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

#[derive(Debug)]
pub(crate) struct Dense {
    pub(crate) rows: Vec<Vec<u8>>,
    pub(crate) weights: Vec<i64>,
}

impl Dense {
    /// Up to the given size. A third are uniform, and the others have heavy and weightless columns.
    pub(crate) fn random(seed: u64, rows: usize, columns: usize) -> Self {
        let mut rng = Pcg64::seed_from_u64(seed);
        let (rows, columns) = (rng.random_range(1..=rows), rng.random_range(1..=columns));
        let (density, empty) = (rng.random_range(0.2..0.8), rng.random_range(0..=columns / 2));
        let mut row =
            || (0..columns).map(|j| u8::from(j >= empty && rng.random_bool(density))).collect();
        let rows = (0..rows).map(|_| row()).collect();
        let choices: &[i64] = if seed.is_multiple_of(3) { &[1] } else { &[0, 1, 1, 2, 3, 7, 40] };
        let mut weights: Vec<_> =
            (0..columns).map(|_| choices[rng.random_range(0..choices.len())]).collect();
        weights[0] = weights[0].max(1);
        Self { rows, weights }
    }

    pub(crate) fn instance<T: Number>(&self) -> Instance<T> {
        let weights = self.weights.iter().map(|&weight| T::from_finite(weight as f64));
        Instance::from_dense(self.rows.clone()).unwrap().with_weights(weights).unwrap()
    }

    pub(crate) fn is_uniform(&self) -> bool {
        self.weights.iter().all(|&weight| weight == self.weights[0])
    }

    pub(crate) fn smooth_row(&self, row: usize, partition: &Partition) -> Vec<BigRational> {
        let mut entries = vec![BigRational::zero(); self.weights.len()];
        for bundle in partition {
            let mass: i64 = bundle.iter().map(|&j| self.weights[j]).sum();
            let ones = bundle.iter().map(|&j| self.weights[j] * i64::from(self.rows[row][j])).sum();
            bundle.iter().for_each(|&j| entries[j] = fraction(ones, mass.max(1)));
        }
        entries
    }

    pub(crate) fn revenue(&self, prices: &[BigRational]) -> BigRational {
        let total = self.weights.iter().sum();
        prices
            .iter()
            .zip(&self.weights)
            .map(|(price, &weight)| price * fraction(weight, total))
            .sum()
    }

    /// The best value over all partition schemes, by the set of column maxima that the rows can reach.
    pub(crate) fn optimum(&self) -> BigRational {
        let partitions = partitions(self.weights.len());
        let mut maxima =
            std::collections::BTreeSet::from([vec![BigRational::zero(); self.weights.len()]]);
        for row in 0..self.rows.len() {
            let smooth: Vec<_> =
                partitions.iter().map(|partition| self.smooth_row(row, partition)).collect();
            maxima =
                maxima.iter().flat_map(|old| smooth.iter().map(|new| larger(old, new))).collect();
        }
        maxima.iter().map(|prices| self.revenue(prices)).max().unwrap()
    }

    /// Every choice of a row with a 1 for each one-column.
    pub(crate) fn covers(&self) -> Vec<Vec<usize>> {
        let holders = |j: usize| (0..self.rows.len()).filter(move |&row| self.rows[row][j] == 1);
        let one_columns = (0..self.weights.len()).filter(|&j| holders(j).next().is_some());
        one_columns.fold(vec![vec![]], |covers, j| {
            covers
                .iter()
                .flat_map(|cover| holders(j).map(|row| [&cover[..], &[row]].concat()))
                .collect()
        })
    }
}

pub(crate) fn larger(first: &[BigRational], second: &[BigRational]) -> Vec<BigRational> {
    first.iter().zip(second).map(|(a, b)| a.max(b).clone()).collect()
}

/// All partitions of `0..count`.
pub(crate) fn partitions(count: usize) -> Vec<Partition> {
    (0..count).fold(vec![vec![]], |smaller, column| {
        let extend = |partition: &Partition, place: usize| {
            let mut partition = partition.clone();
            partition.resize(partition.len().max(place + 1), Vec::new());
            partition[place].push(column);
            partition
        };
        smaller.iter().flat_map(|p| (0..=p.len()).map(move |place| extend(p, place))).collect()
    })
}
