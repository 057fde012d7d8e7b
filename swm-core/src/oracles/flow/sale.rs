//! Sells each item to its highest bidders, as if agents had no minimums and no capacities.

use super::Matching;
use super::scan::Weights;
use crate::base::prefix_sums;
use crate::instance::{Offer, Offers};
use crate::runtime::Meter;

/// A unit of an item: its bid, and whose that is. One with no offer stands for keeping the unit.
type SoldUnit = (f64, Option<Offer>);

/// The offers that win, and the prices nearest to 0 that prove them best. One pass in memory order.
pub(super) fn sell(offers: &Offers, weights: Weights, meter: &mut Meter) -> Option<Matching> {
    let items = 0..offers.item_count();
    let starts = prefix_sums(items.clone().map(|item| offers.supply(item)));
    // Each item's units are a heap, lowest first. Those that must be sold yield to any bid.
    let mut units: Vec<SoldUnit> = Vec::with_capacity(starts[items.end]);
    for item in items.clone() {
        let reserve = |unit| if unit < offers.item_minimum(item) { f64::NEG_INFINITY } else { 0.0 };
        units.extend((0..offers.supply(item)).map(|unit| (reserve(unit), None)));
    }
    let least = |item| if offers.item_minimum(item) > 0 { f64::NEG_INFINITY } else { 0.0 };
    let mut runners_up: Vec<_> = items.clone().map(least).collect();
    for agent in offers.agents() {
        meter.spend(2.0 * offers.items(agent).len() as f64)?;
        for (slot, (&item, &bid)) in offers.items(agent).iter().zip(&*weights(agent)).enumerate() {
            let (item, offer) = (item as usize, Offer::new(agent, slot));
            if bid > runners_up[item] && !offers.is_closed(offer) {
                runners_up[item] =
                    outbid(&mut units[starts[item]..starts[item + 1]], (bid, Some(offer)));
            }
        }
    }
    let lowest =
        |item: usize| units[starts[item]..starts[item + 1]].first().map_or(0.0, |unit| unit.0);
    let prices = items.map(|item| runners_up[item].max(0.0).min(lowest(item))).collect();
    let taken = units.iter().filter_map(|unit| unit.1).collect();
    Some(Matching { taken, prices, ..Matching::default() })
}

pub(super) fn keeps_minimums(offers: &Offers, taken: &[Offer]) -> bool {
    if !offers.any_minimum() {
        return true;
    }
    let (mut sizes, mut loads) = (vec![0; offers.agent_count()], vec![0; offers.item_count()]);
    for &offer in taken {
        sizes[offer.agent()] += 1;
        loads[offers.item(offer)] += 1;
    }
    offers.agents().all(|agent| sizes[agent] >= offers.minimum(agent))
        && loads.iter().enumerate().all(|(item, &load)| load >= offers.item_minimum(item))
}

/// Puts the bid in place of the lowest if it is higher, and returns the one that loses.
fn outbid(heap: &mut [SoldUnit], new: SoldUnit) -> f64 {
    // Keeping a unit beats selling it for 0.
    let rank = |&(bid, offer): &SoldUnit| (bid, offer.is_none());
    let Some(&(lowest, _)) = heap.first().filter(|&unit| rank(unit) < rank(&new)) else {
        return new.0;
    };
    let mut place = 0;
    loop {
        let mut child = 2 * place + 1;
        child += usize::from(child + 1 < heap.len() && rank(&heap[child + 1]) < rank(&heap[child]));
        if child >= heap.len() || rank(&heap[child]) >= rank(&new) {
            heap[place] = new;
            return lowest;
        }
        (heap[place], place) = (heap[child], child);
    }
}
