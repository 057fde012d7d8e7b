//! Vondrák's smooth greedy algorithm.

use crate::primal::climb::{self, Estimator, climb, count};
use crate::primal::rounding::Totals;
use crate::solvers::admit;
use crate::{Number, Result, Rule, Run, Solver};

/// The work in one step that the default number of samples aims for.
const STEP_WORK: f64 = 1e8;

/// The climb of [`ContinuousGreedy`](crate::ContinuousGreedy) from sampled values alone, and then
/// an independent draw of each item's owners.
///
/// Independent draws would break an agent's minimum or capacity, so for such agents the rounding is
/// randomized pipage, which also needs no gradient and loses nothing in expectation. It honours
/// minimums, required and allowed items, and costs.
///
/// **Ratio:** that of continuous greedy, in expectation and less the error of the samples: 0.626 at
/// the default steps, where no capacity binds and there are no minimums. The sample count in
/// Vondrák's proof (2008) is far too large to run, so that error is measured, not proven.
///
/// **Cost:** steps × samples gains for each offer, spread over the threads, where items that are
/// interchangeable to an agent count as one. It proves no bound.
///
/// ```
/// use swm_core::{Agent, Problem, Settings, SmoothGreedy, Solver, from_fn};
///
/// let likes = |item| Agent::new(from_fn(2, move |bundle| f64::from(bundle.contains(&item))));
/// let problem = Problem::new(2, [likes(1), likes(0)])?;
/// let solver = SmoothGreedy::new().with_steps(20)?.with_samples(5)?;
/// assert_eq!(*solver.solve(&problem, &Settings::new())?.welfare(), 2.0);
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SmoothGreedy {
    steps: u32,
    samples: Option<u32>,
}

impl Default for SmoothGreedy {
    fn default() -> Self {
        Self { steps: 32, samples: None }
    }
}

impl SmoothGreedy {
    /// 32 steps, of 64 samples each, or as few as 8 on a large problem.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of steps, which is one over Vondrák's δ.
    ///
    /// # Errors
    ///
    /// Unless it is between 1 and 10⁹.
    pub fn with_steps(self, steps: usize) -> Result<Self> {
        Ok(Self { steps: count("step count", steps)?, ..self })
    }

    /// Sets the number of random bundles for each agent in each step.
    ///
    /// # Errors
    ///
    /// Unless it is between 1 and 10⁹.
    pub fn with_samples(self, samples: usize) -> Result<Self> {
        Ok(Self { samples: Some(count("sample count", samples)?), ..self })
    }
}

impl<T: Number> Solver<T> for SmoothGreedy {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        let _phase = run.monitor().phase("climb");
        admit(self, run.problem())?;
        let market = run.market();
        let affordable = (STEP_WORK / market.total_scan_work()) as u32;
        let samples = self.samples.unwrap_or(affordable.clamp(8, 64));
        let endpoint = climb(market, Estimator { uses_closed_forms: false, samples }, self.steps)?;
        run.offer(endpoint.draw(market, Totals::OfBoundAgents))
    }

    fn honours(&self, rule: Rule) -> bool {
        climb::honours(rule)
    }
}
