//! A search's solver, settings and threads, and the means to watch and stop it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadBuilder, ThreadPoolBuilder};
use swm_core::{
    Allocation, Auto, ConfigLp, ContinuousGreedy, Exact, Greedy, LazyGreedy, LocalSearch, Number,
    Progress, Settings, SmoothGreedy, Solver,
};

use crate::errors::invalid;
use crate::fault::Fault;

/// As much as a main thread has, since Python functions run on these threads.
const STACK_BYTES: usize = 8 << 20;

/// Options that Python has checked.
#[derive(FromPyObject)]
pub(crate) struct Options {
    pub(crate) solver: String,
    pub(crate) seed: u64,
    time_limit: Option<f64>,
    gap: Option<f64>,
    threads: Option<usize>,
    steps: Option<usize>,
    samples: Option<usize>,
}

#[pyclass(frozen, module = "swm._swm")]
pub(crate) struct Search {
    pub(crate) options: Options,
    fault: Fault,
    trace: Arc<Trace>,
}

#[derive(Default)]
struct Trace(Mutex<Vec<Progress>>);

impl Trace {
    fn moments(&self) -> MutexGuard<'_, Vec<Progress>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Search {
    #[new]
    fn new(options: Options) -> Self {
        Self { options, fault: Fault::default(), trace: Arc::default() }
    }

    fn cancel(&self) {
        self.fault.cancellation.cancel();
    }

    /// The best value and bound so far.
    fn latest(&self) -> Option<(f64, Option<f64>)> {
        self.trace.moments().last().map(|at| (at.value, at.bound))
    }
}

impl Search {
    pub(crate) fn solver<T: Number>(&self) -> PyResult<Box<dyn Solver<T>>> {
        macro_rules! climbing {
            ($solver:expr) => {{
                let mut solver = $solver;
                if let Some(steps) = self.options.steps {
                    solver = solver.with_steps(steps).map_err(invalid)?;
                }
                if let Some(samples) = self.options.samples {
                    solver = solver.with_samples(samples).map_err(invalid)?;
                }
                Box::new(solver)
            }};
        }
        Ok(match self.options.solver.as_str() {
            "auto" => Box::new(Auto::new()),
            "config-lp" => Box::new(ConfigLp::new()),
            "continuous-greedy" => climbing!(ContinuousGreedy::new()),
            "exact" => Box::new(Exact::new()),
            "greedy" => Box::new(Greedy::new()),
            "lazy-greedy" => Box::new(LazyGreedy::new()),
            "local-search" => Box::new(LocalSearch::new()),
            "smooth-greedy" => climbing!(SmoothGreedy::new()),
            other => return Err(invalid(format_args!("there is no solver {other:?}"))),
        })
    }

    pub(crate) fn trace(&self) -> Vec<Progress> {
        self.trace.moments().clone()
    }

    /// Does `work` on a pool of its own, whose threads have all ended when it returns.
    pub(crate) fn run<R: Send>(
        &self,
        py: Python,
        warm_start: Option<Allocation>,
        work: impl FnOnce(&Settings) -> PyResult<R> + Send,
    ) -> PyResult<R> {
        let settings = self.settings(warm_start)?;
        // A thread that keeps its Python state makes each call ten times as cheaply.
        let serve = |thread: ThreadBuilder| {
            Python::attach(|py| py.detach(|| self.fault.collect(|| thread.run())));
        };
        self.fault.detach(py, || {
            ThreadPoolBuilder::new()
                .num_threads(self.options.threads.unwrap_or(0))
                .stack_size(STACK_BYTES)
                .build_scoped(serve, |pool| pool.install(|| work(&settings)))
                .map_err(|error| PyOSError::new_err(error.to_string()))?
        })
    }

    fn settings(&self, warm_start: Option<Allocation>) -> PyResult<Settings> {
        let trace = self.trace.clone();
        let mut settings = Settings::new()
            .with_seed(self.options.seed)
            .with_cancellation(self.fault.cancellation.clone())
            .with_observer(move |progress| trace.moments().push(*progress));
        if let Some(seconds) = self.options.time_limit {
            settings =
                settings.with_time_limit(Duration::try_from_secs_f64(seconds).map_err(invalid)?);
        }
        if let Some(gap) = self.options.gap {
            settings = settings.with_gap(gap).map_err(invalid)?;
        }
        Ok(warm_start.into_iter().fold(settings, Settings::with_warm_start))
    }
}
