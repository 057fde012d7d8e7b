//! The offers that local search tries most.
//!
//! Any allocation is worth at most the relaxation's bound less the reduced costs of its offers. So a
//! better one than the incumbent is made of offers whose reduced costs are small.

use rand::Rng;

use crate::dual::Relaxation;
use crate::instance::Offer;
use crate::runtime::Budget;
use crate::state::Market;
use crate::{Number, Run};

/// The most reduced costs that are ranked to find the cut-off.
const SAMPLE: usize = 1 << 20;

pub(crate) struct Shortlist {
    /// Item by item.
    offers: Vec<Offer>,
    starts: Vec<u32>,
    /// A typical difference in worth between the offers.
    pub(super) unit: f64,
    /// The price of each row, if those are known.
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

    /// The offers [near](Self::near) the prices that may better the run's incumbent. `None` if the run
    /// should stop.
    pub(crate) fn for_run<T: Number>(
        run: &Run<T>,
        relaxation: &Relaxation,
        breadth: usize,
    ) -> Option<Self> {
        let market = Some(run.market()).filter(|_| !run.should_stop())?;
        if !run.has_allocation() {
            // No offer is too poor.
            let gap = run.absolute_gap().max(market.offers.len() as f64);
            return Self::near(market, relaxation, gap, breadth);
        }
        // Rows may leave room for far fewer pairs than the counts do.
        let held: usize = run.best().bundles().iter().map(Vec::len).sum();
        let units = if market.rows.is_empty() { usize::MAX } else { held + 1 };
        Self::sized(market, relaxation, run.absolute_gap(), breadth, units.min(most_units(market)))
    }

    /// The offers that come closest to paying the relaxation's prices, given the run's absolute `gap`.
    pub(crate) fn near(
        market: &Market,
        relaxation: &Relaxation,
        gap: f64,
        breadth: usize,
    ) -> Option<Self> {
        Self::sized(market, relaxation, gap, breadth, most_units(market))
    }

    /// `units` is about how many pairs an allocation has.
    fn sized(
        market: &Market,
        relaxation: &Relaxation,
        gap: f64,
        breadth: usize,
        units: usize,
    ) -> Option<Self> {
        let (offers, mut meter) = (market.offers, market.meter(Budget::UNLIMITED));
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

    pub(super) fn all(&self) -> impl Iterator<Item = Offer> {
        self.offers.iter().copied()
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

/// The most pairs that the counts allow, and at least 1.
fn most_units(market: &Market) -> usize {
    let offers = market.offers;
    let room: usize = offers.agents().map(|agent| offers.capacity(agent)).sum();
    room.min((0..offers.item_count()).map(|item| offers.supply(item)).sum()).max(1)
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
