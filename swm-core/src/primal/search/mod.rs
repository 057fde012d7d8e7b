//! Heuristics: greedy constructions, and searches that improve an allocation.

mod anneal;
mod chain;
mod greedy;
mod lagrangian;
mod penalty;
mod reassign;
mod shortlist;
mod walk;

use anneal::Schedule;
pub(crate) use greedy::{Priority, add_best_pairs, fill};
pub(crate) use lagrangian::AugmentedLagrangian;
use rayon::prelude::*;
pub(crate) use shortlist::Shortlist;
use walk::{Context, Walk};

use crate::base::stream;
use crate::runtime::Budget;
use crate::{Allocation, Number, Result, Run};

/// What missing a limit by a typical size costs at the start of a search, as a multiple of what an
/// item typically adds: as a rule, and where the limits are only to be mended or kept.
const SOFT: f64 = 0.03;
const STIFF: f64 = 10.0;

/// Improves the run's incumbent by annealing over chains of moves, and then by optimal reassignment. With
/// unlimited work it runs until the deadline, and then there is one search for each thread.
pub(crate) fn improve<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    budget: Budget,
) -> Result<()> {
    let _phase = run.monitor().phase("annealing");
    let walks = if budget.work.is_finite() { 1 } else { rayon::current_num_threads() };
    let (seed, context) = (run.next_seed(), Context::new(run, shortlist));
    let Some(start) = run.incumbent() else { return Ok(()) };
    let search = |task| {
        let walk = Walk::new(context, start, stream(seed, task))?;
        Some(walk.run(Schedule { heat: 1.0, penalty: SOFT }, budget))
    };
    let found: Vec<_> = (0..walks).into_par_iter().filter_map(search).collect();
    found.into_iter().try_for_each(|allocation| run.consider(allocation))
}

/// Searches from `start` with little or no `heat`. Limits are soon mended, and then kept.
pub(crate) fn descend<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    start: &Allocation,
    heat: f64,
    budget: Budget,
) -> Result<()> {
    let _phase = run.monitor().phase("descent");
    let (seed, context) = (run.next_seed(), Context::new(run, shortlist));
    let Some(walk) = Walk::new(context, start, stream(seed, 0)) else { return Ok(()) };
    run.consider(walk.run(Schedule { heat, penalty: STIFF }, budget))
}

impl Walk<'_> {
    /// Anneals, and then reassigns. A reassignment chooses among the agents, but takes a random item
    /// from each bundle, so its share of the budget grows with the first against the second.
    fn run(mut self, schedule: Schedule, budget: Budget) -> Allocation {
        let agents = self.market.offers.agent_count() as f64;
        let bundle_size = self.draft.held().count() as f64 / agents;
        let share = (agents / (agents + 3.0 * bundle_size)).clamp(0.05, 0.8);
        let (annealed, is_feasible) = self.anneal(schedule, budget.part(1.0 - share));
        let Some(mut walk) = self.moved_to(&annealed) else { return annealed };
        let rest = Budget { work: budget.work * share, ..budget };
        if !is_feasible {
            return walk.anneal(Schedule { penalty: STIFF, ..schedule }, rest).0;
        }
        walk.reassign(rest);
        walk.draft.allocation()
    }
}
