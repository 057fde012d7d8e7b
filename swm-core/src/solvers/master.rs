//! The configuration LP over the bundles found so far.

use std::collections::HashSet;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus};

use crate::engine::{Market, Offers};

/// A bundle that an agent may get, and the probability that it does.
pub(super) struct Column {
    pub(super) agent: usize,
    pub(super) items: Vec<usize>,
    pub(super) value: f64,
    pub(super) weight: f64,
}

/// Maximizes the expected value, where each agent gets at most one bundle and each item is used at
/// most its supply on average.
#[derive(Default)]
pub(super) struct Master {
    pub(super) columns: Vec<Column>,
    known: HashSet<(usize, Vec<usize>)>,
}

impl Master {
    /// Adds the column, unless it is there already or worthless.
    pub(super) fn add(&mut self, column: Column) -> bool {
        let is_new = column.value > 0.0 && self.known.insert((column.agent, column.items.clone()));
        self.columns.extend(is_new.then_some(column));
        is_new
    }

    pub(super) fn value(&self) -> f64 {
        self.columns.iter().map(|column| column.weight * column.value).sum()
    }

    pub(super) fn nonzeros(&self) -> usize {
        self.columns.iter().map(|column| 2 + column.items.len()).sum()
    }

    /// Drops the least used columns until `count` are left, but none that the solution needs.
    pub(super) fn shrink(&mut self, count: usize) {
        self.columns.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let needed = self.columns.partition_point(|column| column.weight > 1e-6);
        for column in self.columns.split_off(needed.max(count).min(self.columns.len())) {
            self.known.remove(&(column.agent, column.items));
        }
    }

    /// Sets the columns' weights, and returns the item prices. `None` if the run is halted or the
    /// LP solver fails, and then the weights stay as they were.
    pub(super) fn solve(&mut self, market: &Market) -> Option<Vec<f64>> {
        let (offers, count) = (market.offers, self.columns.len());
        let scale = self.columns.iter().map(|column| column.value).reduce(f64::max)?;
        let costs: Vec<_> = self.columns.iter().map(|column| -column.value / scale).collect();
        let (matrix, limits) = self.constraints(offers);
        let time_limit = market.monitor.time_left().map_or(f64::INFINITY, |t| t.as_secs_f64());
        let settings = DefaultSettings { verbose: false, time_limit, ..DefaultSettings::default() };

        // A factorization cannot be interrupted, so it runs on a thread that can be left behind.
        let (sender, receiver) = channel();
        let solve = move || {
            let (zero, cones) =
                (CscMatrix::zeros((count, count)), [NonnegativeConeT(limits.len())]);
            let mut solver = DefaultSolver::new(&zero, &costs, &matrix, &limits, &cones, settings);
            solver.solve();
            sender.send(solver.solution).is_ok()
        };
        std::thread::Builder::new().spawn(solve).ok()?;
        let solution = loop {
            match receiver.recv_timeout(Duration::from_millis(2)) {
                Err(RecvTimeoutError::Timeout) if !market.is_halted() => {}
                received => break received.ok()?,
            }
        };
        if !matches!(solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved) {
            return None;
        }
        self.columns.iter_mut().zip(solution.x).for_each(|(column, x)| column.weight = x.max(0.0));
        Some(solution.z[..offers.item_count()].iter().map(|dual| dual.max(0.0) * scale).collect())
    }

    /// Rows for the items, the agents, and the signs of the weights, with their right-hand sides.
    fn constraints(&self, offers: &Offers) -> (CscMatrix<f64>, Vec<f64>) {
        let (items, agents, count) =
            (offers.item_count(), offers.agent_count(), self.columns.len());
        let (mut starts, mut rows, mut entries) = (vec![0], Vec::new(), Vec::new());
        for (position, column) in self.columns.iter().enumerate() {
            rows.extend(
                column.items.iter().chain(&[items + column.agent, items + agents + position]),
            );
            entries.resize(rows.len() - 1, 1.0);
            entries.push(-1.0);
            starts.push(rows.len());
        }
        let mut limits: Vec<_> = (0..items).map(|item| offers.supply(item).max(1) as f64).collect();
        limits.resize(items + agents, 1.0);
        limits.resize(items + agents + count, 0.0);
        (CscMatrix::new(limits.len(), count, starts, rows, entries), limits)
    }
}
