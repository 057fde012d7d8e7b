//! The offers that local search tries most.
//!
//! Any allocation is worth at most the relaxation's bound less the reduced costs of its offers. So a
//! better one than the incumbent is made of offers whose reduced costs are small.

use rand::Rng;

use crate::dual::Relaxation;
use crate::instance::Offer;
use crate::runtime::Budget;
use crate::state::Market;

/// The most reduced costs that are ranked to find the cut-off.
const SAMPLE: usize = 1 << 20;

pub(crate) struct Shortlist {
    /// Item by item.
    offers: Vec<Offer>,
    starts: Vec<u32>,
    /// A typical difference in worth between the offers.
    pub(super) unit: f64,
    /// The price of each row of the limits, if those are known.
    pub(super) multipliers: Vec<f64>,
}

impl Shortlist {
    /// Offers for each unit that can be given out: for moves of single items, and of whole bundles.
    pub(crate) const NARROW: usize = 3;
    pub(crate) const WIDE: usize = 7;
    /// The offers that could be of use.
    pub(crate) fn of_all(market: &Market) -> Option<Self> {
        Self::of(market, |_| true)
    }

    /// The offers that come closest to paying the relaxation's prices.
    pub(crate) fn near(
        market: &Market,
        relaxation: &Relaxation,
        gap: f64,
        breadth: usize,
    ) -> Option<Self> {
        let (offers, mut meter) = (market.offers, market.meter(Budget::UNLIMITED));
        let room: usize = offers.agents().map(|agent| offers.capacity(agent)).sum();
        let units = room.min((0..offers.item_count()).map(|item| offers.supply(item)).sum());
        let units = units.max(1);
        let stride = 1 + offers.len() / SAMPLE;
        let sample = offers.all_open().step_by(stride);
        let mut reduced_costs: Vec<_> = sample
            .map(|o| meter.spend(8.0).map(|()| relaxation.reduced_cost(o)))
            .collect::<Option<_>>()?;
        let rank = (breadth * units / stride).min(reduced_costs.len().checked_sub(1)?);
        let (listed, &mut limit, _) = reduced_costs.select_nth_unstable_by(rank, f64::total_cmp);
        let unit = (listed.iter().sum::<f64>() / rank.max(1) as f64).max(gap / units as f64);
        // Reduced costs in a better allocation add up to less than the gap, so this is twice typical.
        let limit = limit.max(2.0 * gap / units as f64);
        // An offer whose reduced cost is above the gap is in no better allocation.
        let limit = limit.min(1.5 * gap + relaxation.duality_gap());
        let listed = Self::of(market, |offer| relaxation.reduced_cost(offer) <= limit)?;
        Some(Self { unit, multipliers: relaxation.multipliers(), ..listed })
    }

    fn of(market: &Market, is_listed: impl Fn(Offer) -> bool) -> Option<Self> {
        let (all, alone, mut meter) =
            (market.offers, market.alone()?, market.meter(Budget::UNLIMITED));
        let (mut offers, mut starts, is_packing) = (Vec::new(), vec![0], market.is_packing());
        for item in 0..all.item_count() {
            meter.spend(8.0 * all.taker_count(item) as f64)?;
            let is_of_use = |offer| !is_packing || alone[all.index(offer)] > market.cost(offer);
            offers.extend(all.takers(item).filter(|&offer| is_of_use(offer) && is_listed(offer)));
            starts.push(offers.len() as u32);
        }
        (!offers.is_empty()).then_some(Self { offers, starts, unit: 0.0, multipliers: Vec::new() })
    }

    /// Each agent's (slot, item) pairs.
    pub(super) fn by_agent(&self, market: &Market) -> Vec<Vec<(u32, u32)>> {
        let mut lists = vec![Vec::new(); market.offers.agent_count()];
        for &offer in &self.offers {
            lists[offer.agent()].push((offer.slot() as u32, market.offers.item(offer) as u32));
        }
        lists
    }

    #[inline]
    pub(super) fn any(&self, rng: &mut impl Rng) -> Offer {
        self.offers[below(self.offers.len(), rng)]
    }

    #[inline]
    pub(super) fn of_item(&self, item: usize) -> &[Offer] {
        &self.offers[self.starts[item] as usize..self.starts[item + 1] as usize]
    }
}

/// A number below `count`. Its bias of count/2⁶⁴ is no matter here, and it needs no division.
#[inline]
pub(super) fn below(count: usize, rng: &mut impl Rng) -> usize {
    ((u128::from(rng.next_u64()) * count as u128) >> 64) as usize
}

#[inline]
pub(super) fn pick<V: Copy>(values: &[V], rng: &mut impl Rng) -> Option<V> {
    if let [only] = values { Some(*only) } else { values.get(below(values.len(), rng)).copied() }
}
