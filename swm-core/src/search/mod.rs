//! Local search: annealing over chains of moves, and cycles of moves by optimal reassignment.

mod anneal;
mod chain;
mod reassign;
mod shortlist;

pub(crate) use reassign::assign_one_each;
pub(crate) use shortlist::Shortlist;

use rayon::prelude::*;

use crate::engine::{Assignment, Budget, Market, stream};
use crate::{Allocation, Number, Result, Run};

/// Searches that run side by side. The number is fixed so that results do not depend on threads.
const SEARCHES: usize = 2;

/// Improves the run's best allocation. With unlimited work it runs until the deadline, and then
/// there is one search for each thread.
pub(crate) fn improve<T: Number>(
    run: &mut Run<T>,
    shortlist: &Shortlist,
    budget: Budget,
) -> Result<()> {
    let (market, seed, goal, start) = (run.market(), run.next_seed(), run.goal(), run.best());
    let threads = rayon::current_num_threads();
    let count = if budget.work.is_finite() { SEARCHES } else { threads };
    let each =
        Budget::new(budget.work / count as f64, budget.time_share / count.div_ceil(threads) as f64);
    let search = |task| search(market, start, shortlist, (each, goal), stream(seed, task));
    let found: Vec<_> = (0..count).into_par_iter().filter_map(search).collect();
    found.into_iter().try_for_each(|allocation| run.offer(allocation))
}

fn search(
    market: &Market,
    start: &Allocation,
    shortlist: &Shortlist,
    (budget, goal): (Budget, f64),
    mut rng: rand_pcg::Pcg64Mcg,
) -> Option<Allocation> {
    let load =
        |allocation| Assignment::load(market, allocation, &mut market.meter(Budget::UNLIMITED));
    let (assignment, welfare) = load(start)?;
    let mut meter = market.meter(Budget::new(budget.work * 0.9, budget.time_share * 0.9));
    let annealed =
        anneal::anneal(market, assignment, (welfare, goal), shortlist, &mut rng, &mut meter);
    let Some((mut assignment, _)) = load(&annealed) else { return Some(annealed) };
    let mut meter = market.meter(Budget::new(budget.work * 0.1, budget.time_share));
    reassign::reassign_until_stuck(market, &mut assignment, &mut rng, &mut meter);
    Some(assignment.allocation())
}
