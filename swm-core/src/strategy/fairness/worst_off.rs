//! Max-min and leximin: the sorted shares, raised one position after another.
//!
//! A *level* is a run of equal shares. It is settled by two proofs, each above the floors that the
//! lower shares set: its first position cannot rise, and neither can its last. The second shows that
//! no fewer agents can be on the level, and implies the first.

use super::floors::measuring_share;
use super::targets::TargetSearch;
use super::{Ambition, SumSearch, exchanges, leaving, one_each};
use crate::runtime::Budget;
use crate::state::{Effort, compare_shares, rounds, sorted_shares};
use crate::{Number, Result, Run};

/// The share of the time that an unproven least leaves for the total, or for the higher shares.
const LATER_SHARE: f64 = 0.08;
/// The share of a round that goes to exchanges.
const EXCHANGE_SHARE: f64 = 0.5;
/// A round of leximin may work on this many levels for each first round's worth of its work. One
/// that it fails to settle counts for all of them.
const LEVELS: f64 = 16.0;

impl<T: Number> SumSearch<'_, T> {
    /// Raises the least share of the agents that are served.
    pub(super) fn raise_least(&self, run: &mut Run<T>) -> Result<()> {
        let position = run.left_out();
        one_each::settle(run, position + 1, self.ambition)?;
        let mut search = TargetSearch::new(self, leaving(run, LATER_SHARE));
        let raised = measuring_share(run, position, |run| {
            for effort in rounds(run.market(), self.round_limit(run)) {
                if search.is_over(run) {
                    break;
                }

                search.round(run, effort)?;
            }
            Ok(())
        });
        raised.map(drop)
    }

    /// Raises all shares, from the least up. Takes a ceiling on each agent's value.
    pub(super) fn raise_all(&self, run: &mut Run<T>, ceilings: &[T]) -> Result<()> {
        let (market, ceilings) = (run.market(), sorted_shares(run.problem(), ceilings));
        one_each::settle(run, ceilings.len(), self.ambition)?;
        let monitor = leaving(run, LATER_SHARE);
        let mut search = TargetSearch::new(self, monitor.clone());
        let first_open = |run: &mut Run<T>| {
            let settled = run.settled();
            run.prove_lowest(settled, &ceilings[settled..]);
            run.settled()
        };
        let mut last_effort = Effort::first(market);
        for effort in rounds(market, self.round_limit(run)) {
            if first_open(run) == ceilings.len() || monitor.is_interrupted() {
                break;
            }
            last_effort = effort;
            exchanges::lift(run, effort.part(EXCHANGE_SHARE))?;
            let (mut position, mut effort) = (run.left_out(), effort);
            let mut allowance = LEVELS * effort.work() / Effort::first(market).work();
            loop {
                position = position.max(first_open(run));
                if position == ceilings.len() || allowance <= 0.0 || monitor.is_interrupted() {
                    break;
                }
                // The last round on a higher level would take all the time from those above it.
                let time =
                    monitor.time_left().filter(|_| position > run.left_out()).unwrap_or_default();
                search.monitor = monitor.reserving(time / 2);
                position = raise_level(run, &mut search, position, effort)?;
                allowance -= 1.0;
                if run.settled() < position {
                    (allowance, effort) = (allowance - 4.0 * LEVELS, Effort::first(market));
                }
            }
        }
        if first_open(run) < ceilings.len() {
            exchanges::lift(run, Budget::new(last_effort.work(), 1.0))?;
        }
        run.prove_lowest(0, &ceilings);
        Ok(())
    }

    /// A proof goes on until it is done, if it has the tree. That needs every pair to be an offer.
    fn round_limit(&self, run: &Run<T>) -> Option<u32> {
        (self.ambition == Ambition::Proof && run.market().offers.is_complete()).then_some(u32::MAX)
    }
}

/// Raises the share at `first`, and then lifts agents off its level. Returns the position above it.
fn raise_level<'a, T: Number>(
    run: &mut Run<'a, T>,
    search: &mut TargetSearch<'_, 'a, T>,
    first: usize,
    effort: Effort,
) -> Result<usize> {
    let mut last = first;
    loop {
        let before = run.shares();
        let bound = measuring_share(run, last, |run| match last == first {
            true => search.round(run, effort),
            false => search.try_next(run, effort),
        })?;
        let shares = run.shares();
        // The bound needs the floors that it was proven for.
        let has_floors = shares
            .iter()
            .zip(&before)
            .take(last)
            .all(|(new, old)| compare_shares(new, old).is_ge());
        if let Some(bound) = bound.filter(|_| has_floors) {
            run.prove_lowest(first, &vec![bound; last + 1 - first]);
        }
        if shares != before {
            exchanges::lift(run, effort.part(EXCHANGE_SHARE / LEVELS))?;
        }
        let shares = run.shares();
        let is_tied = |share: &&T| compare_shares(*share, &shares[first]).is_eq();
        let next = first + shares[first..].iter().take_while(is_tied).count();
        if next == last + 1 || next == first + 1 || run.settled() >= next {
            return Ok(next);
        }
        last = next - 1;
    }
}
