//! The continuous greedy algorithm of Călinescu, Chekuri, Pál and Vondrák.

use crate::instance::check_requirements;
use crate::primal::climb::{self, Estimator, climb, count, round_uphill};
use crate::primal::rounding::Totals;
use crate::solvers::admit;
use crate::state::Market;
use crate::{FractionalAllocation, Number, Problem, Result, Rule, Run, Settings, Solver};

/// The work in all steps that the default number of them aims for.
const WORK: f64 = 1e9;
/// The random bundles by which the rounding is steered where there is no closed form.
const STEERING_SAMPLES: u32 = 32;

/// Climbs the multilinear extension inside the feasible polytope, then rounds without loss.
///
/// Gradients come in closed form from valuations that have one, and are sampled for the others. It
/// honours minimums, required and allowed items, and costs.
///
/// **Ratio:** with closed forms, and where no capacity binds and there are no minimums, at least
/// 0.626 at the default steps, on every run. That is 1 − (1 + 1/steps)^−steps, which tends to
/// 1 − 1/e. Otherwise it is 1 − 1/e − k²/steps, where k is the most items that one step gives one
/// agent. Sampling adds an error that shrinks with the samples. Costs void the ratio.
///
/// **Cost:** one or two gradients for each step, and a transportation problem where counts bind. It
/// proves no bound.
///
/// ```
/// use swm_core::{Agent, ContinuousGreedy, Problem, Settings, from_fn};
///
/// let agent = Agent::new(from_fn(2, |bundle| bundle.len().min(1) as f64));
/// let problem = Problem::new(2, vec![agent; 2])?;
/// let point = ContinuousGreedy::new().climb(&problem, &Settings::new())?;
/// assert!(point.shares(0).all(|(_, share)| 0.0 < share && share < 1.0));
/// assert_eq!(problem.welfare(&point.round(0)?)?, 2.0);
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ContinuousGreedy {
    steps: Option<u32>,
    samples: u32,
}

impl Default for ContinuousGreedy {
    fn default() -> Self {
        Self { steps: None, samples: 10 }
    }
}

impl ContinuousGreedy {
    /// 128 steps, or as few as 32 on a large problem, and 10 samples for a gradient that has no
    /// closed form.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of steps.
    ///
    /// # Errors
    ///
    /// Unless it is between 1 and 10⁹.
    pub fn with_steps(self, steps: usize) -> Result<Self> {
        Ok(Self { steps: Some(count("step count", steps)?), ..self })
    }

    /// Sets the number of random bundles for a gradient that has no closed form.
    ///
    /// # Errors
    ///
    /// Unless it is between 1 and 10⁹.
    pub fn with_samples(self, samples: usize) -> Result<Self> {
        Ok(Self { samples: count("sample count", samples)?, ..self })
    }

    /// The fractional point, before rounding. Of the settings, the seed, the time limit and the
    /// cancellation apply: the others are about allocations.
    ///
    /// # Errors
    ///
    /// If a valuation proves faulty, the problem has a rule that the solver does not honour, or no
    /// allocation keeps the rules.
    pub fn climb<'a, T: Number>(
        &self,
        problem: &'a Problem<T>,
        settings: &Settings,
    ) -> Result<FractionalAllocation<'a, T>> {
        admit(self, problem)?;
        check_requirements(problem)?;
        let market = Market::new(problem, settings);
        let shares = self.ascend(&market)?.shares;
        market.ledger.check().map(|()| FractionalAllocation { problem, shares })
    }

    fn ascend(&self, market: &Market) -> Result<climb::Endpoint> {
        let affordable = (WORK / market.total_scan_work()) as u32;
        let steps = self.steps.unwrap_or(1 << affordable.clamp(32, 128).ilog2());
        climb(market, Estimator { uses_closed_forms: true, samples: self.samples }, steps)
    }
}

impl<T: Number> Solver<T> for ContinuousGreedy {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        let _phase = run.monitor().phase("climb");
        admit(self, run.problem())?;
        let (market, endpoint) = (run.market(), self.ascend(run.market())?);
        // Steering by samples does better than coins, but only coins are proven to lose nothing.
        run.offer(endpoint.draw(market, Totals::OfAllAgents))?;
        let steered = round_uphill(market, &endpoint.shares, self.samples.max(STEERING_SAMPLES));
        steered.map_or(Ok(()), |allocation| run.offer(allocation))
    }

    fn honours(&self, rule: Rule) -> bool {
        climb::honours(rule)
    }
}
