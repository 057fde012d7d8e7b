//! From results to the terminal and to files.

mod chart;
pub(crate) mod csv;
pub(crate) mod file;
mod heatmap;
pub(crate) mod json;
pub(crate) mod progress;
pub(crate) mod report;
pub(crate) mod summary;

use std::fmt::{self, Display};
use std::io::{self, Write};

use abmp::{Sale, Scheme};
use swm_core::{Allocation, Number, Termination};

use crate::args::SolverName;
use crate::read::{NamedInstance, NamedProblem};
use crate::text::{percent, printable, rounded};

/// Writes a message to standard error, which may be closed.
pub(crate) fn tell(kind: &str, message: &dyn Display) {
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(&message.to_string()));
}

/// A value, with its exact twin under `--rational`.
pub(crate) struct Amount {
    pub(crate) float: f64,
    pub(crate) exact: Option<String>,
}

impl Amount {
    pub(crate) fn of<T: Number>(number: &T) -> Self {
        // Adding 0 turns -0, the sum of no floats, into 0.
        Self { float: number.to_float() + 0.0, exact: T::EXACT.then(|| number.to_string()) }
    }
}

impl Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let near = rounded(self.float, 8);
        match self.exact.as_ref().filter(|exact| **exact != near && exact.len() <= 40) {
            Some(exact) => write!(f, "{exact} ({near})"),
            None => f.write_str(&near),
        }
    }
}

/// What was read, and how long that took.
pub(crate) struct Reading {
    pub(crate) file: String,
    pub(crate) facts: Vec<String>,
    pub(crate) seconds: f64,
}

/// The best value and bound at one moment.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub(crate) seconds: f64,
    pub(crate) value: f64,
    pub(crate) bound: Option<f64>,
}

/// What the results of both kinds of problem share.
pub(crate) struct Run {
    pub(crate) reading: Reading,
    pub(crate) solver: SolverName,
    pub(crate) seed: u64,
    pub(crate) termination: Termination,
    pub(crate) seconds: f64,
    /// `welfare`, or a matrix's `value`.
    pub(crate) noun: &'static str,
    pub(crate) value: Amount,
    pub(crate) bound: Option<Amount>,
    pub(crate) gap: Option<Amount>,
    pub(crate) prices: Option<Vec<f64>>,
    /// Ends with the result.
    pub(crate) trace: Vec<Moment>,
}

impl Run {
    /// The gap of an optimum in floats is only the margin that keeps its bound proven.
    fn shown_gap(&self) -> Option<String> {
        let is_optimal = self.termination == Termination::Optimal;
        self.gap.as_ref().map(|gap| percent(if is_optimal { 0.0 } else { gap.float }))
    }

    fn ending(&self) -> &'static str {
        match self.termination {
            Termination::Optimal => "proven optimal",
            Termination::WithinGap => "within the gap asked for",
            Termination::TimeLimit => "stopped at the time limit",
            Termination::Cancelled => "interrupted, with the best result so far",
            _ => "completed",
        }
    }
}

pub(crate) struct Solved<'a, T: Number> {
    pub(crate) run: Run,
    pub(crate) answer: Answer<'a, T>,
}

pub(crate) enum Answer<'a, T: Number> {
    Allocation(Shares<'a, T>),
    Scheme(Partitions<'a, T>),
}

pub(crate) struct Shares<'a, T: Number> {
    pub(crate) input: &'a NamedProblem<T>,
    pub(crate) allocation: &'a Allocation,
    pub(crate) values: &'a [T],
}

pub(crate) struct Partitions<'a, T: Number> {
    pub(crate) input: &'a NamedInstance<T>,
    pub(crate) scheme: &'a Scheme,
}

impl<T: Number> Partitions<'_, T> {
    fn sales(&self) -> io::Result<Vec<Sale<T>>> {
        self.input.instance.sales(self.scheme).map_err(io::Error::other)
    }

    fn probability(&self, column: usize) -> T {
        let instance = &self.input.instance;
        instance.weights()[column].clone() / instance.total_weight()
    }
}

/// The positions of the `most` largest of `count` sizes, in their first order.
fn largest(count: usize, most: usize, size: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut sized: Vec<(f64, usize)> = (0..count).map(|at| (size(at), at)).collect();
    if count > most {
        sized.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    }
    let mut positions: Vec<usize> = sized.into_iter().take(most).map(|(_, at)| at).collect();
    positions.sort_unstable();
    positions
}
