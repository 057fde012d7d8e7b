//! The solver interface, and the state that solvers share.

use num_integer::Integer;
use num_rational::BigRational;

use crate::engine::Market;
use crate::problem::total;
use crate::{Allocation, Error, Monitor, Number, Problem, Result, Settings, Solution};

/// A way to solve a [`Problem`].
///
/// A solver hands allocations and bounds to a [`Run`], which checks them and keeps the best. So
/// solvers compose by calling each other's [`search`](Self::search):
///
/// ```
/// use swm_core::{Agent, Greedy, LocalSearch, Problem, Result, Run, Settings, Solver, from_fn};
///
/// struct Polished;
///
/// impl Solver for Polished {
///     fn search(&self, run: &mut Run) -> Result<()> {
///         Greedy::new().search(run)?;
///         LocalSearch::new().search(run)
///     }
/// }
///
/// let agent = Agent::new(from_fn(8, |bundle| (bundle.len() as f64).sqrt()));
/// let solution = Polished.solve(&Problem::new(8, vec![agent; 2])?, &Settings::new())?;
/// assert_eq!(*solution.welfare(), 4.0);
/// # Ok::<(), swm_core::Error>(())
/// ```
pub trait Solver<T: Number = f64> {
    /// Improves the run's allocation or bound. It returns soon after [`Run::should_stop`] holds.
    ///
    /// # Errors
    ///
    /// If a valuation proves faulty, or the solver's own settings do not fit the problem.
    fn search(&self, run: &mut Run<'_, T>) -> Result<()>;

    /// Runs the solver from the start.
    ///
    /// # Errors
    ///
    /// As [`search`](Self::search), or if the warm start is infeasible.
    fn solve(&self, problem: &Problem<T>, settings: &Settings) -> Result<Solution<T>> {
        let market = Market::new(problem, settings);
        let mut run = Run::new(problem, &market);
        if let Some(start) = settings.warm_start() {
            problem.check(start).map_err(Error::WarmStart)?;
            run.offer(start.clone())?;
        }
        self.search(&mut run)?;
        run.finish()
    }
}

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
    fn new(problem: &'a Problem<T>, market: &'a Market<'a>) -> Self {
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
        let welfare = total(&values)?;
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
        let safe = bound.max(0.0) * (1.0 + self.market.rounding_margin()) + UNDERFLOW;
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
        cutoff * (1.0 - 2.0 * self.market.rounding_margin())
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

    fn finish(self) -> Result<Solution<T>> {
        let Market { monitor, ledger, .. } = self.market;
        ledger.check()?;
        Ok(Solution {
            termination: monitor.termination(&self.welfare, self.bound.as_ref()),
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
