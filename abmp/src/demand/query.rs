//! A demand query, restated as a choice of what to mix.
//!
//! Start from the bundle of all the ones that are worth more than their price. To *keep* such a one
//! back for the mixed bundle costs its weight less its price, and to add a zero costs its price.
//! Kept ones of weight `x` and zeros of weight `y` then earn `xy/(x+y)`. The two sides of this
//! choice play the same part, so the rest of the module treats them alike.

use swm_core::Number;

/// Stands in for a positive weight that is too small for an `f64`.
pub(super) const TINY: f64 = 1e-300;

/// What a mixed bundle earns.
#[inline]
pub(super) fn mix(x: f64, y: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x * (y / (x + y)) }
}

/// A bound, with room to spare, on the relative error of a sum of `terms` positive floats.
pub(super) fn rounding(terms: usize) -> f64 {
    4.0 * (terms + 8) as f64 * f64::EPSILON
}

/// A row and checked prices.
pub(super) struct Query<'a, T> {
    /// The columns that hold a 1, in increasing order.
    pub(super) ones: &'a [usize],
    /// The weights, which sum to 1.
    pub(super) shares: &'a [T],
    /// A column's weight as it was given. Unlike its share, this is often a whole float.
    pub(super) given: &'a dyn Fn(usize) -> f64,
    pub(super) prices: &'a [T],
}

/// A column that may join the mixed bundle.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub(super) column: usize,
    pub(super) weight: f64,
    pub(super) cost: f64,
    /// The cost for each unit of weight.
    pub(super) ratio: f64,
}

/// The ones or the zeros. Columns that are not listed stay out of the mixed bundle.
#[derive(Default)]
pub(super) struct Side {
    /// The columns that are known to join.
    pub(super) taken: Vec<usize>,
    /// Their weight.
    pub(super) weight: f64,
    /// The columns that are still to be decided. Their true weights and costs are positive.
    pub(super) open: Vec<Offer>,
}

/// The open columns that join, among the ones and among the zeros.
pub(super) type Choice = [Vec<usize>; 2];

impl<T: Number> Query<'_, T> {
    /// The weight of the row's ones, which is the value of all columns.
    pub(super) fn mass(&self) -> f64 {
        self.ones.iter().map(|&column| self.shares[column].to_float()).sum()
    }

    /// The ones and the zeros, less the columns that cost more than they could earn alone.
    pub(super) fn sides(&self) -> [Side; 2] {
        let mut ones = self.ones.iter().copied().peekable();
        let columns = (0..self.prices.len()).filter(|column| ones.next_if_eq(column).is_none());
        let weighty = columns.filter(|&column| !self.shares[column].is_zero());
        let zeros = self.side(weighty.map(|c| (c, self.prices[c].clone())), self.mass() + TINY);

        let most = zeros.weight + zeros.open.iter().map(|offer| offer.weight).sum::<f64>();
        let costs = self.ones.iter().map(|&c| (c, self.shares[c].clone() - &self.prices[c]));
        [self.side(costs, most), zeros]
    }

    fn side(&self, costs: impl Iterator<Item = (usize, T)>, other_side: f64) -> Side {
        let mut side = Side::default();
        let generous = 1.0 + rounding(self.prices.len());
        for (column, cost) in costs {
            let weight = self.shares[column].to_float();
            if cost <= T::zero() {
                side.taken.push(column);
                side.weight += weight;
            } else if cost.to_float() <= mix(weight, other_side) * generous + TINY {
                let (weight, cost) = (weight.max(TINY), cost.to_float());
                side.open.push(Offer { column, weight, cost, ratio: cost / weight });
            }
        }
        side
    }

    /// The bundle that a choice stands for, and its utility by the definition.
    pub(super) fn bundle(&self, sides: &[Side; 2], choice: Choice) -> (Vec<usize>, T) {
        let [mut kept, mut bundle] = choice;
        kept.extend(&sides[0].taken);
        bundle.extend(&sides[1].taken);
        let (x, y) = (total(self.shares, &kept), total(self.shares, &bundle));
        let mixed = if x.is_zero() {
            bundle.clear();
            x
        } else {
            x.clone() * (y.clone() / (x + y))
        };

        let mut is_kept = vec![false; self.prices.len()];
        kept.iter().for_each(|&column| is_kept[column] = true);
        let zero_count = bundle.len();
        bundle.extend(self.ones.iter().filter(|&&column| !is_kept[column]));
        let value = mixed + total(self.shares, &bundle[zero_count..]);
        let utility = value - total(self.prices, &bundle);
        (bundle, utility)
    }
}

fn total<T: Number>(amounts: &[T], columns: &[usize]) -> T {
    columns.iter().fold(T::zero(), |sum, &column| sum + &amounts[column])
}
