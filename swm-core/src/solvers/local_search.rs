//! Local search as a solver of its own.

use crate::primal::search::Shortlist;
use crate::primal::start;
use crate::solvers::admit;
use crate::state::rounds;
use crate::strategy::{Ambition, LocalMoves, SumSearch};
use crate::{Number, Result, Rule, Run, Solver};

/// Improves the warm start, or else [`Greedy`](crate::Greedy)'s allocation, through cursors alone.
///
/// It anneals over moves, swaps, and chains in which each agent takes an item and passes one on,
/// with a temperature that it takes from the instance. Then it has every agent release an item,
/// and reassigns them optimally, which finds cycles of any length. Under limits it also re-divides
/// the items of two or three agents exactly. It opens and closes optional items and agents by trial.
///
/// It takes every rule and objective. Under minimums it starts from a flow step, and it crosses
/// allocations that break limits and quotas.
///
/// **Ratio:** that of its start, which it never falls below.
///
/// **Cost:** all the time that it is given, or a fixed effort that grows with the problem. It
/// proves no bound on a sum.
///
/// ```
/// use swm_core::{Agent, Allocation, LocalSearch, Problem, Settings, Solver, from_fn};
///
/// let agent = Agent::new(from_fn(8, |bundle| (bundle.len() as f64).sqrt()));
/// let lopsided = Allocation::new([(0..8).collect(), vec![]]);
/// let settings = Settings::new().with_warm_start(lopsided);
/// let solution = LocalSearch::new().solve(&Problem::new(8, vec![agent; 2])?, &settings)?;
/// assert_eq!(solution.values(), [2.0, 2.0]);
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LocalSearch;

impl LocalSearch {
    /// The solver, which has no settings of its own.
    pub fn new() -> Self {
        Self
    }
}

impl<T: Number> Solver<T> for LocalSearch {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        admit(self, run.problem())?;
        SumSearch { search: &search_sum, ambition: Ambition::Search }.pursue(run)
    }

    fn knows(&self, _: Rule) -> bool {
        true
    }

    fn honours(&self, _: Rule) -> bool {
        true
    }
}

fn search_sum<T: Number>(run: &mut Run<T>) -> Result<()> {
    let market = run.market();
    if run.incumbent().is_none() && market.offers.any_minimum() {
        start::by_single_values(run, false)?;
    } else if run.incumbent().is_none() || run.objective_value() == 0.0 {
        start::greedily(run)?;
    }
    let Some(shortlist) = Shortlist::of_all(market) else { return Ok(()) };
    let mut moves = LocalMoves::new(market);
    for effort in rounds(market, run.round_limit()) {
        if run.should_stop() {
            break;
        }
        moves.improve(run, &shortlist, effort.for_search())?;
    }
    Ok(())
}
