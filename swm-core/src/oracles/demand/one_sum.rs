//! A demand query as a knapsack: additive values under one limit, or a curve of them under none.
//!
//! The knapsack knows no counts and no least. So its bound always holds, and its bundle is the
//! answer if it happens to keep them.

use super::knapsack::{Knapsack, LoadCost};
use super::query::{PricedSlot, Query};
use super::{Accuracy, FEW_CANDIDATES};
use crate::instance::{Offer, Summed};

/// What the knapsack says of a query.
#[derive(Clone, Copy)]
pub(super) struct KnapsackBound {
    pub(super) ceiling: f64,
    /// Whether its bundle keeps all the agent's rules, and is now the bid.
    pub(super) keeps_rules: bool,
}

impl Query<'_, '_, '_> {
    /// `None` unless one sum decides the query.
    pub(super) fn pack(
        &mut self,
        candidates: &[PricedSlot],
        knapsack: &mut Knapsack,
        effort: Accuracy,
    ) -> Option<KnapsackBound> {
        let (market, agent) = (self.market, self.agent);
        let Summed { values, base, curve } = market.view(agent).summed()?;
        let held = self.holding.slots().iter().map(|&slot| values[slot as usize]);
        let before = base + held.sum::<f64>();
        let is_roomy = self.room() >= candidates.len().min(FEW_CANDIDATES);
        let mut shape = match (curve, &self.loads.now[..]) {
            (None, &[load]) => {
                LoadCost::Within(market.rows.span(agent, 0).room_at(load, candidates.len()))
            }
            (Some(curve), []) if is_roomy => LoadCost::Curved(curve, before),
            _ => return None,
        };
        let size = |slot| market.sizes(Offer::new(agent, slot)).next().map_or(0.0, |own| own.1);
        let mut offers = std::mem::take(&mut self.bid.offers);
        // Of the slots that are taken whatever the knapsack says: their utility, and their values.
        let (mut utility, mut sure) = (0.0, 0.0);
        knapsack.clear();
        for &PricedSlot { slot, price, surplus, .. } in
            candidates.iter().filter(|c| c.surplus > 0.0)
        {
            let (weight, profit) = match curve {
                None => (size(slot), surplus),
                Some(curve) => (values[slot].min(curve.peak(0.0)), price),
            };
            if weight > 0.0 && profit > 0.0 {
                knapsack.add(slot, weight, profit);
            } else {
                offers.push(Offer::new(agent, slot));
                sure += weight;
                utility += if curve.is_none() { surplus } else { -price };
            }
        }
        if let LoadCost::Curved(curve, base) = &mut shape {
            *base += sure;
            utility -= curve.at(before);
        }
        let packed = knapsack.solve(shape, effort, |slot| offers.push(Offer::new(agent, slot)));
        self.bid.work += packed.work;

        let added = || offers.iter().map(|offer| size(offer.slot())).sum::<f64>();
        let keeps_rules = (self.lack()..=self.room()).contains(&offers.len())
            && (self.unmet == 0 || self.loads.now[0] + added() >= market.rows.span(agent, 0).least);
        if keeps_rules {
            (self.bid.offers, self.bid.utility) = (offers, utility + packed.utility);
        }
        Some(KnapsackBound { ceiling: utility + packed.ceiling, keeps_rules })
    }
}
