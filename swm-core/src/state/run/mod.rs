//! The state that solvers share. It has three parts:
//!
//! - the [`Incumbent`], which is the best allocation so far;
//! - the [`Bound`], which no allocation beats;
//! - the [`Transform`], through which the engine sees a fair objective as a sum.
//!
//! Every allocation is checked and valued in `T` before it is kept, and the bound is never below it.

mod bound;
mod incumbent;
mod lowest;
mod measure;
mod objective;
mod stages;
mod transform;

use bound::Bound;
use incumbent::Incumbent;
pub(crate) use measure::{Measure, compare_shares, floor_under, sorted_shares};
pub(crate) use stages::{Search, Stage};
pub(crate) use transform::{Link, Transform};

use crate::state::Market;
use crate::{
    Allocation, Error, Monitor, Multiplier, NoAllocation, Number, Problem, Result, Solution,
};

/// A run in progress: the problem, the best allocation so far and the best bound so far.
pub struct Run<'a, T: Number = f64> {
    problem: &'a Problem<T>,
    market: &'a Market<'a>,
    /// The monitor that has the user's observer.
    reporter: &'a Monitor,
    incumbent: Incumbent<T>,
    bound: Bound<T>,
    transform: Transform<'a>,
    measure: Measure<T>,
    /// The `measure` of the best allocation.
    welfare: T,
    /// Every value is a whole multiple of one over this, also when divided by its entitlement.
    denominator: Option<u32>,
    /// The most rounds of effort, if the time and the problem are not to decide.
    round_limit: Option<u32>,
    /// Whether to end the stage once its shapes [mislead](Self::is_misled).
    is_tentative: bool,
    /// Whether the transform has served its purpose.
    is_stage_over: bool,
}

impl<'a, T: Number> Run<'a, T> {
    pub(crate) fn new(problem: &'a Problem<T>, market: &'a Market<'a>) -> Self {
        Self {
            problem,
            market,
            reporter: &market.monitor,
            incumbent: Incumbent::new(problem),
            bound: Bound::NONE,
            transform: Transform::IDENTITY,
            measure: Measure::Objective,
            welfare: T::zero(),
            denominator: problem.denominator(),
            round_limit: None,
            is_tentative: false,
            is_stage_over: false,
        }
    }

    /// Goes on with the same problem in another layout.
    pub(crate) fn moved_to<'b>(
        self,
        problem: &'b Problem<T>,
        market: &'b Market<'b>,
    ) -> Run<'b, T> {
        let Self { incumbent, welfare, bound, .. } = self;
        Run { incumbent, welfare, bound, ..Run::new(problem, market) }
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

    /// Whether [`best`](Self::best) is feasible. It is from the start, unless a rule calls for items.
    pub fn has_allocation(&self) -> bool {
        self.incumbent.is_feasible()
    }

    /// The best allocation so far: at first the warm start, or else the empty one.
    pub fn best(&self) -> &Allocation {
        &self.incumbent.best
    }

    /// The welfare of [`best`](Self::best).
    pub fn welfare(&self) -> &T {
        &self.welfare
    }

    /// The lowest bound proven so far.
    pub fn upper_bound(&self) -> Option<&T> {
        self.bound.welfare.as_ref()
    }

    /// Whether the gap is reached, the time is up, or the run is cancelled.
    pub fn should_stop(&self) -> bool {
        self.is_stage_over
            || self.bound.welfare.as_ref().is_some_and(|bound| self.settles(bound))
            || self.market.is_halted()
    }

    /// Keeps `allocation` if it is better than the best so far.
    ///
    /// # Errors
    ///
    /// If it is infeasible, or a valuation has proved faulty.
    pub fn offer(&mut self, allocation: Allocation) -> Result<()> {
        self.take(allocation, false)
    }

    /// As [`offer`](Self::offer), for more pairs than the best has. They are kept even if their gains
    /// are too small to show in the values.
    pub(crate) fn offer_more(&mut self, allocation: Allocation) -> Result<()> {
        self.take(allocation, true)
    }

    fn take(&mut self, allocation: Allocation, wins_ties: bool) -> Result<()> {
        self.market.ledger.check()?;
        let values = self.problem.values(&allocation)?;
        self.market.ledger.count(|queries| queries.value += values.len() as u64);
        let is_stage_best = self.keep_for_stage(&allocation, &values);
        if self.incumbent.keep(self.problem, allocation, values, wins_ties)? {
            self.welfare = self.measure.of(self.problem, &self.incumbent.values)?;
            self.is_stage_over |= self.has_reached_target();
        }
        self.is_stage_over |= is_stage_best && self.is_tentative && self.is_misled();
        self.reconcile()
    }

    /// As [`offer`](Self::offer), for an allocation that may break minimums or limits.
    pub(crate) fn consider(&mut self, allocation: Allocation) -> Result<()> {
        let broken = self.problem.broken_rules(&allocation);
        if broken.is_empty() {
            return self.offer(allocation);
        }
        self.incumbent.attempt(self.problem, allocation, broken);
        self.market.ledger.check()
    }

    /// Records that no feasible allocation is worth more than `bound`. The caller answers for the
    /// proof.
    ///
    /// # Errors
    ///
    /// If the bound is not finite or is negative with no costs, or an allocation already beats it.
    pub fn prove(&mut self, bound: T) -> Result<()> {
        self.market.ledger.check()?;
        if !(bound.is_amount() || bound.abs().is_amount() && self.market.any_costs()) {
            return Err(Error::argument("bound", format!("{bound} is not a finite amount")));
        }
        self.bound.lower_to(bound);
        self.reconcile()
    }

    /// Whether nothing under `bound` is worth looking for.
    pub(crate) fn settles(&self, bound: &T) -> bool {
        self.has_allocation()
            && match self.measure {
                Measure::Served => *bound <= self.welfare,
                _ => self.market.monitor.is_settled(&self.welfare, bound),
            }
    }

    pub(crate) fn measure(&self) -> &Measure<T> {
        &self.measure
    }

    /// The welfare that these values would make.
    pub(crate) fn combine(&self, values: &[T]) -> Result<T> {
        self.measure.of(self.problem, values)
    }

    /// The values of [`best`](Self::best).
    pub(crate) fn values(&self) -> &[T] {
        &self.incumbent.values
    }

    pub(crate) fn market(&self) -> &'a Market<'a> {
        self.market
    }

    /// Keeps the bound at or above the welfare, and tells the observer.
    fn reconcile(&mut self) -> Result<()> {
        let is_told = self.measure == Measure::Objective;
        let monitor = if is_told { self.reporter } else { &self.reporter.silent() };
        let welfare = self.has_allocation().then(|| self.welfare.to_float());
        monitor.credit(welfare, self.bound.welfare.as_ref().map(T::to_float));
        if welfare.is_none() {
            return Ok(());
        }
        match self.bound.welfare.take() {
            Some(bound) => self.bound.welfare = Some(monitor.report_checked(&self.welfare, bound)?),
            None => monitor.report(self.welfare.to_float(), None),
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Solution<T>> {
        let Market { monitor, ledger, .. } = self.market;
        ledger.check()?;
        if !self.has_allocation() {
            return Err(
                NoAllocation::NoneFound { broken: self.incumbent.broken(self.problem) }.into()
            );
        }
        let (termination, settled) = self.verdict();
        Ok(Solution {
            termination,
            settled,
            has_costs: self.problem.has_costs(),
            objective: self.problem.objective(),
            item_count: self.problem.item_count(),
            allocation: self.incumbent.best,
            values: self.incumbent.values,
            welfare: self.welfare,
            upper_bound: self.bound.welfare,
            multipliers: self.bound.duals.as_ref().map_or_else(Vec::new, |duals| {
                let named =
                    |&(row, price): &(usize, f64)| Multiplier::of_row(self.market.rows, row, price);
                duals.multipliers.iter().filter_map(named).collect()
            }),
            prices: self.bound.duals.map(|duals| duals.prices),
            queries: ledger.queries(),
            phases: monitor.phases(),
            elapsed: monitor.elapsed(),
        })
    }
}
