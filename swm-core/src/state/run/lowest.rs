//! What a run has proven of the lowest shares.
//!
//! The bound has a ceiling for each of the first few positions in the sorted list. One holds for
//! the allocations that match the ceilings before it. A position is *settled* once the best
//! allocation matches its ceiling, and all before it.

use super::measure::{left_out, sorted_shares};
use crate::{Number, Objective, Run, Termination};

impl<T: Number> Run<'_, T> {
    /// The values of the best allocation over their entitlements, from the least up.
    pub(crate) fn shares(&self) -> Vec<T> {
        sorted_shares(self.problem, self.values())
    }

    /// How many agents the best allocation gives nothing of value, unless there are costs.
    pub(crate) fn left_out(&self) -> usize {
        left_out(self.problem, self.values())
    }

    /// How many positions are settled, to within the gap that was asked for.
    pub(crate) fn settled(&self) -> usize {
        self.matched(&self.shares(), &self.bound.lowest)
    }

    /// The ceiling on a position, if those before it are settled.
    pub(crate) fn ceiling_at(&self, position: usize) -> Option<T> {
        self.bound.lowest.get(position).filter(|_| self.settled() >= position).cloned()
    }

    /// Records `ceilings` for the positions from `first` on, which hold for the allocations that
    /// match the best one before that. They count only if those positions are settled.
    pub(crate) fn prove_lowest(&mut self, first: usize, ceilings: &[T]) {
        let (shares, known) = (self.shares(), &self.bound.lowest);
        let settled = self.matched(&shares, known);
        if settled < first {
            return;
        }
        let new = [&known[..first], ceilings].concat();
        let reach = self.matched(&shares, &new);
        let is_lower = |ceiling: &T| known.get(settled).is_none_or(|old| ceiling < old);
        if reach > settled || reach == settled && new.get(reach).is_some_and(is_lower) {
            self.bound.lowest = new;
        }
    }

    fn matched(&self, shares: &[T], ceilings: &[T]) -> usize {
        let pairs = shares.iter().zip(ceilings);
        pairs.take_while(|(share, ceiling)| self.monitor().is_settled(*share, ceiling)).count()
    }

    /// Why the run has ended, and under leximin how many positions are proven optimal. A fair result
    /// is optimal only if all are that its objective looks at: the agents left out, or everyone.
    pub(super) fn verdict(&self) -> (Termination, Option<usize>) {
        let (monitor, objective) = (self.monitor(), self.problem.objective());
        let termination = monitor.termination(&self.welfare, self.upper_bound());
        if objective == Objective::Sum {
            return (termination, None);
        }
        let shares = self.shares();
        let is_optimal = |(share, ceiling): &(&T, &T)| {
            monitor.termination(*share, Some(ceiling)) == Termination::Optimal
        };
        let of_least = usize::from(termination == Termination::Optimal).min(shares.len());
        let proven =
            shares.iter().zip(&self.bound.lowest).take_while(is_optimal).count().max(of_least);
        let is_leximin = objective == Objective::Leximin;
        let needed = if is_leximin { shares.len() } else { self.left_out() };
        let termination = match termination {
            _ if proven >= needed => termination,
            Termination::Optimal | Termination::WithinGap if self.settled() >= needed => {
                Termination::WithinGap
            }
            _ => monitor.termination(&self.welfare, None),
        };
        (termination, is_leximin.then_some(proven))
    }
}
