//! A solver for packing LPs that can stop at any moment, and start from its last solution.
//!
//! It is the primal-dual hybrid gradient method with Halpern's anchoring and restarts (Lu and Yang,
//! 2024). An iteration is one pass over the matrix. A factorization, as LP libraries make, can take
//! many seconds and cannot be interrupted.

use crate::runtime::Meter;

/// A solve that has not converged after this many iterations has failed.
const MOST_ITERATIONS: u32 = 1_000_000;
/// The iterations between two looks at the gap.
const ROUND: u32 = 32;

/// Maximizes the value of the columns' weights, where each row's use is at most its limit.
pub(super) struct PackingLp {
    pub(super) limits: Vec<f64>,
    pub(super) columns: Vec<Column>,
}

pub(super) struct Column {
    pub(super) value: f64,
    /// Rows, and how much of each it uses. The last is a row of limit 1 that it uses once.
    pub(super) uses: Vec<(u32, f64)>,
}

/// A weight for each column and a price for each row.
#[derive(Clone)]
pub(super) struct Point {
    pub(super) weights: Vec<f64>,
    pub(super) prices: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LpStatus {
    Solved,
    /// The meter ran out.
    Halted,
    Failed,
}

impl Column {
    pub(super) fn surplus(&self, prices: &[f64]) -> f64 {
        self.value - self.uses.iter().map(|&(row, used)| used * prices[row as usize]).sum::<f64>()
    }
}

impl PackingLp {
    /// Improves `best`, whose weights are and stay feasible, until the relative gap is at most `gap`.
    pub(super) fn solve(&self, best: &mut Point, gap: f64, meter: &mut Meter) -> LpStatus {
        let entries: usize = self.columns.iter().map(|column| 2 + column.uses.len()).sum();
        let work = 2.0 * (entries + self.limits.len()) as f64;
        let (mut steps, mut point) = (Steps::new(self), best.clone());
        let (mut anchor, mut image) = (point.clone(), point.clone());
        let (mut value, mut bound) = (self.value(&best.weights), self.bound(&best.prices));
        // Since the last restart: the iterations, and the first and the latest length of a move.
        let (mut age, mut first, mut latest) = (0, 0.0, f64::INFINITY);
        for iteration in 1..=MOST_ITERATIONS {
            if bound - value <= gap * value {
                return LpStatus::Solved;
            } else if meter.spend(work).is_none() {
                return LpStatus::Halted;
            }
            self.iterate(&point, &mut image, &steps);
            age += 1;
            if age == 1 {
                first = steps.length(&point, &image);
            }
            if iteration.is_multiple_of(ROUND) {
                let weights = self.made_feasible(&image.weights);
                if self.value(&weights) > value {
                    (value, best.weights) = (self.value(&weights), weights);
                }
                if self.bound(&image.prices) < bound {
                    (bound, best.prices) = (self.bound(&image.prices), image.prices.clone());
                }
                let before = std::mem::replace(&mut latest, steps.length(&point, &image));
                let has_turned = latest <= 0.8 * first && latest > before;
                if !latest.is_finite() {
                    break;
                } else if latest <= 0.2 * first || has_turned || 3 * age >= iteration {
                    steps.balance(&anchor, &image);
                    (point, anchor) = (image.clone(), image.clone());
                    (age, latest) = (0, f64::INFINITY);
                    continue;
                }
            }
            let pull = 1.0 / f64::from(age + 1);
            reflect(&mut point.weights, &image.weights, &anchor.weights, pull);
            reflect(&mut point.prices, &image.prices, &anchor.prices, pull);
        }
        LpStatus::Failed
    }

    fn iterate(&self, point: &Point, image: &mut Point, steps: &Steps) {
        let excess = &mut image.prices;
        excess.iter_mut().zip(&self.limits).for_each(|(excess, limit)| *excess = -limit);
        for (at, (column, &old)) in self.columns.iter().zip(&point.weights).enumerate() {
            let step = steps.of_weights[at] / steps.balance;
            image.weights[at] = (old + step * column.surplus(&point.prices)).max(0.0);
            let ahead = 2.0 * image.weights[at] - old;
            if ahead != 0.0 {
                column.uses.iter().for_each(|&(row, used)| excess[row as usize] += used * ahead);
            }
        }
        for ((excess, price), step) in excess.iter_mut().zip(&point.prices).zip(&steps.of_prices) {
            *excess = (price + step * steps.balance * *excess).max(0.0);
        }
    }

    fn value(&self, weights: &[f64]) -> f64 {
        self.columns.iter().zip(weights).map(|(column, weight)| column.value * weight).sum()
    }

    /// The limits at these prices, once each column's last row has taken on its surplus.
    fn bound(&self, prices: &[f64]) -> f64 {
        let mut raised = prices.to_vec();
        for column in &self.columns {
            let Some(&(row, _)) = column.uses.last() else { continue };
            let row = row as usize;
            raised[row] = raised[row].max(prices[row] + column.surplus(prices));
        }
        raised.iter().zip(&self.limits).map(|(price, limit)| price * limit).sum()
    }

    /// Shrinks each weight by as much as the fullest of its rows is over its limit.
    fn made_feasible(&self, weights: &[f64]) -> Vec<f64> {
        let mut loads = vec![0.0; self.limits.len()];
        for (column, weight) in self.columns.iter().zip(weights) {
            column.uses.iter().for_each(|&(row, used)| loads[row as usize] += used * weight);
        }
        let fullness = |&(row, _): &(u32, f64)| loads[row as usize] / self.limits[row as usize];
        let excess = |column: &Column| column.uses.iter().map(fullness).fold(1.0, f64::max);
        self.columns.iter().zip(weights).map(|(column, weight)| weight / excess(column)).collect()
    }
}

/// Goes to the far side of the image, and is pulled back towards the anchor.
fn reflect(point: &mut [f64], image: &[f64], anchor: &[f64], pull: f64) {
    for ((own, image), anchor) in point.iter_mut().zip(image).zip(anchor) {
        *own = (1.0 - pull) * (2.0 * image - *own) + pull * anchor;
    }
}

/// Step sizes that converge for any matrix (Pock and Chambolle, 2011).
struct Steps {
    of_weights: Vec<f64>,
    of_prices: Vec<f64>,
    /// Lengthens the prices' steps, and shortens the weights'.
    balance: f64,
}

impl Steps {
    fn new(packing: &PackingLp) -> Self {
        let PackingLp { limits, columns } = packing;
        let mut totals = vec![0.0; limits.len()];
        let uses = columns.iter().flat_map(|column| &column.uses);
        uses.for_each(|&(row, used)| totals[row as usize] += used);
        let size = |column: &Column| -> f64 {
            column.uses.iter().map(|&(row, used)| used / limits[row as usize]).sum()
        };
        let of_price = |(total, limit): (&f64, &f64)| 1.0 / (total.max(1.0) * limit);
        Self {
            of_weights: columns.iter().map(|column| 0.99 / size(column)).collect(),
            of_prices: totals.iter().zip(limits).map(of_price).collect(),
            balance: 1.0,
        }
    }

    /// The squares of how far the weights and the prices are apart.
    fn distances(&self, from: &Point, to: &Point) -> (f64, f64) {
        let apart = |from: &[f64], to: &[f64], steps: &[f64]| -> f64 {
            from.iter().zip(to).zip(steps).map(|((a, b), step)| (a - b).powi(2) / step).sum()
        };
        let weights = apart(&from.weights, &to.weights, &self.of_weights);
        (weights, apart(&from.prices, &to.prices, &self.of_prices))
    }

    fn length(&self, from: &Point, to: &Point) -> f64 {
        let (weights, prices) = self.distances(from, to);
        (weights * self.balance + prices / self.balance).sqrt()
    }

    /// Leans towards the balance at which weights and prices would have gone equally far.
    fn balance(&mut self, from: &Point, to: &Point) {
        let (weights, prices) = self.distances(from, to);
        let even = (prices / weights).sqrt();
        if even.is_normal() {
            self.balance = (self.balance * even).sqrt().clamp(1e-8, 1e8);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Budget;
    use crate::state::Market;
    use crate::{Problem, Settings};

    /// Three agents each want two of three items. Half of each bundle fits.
    fn solve(values: [f64; 3], budget: Budget) -> (LpStatus, Point) {
        let column = |i: u32| Column {
            value: values[i as usize],
            uses: vec![(i, 1.0), ((i + 1) % 3, 1.0), (3 + i, 1.0)],
        };
        let packing = PackingLp { limits: vec![1.0; 6], columns: (0..3).map(column).collect() };
        let problem: Problem = Problem::new(0, []).unwrap();
        let market = Market::new(&problem, &Settings::new());
        let mut point = Point { weights: vec![1.0, 0.0, 0.0], prices: vec![0.0; 6] };
        (packing.solve(&mut point, 1e-10, &mut market.meter(budget)), point)
    }

    #[test]
    fn it_finds_the_weights_and_the_prices() {
        let (status, Point { weights, prices }) = solve([3.0, 4.0, 5.0], Budget::UNLIMITED);
        assert_eq!(status, LpStatus::Solved);
        let expected = [0.5, 0.5, 0.5, 2.0, 1.0, 3.0, 0.0, 0.0, 0.0];
        assert!(weights.iter().chain(&prices).zip(expected).all(|(a, b)| (a - b).abs() < 1e-6));
    }

    #[test]
    fn a_halt_or_a_failure_is_named_and_keeps_feasible_weights() {
        let halted = solve([3.0, 4.0, 5.0], Budget::new(1.0, 1.0));
        let failed = solve([3.0, f64::INFINITY, 5.0], Budget::UNLIMITED);
        assert_eq!((halted.0, failed.0), (LpStatus::Halted, LpStatus::Failed));
        assert!([halted.1, failed.1].iter().all(|point| point.weights == [1.0, 0.0, 0.0]));
    }
}
