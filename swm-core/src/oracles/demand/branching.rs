//! Demand by branch and bound on a cursor, under all of an agent's rules.
//!
//! By submodularity, what is left to gain is at most the best of the present surpluses. Of slots
//! of one *kind*, which differ only in price, each level tries the cheapest alone.

use super::Accuracy;
use super::query::{PricedSlot, Query};
use crate::base::tolerance;

/// The bundle being tried.
#[derive(Clone, Copy)]
struct PartialBundle {
    /// Where its candidates begin.
    start: usize,
    utility: f64,
}

pub(super) struct Branching<'s> {
    /// The candidates of each level of the search, one after the other.
    pub(super) candidates: &'s mut Vec<PricedSlot>,
    /// For each slot, a kind within which only the price differs. Empty if unknown.
    pub(super) kinds: &'s [u32],
    /// The kinds that each level has tried.
    pub(super) tried: &'s mut Vec<u32>,
    /// Its steps are gains, and also bound the recursion.
    pub(super) effort: Accuracy,
}

impl Branching<'_> {
    /// Searches, and leaves the bound of what it did not explore in the bid's ceiling.
    pub(super) fn run(mut self, query: &mut Query) -> Option<()> {
        self.sort_from(0);

        query.dive(self.candidates.iter().copied())?;
        self.effort.steps += query.gains;
        self.tried.clear();
        self.branch(query, PartialBundle { start: 0, utility: 0.0 })
    }

    fn sort_from(&mut self, start: usize) {
        self.candidates[start..].sort_unstable_by(|a, b| b.surplus.total_cmp(&a.surplus));
    }

    /// The most that between `least` and `most` of these candidates add.
    fn best_of(candidates: &[PricedSlot], least: usize, most: usize) -> f64 {
        if candidates.len() < least {
            return f64::NEG_INFINITY;
        }
        let nets = candidates.iter().take(most).map(|c| c.surplus).enumerate();
        nets.take_while(|&(rank, net)| net > 0.0 || rank < least).map(|(_, net)| net).sum()
    }

    /// Whether to leave a branch with this bound unexplored.
    fn gives_up(&self, query: &mut Query, bound: f64) -> bool {
        let best = query.bid.utility;
        let is_over = bound
            <= (best + tolerance::IMPROVEMENT * best.abs() + self.effort.miss).max(f64::MIN)
            || query.gains >= self.effort.steps;
        if is_over {
            query.bid.ceiling = query.bid.ceiling.max(bound);
        }
        is_over
    }

    /// Tries each of the node's candidates as the next item.
    fn branch(&mut self, query: &mut Query, node: PartialBundle) -> Option<()> {
        let (end, room, lack) = (self.candidates.len(), query.room(), query.lack());
        if !query.can_meet(&self.candidates[node.start..]) {
            return Some(());
        }
        let tried = self.tried.len();
        for next in node.start..end {
            let PricedSlot { slot, surplus, .. } = self.candidates[next];
            let child = PartialBundle { start: end, utility: node.utility + surplus };
            let rest =
                Self::best_of(&self.candidates[next + 1..], lack.saturating_sub(1), room - 1);
            if self.gives_up(query, child.utility + rest) {
                break;
            }
            // A cheaper slot of the same kind has been tried with all that could follow this one.
            if let Some(&kind) = self.kinds.get(slot) {
                if self.tried[tried..].contains(&kind) {
                    continue;
                }
                self.tried.push(kind);
            }
            query.gains += 1;
            query.insert(slot);
            query.record(child.utility);
            if room > 1 {
                self.propose(query, next + 1..end, child)?;
                self.branch(query, child)?;
                self.candidates.truncate(end);
            }
            query.undo();
        }
        self.tried.truncate(tried);
        Some(())
    }

    /// Lists those of the parent's `later` candidates that are still of use to `node`.
    fn propose(
        &mut self,
        query: &mut Query,
        later: std::ops::Range<usize>,
        node: PartialBundle,
    ) -> Option<()> {
        let (least, most) = (query.lack().saturating_sub(1), query.room() - 1);
        let others = node.utility + Self::best_of(&self.candidates[later.clone()], least, most);
        for position in later {
            let PricedSlot { slot, price, surplus } = self.candidates[position];
            if others + surplus <= query.bid.utility {
                break;
            }
            if query.fits(slot) {
                let surplus = query.gain(slot)? - price;
                if surplus > 0.0 || query.is_needed(slot) {
                    self.candidates.push(PricedSlot { slot, price, surplus });
                }
            }
        }
        self.sort_from(node.start);
        Some(())
    }
}
