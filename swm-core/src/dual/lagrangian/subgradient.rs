//! Subgradient descent on the prices, with Polyak's step length and a smoothed direction.

use super::{Lagrangian, Subproblem};
use crate::oracles::demand::Bid;
use crate::runtime::Meter;

/// How much of the newest excess demand goes into the direction of descent.
const SMOOTHING: f64 = 0.45;
/// A round stalls unless it closes this share of the distance to the target.
const LEAST_PROGRESS: f64 = 0.01;
/// No price goes past this, so that sums of prices stay finite.
const HIGHEST_PRICE: f64 = 1e300;
/// The surrogate row is scaled to have a multiplier of about 1.
const HIGHEST_MULTIPLIER: f64 = 1e6;

/// Where a descent is going, and how long it tries.
#[derive(Clone, Copy)]
pub(crate) struct Descent {
    /// The bound at which it ends.
    pub(crate) target: f64,
    /// Steps halve after this many stalled rounds. More patience also allows shorter steps.
    pub(crate) patience: u32,
}

/// The items that are interchangeable, and so keep one price.
#[derive(Clone, Copy, Default)]
struct ItemClass {
    demand: f64,
    needed: f64,
    spare: f64,
    /// How many of its items have a spare unit.
    size: f64,
}

impl<'a> Lagrangian<'a> {
    /// Lowers the bound on the subproblem until it reaches the target, the steps have become too
    /// short, or the meter runs out. Shows each round's bids to `watch`, and returns the lowest bound.
    pub(crate) fn descend(
        &mut self,
        subproblem: &mut Subproblem<'a>,
        Descent { target, patience }: Descent,
        meter: &mut Meter,
        mut watch: impl FnMut(&[Bid]),
    ) -> f64 {
        let (mut lowest, mut best_prices) = (f64::INFINITY, self.prices.clone());
        let mut best_multiplier = self.surrogate_multiplier;
        // The surrogate row moves as an item would whose price is its largest charge.
        let largest_charge =
            self.surrogate.charges.iter().fold(0.0, |most, own| own.abs().max(most));
        let (mut step_scale, mut stalled) = (1.0, 0);
        let (mut direction, mut smoothing) = (vec![0.0; self.prices.len()], 1.0);
        while let Some(bound) = self.evaluate(subproblem) {
            watch(&self.bids);
            stalled += 1;
            if bound < lowest {
                if lowest - bound > LEAST_PROGRESS * (bound - target) {
                    stalled = 0;
                }
                lowest = bound;
                best_prices.copy_from_slice(&self.prices);
                best_multiplier = self.surrogate_multiplier;
            }
            if stalled >= patience {
                (step_scale, stalled) = (step_scale / 2.0, 0);
            }
            let is_over = lowest <= target || step_scale < 2.0 / f64::from(patience * patience);
            if meter.spend(self.work).is_none() || is_over {
                break;
            }
            let excess = if largest_charge > 0.0 {
                self.surrogate_excess(subproblem) / largest_charge
            } else {
                0.0
            };
            let norm =
                self.turn(subproblem, &mut direction, smoothing) + largest_charge * excess * excess;
            let length = step_scale * (bound - target) / norm;
            if !length.is_finite() {
                break; // Demand and supply are in balance.
            }
            self.move_prices(subproblem, &direction, length);
            self.surrogate_multiplier =
                (self.surrogate_multiplier + length * excess).clamp(0.0, HIGHEST_MULTIPLIER);
            smoothing = SMOOTHING;
        }
        (self.prices, self.surrogate_multiplier) = (best_prices, best_multiplier);
        lowest
    }

    /// How far the bids are past the surrogate row, or within it while it has a multiplier.
    fn surrogate_excess(&self, subproblem: &Subproblem) -> f64 {
        let charges = self.bids.iter().flat_map(|bid| &bid.offers).map(|&offer| self.charge(offer));
        let excess = charges.sum::<f64>() - self.surrogate_room(subproblem);
        if self.surrogate_multiplier > 0.0 { excess } else { excess.max(0.0) }
    }

    /// Turns `direction` towards the excess demand, and returns its squared norm.
    fn turn(&self, subproblem: &Subproblem, direction: &mut [f64], smoothing: f64) -> f64 {
        let (excess, mut norm) = (self.excess_demand(subproblem), 0.0);
        for (item, direction) in direction.iter_mut().enumerate() {
            *direction += smoothing * (excess[item] - *direction);
            if self.prices[item] == 0.0 && subproblem.units(item).0 == 0.0 {
                *direction = direction.max(0.0);
            }
            // Excesses of opposite sign cancel in the direction, which must not lengthen the step.
            norm += self.scales[item] * direction.powi(2).max(smoothing * excess[item].powi(2));
        }
        norm
    }

    fn move_prices(&mut self, subproblem: &Subproblem, direction: &[f64], length: f64) {
        for (item, (price, &scale)) in self.prices.iter_mut().zip(&self.scales).enumerate() {
            // The bound has a kink at 0, unless the item's count is fixed.
            let (needed, spare) = subproblem.units(item);
            let is_free = needed > 0.0 && (needed == spare || *price <= 0.0);
            let lowest = if is_free { -HIGHEST_PRICE } else { 0.0 };
            let highest = match *price < 0.0 && needed < spare {
                true => 0.0,
                false if self.is_packing => scale,
                false => HIGHEST_PRICE,
            };
            *price = (*price + length * scale * direction[item]).max(lowest).min(highest);
        }
    }

    /// Demand less the units that the price calls for, averaged over each class of items.
    fn excess_demand(&self, subproblem: &Subproblem) -> Vec<f64> {
        let (offers, items) = (self.market.offers, 0..self.prices.len());
        let mut classes = vec![ItemClass::default(); self.prices.len()];
        for item in items.clone() {
            let ((needed, spare), class) = (subproblem.units(item), &mut classes[self.twins[item]]);
            class.needed += needed;
            class.spare += spare;
            class.size += spare.min(1.0);
        }
        for &offer in self.bids.iter().flat_map(|bid| &bid.offers) {
            classes[self.twins[offers.item(offer)]].demand += 1.0;
        }
        let mean = |item: usize| {
            let ItemClass { demand, needed, spare, size } = classes[self.twins[item]];
            let called_for = match self.prices[item] {
                _ if subproblem.fixed.spare(item) == 0 => return 0.0,
                price if price > 0.0 => spare,
                price if price < 0.0 => needed,
                _ => demand.min(spare).max(needed),
            };
            (demand - called_for) / size
        };
        items.map(mean).collect()
    }
}
