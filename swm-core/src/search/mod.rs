//! Local search: annealing over chains of moves, then cycles of moves by optimal reassignment.

mod anneal;
mod chain;
mod reassign;
mod shortlist;

use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
pub(crate) use reassign::assign_one_each;
pub(crate) use shortlist::Shortlist;

use crate::engine::{Budget, Draft, Market, stream};
use crate::{Allocation, Number, Result, Run};

/// The heats of searches that run side by side: a small problem may need more than the usual to leave
/// a local optimum. Their number is fixed so that results do not depend on threads.
const HEATS: [f64; 2] = [1.0, 2.0];

/// Improves the run's best allocation. With unlimited work it runs until the deadline, and then
/// there is one search for each thread.
pub(crate) fn improve<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    budget: Budget,
) -> Result<()> {
    let (market, seed, goal, start) = (run.market(), run.next_seed(), run.goal(), run.best());
    let threads = rayon::current_num_threads();
    let count = if budget.work.is_finite() { HEATS.len() } else { threads };
    let each =
        Budget::new(budget.work / count as f64, budget.time_share / count.div_ceil(threads) as f64);
    let search = |task| {
        let walk = Walk::new(market, shortlist, start, goal, stream(seed, task))?;
        Some(walk.run(if budget.work.is_finite() { HEATS[task] } else { 1.0 }, each))
    };
    let found: Vec<_> = (0..count).into_par_iter().filter_map(search).collect();
    found.into_iter().try_for_each(|allocation| run.offer(allocation))
}

/// One search's state.
struct Walk<'a> {
    market: &'a Market<'a>,
    shortlist: &'a Shortlist,
    state: Draft<'a>,
    welfare: f64,
    /// The welfare at which to stop.
    goal: f64,
    /// What an item typically adds to its bundle, which sets the temperature.
    scale: f64,
    rng: Pcg64Mcg,
}

impl<'a> Walk<'a> {
    fn new(
        market: &'a Market<'a>,
        shortlist: &'a Shortlist,
        start: &Allocation,
        goal: f64,
        rng: Pcg64Mcg,
    ) -> Option<Self> {
        let mut meter = market.meter(Budget::UNLIMITED);
        let (mut state, welfare) = Draft::load(market, start, &mut meter)?;
        let held: Vec<_> = state.held().collect();
        let mut losses = 0.0;
        for &offer in &held {
            meter.spend(market.query_work(offer.agent()))?;
            losses += state.loss(offer);
        }
        let scale = if losses > 0.0 { losses } else { welfare } / held.len().max(1) as f64;
        Some(Self { market, shortlist, state, welfare, goal, scale, rng })
    }

    /// Anneals, and then reassigns. A reassignment chooses among the agents, but takes a random item
    /// from each bundle, so its share of the budget grows with the first against the second.
    fn run(mut self, heat: f64, budget: Budget) -> Allocation {
        let agents = self.market.offers.agent_count() as f64;
        let bundle_size = self.state.held().count() as f64 / agents;
        let share = (agents / (agents + 3.0 * bundle_size)).clamp(0.05, 0.8);
        let annealed = self.anneal(heat, budget.part(1.0 - share));
        let Some(mut walk) = Self::new(self.market, self.shortlist, &annealed, self.goal, self.rng)
        else {
            return annealed;
        };
        walk.reassign(Budget { work: budget.work * share, ..budget });
        walk.state.allocation()
    }

    /// Tells the observer, a little low since a running sum drifts.
    fn report(&self, welfare: f64) {
        self.market.monitor.report(welfare * (1.0 - 1e-11), None);
    }
}
