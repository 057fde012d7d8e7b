//! The state of one local search, which its moves share.

use rand_pcg::Pcg64Mcg;

use super::shortlist::Shortlist;
use crate::base::tolerance;
use crate::runtime::Budget;
use crate::state::{Draft, Market};
use crate::{Allocation, Number, Run};

/// What the walks of one search have in common. The fields are as in [`Walk`].
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    market: &'a Market<'a>,
    shortlist: &'a Shortlist,
    goal: f64,
    headroom: f64,
}

impl<'a> Context<'a> {
    pub(super) fn new<T: Number>(run: &Run<'a, T>, shortlist: &'a Shortlist) -> Self {
        Self { market: run.market(), shortlist, goal: run.goal(), headroom: run.headroom() }
    }
}

pub(super) struct Walk<'a> {
    pub(super) market: &'a Market<'a>,
    pub(super) shortlist: &'a Shortlist,
    pub(super) draft: Draft<'a>,
    pub(super) welfare: f64,
    /// The welfare at which to stop.
    pub(super) goal: f64,
    /// About how much is left to gain.
    pub(super) headroom: f64,
    /// What an item typically adds to its bundle and costs, which sets the temperature.
    pub(super) scale: f64,
    pub(super) rng: Pcg64Mcg,
}

impl<'a> Walk<'a> {
    /// The `start` must keep all counts, and may break limits.
    pub(super) fn new(context: Context<'a>, start: &Allocation, rng: Pcg64Mcg) -> Option<Self> {
        let Context { market, shortlist, goal, headroom } = context;
        let mut meter = market.meter(Budget::UNLIMITED);
        let (mut draft, welfare) = Draft::load(market, start, &mut meter)?;
        let held: Vec<_> = draft.held().collect();
        let mut amounts = 0.0;
        for &offer in &held {
            meter.spend(market.query_work(offer.agent()))?;
            amounts += draft.loss(offer) + 2.0 * market.cost(offer);
        }
        let total = [amounts, welfare, goal].into_iter().find(|&x| x > 0.0 && x.is_finite());
        let scale = total.unwrap_or(1.0) / held.len().max(1) as f64;
        Some(Self { market, shortlist, draft, welfare, goal, headroom, scale, rng })
    }

    /// The same search, from another allocation.
    pub(super) fn moved_to(self, start: &Allocation) -> Option<Self> {
        let Self { market, shortlist, goal, headroom, rng, .. } = self;
        Self::new(Context { market, shortlist, goal, headroom }, start, rng)
    }

    /// Tells the observer, a little low since a running sum drifts.
    pub(super) fn report(&self, welfare: f64) {
        if !self.market.any_costs() {
            self.market.monitor.report(welfare * (1.0 - tolerance::DRIFT), None);
        }
    }
}
