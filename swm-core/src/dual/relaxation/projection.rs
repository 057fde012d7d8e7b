//! Projects shares onto one row, by finding its multiplier: a continuous quadratic knapsack problem.
//!
//! The total of the shares is a falling, piecewise linear function of the multiplier, here called
//! the price. Newton's method finds its root in a pass or two from the last one.

use std::ops::RangeInclusive;

/// Prices move slowly, so only shares that are above 0 this far below the last one are looked at first.
const PRICE_DRIFT: f64 = 0.1;
/// Newton's method stops once the total is within this share of one size, or after so many steps.
const PRECISION: f64 = 1e-6;
const MOST_STEPS: u32 = 40;

/// A share that falls by `step` for each unit of price, stays within `0..=1`, and counts `size`.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub(super) free: f64,
    pub(super) step: f64,
    pub(super) size: f64,
}

impl Variable {
    #[inline]
    pub(super) fn at(self, price: f64) -> f64 {
        (self.free - self.step * price).clamp(0.0, 1.0)
    }
}

/// Scratch space for the shares that compete for one total.
#[derive(Default)]
pub(super) struct Projection(Vec<Variable>);

impl Projection {
    /// A price at which the `count` shares add up to within `range`: 0 if they do as they
    /// are, and otherwise one that puts them at the nearer end. If they cannot get there, it
    /// takes them as near as they come.
    #[inline]
    pub(super) fn multiplier(
        &mut self,
        shares: impl Iterator<Item = Variable> + Clone,
        count: usize,
        range: RangeInclusive<f64>,
        guess: f64,
    ) -> f64 {
        let (least, most) = range.into_inner();
        let near = guess - PRICE_DRIFT * guess.abs();
        let (few, total) = self.gather(count, shares.clone(), near, 0.0);
        let end = if guess < 0.0 { least } else { most };
        if total > end {
            let price = near + clearing_price(few, end, guess - near);
            if guess >= 0.0 || price <= 0.0 {
                return price;
            }
        } else if guess == 0.0 && total >= least {
            return 0.0;
        }
        let (all, total) =
            self.gather(count, shares, 0.0, if least > 0.0 { f64::NEG_INFINITY } else { 0.0 });
        if total >= least {
            return if total > most { clearing_price(all, most, guess.max(0.0)) } else { 0.0 };
        }
        // What the shares lack of 1 must fit what their sizes exceed the least by.
        all.iter_mut().for_each(|share| share.free = 1.0 - share.free);
        let sizes: f64 = all.iter().map(|share| share.size).sum();
        -clearing_price(all, sizes - least, (-guess).max(0.0))
    }

    /// Those of the shares that are above `floor` once they have paid `price`, and their total.
    #[inline]
    fn gather(
        &mut self,
        count: usize,
        shares: impl Iterator<Item = Variable>,
        price: f64,
        floor: f64,
    ) -> (&mut [Variable], f64) {
        if self.0.len() < count {
            self.0.resize(count, Variable { free: 0.0, step: 0.0, size: 0.0 });
        }
        // Writing first and counting after avoids a branch that cannot be predicted.
        let len = shares.fold(0, |len, share| {
            let free = share.free - share.step * price;
            self.0[len] = Variable { free, ..share };
            len + usize::from(free > floor)
        });
        let total = self.0[..len].iter().map(|share| share.size * share.at(0.0)).sum();
        (&mut self.0[..len], total)
    }
}

/// A price at which the shares add up to about `total`, or 0 if they fit as they are: Newton's
/// method from `guess`, kept inside a bracket.
fn clearing_price(shares: &[Variable], total: f64, guess: f64) -> f64 {
    let choke = || shares.iter().map(|share| share.free / share.step).fold(0.0, f64::max);
    if total < 0.0 {
        return choke().max(guess);
    }
    let (mut low, mut high, mut price) = (None, None, guess);
    let precision = PRECISION * shares.first().map_or(1.0, |share| share.size);
    for _ in 0..MOST_STEPS {
        let (mut excess, mut slope) = (-total, 0.0);
        for share in shares {
            let own = share.at(price);
            excess += share.size * own;
            slope += share.size * share.step * f64::from(u8::from((own > 0.0) & (own < 1.0)));
        }
        if excess.abs() <= precision || (excess < 0.0 && price == 0.0) {
            break;
        }
        *if excess > 0.0 { &mut low } else { &mut high } = Some(price);
        let newton = price + excess / slope;
        price = match low {
            None => newton.max(0.0),
            Some(low) if low < newton && newton < high.unwrap_or(f64::INFINITY) => newton,
            Some(low) => low.midpoint(*high.get_or_insert_with(choke)),
        };
    }
    price
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_price_from_any_guess() {
        let shares =
            [3.0, 2.5, -1.0, 2.25, 0.5].map(|free| Variable { free, step: 2.0, size: 1.0 });
        for guess in [-2.0, 0.0, 0.3, 1.0, 50.0] {
            let price =
                |range| Projection::default().multiplier(shares.into_iter(), 5, range, guess);
            assert!((price(0.0..=2.0) - 0.9375).abs() < 1e-6);
            assert_eq!(price(3.0..=4.0), 0.0);
            assert!((price(4.5..=5.0) + 0.75).abs() < 1e-6);
        }
    }
}
