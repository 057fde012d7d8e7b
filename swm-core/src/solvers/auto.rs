//! The default solver.

use std::f64::consts::E;

use crate::bounds::Tree;
use crate::engine::rounds;
use crate::fairness::{Ambition, SumSearch};
use crate::portfolio::Portfolio;
use crate::solver::admit;
use crate::{ContinuousGreedy, Number, Result, Rule, Run, Solver, tune};

/// Branch and bound is tried when a round's work pays for this many rounds of demand queries.
const CHEAP: f64 = 2_000.0;
const PRICE_SLICES: usize = 8;

/// A near-optimal allocation with a proven gap, for any valuations and with no tuning.
///
/// It constructs allocations greedily and by rounds of optimal assignment. Then, in rounds of
/// growing effort, it tightens a relaxation and rounds its point, runs
/// [local search](crate::LocalSearch) where the relaxation's prices point, tightens the bound with
/// demand queries, and tries [branch and bound](crate::Exact) where that is cheap. It stops as soon
/// as the gap is reached.
///
/// **Ratio:** its own gap, which it always proves. Unless time runs out first, it is never worse
/// than [`Greedy`](crate::Greedy), and where its bound does not prove 1 − 1/e it runs
/// [`ContinuousGreedy`] too.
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

    fn honours(&self, rule: Rule) -> bool {
        let _ = rule;
        true
    }
}

fn search_sum<T: Number>(run: &mut Run<T>) -> Result<()> {
    let Some(mut portfolio) = Portfolio::construct(run)? else { return Ok(()) };
    let (market, mut tree) = (run.market(), None);
    let say = |run: &Run<T>, what: &str| {
        if tune("V", 0.0) > 0.0 {
            eprintln!(
                "{:.3} {what:8} level {:.5} slack {:.5} welfare {} bound {:?}",
                market.monitor.elapsed().as_secs_f64(),
                run.level(),
                run.slack(),
                run.welfare(),
                run.upper_bound()
            )
        }
    };
    say(run, "start");
    for (round, effort) in rounds(market, run.round_limit()).enumerate() {
        portfolio.relax(run, effort)?;
        say(run, "relax");
        // The first round's prices are too rough to start from, and its gap too early to judge.
        if round == 1 {
            tree = Tree::new(run).and_then(|mut tree| tree.is_promising(run).then_some(tree));
            climb_if_unproven(run)?;
        }
        let mut demand_work = None;
        if let Some(ongoing) = &mut tree {
            ongoing.learn(run, portfolio.relaxation());
            // Prices get more time for as long as they close the gap quickly.
            for _ in 0..PRICE_SLICES {
                let slack = run.slack();
                ongoing.price(run, None, &mut market.meter(effort.part(0.15)))?;
                say(run, "priced");
                ongoing.support(run, &mut market.meter(effort.part(0.15)))?;
                say(run, "support");
                if run.slack() >= 0.85 * slack {
                    break;
                }
            }
            demand_work = ongoing.work(run);
            say(run, &format!("price {demand_work:?}"));
            match demand_work {
                Some(work) if CHEAP * work < effort.work() => {
                    ongoing.branch(run, &mut market.meter(effort.part(0.2)))?;
                }
                Some(_) => {}
                None => tree = None,
            }
            say(run, "branch");
        }
        portfolio.improve(run, effort, demand_work)?;
        say(run, "improve");
        if let Some(ongoing) = &mut tree {
            ongoing.support(run, &mut market.meter(effort.part(0.15)))?;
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
    if has_ratio && run.slack() > run.level() / (E - 1.0) && !run.should_stop() {
        climb.search(run)?;
    }
    Ok(())
}
