//! The price at which shares fit a count or a limit.

/// A share that falls by `step` for each unit of price, stays within `0..=1`, and counts `size`.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) free: f64,
    pub(super) step: f64,
    pub(super) size: f64,
}

impl Share {
    #[inline]
    pub(super) fn at(self, price: f64) -> f64 {
        (self.free - self.step * price).clamp(0.0, 1.0)
    }
}

/// Scratch space for the shares that compete for one total.
#[derive(Default)]
pub(super) struct Claims(Vec<Share>);

impl Claims {
    /// A price at which the `count` shares add up to between `least` and `most`: 0 if they do as they
    /// are, and otherwise one that puts them at the nearer end. If they cannot get there, it is a
    /// step beyond `guess`, so that the prices of an infeasible problem grow without end.
    #[inline]
    pub(super) fn price(
        &mut self,
        (count, shares): (usize, impl Iterator<Item = Share>),
        (least, most): (f64, f64),
        guess: f64,
    ) -> f64 {
        if self.0.len() < count {
            self.0.resize(count, Share { free: 0.0, step: 0.0, size: 0.0 });
        }
        // Writing first and counting after avoids a branch that cannot be predicted.
        let floor = if least > 0.0 { f64::NEG_INFINITY } else { 0.0 };
        let len = shares.fold(0, |len, share| {
            self.0[len] = share;
            len + usize::from(share.free > floor)
        });
        let shares = &mut self.0[..len];
        if least > 0.0 && shares.iter().map(|share| share.size * share.at(0.0)).sum::<f64>() < least
        {
            // What the shares lack of 1 must fit what their sizes exceed the least by.
            shares.iter_mut().for_each(|share| share.free = 1.0 - share.free);
            let sizes: f64 = shares.iter().map(|share| share.size).sum();
            return -clearing_price(shares, sizes - least, (-guess).max(0.0));
        }
        if most < f64::INFINITY { clearing_price(shares, most, guess.max(0.0)) } else { 0.0 }
    }
}

/// A price at which the shares add up to about `total`, or 0 if they fit as they are: Newton's
/// method from `guess`, kept inside a bracket.
fn clearing_price(shares: &[Share], total: f64, guess: f64) -> f64 {
    let choke = || shares.iter().map(|share| share.free / share.step).fold(0.0, f64::max);
    if total < 0.0 {
        return choke().max(guess);
    }
    let (mut low, mut high, mut price) = (None, None, guess);
    let precision = 1e-6 * shares.first().map_or(1.0, |share| share.size);
    for _ in 0..40 {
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
        let shares = [3.0, 2.5, -1.0, 2.25, 0.5].map(|free| Share { free, step: 2.0, size: 1.0 });
        for guess in [-2.0, 0.0, 0.3, 1.0, 50.0] {
            let price = |range| Claims::default().price((5, shares.into_iter()), range, guess);
            assert!((price((0.0, 2.0)) - 0.9375).abs() < 1e-6);
            assert_eq!(price((3.0, 4.0)), 0.0);
            assert!((price((4.5, 5.0)) + 0.75).abs() < 1e-6);
        }
    }
}
