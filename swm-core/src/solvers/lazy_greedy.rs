//! Best pair first, with Minoux's lazy evaluation.

use crate::primal::search::{Priority, add_best_pairs};
use crate::primal::start;
use crate::runtime::Budget;
use crate::solvers::admit;
use crate::state::Draft;
use crate::{Number, Result, Rule, Run, Solver};

/// Repeatedly adds the pair of agent and item with the largest gain.
///
/// Gains only fall, so an old gain is a ceiling: only the top of a heap is ever evaluated again.
/// Ties go to the first agent, then the first item. A pair that adds nothing is not added.
///
/// **Ratio:** 1/2 with any supplies and forbidden pairs, and 1/3 if capacities bind too (Fisher,
/// Nemhauser and Wolsey, 1978). For a single agent it is 1 − 1/e.
///
/// Under limits it runs twice, by gain per size and by gain, and keeps the better. For one agent with
/// one limit and no capacity that is worth (1 − 1/e)/2 of the optimum (Leskovec et al., 2007). Other
/// limits, and costs, leave no ratio. It refuses minimums, a limit's least and the fair objectives.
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
        let _phase = run.monitor().phase("construction");
        admit(self, run.problem())?;
        let market = run.market();
        for &priority in Priority::all(market) {
            let mut draft = Draft::empty(market);
            add_best_pairs(market, &mut draft, priority, &mut market.meter(Budget::UNLIMITED));
            run.consider(draft.allocation())?;
        }
        start::required(run)
    }

    fn honours(&self, rule: Rule) -> bool {
        rule.suits_greedy()
    }
}
