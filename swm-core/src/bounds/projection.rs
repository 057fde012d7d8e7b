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

/// The shares that compete for one supply or one capacity.
#[derive(Default)]
pub(super) struct Claims {
    buffer: Vec<Share>,
    len: usize,
}

impl Claims {
    /// Takes `count` shares, and keeps those that are positive when free.
    #[inline]
    pub(super) fn set(&mut self, count: usize, shares: impl Iterator<Item = Share>) {
        if self.buffer.len() < count {
            self.buffer.resize(count, Share { free: 0.0, step: 0.0 });
        }
        // Writing first and counting after avoids a branch that cannot be predicted.
        self.len = shares.fold(0, |len, share| {
            self.buffer[len] = share;
            len + usize::from(share.free > 0.0)
        });
    }

    /// A price at which the shares add up to about `total`, or 0 if they fit as they are: Newton's
    /// method from `guess`, kept inside a bracket.
    pub(super) fn clearing_price(&self, total: f64, guess: f64) -> f64 {
        let shares = &self.buffer[..self.len];
        let (mut low, mut high, mut price) = (None, None, guess);
        for _ in 0..40 {
            let (mut excess, mut slope) = (-total, 0.0);
            for share in shares {
                let size = share.at(price);
                excess += size;
                slope += share.step * f64::from(u8::from((size > 0.0) & (size < 1.0)));
            }
            if excess.abs() <= 1e-6 || (excess < 0.0 && price == 0.0) {
                break;
            }
            *if excess > 0.0 { &mut low } else { &mut high } = Some(price);
            let newton = price + excess / slope;
            let choke = || shares.iter().map(|share| share.free / share.step).fold(0.0, f64::max);
            price = match low {
                None => newton.max(0.0),
                Some(low) if low < newton && newton < high.unwrap_or(f64::INFINITY) => newton,
                Some(low) => low.midpoint(*high.get_or_insert_with(choke)),
            };
        }
        price
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_price_from_any_guess() {
        let mut claims = Claims::default();
        claims
            .set(5, [3.0, 2.5, -1.0, 2.25, 0.5].map(|free| Share { free, step: 2.0 }).into_iter());
        for guess in [0.0, 0.3, 1.0, 50.0] {
            assert!((claims.clearing_price(2.0, guess) - 0.9375).abs() < 1e-6);
            assert_eq!(claims.clearing_price(4.0, guess), 0.0);
        }
    }
}
