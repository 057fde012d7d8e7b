//! The result of a search, in any form.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use abmp::Outcome;
use swm_core::{Number, Progress, Solution, Termination};

use super::form::Form;
use super::partitions::Partitions;
use super::record::Record;
use super::run::{Moment, RunFacts};
use super::shares::Shares;
use super::sheet::Sheet;
use super::target::{Target, buffered};
use super::{csv, json, page, summary, xlsx};
use crate::error::{Result, error};
use crate::named::{NamedMatrix, NamedProblem};

/// The result of a search, with the names of its problem, ready to be written.
pub struct Solved<'a, T: Number = f64> {
    run: RunFacts<'a>,
    value: &'a T,
    found: Found<'a, T>,
}

enum Found<'a, T: Number> {
    Allocation(Shares<'a, T>),
    Scheme(Partitions<'a, T>),
}

impl<'a, T: Number> Solved<'a, T> {
    /// A `solution` of the problem `input`.
    pub fn allocation(input: &'a NamedProblem<T>, solution: &'a Solution<T>) -> Self {
        let totals = (solution.welfare(), solution.upper_bound());
        let run = RunFacts::new(
            &input.notes,
            "welfare",
            totals,
            solution.termination(),
            solution.elapsed(),
        );
        let shares = Shares::of_solution(input, solution);
        Self {
            run: RunFacts {
                prices: solution.prices(),
                phases: solution.phases(),
                multipliers: solution.multipliers(),
                minimizes: input.minimizes,
                ..run
            },
            value: totals.0,
            found: Found::Allocation(shares),
        }
    }

    /// A result that is given as plain data.
    pub fn record(record: &'a Record<T>) -> Self {
        let totals = (&record.welfare, record.bound.as_ref());
        let run =
            RunFacts::new(&record.notes, "welfare", totals, record.termination, record.elapsed);
        Self {
            run: RunFacts { minimizes: record.minimizes, ..run },
            value: totals.0,
            found: Found::Allocation(Shares::of_record(record)),
        }
    }

    /// An `outcome` for the matrix `input`.
    pub fn scheme(input: &'a NamedMatrix<T>, outcome: &'a Outcome<T>) -> Self {
        let totals = (outcome.value(), Some(outcome.upper_bound()));
        let run =
            RunFacts::new(&input.notes, "value", totals, outcome.termination(), outcome.elapsed());
        let partitions = Partitions { input, scheme: outcome.scheme() };
        Self {
            run: RunFacts { prices: outcome.prices(), phases: outcome.phases(), ..run },
            value: totals.0,
            found: Found::Scheme(partitions),
        }
    }

    /// Names the solver and its seed, which are otherwise `auto` and 0.
    #[must_use]
    pub fn by(mut self, solver: &str, seed: u64) -> Self {
        (self.run.solver, self.run.seed) = (solver.into(), seed);
        self
    }

    /// Replaces the bound, the ending and the time, for a search that went on outside the solver.
    #[must_use]
    pub fn with_ending(mut self, bound: Option<&T>, ending: Termination, time: Duration) -> Self {
        let run = RunFacts::new(self.run.notes, self.run.noun, (self.value, bound), ending, time);
        self.run = RunFacts {
            solver: self.run.solver,
            seed: self.run.seed,
            minimizes: self.run.minimizes,
            phases: self.run.phases,
            ..run
        };
        self
    }

    /// Adds what the search's observer was told, for the page and the trace.
    #[must_use]
    pub fn with_trace(mut self, trace: impl IntoIterator<Item = Progress>) -> Self {
        let moment = |at: Progress| Moment {
            seconds: at.elapsed.as_secs_f64(),
            value: at.value,
            bound: at.bound,
        };
        self.run.trace.splice(..0, trace.into_iter().map(moment));
        self
    }

    /// Adds who envies whom, which takes a value query for each pair of agents.
    ///
    /// # Errors
    ///
    /// For a matrix or a record, or if a valuation is faulty.
    pub fn with_envy(mut self) -> Result<Self> {
        let Found::Allocation(Shares { input: Some(input), allocation, envy, .. }) =
            &mut self.found
        else {
            return Err(error!("envy does not apply to a matrix or a record"));
        };
        let found = input.problem.envy(allocation);
        *envy = Some(found.map_err(|fault| input.explain(&fault))?);
        Ok(self)
    }

    /// Writes the result in one form.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write(&self, form: Form, out: &mut dyn Write) -> io::Result<()> {
        let run = &self.run;
        let sheet: &dyn Sheet = match &self.found {
            Found::Allocation(shares) => shares,
            Found::Scheme(partitions) => partitions,
        };
        buffered(out, |out| match (form, &self.found) {
            (Form::Summary, Found::Allocation(shares)) => summary::allocation(run, shares, out),
            (Form::Summary, Found::Scheme(partitions)) => summary::scheme(run, partitions, out),
            (Form::Json, Found::Allocation(shares)) => json::allocation(run, shares, out),
            (Form::Json, Found::Scheme(partitions)) => json::scheme(run, partitions, out),
            (Form::Html, Found::Allocation(shares)) => page::allocation(run, shares, out),
            (Form::Html, Found::Scheme(partitions)) => page::scheme(run, partitions, out),
            (Form::Csv, _) => csv::write(sheet, out),
            (Form::Xlsx, _) => xlsx::write(sheet, out),
            (Form::Trace, _) => csv::trace(&run.trace, out),
        })
    }

    /// Writes the result to a file, whole or not at all, in the [form](Form::of_path) of its name.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let form = Form::of_path(path.as_ref())?;
        Target::new(path)?.write(|out| self.write(form, out))
    }
}
