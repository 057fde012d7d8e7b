//! `swm solve` and `swm abmp solve`.

use swm_core::Number;
use swm_files::{Error, NamedMatrix, NamedProblem, NamedSolver, Result, SavedResult, Solved};

use super::outputs::Outputs;
use super::search::Prepared;
use crate::args::{Search, Solve};
use crate::reading::{MatrixInput, ProblemInput};
use crate::terminal;

pub(super) fn problem<T: Number>(args: &Solve<ProblemInput>, envy: bool) -> Result<()> {
    let job = Job::<T>::new(&args.search)?;
    let (report, trace) = (args.report.as_ref(), args.trace.as_ref());
    let outputs = Outputs::of_search(&args.output, report, trace, &args.input.paths())?;
    let solved = args.input.read().and_then(|input| job.problem(&input, envy, &outputs));
    solved.map_err(|error| outputs.write_failure(error))
}

pub(super) fn matrix<T: Number>(args: &Solve<MatrixInput>) -> Result<()> {
    let job = Job::<T>::new(&args.search)?;
    let (report, trace) = (args.report.as_ref(), args.trace.as_ref());
    let outputs = Outputs::of_search(&args.output, report, trace, &args.input.paths())?;
    job.matrix(&args.input.read()?, &outputs)
}

/// A search whose options have been checked.
pub(super) struct Job<'a, T> {
    search: &'a Search,
    solver: NamedSolver<T>,
    prepared: Prepared,
}

impl<'a, T: Number> Job<'a, T> {
    pub(super) fn new(search: &'a Search) -> Result<Self> {
        let solver = NamedSolver::new(&search.solver, search.steps, search.samples)?;
        Ok(Self { search, solver, prepared: search.prepare()? })
    }

    pub(super) fn problem(
        self,
        input: &NamedProblem<T>,
        envy: bool,
        outputs: &Outputs,
    ) -> Result<()> {
        let Self { search, solver, mut prepared } = self;
        if let Some(allocation) =
            warm_start(search, |saved| saved.allocation(input)).map_err(suggest_keep)?
        {
            prepared = prepared.start_from(allocation);
        }
        let (solution, trace) = prepared.run(|settings| solver.solve(input, settings));
        let solution = solution?;
        if search.gap.is_some() && solution.upper_bound().is_none() {
            terminal::tell("warning", &"--gap had no effect, as the solver proved no bound");
        }
        let solved = Solved::allocation(input, &solution).with_trace(trace);
        let solved = if envy { solved.with_envy()? } else { solved };
        outputs.write_solved(&solved.by(&search.solver, search.seed))
    }

    pub(super) fn matrix(self, input: &NamedMatrix<T>, outputs: &Outputs) -> Result<()> {
        let (Self { search, solver, mut prepared }, instance) = (self, input.instance());
        let named = |fault| input.explain(&fault);
        if let Some(scheme) = warm_start(search, |saved| saved.scheme(input))? {
            prepared = prepared.start_from(instance.allocation_of(&scheme).map_err(named)?);
        }
        let (outcome, trace) = prepared.run(|settings| solver.solve_matrix(input, settings));
        let outcome = outcome?;
        let solved = Solved::scheme(input, &outcome).with_trace(trace);
        outputs.write_solved(&solved.by(&search.solver, search.seed))
    }
}

fn suggest_keep(error: Error) -> Error {
    Error::new(format_args!(
        "{error}. To stay close to the result of a problem that has changed, pass --keep"
    ))
}

/// A wrong warm start is bad input, not a failed verification.
fn warm_start<R>(
    search: &Search,
    read: impl FnOnce(SavedResult) -> Result<R>,
) -> Result<Option<R>> {
    let start = search.warm_start.as_ref().map(|path| SavedResult::read(path).and_then(read));
    start.transpose().map_err(|error| Error::new(format_args!("the warm start: {error}")))
}
