//! The bound-flipping ratio test: how far the duals move, and which variable enters.
//!
//! Along the step, each candidate's reduced cost reaches 0 at its *breakpoint*. The step may go on
//! if that variable flips to its other bound, which mends part of the violation. It ends at the
//! breakpoint that would mend the rest (Kostina 2002).

use crate::base::tolerance::{DUAL_FEASIBILITY, PRIMAL_FEASIBILITY};

/// A step ends early rather than on a pivot of less than this part of one that it has passed.
const STABILITY: f64 = 1e-3;
/// So many breakpoints are sorted at first, and then four times as many each time.
const FIRST_BATCH: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub(super) variable: usize,
    /// The length of the step up to it.
    pub(super) step: f64,
    /// The size of its entry in the pivot row.
    pub(super) pivot: f64,
    /// How much of the violation a flip mends.
    pub(super) mends: f64,
}

/// Reorders the breakpoints so that those that flip come first, and returns the place of the next,
/// which enters. `None` if all the flips would not mend the `violation`.
pub(super) fn choose(breakpoints: &mut [Breakpoint], mut violation: f64) -> Option<usize> {
    let by_step = |a: &Breakpoint, b: &Breakpoint| a.step.total_cmp(&b.step);
    let (mut sorted, mut last) = (0, 0);
    loop {
        if last == sorted {
            let rest = &mut breakpoints[sorted..];
            let batch = FIRST_BATCH.max(3 * sorted).min(rest.len());
            rest.select_nth_unstable_by(batch.checked_sub(1)?, by_step);
            rest[..batch].sort_unstable_by(by_step);
            sorted += batch;
        }
        violation -= breakpoints[last].mends;
        if violation <= PRIMAL_FEASIBILITY {
            break;
        }
        last += 1;
    }
    // Among near ties the largest pivot is the most accurate (Harris 1973).
    let reach = breakpoints[last].step + DUAL_FEASIBILITY / breakpoints[last].pivot.max(1.0);
    let ties = (last..sorted).take_while(|&at| breakpoints[at].step <= reach);
    let best = ties.max_by(|&a, &b| breakpoints[a].pivot.total_cmp(&breakpoints[b].pivot))?;
    breakpoints.swap(last, best);
    let largest = breakpoints[..=last].iter().fold(0.0, |largest, own| own.pivot.max(largest));
    breakpoints[..=last].iter().rposition(|own| own.pivot >= STABILITY * largest)
}
