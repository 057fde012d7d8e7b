//! The default solver for matrices.

mod anneal;

use std::time::Instant;

use anneal::{Annealer, Length};
use swm_core::{Exact, Monitor, Number, Problem, Settings, Solver};

use crate::adapter::Owners;
use crate::greedy::{better, complete, lightest_cover};
use crate::{Instance, Outcome, Result, bound};

/// Matrices with at most this many cells also go through the welfare problem.
const SMALL: usize = 1 << 18;
/// Each round has this many times the proposals of the one before.
const GROWTH: u32 = 4;
/// Without a deadline, the proposals in the last round on a middling matrix, and on any matrix the
/// least number for each column.
const MIDDLING_PROPOSALS: usize = 1 << 24;
const LEAST_SWEEPS: usize = 16;

/// A near-optimal scheme with a proven gap, for a matrix of any size.
///
/// It starts from [`greedy`](crate::greedy), and anneals over changes of cover and moves and swaps
/// of columns, which may leave a one-column uncovered (Lemma 4.3). The bound is the closed form,
/// tightened where columns are heavy. A matrix of at most 2¹⁸ cells is also given to [`Exact`],
/// whose demand queries tighten the bound further, and often close it.
///
/// **Cost:** all the time that it is given, or a fixed effort that repeats exactly. Time and memory
/// grow with the ones and the columns, never with rows × columns.
///
/// # Errors
///
/// If the warm start is infeasible.
///
/// ```
/// use swm_core::{BigRational, Settings};
///
/// let instance = abmp::paper::lemma_4_3(BigRational::from_integer(10.into()))?;
/// let outcome = abmp::solve(&instance, &Settings::new())?;
/// assert_eq!(outcome.value().to_string(), "25/78");
/// assert!(outcome.is_optimal());
/// # Ok::<(), abmp::Error>(())
/// ```
pub fn solve<T: Number>(instance: &Instance<T>, settings: &Settings) -> Result<Outcome<T>> {
    let monitor = Monitor::start(settings);
    let warm_start = instance.warm_owners(settings)?;
    let mut owners = lightest_cover(instance);
    complete(instance, &mut owners, || monitor.is_interrupted());
    let owners = better(instance, owners, warm_start)?;
    let mut search = Search::new(instance, owners, &monitor)?;
    search.run(settings.seed())?;
    Outcome::new(instance, &search.owners, search.bound, &monitor)
}

struct Search<'a, T> {
    instance: &'a Instance<T>,
    monitor: &'a Monitor,
    owners: Owners,
    value: T,
    bound: T,
}

impl<'a, T: Number> Search<'a, T> {
    fn new(instance: &'a Instance<T>, owners: Owners, monitor: &'a Monitor) -> Result<Self> {
        let (value, bound) = (instance.value_of(&owners)?, bound::with_heavy_columns(instance));
        monitor.report(value.to_float(), Some(bound.to_float()));
        Ok(Self { instance, monitor, owners, value, bound })
    }

    fn is_over(&self) -> bool {
        self.monitor.is_settled(&self.value, &self.bound) || self.monitor.is_interrupted()
    }

    /// Rounds of growing length, of which the last under a deadline takes all the time left.
    fn run(&mut self, seed: u64) -> Result<()> {
        if self.is_over() {
            return Ok(());
        }
        let (rows, columns) = (self.instance.row_count(), self.instance.column_count());
        let is_small = rows.saturating_mul(columns) <= SMALL;
        let problem = is_small.then(|| self.instance.to_problem()).transpose()?;
        let mut annealer = Annealer::new(self.instance, seed);
        let most = (MIDDLING_PROPOSALS / columns).min(100 * rows * columns).max(LEAST_SWEEPS);
        let (mut sweeps, mut is_last) = ((most >> 6).max(1), false);
        while !self.is_over() && (sweeps <= most || self.monitor.time_left().is_some()) {
            let began = Instant::now();
            let length = if is_last { Length::UntilDeadline } else { Length::Sweeps(sweeps) };
            let goal = self.bound.to_float() * (1.0 - self.monitor.gap::<T>());
            let found = annealer.anneal(&self.owners, (self.bound.to_float(), goal), length, self.monitor);
            self.offer(found)?;
            if crate::tune("LOG", 0.0) > 0.0 { eprintln!("{:?} sweeps {sweeps} {} {}", self.monitor.elapsed(), self.value, self.bound); }
            // A proof pays only once its work outweighs its set-up.
            let work = 64 * sweeps as u64 * columns as u64;
            if let Some(problem) = problem.as_ref().filter(|_| work >= 500 * (rows * columns) as u64) {
                self.prove(problem, work)?;
            }
            let next = began.elapsed() * GROWTH;
            is_last = self.monitor.time_left().is_some_and(|left| left < next * 2);
            sweeps = sweeps.saturating_mul(GROWTH as usize);
        }
        Ok(())
    }

    fn prove(&mut self, problem: &Problem<T>, work: u64) -> Result<()> {
        if self.is_over() {
            return Ok(());
        }
        let mut settings = self.monitor.nested().with_warm_start(self.instance.allocation_for(&self.owners));
        if let Some(left) = self.monitor.time_left() {
            settings = settings.with_time_limit(left / 2);
        }
        let solution = Exact::new().with_work_limit(work).solve(problem, &settings)?;
        self.bound = bound::lower(self.bound.clone(), solution.upper_bound());
        self.offer(self.instance.owners(solution.allocation())?)
    }

    fn offer(&mut self, owners: Owners) -> Result<()> {
        let value = self.instance.value_of(&owners)?;
        if value > self.value {
            (self.owners, self.value) = (owners, value);
        }
        self.monitor.report(self.value.to_float(), Some(self.bound.to_float()));
        Ok(())
    }
}
