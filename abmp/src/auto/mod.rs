//! The default solver for matrices.

mod anneal;

use std::time::Instant;

use anneal::{Annealer, Length};
use swm_core::{Exact, Monitor, Number, Problem, Settings, Solver};

use crate::greedy::{complete, lightest_cover};
use crate::outcome::Candidate;
use crate::owners::Owners;
use crate::{Instance, Outcome, Result, bound};

/// Matrices with at most this many cells also go through the welfare problem.
const SMALL: usize = 1 << 18;
/// Each round has this many times the proposals of the one before.
const GROWTH: u32 = 4;
/// Without a deadline, the proposals in the last round on a middling matrix, and on any matrix the
/// least number for each column.
const MIDDLING_PROPOSALS: usize = 1 << 24;
const LEAST_SWEEPS: usize = 8;
/// The work of [`Exact`] for each proposal, and in each round besides, which is enough for a tiny tree.
const PROOF_WORK: u64 = 24;
const LEAST_PROOF_WORK: u64 = 1_000_000;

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
    let mut owners = monitor.in_phase("cover", || lightest_cover(instance));
    // The bound takes about as long as a few covers.
    let before_bound = monitor.reserving(3 * monitor.elapsed());
    monitor.in_phase("completion", || complete(instance, &mut owners, &before_bound));
    let bound = monitor.in_phase("bound", || bound::with_heavy_columns(instance));

    let began = Instant::now();
    let best = Candidate::new(instance, owners)?;
    // Setting up an annealing round and valuing its result take a few times as long as that did.
    let reserving = monitor.reserving(3 * began.elapsed());
    let mut search = Search { instance, monitor: reserving, best, bound };
    search.offer(warm_start)?;
    search.run(settings.seed())?;
    Ok(Outcome::new(search.best, search.bound, &monitor)?.with_phases_of(&monitor))
}

struct Search<'a, T> {
    instance: &'a Instance<T>,
    /// Its deadline leaves time to evaluate the last candidate.
    monitor: Monitor,
    best: Candidate<T>,
    bound: T,
}

impl<T: Number> Search<'_, T> {
    fn is_over(&self) -> bool {
        self.monitor.is_settled(&self.best.value, &self.bound) || self.monitor.is_interrupted()
    }

    /// Rounds of growing length, of which the last under a deadline takes all the time left.
    fn run(&mut self, seed: u64) -> Result<()> {
        if self.is_over() {
            return Ok(());
        }
        let (rows, columns) = (self.instance.row_count(), self.instance.column_count());
        let cells = rows.saturating_mul(columns);
        let problem = (cells <= SMALL).then(|| self.instance.to_problem()).transpose()?;
        let mut prices =
            problem.as_ref().map_or(Vec::new(), |_| bound::pooled_prices(self.instance));
        let mut annealer = Annealer::new(self.instance, self.bound.to_float(), seed);
        let most = (MIDDLING_PROPOSALS / columns).min(cells.saturating_mul(100)).max(LEAST_SWEEPS);
        let (mut sweeps, mut is_last) = ((most >> 6).max(LEAST_SWEEPS), false);
        let monitor = self.monitor.clone();
        while !self.is_over() && (sweeps <= most || self.monitor.time_left().is_some()) {
            let began = Instant::now();
            let length = if is_last { Length::UntilDeadline } else { Length::Sweeps(sweeps) };
            let goal = self.bound.to_float() * (1.0 - self.monitor.gap::<T>());
            monitor.in_phase("annealing", || {
                let found = annealer.anneal(&self.best.owners, goal, length, &monitor);
                self.offer(Some(found))
            })?;
            if let Some(problem) = &problem {
                let work = LEAST_PROOF_WORK + (sweeps * columns) as u64 * PROOF_WORK;
                monitor.in_phase("exact", || self.prove(problem, &mut prices, work))?;
            }
            let next = began.elapsed() * GROWTH;
            is_last = self.monitor.time_left().is_some_and(|left| left < next * 2);
            sweeps = sweeps.saturating_mul(GROWTH as usize);
        }
        Ok(())
    }

    /// Tightens the bound, going on from the last round's prices.
    fn prove(&mut self, problem: &Problem<T>, prices: &mut Vec<f64>, work: u64) -> Result<()> {
        if self.is_over() {
            return Ok(());
        }
        let start = self.instance.allocation_for(&self.best.owners);
        let mut settings = self.monitor.nested().with_warm_start(start);
        if let Some(left) = self.monitor.time_left() {
            settings = settings.with_time_limit(left / 2);
        }
        let exact = Exact::new().with_work_limit(work).with_starting_prices(prices.clone());
        let solution = exact.solve(problem, &settings)?;
        if let Some(better) = solution.prices() {
            better.clone_into(prices);
        }
        self.bound = bound::lower(self.bound.clone(), solution.upper_bound());
        self.offer(Some(self.instance.owners(solution.allocation())?))
    }

    fn offer(&mut self, owners: Option<Owners>) -> Result<()> {
        self.best.keep_better(self.instance, owners)?;
        self.monitor.report(self.best.value.to_float(), Some(self.bound.to_float()));
        Ok(())
    }
}
