//! What solving an instance returns.

use std::time::Duration;

use swm_core::{Monitor, Number, Phase, Solution, Termination};

use crate::instance::share;
use crate::owners::Owners;
use crate::{Instance, Result, Scheme};

/// A scheme, its partition value, and a proven bound.
#[derive(Clone, Debug)]
pub struct Outcome<T = f64> {
    scheme: Scheme,
    value: T,
    upper_bound: T,
    prices: Option<Vec<f64>>,
    phases: Vec<Phase>,
    termination: Termination,
    elapsed: Duration,
}

/// An allocation, with its scheme and that scheme's value.
pub(crate) struct Candidate<T> {
    pub(crate) owners: Owners,
    scheme: Scheme,
    pub(crate) value: T,
}

impl<T: Number> Candidate<T> {
    pub(crate) fn new(instance: &Instance<T>, owners: Owners) -> Result<Self> {
        let scheme = instance.scheme_for(&owners);
        Ok(Self { value: instance.partition_value(&scheme)?, owners, scheme })
    }

    pub(crate) fn keep_better(
        &mut self,
        instance: &Instance<T>,
        rival: Option<Owners>,
    ) -> Result<()> {
        let rival = rival.map(|owners| Self::new(instance, owners)).transpose()?;
        if let Some(rival) = rival.filter(|rival| rival.value > self.value) {
            *self = rival;
        }
        Ok(())
    }
}

impl<T: Number> Outcome<T> {
    pub(crate) fn new(found: Candidate<T>, bound: T, monitor: &Monitor) -> Result<Self> {
        let Candidate { scheme, value, .. } = found;
        let upper_bound = monitor.report_checked(&value, bound)?;
        let termination = monitor.termination(&value, Some(&upper_bound));
        Ok(Self {
            scheme,
            value,
            upper_bound,
            prices: None,
            phases: Vec::new(),
            termination,
            elapsed: monitor.elapsed(),
        })
    }

    pub(crate) fn with_phases_of(self, monitor: &Monitor) -> Self {
        Self { phases: monitor.phases(), ..self }
    }

    /// Takes on what only the solver of the welfare problem knows.
    pub(crate) fn after(mut self, solution: &Solution<T>) -> Self {
        let cause = solution.termination();
        if self.termination == Termination::Completed
            && matches!(cause, Termination::TimeLimit | Termination::Cancelled)
        {
            self.termination = cause;
        }
        let (prices, phases) = (solution.prices().map(<[f64]>::to_vec), solution.phases().to_vec());
        Self { prices, phases, ..self }
    }

    /// The scheme.
    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// The scheme's partition value, by the definition.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// A proven bound on the value of every scheme.
    pub fn upper_bound(&self) -> &T {
        &self.upper_bound
    }

    /// (bound − value) / bound, or 0 when the bound is 0.
    pub fn gap(&self) -> f64 {
        share(self.upper_bound.clone() - &self.value, &self.upper_bound).to_float()
    }

    /// Whether the gap is at most 10⁻⁹ for `f64`, or exactly 0 for exact numbers.
    pub fn is_optimal(&self) -> bool {
        self.termination == Termination::Optimal
    }

    /// The columns' [prices](swm_core::Solution::prices) in the welfare problem, if
    /// [`solve_with`](crate::solve_with) ran a solver that has them.
    pub fn prices(&self) -> Option<&[f64]> {
        self.prices.as_deref()
    }

    /// The [parts](swm_core::Solution::phases) of the search, with the time and the gains of each.
    pub fn phases(&self) -> &[Phase] {
        &self.phases
    }

    /// Why the run ended.
    pub fn termination(&self) -> Termination {
        self.termination
    }

    /// How long the run took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}
