//! `swm solve` and `swm abmp solve`.

use std::time::Duration;

use swm_core::{Number, Solver, Termination};

use super::outputs::Outputs;
use super::search::Prepared;
use super::verify::{read_allocation, read_scheme};
use crate::args::{MatrixInput, ProblemInput, Search, Solve, SolverName};
use crate::error::{Error, Result};
use crate::explain::{explain, explain_matrix};
use crate::read::result::Claims;
use crate::read::source::Source;
use crate::read::{NamedInstance, NamedProblem};
use crate::write::{self, Amount, Answer, Moment, Partitions, Reading, Run, Shares, Solved};

pub(super) fn problem<T: Number>(args: &Solve<ProblemInput>) -> Result<()> {
    let job = Job::<T>::new(&args.search)?;
    let (report, trace) = (args.report.as_ref(), args.trace.as_ref());
    let outputs = Outputs::of_search(&args.output, report, trace, &args.input.paths())?;
    let (input, reading) = args.input.read()?;
    job.problem(&input, reading, &outputs)
}

pub(super) fn matrix<T: Number>(args: &Solve<MatrixInput>) -> Result<()> {
    let job = Job::<T>::new(&args.search)?;
    let (report, trace) = (args.report.as_ref(), args.trace.as_ref());
    let outputs = Outputs::of_search(&args.output, report, trace, &args.input.paths())?;
    let (input, reading) = args.input.read()?;
    job.matrix(&input, reading, &outputs)
}

/// A search whose options have been checked.
pub(super) struct Job<'a, T> {
    search: &'a Search,
    solver: Box<dyn Solver<T>>,
    prepared: Prepared,
}

impl<'a, T: Number> Job<'a, T> {
    pub(super) fn new(search: &'a Search) -> Result<Self> {
        Ok(Self { search, solver: search.solver()?, prepared: search.prepare()? })
    }

    pub(super) fn problem(
        self,
        input: &NamedProblem<T>,
        reading: Reading,
        outputs: &Outputs,
    ) -> Result<()> {
        let Self { search, solver, mut prepared } = self;
        let read = |claims: &Claims| Ok(read_allocation(claims, input)?.allocation);
        if let Some(allocation) = warm_start(search, read)? {
            prepared = prepared.start_from(allocation);
        }
        let (solution, trace) = prepared.run(|settings| solver.solve(&input.problem, settings));
        let solution = solution
            .map_err(|fault| explain(&fault, &input.agents, &input.items).in_file(&reading.file))?;
        if search.gap.is_some() && solution.upper_bound().is_none() {
            write::tell("warning", &"--gap had no effect, as the solver proved no bound");
        }
        let ending = Ending {
            noun: "welfare",
            value: solution.welfare(),
            bound: solution.upper_bound(),
            prices: solution.prices(),
            termination: solution.termination(),
            elapsed: solution.elapsed(),
        };
        let shares = Shares { input, allocation: solution.allocation(), values: solution.values() };
        let run = ending.into_run(search, reading, trace);
        outputs.write_solved(&Solved { run, answer: Answer::Allocation(shares) })
    }

    pub(super) fn matrix(
        self,
        input: &NamedInstance<T>,
        reading: Reading,
        outputs: &Outputs,
    ) -> Result<()> {
        let (Self { search, solver, mut prepared }, instance) = (self, &input.instance);
        let named =
            |fault| explain_matrix(&fault, &input.rows, &input.columns).in_file(&reading.file);
        if let Some(scheme) = warm_start(search, |claims| read_scheme(claims, input))? {
            prepared = prepared.start_from(instance.allocation_of(&scheme).map_err(named)?);
        }
        let (outcome, trace) = prepared.run(|settings| match search.solver {
            SolverName::Auto => abmp::solve(instance, settings),
            SolverName::Greedy => abmp::greedy(instance, settings),
            _ => abmp::solve_with(instance, &solver, settings),
        });
        let outcome = outcome.map_err(named)?;
        let ending = Ending {
            noun: "value",
            value: outcome.value(),
            bound: Some(outcome.upper_bound()),
            prices: outcome.prices(),
            termination: outcome.termination(),
            elapsed: outcome.elapsed(),
        };
        let run = ending.into_run(search, reading, trace);
        let partitions = Partitions { input, scheme: outcome.scheme() };
        outputs.write_solved(&Solved { run, answer: Answer::Scheme(partitions) })
    }
}

/// A wrong warm start is bad input, not a failed verification.
fn warm_start<R>(search: &Search, read: impl FnOnce(&Claims) -> Result<R>) -> Result<Option<R>> {
    let Some(path) = &search.warm_start else { return Ok(None) };
    let start = Source::with(path, None, |source| read(&Claims::read(source)?));
    start.map(Some).map_err(|error| Error::new(format_args!("the warm start: {error}")))
}

/// What a solution and a matrix's outcome both say.
struct Ending<'a, T> {
    noun: &'static str,
    value: &'a T,
    bound: Option<&'a T>,
    prices: Option<&'a [f64]>,
    termination: Termination,
    elapsed: Duration,
}

impl<T: Number> Ending<'_, T> {
    fn into_run(self, search: &Search, reading: Reading, mut trace: Vec<Moment>) -> Run {
        let (seconds, value) = (self.elapsed.as_secs_f64(), Amount::of(self.value));
        let bound = self.bound.map(Amount::of);
        trace.push(Moment { seconds, value: value.float, bound: bound.as_ref().map(|b| b.float) });
        Run {
            reading,
            solver: search.solver,
            seed: search.seed,
            termination: self.termination,
            seconds,
            noun: self.noun,
            value,
            bound,
            gap: self.bound.map(|bound| Amount::of(&gap(self.value, bound))),
            prices: self.prices.map(<[f64]>::to_vec),
            trace,
        }
    }
}

/// The gap in the number type, where the libraries give a float.
pub(super) fn gap<T: Number>(value: &T, bound: &T) -> T {
    if bound.is_zero() { T::zero() } else { (bound.clone() - value) / bound }
}
