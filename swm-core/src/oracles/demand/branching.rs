//! Demand by branch and bound on a cursor, under all of an agent's rules.
//!
//! By submodularity, what is left to gain is at most the best of the present surpluses. Limits
//! tighten that at any prices: each slot pays a multiplier for its sizes, and unused room earns it back.

use super::query::{Candidate, Query};
use crate::base::tolerance;

/// The bundle being tried.
#[derive(Clone, Copy)]
struct Node {
    /// Where its candidates begin.
    start: usize,
    utility: f64,
    /// The limits' room at their prices.
    credit: f64,
}

pub(super) struct Branching<'s> {
    /// The candidates of each level of the search, one after the other.
    pub(super) candidates: &'s mut Vec<Candidate>,
    /// For each slot, a kind within which only the price differs. Empty if unknown.
    pub(super) kinds: &'s [u32],
    /// The kinds that each level has tried.
    pub(super) tried: &'s mut Vec<u32>,
    /// The count of gains at which to give up. This also bounds the recursion.
    pub(super) last_gain: usize,
    /// By how much the bid may miss the best.
    pub(super) slack: f64,
}

impl Branching<'_> {
    /// Searches, and leaves the bound of what it did not explore in the bid's ceiling.
    pub(super) fn run(mut self, query: &mut Query, credit: f64) -> Option<()> {
        self.sort_from(0);
        query.dive(self.candidates.iter().copied())?;
        self.last_gain += query.gains;
        self.tried.clear();
        self.branch(query, Node { start: 0, utility: 0.0, credit })
    }

    fn sort_from(&mut self, start: usize) {
        let net = |candidate: &Candidate| candidate.surplus - candidate.multiplier;
        self.candidates[start..].sort_unstable_by(|a, b| net(b).total_cmp(&net(a)));
    }

    /// The most that between `least` and `most` of these candidates add, after multipliers.
    fn best_of(candidates: &[Candidate], least: usize, most: usize) -> f64 {
        if candidates.len() < least {
            return f64::NEG_INFINITY;
        }
        let nets = candidates.iter().take(most).map(|c| c.surplus - c.multiplier).enumerate();
        nets.take_while(|&(rank, net)| net > 0.0 || rank < least).map(|(_, net)| net).sum()
    }

    /// Whether to leave a branch with this bound unexplored.
    fn gives_up(&self, query: &mut Query, bound: f64) -> bool {
        let best = query.bid.utility;
        let is_over = bound
            <= (best + tolerance::IMPROVEMENT * best.abs() + self.slack).max(f64::MIN)
            || query.gains >= self.last_gain;
        if is_over {
            query.bid.ceiling = query.bid.ceiling.max(bound);
        }
        is_over
    }

    /// Tries each of the node's candidates as the next item.
    fn branch(&mut self, query: &mut Query, node: Node) -> Option<()> {
        let (end, room, lack) = (self.candidates.len(), query.room(), query.lack());
        if !query.can_meet(&self.candidates[node.start..]) {
            return Some(());
        }
        let tried = self.tried.len();
        let free = self.candidates[node.start..].iter().map(|c| c.surplus.max(0.0));
        let without_multipliers = node.utility + free.sum::<f64>();
        for next in node.start..end {
            let Candidate { slot, surplus, multiplier, .. } = self.candidates[next];
            let child = Node {
                start: end,
                utility: node.utility + surplus,
                credit: node.credit - multiplier,
            };
            let rest =
                Self::best_of(&self.candidates[next + 1..], lack.saturating_sub(1), room - 1);
            if self.gives_up(query, (child.utility + child.credit + rest).min(without_multipliers))
            {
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
        node: Node,
    ) -> Option<()> {
        let (least, most) = (query.lack().saturating_sub(1), query.room() - 1);
        let others = node.utility
            + node.credit
            + Self::best_of(&self.candidates[later.clone()], least, most);
        for position in later {
            let Candidate { slot, price, surplus, multiplier } = self.candidates[position];
            if others + (surplus - multiplier) <= query.bid.utility {
                break;
            }
            if query.fits(slot) {
                let surplus = query.gain(slot)? - price;
                if surplus > 0.0 || query.is_needed(slot) {
                    self.candidates.push(Candidate { slot, price, surplus, multiplier });
                }
            }
        }
        self.sort_from(node.start);
        Some(())
    }
}
