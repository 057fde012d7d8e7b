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
pub(crate) use reassign::assign_one_each;
pub(crate) use shortlist::Shortlist;
use walk::{Context, Walk};

use crate::base::stream;
use crate::runtime::Budget;
use crate::{Allocation, Number, Result, Run};

/// The heats of searches that run side by side: a small problem may need more than the usual to leave
/// a local optimum. Their number is fixed so that results do not depend on threads.
const HEATS: [f64; 2] = [1.0, 2.0];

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
    let threads = rayon::current_num_threads();
    let heats = if budget.work.is_finite() { HEATS.to_vec() } else { vec![1.0; threads] };
    let time_share = budget.time_share / heats.len().div_ceil(threads) as f64;
    let each = Budget::new(budget.work / heats.len() as f64, time_share);
    let (seed, context) = (run.next_seed(), Context::new(run, shortlist));
    let Some(start) = run.incumbent() else { return Ok(()) };
    let search = |(task, &heat): (usize, &f64)| {
        let walk = Walk::new(context, start, stream(seed, task))?;
        Some(walk.run(Schedule { heat, penalty: SOFT }, each).0)
    };
    let found: Vec<_> = heats.par_iter().enumerate().filter_map(search).collect();
    found.into_iter().try_for_each(|allocation| run.consider(allocation))
}

/// Searches from `start` with little or no `heat`. Returns the value reached, if it is feasible.
pub(crate) fn descend<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    start: &Allocation,
    heat: f64,
    budget: Budget,
) -> Result<Option<f64>> {
    let _phase = run.monitor().phase("descent");
    let (seed, context) = (run.next_seed(), Context::new(run, shortlist));
    let Some(walk) = Walk::new(context, start, stream(seed, 0)) else {
        return Ok(None);
    };
    let (allocation, value) = walk.run(Schedule { heat, penalty: STIFF }, budget);
    run.consider(allocation).map(|()| value)
}

impl Walk<'_> {
    /// Anneals, and then reassigns. A reassignment chooses among the agents, but takes a random item
    /// from each bundle, so its share of the budget grows with the first against the second.
    fn run(mut self, schedule: Schedule, budget: Budget) -> (Allocation, Option<f64>) {
        let agents = self.market.offers.agent_count() as f64;
        let bundle_size = self.draft.held().count() as f64 / agents;
        let share = (agents / (agents + 3.0 * bundle_size)).clamp(0.05, 0.8);
        let (annealed, is_feasible) = self.anneal(schedule, budget.part(1.0 - share));
        let Some(mut walk) = self.moved_to(&annealed) else { return (annealed, None) };
        let rest = Budget { work: budget.work * share, ..budget };
        if !is_feasible {
            return (walk.anneal(Schedule { penalty: STIFF, ..schedule }, rest).0, None);
        }
        walk.reassign(rest);
        (walk.draft.allocation(), Some(walk.welfare))
    }
}
