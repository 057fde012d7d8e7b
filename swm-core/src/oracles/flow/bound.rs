//! The bounds that prices put on the weight of every allocation.

use std::borrow::Cow;

use super::network::{NONE, Network, Pair};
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
    let mut sum = DualValue::default();
    for (item, &price) in prices.iter().enumerate() {
        sum.add_count(price, offers.item_minimum(item), offers.supply(item));
    }
    let mut scanner = Scanner::new(offers, &weights, &prices, 0);
    for agent in offers.agents() {
        let (needed, count) = (offers.minimum(agent), offers.capacity(agent));
        let floor = if needed > 0 { f64::NEG_INFINITY } else { 0.0 };
        let request = Request { count, floor, needed, level: 0.0, unlisted: count };
        let best = scanner.scan(agent, &prices, request, |_| Some(0.0), meter)?.0;
        if 0 < needed && needed < best.len() {
            best.select_nth_unstable_by(needed, |a, b| b.surplus.total_cmp(&a.surplus));
        }
        let taken =
            best.iter().enumerate().filter(|(rank, pair)| *rank < needed || pair.surplus > 0.0);
        taken.for_each(|(_, pair)| sum.add(pair.surplus));
    }
    Some((sum.rounded_up(), sum.magnitude))
}

/// The multiplier of each vertex, as it is reported. An agent has none, since it keeps its own counts.
/// An end that no allocation could pass has none either, which only lowers the bound.
pub(super) fn multipliers(offers: &Offers, network: &Network) -> Vec<f64> {
    let multiplier = |vertex: usize| {
        let own = &network.vertices[vertex];
        let has_most = match vertex.checked_sub(network.agent_count) {
            None => return 0.0,
            Some(item) if item < offers.item_count() => offers.is_scarce(item),
            Some(_) => own.most != NONE,
        };
        let multiplier = network.multiplier(vertex);
        if if multiplier > 0.0 { has_most } else { own.least > 0 } { multiplier } else { 0.0 }
    };
    (0..network.vertices.len()).map(multiplier).collect()
}

/// The objective of the flow's dual, rounded up: each vertex is filled as its multiplier favours, and
/// each pair is taken if its weight is above its ends' prices. The Lagrangian bound of the
/// [`multipliers`] is no higher.
///
/// `leaks` has, for each agent, the most by which a pair outside the network is above those prices.
pub(super) fn dual_objective(network: &Network, leaks: &[f64]) -> f64 {
    let mut sum = DualValue::default();
    for (vertex, own) in network.vertices.iter().enumerate() {
        sum.add_count(network.multiplier(vertex), own.least as usize, own.most as usize);
    }
    for Pair { ends, weight, .. } in network.pairs() {
        let surplus = weight - network.prices[ends[1] as usize];
        let gain = surplus - network.prices[ends[0] as usize] + f64::EPSILON * surplus.abs();
        // A price that has overflowed must not go unnoticed.
        if gain > 0.0 || gain.is_nan() {
            sum.add(gain);
        }
    }
    let most = |vertex: usize| f64::from(network.vertices[vertex].most);
    let by_agents: f64 = network.agents().map(|agent| most(agent) * leaks[agent]).sum();
    let supply: f64 = network.items().map(most).sum();
    sum.add(by_agents.min(supply * leaks.iter().copied().fold(0.0, f64::max)));
    sum.rounded_up()
}

#[derive(Default)]
struct DualValue {
    sum: CompensatedSum,
    magnitude: f64,
    terms: f64,
}

impl DualValue {
    fn add(&mut self, term: f64) {
        self.sum.add(&term);
        self.magnitude += term.abs();
        self.terms += 1.0;
    }

    fn add_count(&mut self, multiplier: f64, least: usize, most: usize) {
        self.add(multiplier * if multiplier > 0.0 { most } else { least } as f64);
    }

    /// Each term was rounded in proportion to its size, and so is the result. The rest is the
    /// compensated sum's own error.
    fn rounded_up(&self) -> f64 {
        let second_order = (self.terms * f64::EPSILON).powi(2) * self.magnitude;
        self.sum.get() + 3.0 * f64::EPSILON * self.magnitude + second_order
    }
}
