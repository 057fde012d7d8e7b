//! Best pair first, with Minoux's lazy evaluation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::engine::{Budget, Draft, Key, Market, Meter};
use crate::{Number, Result, Run, Solver};

/// Repeatedly adds the pair of agent and item with the largest gain.
///
/// Gains only fall, so an old gain is a ceiling: only the top of a heap is ever evaluated again.
/// Ties go to the first agent, then the first item. A pair that adds nothing is not added.
///
/// **Ratio:** 1/2 with any supplies and forbidden pairs, and 1/3 if capacities bind too (Fisher,
/// Nemhauser and Wolsey, 1978). For a single agent it is 1 − 1/e.
///
/// **Cost:** one gain and one heap entry for each offer, and in the worst case one more gain for
/// each offer each time its agent gets an item. It proves no bound.
///
/// ```
/// use swm_core::{Agent, LazyGreedy, Problem, Settings, Solver, from_fn};
///
/// let sum = from_fn(4, |bundle| bundle.iter().sum::<usize>() as f64);
/// let problem = Problem::new(4, [Agent::new(sum).with_capacity(2)])?;
/// let solution = LazyGreedy::new().solve(&problem, &Settings::new())?;
/// assert_eq!(solution.allocation().bundles(), [[2, 3]]);
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LazyGreedy;

impl LazyGreedy {
    /// The solver, which has no settings of its own.
    pub fn new() -> Self {
        Self
    }
}

impl<T: Number> Solver<T> for LazyGreedy {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        let (market, mut draft) = (run.market(), Draft::empty(run.market()));
        add_best_pairs(market, &mut draft, &mut market.meter(Budget::UNLIMITED));
        run.offer(draft.allocation())
    }
}

pub(crate) fn add_best_pairs(market: &Market, draft: &mut Draft, meter: &mut Meter) -> Option<()> {
    let (offers, alone) = (market.offers, market.alone()?);
    let room: usize = offers.agents().map(|agent| draft.room(agent)).sum();
    let mut left = room.min((0..offers.item_count()).map(|item| draft.spare(item)).sum());

    // Each entry has the size of the agent's bundle when its gain was taken.
    let mut heap = BinaryHeap::new();
    for offer in offers.all_open().filter(|&offer| alone[offers.index(offer)] > 0.0) {
        meter.spend(16.0)?;
        heap.push((Key(alone[offers.index(offer)]), Reverse(offer), 0_u32));
    }
    while left > 0 {
        let (_, Reverse(offer), size_then) = heap.pop()?;
        let size = draft.holdings[offer.agent()].slots().len() as u32;
        meter.spend(100.0)?;
        if !draft.can_give(offer) {
            continue;
        }
        if size == size_then {
            draft.give(offer);
            left -= 1;
        } else {
            meter.spend(market.query_work(offer.agent()))?;
            let gain = draft.gain(offer);
            heap.extend((gain > 0.0).then_some((Key(gain), Reverse(offer), size)));
        }
    }
    Some(())
}
