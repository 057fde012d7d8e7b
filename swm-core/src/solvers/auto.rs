//! The default solver.

use std::f64::consts::E;

use crate::bounds::Tree;
use crate::engine::rounds;
use crate::portfolio::Portfolio;
use crate::{ContinuousGreedy, Number, Result, Run, Solver};

/// Branch and bound is tried when a round's work pays for this many rounds of demand queries.
const CHEAP: f64 = 2_000.0;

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
        let Some(mut portfolio) = Portfolio::construct(run)? else { return Ok(()) };
        let (market, mut proof) = (run.market(), None);
        for (round, effort) in rounds(market).enumerate() {
            portfolio.relax(run, effort)?;
            // The first round's prices are too rough to start from, and its gap too early to judge.
            if round == 1 {
                proof = Tree::new(run);
                if run.slack() > run.welfare().to_float() / (E - 1.0) && !run.should_stop() {
                    ContinuousGreedy::new().search(run)?;
                }
            }
            if let Some(ongoing) = &mut proof {
                let mut meter = market.meter(effort.part(0.25));
                ongoing.price(run, None, &mut meter)?;
                match ongoing.work(run) {
                    Some(work) if CHEAP * work < effort.work() => {
                        ongoing.branch(run, &mut meter)?
                    }
                    Some(_) => {}
                    None => proof = None,
                }
            }
            portfolio.improve(run, effort)?;
            if run.should_stop() {
                break;
            }
        }
        Ok(())
    }
}
