//! The bound that item prices put on the weight of every allocation.

use std::borrow::Cow;

use super::scan::{Request, Scanner};
use crate::engine::{Meter, Offers};

/// The Lagrangian bound, which holds for any prices, and the sum of the sizes of its terms.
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
    let (mut total, mut magnitude) = (0.0, 0.0);
    for (item, &price) in prices.iter().enumerate() {
        let sold = if price > 0.0 { offers.supply(item) } else { offers.item_minimum(item) } as f64;
        (total, magnitude) = (total + sold * price, magnitude + sold * price.abs());
    }
    let mut scanner = Scanner::new(offers, &weights, &prices, 0);
    for agent in offers.agents() {
        let (needed, count) = (offers.minimum(agent), offers.capacity(agent));
        let floor = if needed > 0 { f64::NEG_INFINITY } else { 0.0 };
        let request = Request { count, floor, needed, level: 0.0 };
        let best = scanner.scan(agent, &prices, request, |_| true, meter)?.0;
        if 0 < needed && needed < best.len() {
            best.select_nth_unstable_by(needed, |a, b| b.surplus.total_cmp(&a.surplus));
        }
        let taken =
            best.iter().enumerate().filter(|(rank, pair)| *rank < needed || pair.surplus > 0.0);
        let add = |(sum, size): (f64, f64), surplus: f64| (sum + surplus, size + surplus.abs());
        let (sum, size) = taken.map(|(_, pair)| pair.surplus).fold((0.0, 0.0), add);
        (total, magnitude) = (total + sum, magnitude + size);
    }
    Some((total, magnitude))
}
