//! Heuristics: greedy constructions, and searches that improve an allocation.
//!
//! A [`Walk`] is one search's draft and penalty. Its moves are ejection [chains](chain), optimal
//! [reassignment](reassign), [re-division](redivide), and trials that open and close [gates].

mod anneal;
mod chain;
mod gates;
mod greedy;
mod lagrangian;
mod penalty;
mod reassign;
mod redivide;
mod shortlist;
mod snapshot;
mod walk;

pub(crate) use greedy::{Priority, add_best_pairs, fill};
pub(crate) use lagrangian::AugmentedLagrangian;
use rayon::prelude::*;
pub(crate) use shortlist::Shortlist;
use walk::{Context, Walk};

use crate::base::stream;
use crate::runtime::Budget;
use crate::{Allocation, Number, Result, Run};

/// What missing a row by a typical size costs at the start of a walk, as a multiple of what an
/// item typically adds: as a rule, and where the rows are only to be mended or kept.
const SOFT: f64 = 0.03;
const STIFF: f64 = 10.0;
/// A repair's temperature, as a multiple of the usual one.
const REPAIR_HEAT: f64 = 0.3;
/// The share of a search that opens and closes gates, where there are any.
const GATE_SHARE: f64 = 0.6;
/// The share of a search under joint rows that is left for settling with a stiff penalty.
const SETTLING_SHARE: f64 = 0.1;

/// Improves the run's incumbent by chains of moves.
pub(crate) fn improve<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    budget: Budget,
) -> Result<()> {
    let _phase = run.monitor().phase("annealing");
    let Some(start) = run.incumbent().cloned() else { return Ok(()) };
    let walks = Walks { shortlist, start: &start, penalty: SOFT, budget };
    walks.run(run, &|walk| walk.by_chains(1.0, budget))
}

/// The same from `start`, with little or no `heat`. Rows are soon mended, and then kept.
pub(crate) fn descend<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    start: &Allocation,
    heat: f64,
    budget: Budget,
) -> Result<()> {
    let _phase = run.monitor().phase("descent");
    let walks = Walks { shortlist, start, penalty: STIFF, budget };
    walks.run(run, &|walk| walk.by_chains(heat, budget))
}

/// The same from a `start` that is near the relaxation's point, and breaks rows. It is kept cool, to
/// stay near, and its penalty starts low, so that the cheapest repairs come first.
pub(crate) fn repair<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    start: &Allocation,
    budget: Budget,
) -> Result<()> {
    let _phase = run.monitor().phase("repair");
    let walks = Walks { shortlist, start, penalty: SOFT, budget };
    walks.run(run, &|walk| walk.by_chains(REPAIR_HEAT, budget))
}

/// Mends the rows that `start` breaks by the first chains that do, and stops there.
pub(crate) fn mend<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    start: &Allocation,
    budget: Budget,
) -> Result<()> {
    let _phase = run.monitor().phase("repair");
    Walks { shortlist, start, penalty: STIFF, budget }.run(run, &|mut walk| {
        walk.context.goal = f64::MIN;
        walk.anneal(0.0, budget);
        Ok(walk.result())
    })
}

/// Improves the run's incumbent by re-division or, if it is infeasible, looks for any allocation.
pub(crate) fn redivide<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    budget: Budget,
) -> Result<()> {
    let is_feasible = run.has_allocation();
    let _phase = run.monitor().phase(if is_feasible { "re-division" } else { "packing" });
    let Some(start) = run.incumbent().cloned() else { return Ok(()) };
    Walks { shortlist, start: &start, penalty: STIFF, budget }.run(run, &|mut walk| {
        if is_feasible {
            walk.anneal_by_redivision(budget)
        } else {
            walk.pack(budget)
        }
        Ok(walk.result())
    })
}

/// A walk's allocation. `Err` if the run was halted on the way.
type Outcome = std::result::Result<Allocation, Allocation>;

/// One walk or, if only the deadline limits its budget, one for each thread.
struct Walks<'a> {
    shortlist: &'a Shortlist,
    start: &'a Allocation,
    penalty: f64,
    budget: Budget,
}

impl Walks<'_> {
    fn run<T: Number>(
        self,
        run: &mut Run<T>,
        search: &(dyn Fn(Walk) -> Outcome + Sync),
    ) -> Result<()> {
        let (seed, context) = (run.next_seed(), Context::new(run, self.shortlist));
        self.outcomes(context, seed, search).into_iter().try_for_each(|found| run.consider(found))
    }

    fn outcomes(
        &self,
        context: Context,
        seed: u64,
        search: &(dyn Fn(Walk) -> Outcome + Sync),
    ) -> Vec<Allocation> {
        let count = if self.budget.work.is_finite() { 1 } else { rayon::current_num_threads() };
        let walk = |task| Walk::new(context, self.start, self.penalty, stream(seed, task));
        let outcomes = (0..count).into_par_iter().filter_map(walk).map(search);
        outcomes.map(|(Ok(found) | Err(found))| found).collect()
    }
}

impl Walk<'_> {
    /// Anneals, opens and closes gates, and ends by reassignment where that can keep all rows.
    fn by_chains(mut self, heat: f64, budget: Budget) -> Outcome {
        let joint = &self.context.market.rows.joint;
        let last_share = if joint.is_empty() { self.reassignment_share() } else { SETTLING_SHARE };
        let (first, last) = budget.split(1.0 - last_share);
        if !joint.conditional().is_empty() {
            let (annealing, trials) = first.split(1.0 - GATE_SHARE);
            self.anneal(heat, annealing);
            self = self.restart(STIFF)?;
            self.open_and_close(trials);
        } else {
            self.anneal(heat, first);
        }
        let mut walk = self.restart(STIFF)?;
        if walk.is_feasible() && joint.is_empty() {
            return Ok(walk.reassign(last));
        }
        walk.anneal(heat, last);
        Ok(walk.result())
    }
}
