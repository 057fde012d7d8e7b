//! The solvers, by the names that people choose them by.

use abmp::Outcome;
use swm_core::{
    Allocation, Alternative, Auto, ConfigLp, ContinuousGreedy, Exact, Greedy, LazyGreedy,
    LocalSearch, Number, Settings, SmoothGreedy, Solution, Solver,
};

use crate::error::{Error, Result, error};
use crate::named::{NamedMatrix, NamedProblem};
use crate::names::unknown;

/// A solver that was chosen by its name, and whose errors speak of agents and items by theirs.
///
/// ```
/// use swm_files::{NamedProblem, NamedSolver, Options};
///
/// let named = NamedProblem::<f64>::from_bytes("a.csv", "who,a\nIda,5\n", &Options::new())?;
/// let solution = NamedSolver::new("exact", None, None)?.solve(&named, &Default::default())?;
/// assert_eq!(*solution.welfare(), 5.0);
/// # Ok::<(), swm_files::Error>(())
/// ```
pub struct NamedSolver<T = f64> {
    name: String,
    solver: Box<dyn Solver<T>>,
}

/// The names that [`NamedSolver`] knows. The first is the default.
pub const SOLVERS: &[&str] = &[
    "auto",
    "greedy",
    "lazy-greedy",
    "continuous-greedy",
    "smooth-greedy",
    "config-lp",
    "local-search",
    "exact",
];

impl<T: Number> NamedSolver<T> {
    /// One of [`SOLVERS`]. `continuous-greedy` and `smooth-greedy` take `steps` and `samples`.
    ///
    /// # Errors
    ///
    /// If there is no such solver, or it does not take a number that is given.
    pub fn new(name: &str, mut steps: Option<usize>, mut samples: Option<usize>) -> Result<Self> {
        macro_rules! climbing {
            ($solver:expr) => {{
                let mut solver = $solver;
                if let Some(steps) = steps.take() {
                    solver = solver.with_steps(steps).map_err(Error::new)?;
                }
                if let Some(samples) = samples.take() {
                    solver = solver.with_samples(samples).map_err(Error::new)?;
                }
                Box::new(solver)
            }};
        }
        let solver: Box<dyn Solver<T>> = match name {
            "auto" => Box::new(Auto::new()),
            "greedy" => Box::new(Greedy::new()),
            "lazy-greedy" => Box::new(LazyGreedy::new()),
            "continuous-greedy" => climbing!(ContinuousGreedy::new()),
            "smooth-greedy" => climbing!(SmoothGreedy::new()),
            "config-lp" => Box::new(ConfigLp::new()),
            "local-search" => Box::new(LocalSearch::new()),
            "exact" => Box::new(Exact::new()),
            _ => return Err(unknown("solver", name, SOLVERS.iter().copied())),
        };
        match steps.map(|_| "--steps").or(samples.map(|_| "--samples")) {
            Some(unused) => Err(error!("{unused} does not apply to --solver {name}")),
            None => Ok(Self { name: name.into(), solver }),
        }
    }

    /// Solves a welfare problem, with its [priorities](NamedProblem::priorities).
    ///
    /// # Errors
    ///
    /// Those of the solver.
    pub fn solve(&self, input: &NamedProblem<T>, settings: &Settings) -> Result<Solution<T>> {
        input.check_aims()?;
        let solution = input.priorities().solve(&self.solver, input.problem(), settings);
        solution.map_err(|fault| input.explain_search(&fault, settings))
    }

    /// The best allocation with the `agent` and the `item` the other way round than in `present`. With
    /// no item: the five that the agent lacks at the least loss. An old result that `input` keeps has no say.
    ///
    /// # Errors
    ///
    /// Those of [`Priorities::why`](swm_core::Priorities::why).
    pub fn why(
        &self,
        input: &NamedProblem<T>,
        present: &Allocation,
        agent: usize,
        item: Option<usize>,
        settings: &Settings,
    ) -> Result<Vec<Alternative<T>>> {
        const ALTERNATES: usize = 5;
        let (priorities, solver, problem) =
            (input.standing_priorities(), &self.solver, input.problem());
        let found = match item {
            Some(item) => priorities
                .why(solver, problem, present, (agent, item), settings)
                .map(|own| vec![own]),
            None => priorities.alternates(solver, problem, present, agent, ALTERNATES, settings),
        };
        found.map_err(|fault| input.explain(&fault))
    }

    /// Solves a matrix, for which `auto` and `greedy` are those of [`abmp`].
    ///
    /// # Errors
    ///
    /// Those of the solver.
    pub fn solve_matrix(&self, input: &NamedMatrix<T>, settings: &Settings) -> Result<Outcome<T>> {
        let outcome = match self.name.as_str() {
            "auto" => abmp::solve(input.instance(), settings),
            "greedy" => abmp::greedy(input.instance(), settings),
            _ => abmp::solve_with(input.instance(), &self.solver, settings),
        };
        outcome.map_err(|fault| input.explain(&fault))
    }
}
