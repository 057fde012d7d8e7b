//! What the results of both kinds of problem share.

use std::time::Duration;

use swm_core::{Multiplier, Number, Phase, Termination};

use super::amount::{Amount, gap};
use crate::notes::Notes;
use crate::text::percent;

/// The best value and bound at one moment.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) seconds: f64,
    pub(super) value: f64,
    pub(super) bound: Option<f64>,
}

pub(super) struct RunFacts<'a> {
    pub(super) notes: &'a Notes,
    pub(super) solver: String,
    pub(super) seed: u64,
    pub(super) termination: Termination,
    pub(super) seconds: f64,
    /// `welfare`, or a matrix's `value`.
    pub(super) noun: &'static str,
    /// Whether people are shown minus the value, as a cost.
    pub(super) minimizes: bool,
    pub(super) value: Amount,
    pub(super) bound: Option<Amount>,
    pub(super) gap: Option<Amount>,
    pub(super) prices: Option<&'a [f64]>,
    pub(super) phases: &'a [Phase],
    pub(super) multipliers: &'a [Multiplier],
    /// Ends with the result.
    pub(super) trace: Vec<Moment>,
}

impl<'a> RunFacts<'a> {
    pub(super) fn new<T: Number>(
        notes: &'a Notes,
        noun: &'static str,
        (value, bound): (&T, Option<&T>),
        termination: Termination,
        elapsed: Duration,
    ) -> Self {
        let gap = bound.map(|bound| Amount::of(&gap(value, bound)));
        let (seconds, value, bound) =
            (elapsed.as_secs_f64(), Amount::of(value), bound.map(Amount::of));
        let last = Moment { seconds, value: value.float, bound: bound.as_ref().map(|b| b.float) };
        let (solver, trace) = ("auto".into(), vec![last]);
        Self {
            notes,
            solver,
            seed: 0,
            termination,
            seconds,
            noun,
            minimizes: false,
            value,
            bound,
            gap,
            prices: None,
            phases: &[],
            multipliers: &[],
            trace,
        }
    }

    /// The value and the bound as people are shown them, each with its name.
    pub(super) fn figures(&self) -> [(&'static str, Option<Amount>); 2] {
        let shown = |amount: &Amount| amount.clone().negated_if(self.minimizes);
        let names =
            if self.minimizes { ["cost", "lower bound"] } else { [self.noun, "upper bound"] };
        [(names[0], Some(shown(&self.value))), (names[1], self.bound.as_ref().map(shown))]
    }

    /// The gap of an optimum in floats is only the margin that keeps its bound proven.
    pub(super) fn shown_gap(&self) -> Option<String> {
        let is_optimal = self.termination == Termination::Optimal;
        self.gap.as_ref().map(|gap| percent(if is_optimal { 0.0 } else { gap.float }))
    }

    pub(super) fn ending(&self) -> &'static str {
        match self.termination {
            Termination::Optimal => "proven optimal",
            Termination::WithinGap => "within the gap asked for",
            Termination::TimeLimit => "stopped at the time limit",
            Termination::Stalled => "stopped early, as its LP solver failed to converge",
            Termination::Cancelled => "interrupted, with the best result so far",
            _ => "completed",
        }
    }
}

/// The positions of the `most` largest of `count` sizes, in their first order.
pub(super) fn largest(count: usize, most: usize, size: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut sized: Vec<(f64, usize)> = (0..count).map(|at| (size(at), at)).collect();
    if count > most {
        sized.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    }
    let mut positions: Vec<usize> = sized.into_iter().take(most).map(|(_, at)| at).collect();
    positions.sort_unstable();
    positions
}
