//! The state that solvers share.

use num_integer::Integer;
use num_rational::BigRational;

use crate::engine::Market;
use crate::{Allocation, Error, Monitor, Number, Problem, Result, Solution};

/// A run in progress: the problem, the best allocation so far and the best bound so far.
pub struct Run<'a, T: Number = f64> {
    problem: &'a Problem<T>,
    market: &'a Market<'a>,
    best: Allocation,
    values: Vec<T>,
    welfare: T,
    bound: Option<T>,
    /// The best bound that came from prices, and those prices.
    priced: Option<(f64, Vec<f64>)>,
    /// Every welfare is a whole multiple of one over this.
    denominator: Option<u32>,
}

impl<'a, T: Number> Run<'a, T> {
    pub(crate) fn new(problem: &'a Problem<T>, market: &'a Market<'a>) -> Self {
        let agents = problem.agents();
        let denominator = agents.iter().try_fold(1_u32, |common, agent| {
            let own = agent.valuation().denominator().filter(|&own| own > 0)?;
            common.checked_mul(own / own.gcd(&common))
        });
        Self {
            problem,
            market,
            best: Allocation::new(vec![Vec::new(); agents.len()]),
            values: vec![T::zero(); agents.len()],
            welfare: T::zero(),
            bound: None,
            priced: None,
            denominator,
        }
    }

    /// Refuses the first of the problem's rules that `solver` does not honour.
    pub(crate) fn admit(&self, solver: &(impl crate::Solver<T> + ?Sized)) -> Result<()> {
        let refused = self.problem.rules().into_iter().find(|&rule| !solver.honours(rule));
        refused.map_or(Ok(()), |rule| Err(Error::Unsupported { rule }))
    }

    /// The problem being solved.
    pub fn problem(&self) -> &'a Problem<T> {
        self.problem
    }

    /// The run's clock and stopping rules.
    pub fn monitor(&self) -> &'a Monitor {
        &self.market.monitor
    }

    /// A seed for the solver's random choices: a new one each call, fixed by the run's seed.
    pub fn next_seed(&mut self) -> u64 {
        self.market.next_seed()
    }

    /// The best allocation so far: at first the warm start, or else the empty one.
    pub fn best(&self) -> &Allocation {
        &self.best
    }

    /// The welfare of [`best`](Self::best).
    pub fn welfare(&self) -> &T {
        &self.welfare
    }

    /// The lowest bound proven so far.
    pub fn upper_bound(&self) -> Option<&T> {
        self.bound.as_ref()
    }

    /// Whether the gap is reached, the time is up, or the run is cancelled.
    pub fn should_stop(&self) -> bool {
        self.bound.as_ref().is_some_and(|bound| self.settles(bound)) || self.market.is_halted()
    }

    /// Keeps `allocation` if it is better than the best so far.
    ///
    /// # Errors
    ///
    /// If it is infeasible, or a valuation has proved faulty.
    pub fn offer(&mut self, allocation: Allocation) -> Result<()> {
        self.market.ledger.check()?;
        let values = self.problem.values(&allocation)?;
        self.market.ledger.count(|queries| queries.value += values.len() as u64);
        let welfare = self.problem.combine(&values)?;
        if welfare > self.welfare {
            (self.best, self.values, self.welfare) = (allocation, values, welfare);
        }
        self.reconcile()
    }

    /// Records that no feasible allocation is worth more than `bound`. The caller answers for the
    /// proof.
    ///
    /// # Errors
    ///
    /// If the bound is not a finite amount, or an allocation already beats it.
    pub fn prove(&mut self, bound: T) -> Result<()> {
        self.market.ledger.check()?;
        if !bound.is_amount() {
            return Err(Error::argument("bound", format!("{bound} is not a finite amount")));
        }
        if self.bound.as_ref().is_none_or(|known| bound < *known) {
            self.bound = Some(bound);
        }
        self.reconcile()
    }

    /// Records a bound that was computed in floating point, and the prices that gave it.
    pub(crate) fn prove_by_prices(&mut self, bound: f64, prices: &[f64]) -> Result<()> {
        if self.priced.as_ref().is_none_or(|(known, _)| bound < *known) {
            self.priced = Some((bound, prices.to_vec()));
        }
        self.round_up(bound).map_or(Ok(()), |bound| self.prove(bound))
    }

    /// Widens a floating-point bound by its rounding error, then cuts it to a possible welfare.
    pub(crate) fn round_up(&self, bound: f64) -> Option<T> {
        let safe = self.market.widen(bound.max(0.0), bound.abs()) + UNDERFLOW;
        if !(bound.is_finite() && safe.is_finite()) {
            return None;
        }
        let Some(denominator) = self.denominator else {
            return Some(T::from_finite(safe));
        };
        let units = (safe * f64::from(denominator)).floor().to_rational()?;
        Some(T::from_rational(&(units / BigRational::from_integer(denominator.into()))))
    }

    /// Whether nothing under `bound` is worth looking for.
    pub(crate) fn settles(&self, bound: &T) -> bool {
        self.market.monitor.is_settled(&self.welfare, bound)
    }

    /// The prices behind the best bound that came from prices.
    pub(crate) fn prices(&self) -> Option<&[f64]> {
        self.priced.as_ref().map(|(_, prices)| &prices[..])
    }

    /// The bound less the welfare.
    pub(crate) fn slack(&self) -> f64 {
        self.bound.as_ref().map_or(f64::INFINITY, T::to_float) - self.welfare.to_float()
    }

    /// About the welfare that would end the run.
    pub(crate) fn goal(&self) -> f64 {
        let share = 1.0 - self.market.monitor.gap::<T>();
        self.bound.as_ref().map_or(f64::INFINITY, |bound| bound.to_float() * share)
    }

    /// About the bound that would end the run.
    pub(crate) fn cutoff(&self) -> f64 {
        let welfare = self.welfare.to_float();
        let next = self.denominator.map_or(0.0, |parts| welfare + 1.0 / f64::from(parts));
        let cutoff = (welfare / (1.0 - self.market.monitor.gap::<T>())).max(next);
        cutoff - 2.0 * (self.market.widen(cutoff, cutoff) - cutoff)
    }

    pub(crate) fn market(&self) -> &'a Market<'a> {
        self.market
    }

    /// Keeps the bound at or above the welfare, and tells the observer.
    fn reconcile(&mut self) -> Result<()> {
        let monitor = &self.market.monitor;
        match self.bound.take() {
            Some(bound) => self.bound = Some(monitor.report_checked(&self.welfare, bound)?),
            None => monitor.report(self.welfare.to_float(), None),
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Solution<T>> {
        let Market { monitor, ledger, .. } = self.market;
        ledger.check()?;
        Ok(Solution {
            termination: monitor.termination(&self.welfare, self.bound.as_ref()),
            objective: self.problem.objective(),
            item_count: self.problem.item_count(),
            allocation: self.best,
            values: self.values,
            welfare: self.welfare,
            upper_bound: self.bound,
            prices: self.priced.map(|(_, prices)| prices),
            queries: ledger.queries(),
            elapsed: monitor.elapsed(),
        })
    }
}

/// Covers values too small for an `f64`, which a relative margin misses.
const UNDERFLOW: f64 = f64::MIN_POSITIVE;
