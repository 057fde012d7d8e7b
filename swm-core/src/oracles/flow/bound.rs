//! The bound that item prices put on the weight of every allocation.

use std::borrow::Cow;

use super::scan::{Request, Scanner};
use crate::instance::Offers;
use crate::runtime::Meter;

/// The Lagrangian bound, which holds for any prices, and the sum of the sizes of its terms. It is
/// rounded up past its own rounding errors, which stay small where large terms cancel.
///
/// Each item is sold as often as its price favours, and each agent takes its best surpluses. A
/// price below 0 counts as 0 on an item with no minimum, which only lowers the bound.
pub(crate) fn bound<'w>(
    offers: &Offers,
    weights: impl Fn(usize) -> Cow<'w, [f64]>,
    prices: &[f64],
    meter: &mut Meter,
) -> Option<(f64, f64)> {
    let useful = |(item, &price): (usize, &f64)| {
        if offers.item_minimum(item) > 0 { price } else { price.max(0.0) }
    };
    let prices: Vec<_> = prices.iter().enumerate().map(useful).collect();
    let mut sum = Tally::default();
    for (item, &price) in prices.iter().enumerate() {
        let sold = if price > 0.0 { offers.supply(item) } else { offers.item_minimum(item) } as f64;
        sum.add(sold * price);
    }
    let mut scanner = Scanner::new(offers, &weights, &prices, 0);
    for agent in offers.agents() {
        let (needed, count) = (offers.minimum(agent), offers.capacity(agent));
        let floor = if needed > 0 { f64::NEG_INFINITY } else { 0.0 };
        let request = Request { count, floor, needed, level: 0.0, unlisted: count };
        let best = scanner.scan(agent, &prices, request, |_| true, meter)?.0;
        if 0 < needed && needed < best.len() {
            best.select_nth_unstable_by(needed, |a, b| b.surplus.total_cmp(&a.surplus));
        }
        let taken =
            best.iter().enumerate().filter(|(rank, pair)| *rank < needed || pair.surplus > 0.0);
        taken.for_each(|(_, pair)| sum.add(pair.surplus));
    }
    // Each term was rounded once, and so is the result.
    Some((sum.total + sum.lost + 2.0 * f64::EPSILON * sum.magnitude + sum.doubt(), sum.magnitude))
}

/// A sum that keeps what rounding takes from it (Knuth's two-sum).
#[derive(Default)]
struct Tally {
    total: f64,
    lost: f64,
    magnitude: f64,
    count: f64,
}

impl Tally {
    fn add(&mut self, term: f64) {
        let total = self.total + term;
        let added = total - self.total;
        self.lost += (self.total - (total - added)) + (term - added);
        (self.total, self.magnitude, self.count) =
            (total, self.magnitude + term.abs(), self.count + 1.0);
    }

    /// The most that the sum of the losses has lost in turn.
    fn doubt(&self) -> f64 {
        (self.count * f64::EPSILON).powi(2) * self.magnitude
    }
}
