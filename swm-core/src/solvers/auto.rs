//! The default solver.

use std::f64::consts::E;

use crate::dual::Tree;
use crate::solvers::admit;
use crate::state::rounds;
use crate::strategy::{Ambition, Portfolio, SumSearch, feasibility};
use crate::{ContinuousGreedy, Number, Result, Rule, Run, Solver};

/// A near-optimal allocation with a proven gap, for any valuations and with no tuning.
///
/// It takes every rule and objective. An additive problem whose rules are nested counts is one flow.
/// Other additive problems go to branch and cut. In general it constructs allocations greedily. Then,
/// in rounds of growing effort, it tightens a relaxation and rounds it, lowers the bound with demand
/// queries, [branches](crate::Exact) where that is cheap, and runs [local search](crate::LocalSearch)
/// where the prices point. It stops as soon as the gap is reached.
///
/// **Ratio:** its own gap, which it always proves. Unless time runs out first, its sum is never
/// below that of [`Greedy`](crate::Greedy), and where [`ContinuousGreedy`] has a ratio that the bound
/// does not prove, it runs that too.
///
/// **Cost:** all the time that it is given, or a fixed effort that grows with the problem and
/// repeats exactly: about a second for 10⁵ offers.
///
/// ```
/// use swm_core::{Agent, Auto, Problem, Settings, Solver, from_fn};
///
/// let agent = Agent::new(from_fn(12, |bundle| (bundle.len() as f64).sqrt()));
/// let settings = Settings::new().with_gap(0.01)?;
/// let solution = Auto::new().solve(&Problem::new(12, vec![agent; 3])?, &settings)?;
/// assert_eq!(*solution.welfare(), 6.0);
/// assert!(solution.gap().is_some_and(|gap| gap <= 0.01));
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Auto;

impl Auto {
    /// The solver, which has no settings of its own.
    pub fn new() -> Self {
        Self
    }
}

impl<T: Number> Solver<T> for Auto {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        admit(self, run.problem())?;
        SumSearch { search: &search_sum, ambition: Ambition::Gap }.pursue(run)
    }

    fn knows(&self, _: Rule) -> bool {
        true
    }

    fn honours(&self, _: Rule) -> bool {
        true
    }
}

fn search_sum<T: Number>(run: &mut Run<T>) -> Result<()> {
    let Some(mut portfolio) = Portfolio::construct(run)? else { return Ok(()) };
    let (market, mut tree) = (run.market(), None::<Tree>);
    for (round, effort) in (0..).zip(rounds(market, run.round_limit())) {
        if round > 0 {
            feasibility::seek(run, &search_sum, round + 1)?;
        }
        portfolio.relax(run, effort)?;
        // The first round's prices are too rough to start from, and its gap too early to judge.
        if round == 1 {
            tree = Tree::new(run).and_then(|mut tree| tree.is_promising(run).then_some(tree));
            climb_if_unproven(run)?;
        }
        tree = tree.map_or(Ok(None), |tree| tree.advance(run, portfolio.relaxation(), effort))?;
        portfolio.improve(run, effort, tree.as_ref().and_then(|tree| tree.work(run)))?;
        if let Some(tree) = &mut tree {
            tree.support(run, &mut market.meter(effort.part(0.15)))?;
        }
        if run.should_stop() {
            break;
        }
    }
    Ok(())
}

/// Runs the climb where it has a ratio that the bound does not prove.
fn climb_if_unproven<T: Number>(run: &mut Run<T>) -> Result<()> {
    let (climb, market) = (ContinuousGreedy::new(), run.market());
    let has_ratio = admit(&climb, run.problem()).is_ok() && !market.any_costs();
    if has_ratio && run.absolute_gap() > run.objective_value() / (E - 1.0) && !run.should_stop() {
        climb.search(run)?;
    }
    Ok(())
}
