//! The configuration LP over the bundles found so far.

use std::collections::HashSet;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus,
};

use crate::engine::{Market, Offer};
use crate::rounding::{Lottery, Ticket};

/// Maximizes the expected value, where each agent draws at most one bundle and each item is used at
/// most its supply on average.
///
/// Interchangeable items form one kind and share a constraint. Apart, they would make the LP so
/// degenerate that generation stalls.
pub(crate) struct Master<'a> {
    market: &'a Market<'a>,
    /// The columns, weighted by the last solution.
    pub(crate) lottery: Lottery,
    kind_of: Vec<usize>,
    known: HashSet<(usize, Vec<(usize, usize)>)>,
}

impl<'a> Master<'a> {
    /// `twins` has for each item the first that is interchangeable with it.
    pub(crate) fn new(market: &'a Market<'a>, twins: &[usize]) -> Self {
        let (mut kinds, mut kind_of): (Vec<Vec<_>>, Vec<_>) = (Vec::new(), Vec::new());
        for (item, &twin) in twins.iter().enumerate() {
            kind_of.push(kind_of.get(twin).copied().unwrap_or(kinds.len()));
            kinds.resize(kinds.len().max(kind_of[item] + 1), Vec::new());
            kinds[kind_of[item]].push(item);
        }
        let lottery = Lottery { kinds, tickets: Vec::new() };
        Self { market, lottery, kind_of, known: HashSet::new() }
    }

    /// Adds one agent's bundle as a column, unless it is empty or there already.
    pub(crate) fn add(&mut self, bundle: &[Offer], weight: f64) -> bool {
        let Some(agent) = bundle.first().map(|offer| offer.agent()) else { return false };
        let mut items: Vec<_> =
            bundle.iter().map(|&offer| self.market.offers.item(offer)).collect();
        let mut kinds: Vec<_> = items.iter().map(|&item| self.kind_of[item]).collect();
        kinds.sort_unstable();
        let counts: Vec<_> = kinds.chunk_by(usize::eq).map(|same| (same[0], same.len())).collect();
        let is_new = self.known.insert((agent, counts.clone()));
        if is_new {
            items.sort_unstable();
            let value = self.market.view(agent).value(&items);
            self.market.ledger.count(|queries| queries.value += 1);
            self.lottery.tickets.push(Ticket { agent, counts, value, weight });
        }
        is_new
    }

    pub(crate) fn value(&self) -> f64 {
        self.lottery.tickets.iter().map(|ticket| ticket.weight * ticket.value).sum()
    }

    fn row_count(&self) -> usize {
        self.lottery.kinds.len() + self.market.offers.agent_count()
    }

    /// About the work of a solve: some dozens of factorizations, which may fill in completely.
    pub(crate) fn work(&self) -> f64 {
        let tickets = &self.lottery.tickets;
        let nonzeros: usize = tickets.iter().map(|ticket| 2 + ticket.counts.len()).sum();
        3e3 * nonzeros as f64 + (self.row_count().min(tickets.len()) as f64).powi(3)
    }

    /// Drops the least used columns, down to a few for each row, but none that the solution needs.
    pub(crate) fn shrink(&mut self) {
        let (enough, tickets) = (4 * self.row_count(), &mut self.lottery.tickets);
        tickets.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let needed = tickets.partition_point(|ticket| ticket.weight > 1e-6);
        for ticket in tickets.split_off(needed.max(enough).min(tickets.len())) {
            self.known.remove(&(ticket.agent, ticket.counts));
        }
    }

    /// Sets the columns' weights, and returns the item prices. `None` if the run is halted or the
    /// LP solver fails, and then the weights stay as they were.
    pub(crate) fn solve(&mut self) -> Option<Vec<f64>> {
        let values = || self.lottery.tickets.iter().map(|ticket| ticket.value);
        let scale = values().reduce(f64::max).filter(|&largest| largest > 0.0)?;
        let solution = self.minimize(values().map(|value| -value / scale).collect())?;
        if !matches!(solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved) {
            return None;
        }
        for (ticket, weight) in self.lottery.tickets.iter_mut().zip(solution.x) {
            ticket.weight = weight.max(0.0);
        }
        Some(self.kind_of.iter().map(|&kind| solution.z[kind].max(0.0) * scale).collect())
    }

    /// A factorization cannot be interrupted, so it runs on a thread that can be left behind.
    fn minimize(&self, costs: Vec<f64>) -> Option<DefaultSolution<f64>> {
        let (matrix, limits) = self.constraints();
        let left = self.market.monitor.time_left();
        let time_limit = left.map_or(f64::INFINITY, |left| left.as_secs_f64() + 0.1);
        let settings = DefaultSettings { verbose: false, time_limit, ..DefaultSettings::default() };
        let (sender, receiver) = channel();
        let solve = move || {
            let (zero, cones) =
                (CscMatrix::zeros((costs.len(), costs.len())), [NonnegativeConeT(limits.len())]);
            let mut solver = DefaultSolver::new(&zero, &costs, &matrix, &limits, &cones, settings);
            solver.solve();
            sender.send(solver.solution).is_ok()
        };
        std::thread::Builder::new().spawn(solve).ok()?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(2)) {
                Err(RecvTimeoutError::Timeout) if !self.market.is_halted() => {}
                received => return received.ok(),
            }
        }
    }

    /// Rows for the kinds, the agents, and the signs of the weights, with their right-hand sides.
    fn constraints(&self) -> (CscMatrix<f64>, Vec<f64>) {
        let (Lottery { kinds, tickets }, rows) = (&self.lottery, self.row_count());
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for (position, ticket) in tickets.iter().enumerate() {
            entries.extend(ticket.counts.iter().map(|&(kind, count)| (kind, count as f64)));
            entries.extend([(kinds.len() + ticket.agent, 1.0), (rows + position, -1.0)]);
            starts.push(entries.len());
        }
        // No column has an item without supply, and a limit of 0 would leave the LP no interior.
        let supply =
            |items: &Vec<usize>| (items.len() * self.market.offers.supply(items[0])).max(1);
        let mut limits: Vec<_> = kinds.iter().map(|items| supply(items) as f64).collect();
        limits.resize(rows, 1.0);
        limits.resize(rows + tickets.len(), 0.0);
        let (positions, entries) = entries.into_iter().unzip();
        (CscMatrix::new(limits.len(), tickets.len(), starts, positions, entries), limits)
    }
}
