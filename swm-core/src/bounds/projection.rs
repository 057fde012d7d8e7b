//! The price at which shares fit a supply or a capacity.

/// A share that falls by `step` for each unit of price, and stays within `0..=1`.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) free: f64,
    pub(super) step: f64,
}

impl Share {
    #[inline]
    pub(super) fn at(self, price: f64) -> f64 {
        (self.free - self.step * price).clamp(0.0, 1.0)
    }
}

/// A price at which the shares add up to about `total`, or 0 if they fit as they are.
///
/// Newton's method from `guess`, kept inside a bracket. Leave out shares that are 0 when free.
pub(super) fn clearing_price(shares: &[Share], total: f64, guess: f64) -> f64 {
    let (mut low, mut high, mut price) = (None, None, guess);
    for _ in 0..40 {
        let (mut excess, mut slope) = (-total, 0.0);
        for share in shares {
            let size = share.at(price);
            excess += size;
            slope += if size > 0.0 && size < 1.0 { share.step } else { 0.0 };
        }
        if excess.abs() <= 1e-6 || (excess < 0.0 && price == 0.0) {
            break;
        }
        *if excess > 0.0 { &mut low } else { &mut high } = Some(price);
        let choke = || shares.iter().map(|share| share.free / share.step).fold(0.0, f64::max);
        let (newton, high) = (price + excess / slope, *high.get_or_insert_with(choke));
        price = match low {
            None => newton.max(0.0),
            Some(low) if low < newton && newton < high => newton,
            Some(low) => low.midpoint(high),
        };
    }
    price
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_price_from_any_guess() {
        let shares = [3.0, 2.5, 2.25, 0.5].map(|free| Share { free, step: 2.0 });
        for guess in [0.0, 0.3, 1.0, 50.0] {
            assert!((clearing_price(&shares, 2.0, guess) - 0.9375).abs() < 1e-6);
            assert_eq!(clearing_price(&shares, 4.0, guess), 0.0);
        }
    }
}
