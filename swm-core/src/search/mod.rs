//! Local search: annealing over chains of moves, then cycles of moves by optimal reassignment.

mod anneal;
mod chain;
mod reassign;
mod shortlist;

use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
pub(crate) use reassign::assign_one_each;
pub(crate) use shortlist::Shortlist;

use crate::engine::{Assignment, Budget, Market, stream};
use crate::{Allocation, Number, Result, Run};

/// Searches that run side by side. The number is fixed so that results do not depend on threads.
const SEARCHES: usize = 2;
/// The share of the budget for the method that gained more in the last round.
const WINNERS_SHARE: f64 = 0.85;

/// Remembers from round to round which of the two methods pays on this problem. Annealing does
/// where few agents hold many items, and reassignment where many agents are each just satisfied.
pub(crate) struct Improver {
    annealing_share: f64,
}

impl Improver {
    pub(crate) fn new() -> Self {
        Self { annealing_share: 0.6 }
    }

    /// Improves the run's best allocation. With unlimited work it runs until the deadline, and then
    /// there is one search for each thread.
    pub(crate) fn improve<T: Number>(
        &mut self,
        run: &mut Run<T>,
        shortlist: &Shortlist,
        budget: Budget,
    ) -> Result<()> {
        let (market, seed, goal, start) = (run.market(), run.next_seed(), run.goal(), run.best());
        let threads = rayon::current_num_threads();
        let count = if budget.work.is_finite() { SEARCHES } else { threads };
        let work = budget.work / count as f64;
        let time_share = budget.time_share / count.div_ceil(threads) as f64;
        let share = self.annealing_share;
        let search = |task| {
            let mut walk = Walk::new(market, shortlist, start, goal, stream(seed, task))?;
            let before = walk.welfare;
            let annealed = walk.anneal(Budget::new(work * share, time_share * share));
            let Some(mut walk) = Walk::new(market, shortlist, &annealed, goal, walk.rng) else {
                return Some((annealed, 0.0));
            };
            let between = walk.welfare;
            walk.reassign(Budget::new(work * (1.0 - share), time_share));
            let lead = (between - before) - (walk.welfare - between);
            Some((walk.state.allocation(), if lead.abs() > 1e-9 * before { lead } else { 0.0 }))
        };
        let found: Vec<_> = (0..count).into_par_iter().filter_map(search).collect();
        let lead: f64 = found.iter().map(|(_, lead)| lead).sum();
        if lead != 0.0 {
            self.annealing_share = if lead > 0.0 { WINNERS_SHARE } else { 1.0 - WINNERS_SHARE };
        }
        found.into_iter().try_for_each(|(allocation, _)| run.offer(allocation))
    }
}

/// One search's state.
struct Walk<'a> {
    market: &'a Market<'a>,
    shortlist: &'a Shortlist,
    state: Assignment<'a>,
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
        let (mut state, welfare) = Assignment::load(market, start, &mut meter)?;
        let held: Vec<_> = state.held().collect();
        let mut losses = 0.0;
        for &offer in &held {
            meter.spend(market.cost(offer.agent()))?;
            losses += state.loss(offer);
        }
        let scale = if losses > 0.0 { losses } else { welfare } / held.len().max(1) as f64;
        Some(Self { market, shortlist, state, welfare, goal, scale, rng })
    }

    /// Tells the observer, a little low since a running sum drifts.
    fn report(&self, welfare: f64) {
        self.market.monitor.report(welfare * (1.0 - 1e-11), None);
    }
}
