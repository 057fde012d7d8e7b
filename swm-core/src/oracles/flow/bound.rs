//! The Lagrangian bound that prices and multipliers put on the weight of every allocation.
//!
//! Each item is sold as often as its price favours, each row is filled as its multiplier favours, and
//! each agent takes its best surpluses within its own counts. That holds for any prices.

use std::borrow::Cow;

use super::Program;
use super::best::PricedPair;
use super::model::{Charges, Model};
use super::network::{NONE, Network};
use super::scan::{Request, Scanner};
use crate::base::CompensatedSum;
use crate::instance::Offers;
use crate::runtime::Meter;

/// A surplus under nested rows takes fewer roundings than this, beyond those in its rows' prices.
const ROUNDINGS: f64 = 8.0;

/// The bound at these prices of the items, and the sum of the sizes of its terms. It is rounded up past
/// its own rounding errors, which stay small where large terms cancel.
///
/// A price below 0 counts as 0 on an item with no minimum, which only lowers the bound.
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
    let mut sum = Lagrangian::default();
    for (item, &price) in prices.iter().enumerate() {
        sum.add_count(price, offers.item_minimum(item), offers.supply(item));
    }
    let program = Program { offers, weights: &weights, nested: None };
    sum.add_agents(program, &prices, |_| 0.0, |_, _| 0.0, meter)?;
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

/// The bound at these `multipliers` of the vertices.
pub(super) fn nested_bound(
    program: Program,
    model: &Model,
    multipliers: &[f64],
    meter: &mut Meter,
) -> Option<f64> {
    let (network, mut sum) = (&model.network, Lagrangian::default());
    // For each vertex: its price, and the sizes of the sums that led to it.
    let (mut prices, mut sizes) = (multipliers.to_vec(), vec![0.0; multipliers.len()]);
    for vertex in network.top_down() {
        let own = &network.vertices[vertex];
        sum.add_count(multipliers[vertex], own.least as usize, own.most as usize);
        if own.parent != NONE {
            prices[vertex] += prices[own.parent as usize];
            sizes[vertex] = sizes[own.parent as usize];
        }
        sizes[vertex] += prices[vertex].abs();
    }
    let largest = sizes.into_iter().filter(|_| program.nested.is_some()).fold(0.0, f64::max);
    let (charges, error) = (Charges::new(model, prices), 2.0 * ROUNDINGS * f64::EPSILON * largest);
    let of_agent = |agent| charges.of_agent(agent) - error;
    let surcharge = |agent, item| charges.surcharge(agent, item);
    sum.add_agents(program, charges.of_items(), of_agent, surcharge, meter)?;
    Some(sum.rounded_up())
}

#[derive(Default)]
struct Lagrangian {
    sum: CompensatedSum,
    magnitude: f64,
    terms: f64,
}

impl Lagrangian {
    fn add(&mut self, term: f64) {
        self.sum.add(&term);
        self.magnitude += term.abs();
        self.terms += 1.0;
    }

    fn add_count(&mut self, multiplier: f64, least: usize, most: usize) {
        self.add(multiplier * if multiplier > 0.0 { most } else { least } as f64);
    }

    /// Adds each agent's best surpluses, less what is charged to the agent and to the pair.
    fn add_agents(
        &mut self,
        Program { offers, weights, .. }: Program,
        prices: &[f64],
        charge: impl Fn(usize) -> f64,
        surcharge: impl Fn(usize, u32) -> f64,
        meter: &mut Meter,
    ) -> Option<()> {
        let mut scanner = Scanner::new(offers, weights, prices, 0);
        for agent in offers.agents() {
            let (needed, count) = (offers.minimum(agent), offers.capacity(agent));
            let level = charge(agent);
            let floor = if needed > 0 { f64::NEG_INFINITY } else { level };
            let request = Request { count, floor, needed, level, unlisted: count };
            let surcharge = |pair: PricedPair| Some(surcharge(agent, pair.item));
            let best = scanner.scan(agent, prices, request, surcharge, meter)?.0;
            if 0 < needed && needed < best.len() {
                best.select_nth_unstable_by(needed, |a, b| b.surplus.total_cmp(&a.surplus));
            }
            for (rank, pair) in best.iter().enumerate() {
                if rank < needed || pair.surplus > level {
                    self.add(pair.surplus - level);
                }
            }
        }
        Some(())
    }

    /// Each term was rounded in proportion to its size, and so is the result. The rest is the
    /// compensated sum's own error.
    fn rounded_up(&self) -> f64 {
        let second_order = (self.terms * f64::EPSILON).powi(2) * self.magnitude;
        self.sum.get() + 3.0 * f64::EPSILON * self.magnitude + second_order
    }
}
