//! One search's state.

use rand_pcg::Pcg64Mcg;

use super::shortlist::Shortlist;
use crate::Allocation;
use crate::runtime::Budget;
use crate::state::{Draft, Market};

pub(super) struct Walk<'a> {
    pub(super) market: &'a Market<'a>,
    pub(super) shortlist: &'a Shortlist,
    pub(super) state: Draft<'a>,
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
    pub(super) fn new(
        market: &'a Market<'a>,
        shortlist: &'a Shortlist,
        start: &Allocation,
        (goal, headroom): (f64, f64),
        rng: Pcg64Mcg,
    ) -> Option<Self> {
        let mut meter = market.meter(Budget::UNLIMITED);
        let (mut state, welfare) = Draft::load(market, start, &mut meter)?;
        let held: Vec<_> = state.held().collect();
        let mut amounts = 0.0;
        for &offer in &held {
            meter.spend(market.query_work(offer.agent()))?;
            amounts += state.loss(offer) + 2.0 * market.cost(offer);
        }
        let total = [amounts, welfare, goal].into_iter().find(|&x| x > 0.0 && x.is_finite());
        let scale = total.unwrap_or(1.0) / held.len().max(1) as f64;
        Some(Self { market, shortlist, state, welfare, goal, headroom, scale, rng })
    }

    /// Tells the observer, a little low since a running sum drifts.
    pub(super) fn report(&self, welfare: f64) {
        if !self.market.any_costs() {
            self.market.monitor.report(welfare * (1.0 - 1e-11), None);
        }
    }
}
