//! The continuous greedy algorithm of Călinescu, Chekuri, Pál and Vondrák.

use crate::climb::{Climb, count};
use crate::engine::Market;
use crate::rounding::Shares;
use crate::{FractionalAllocation, Number, Problem, Result, Run, Settings, Solver};

/// Climbs the multilinear extension inside the feasible polytope, then rounds without loss.
///
/// Gradients come in closed form from valuations that have one, and are sampled for the others.
///
/// **Ratio:** with closed forms, 1 − 1/e − k²/(2·steps) in expectation under all constraints, where
/// k is the most items that one step gives one agent. So it tends to 1 − 1/e as the steps grow.
/// Sampling adds an error that shrinks with the samples. At the default counts 1 − 1/e is
/// measured, not proven.
///
/// **Cost:** a gradient and a transportation problem for each step. It proves no bound.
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
pub struct ContinuousGreedy(Climb);

impl Default for ContinuousGreedy {
    fn default() -> Self {
        Self(Climb { steps: 100, samples: 10, uses_closed_forms: true })
    }
}

impl ContinuousGreedy {
    /// 100 steps, and 10 samples for a gradient that has no closed form.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of steps.
    ///
    /// # Errors
    ///
    /// Unless it is between 1 and 10⁹.
    pub fn with_steps(self, steps: usize) -> Result<Self> {
        Ok(Self(Climb { steps: count("step count", steps)?, ..self.0 }))
    }

    /// Sets the number of random bundles for a gradient that has no closed form.
    ///
    /// # Errors
    ///
    /// Unless it is between 1 and 10⁹.
    pub fn with_samples(self, samples: usize) -> Result<Self> {
        Ok(Self(Climb { samples: count("sample count", samples)?, ..self.0 }))
    }

    /// The fractional point, before rounding. Of the settings, the seed, the time limit and the
    /// cancellation apply: the others are about allocations.
    ///
    /// # Errors
    ///
    /// If a valuation proves faulty.
    pub fn climb<'a, T: Number>(
        &self,
        problem: &'a Problem<T>,
        settings: &Settings,
    ) -> Result<FractionalAllocation<'a, T>> {
        let market = Market::new(problem, settings);
        let shares = self.0.run(&market);
        market.ledger.check().map(|()| FractionalAllocation { problem, shares })
    }
}

impl<T: Number> Solver<T> for ContinuousGreedy {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        let market = run.market();
        run.offer(self.0.run(market).round_by_pipage(market, Shares::STEERING))
    }
}
