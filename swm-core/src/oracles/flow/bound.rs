//! The bound that item prices put on the weight of every allocation.

use std::borrow::Cow;

use super::scan::{Request, Scanner};
use crate::base::CompensatedSum;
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
    let (mut sum, mut magnitude, mut terms) = (CompensatedSum::default(), 0.0, 0.0);
    let mut add = |term: f64| {
        sum.add(&term);
        magnitude += term.abs();
        terms += 1.0;
    };
    for (item, &price) in prices.iter().enumerate() {
        let sold = if price > 0.0 { offers.supply(item) } else { offers.item_minimum(item) } as f64;
        add(sold * price);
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
        taken.for_each(|(_, pair)| add(pair.surplus));
    }
    // Each term was rounded once, and so is the result. The rest is the compensated sum's own error.
    let second_order = (terms * f64::EPSILON).powi(2) * magnitude;
    Some((sum.get() + 2.0 * f64::EPSILON * magnitude + second_order, magnitude))
}
