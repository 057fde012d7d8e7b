//! A search's solver and settings, and the means to watch and stop it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use swm_core::{Allocation, Number, Phase, Progress, Settings};
use swm_files::NamedSolver;

use crate::errors::{explained, invalid};
use crate::fault::Fault;
use crate::{logging, threads};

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
    /// Whether it ends so soon that starting a thread would be much of its time.
    is_quick: bool,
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
    #[pyo3(signature = (options, is_quick = false))]
    fn new(options: Options, is_quick: bool) -> Self {
        Self { options, is_quick, fault: Fault::default(), trace: Arc::default() }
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
    pub(crate) fn solver<T: Number>(&self) -> PyResult<NamedSolver<T>> {
        let Options { solver, steps, samples, .. } = &self.options;
        NamedSolver::new(solver, *steps, *samples).map_err(explained)
    }

    pub(crate) fn trace(&self) -> Vec<Progress> {
        self.trace.moments().clone()
    }

    /// Does `work` without the GIL, and leaves no thread behind.
    pub(crate) fn run<R: Send>(
        &self,
        py: Python,
        warm_start: Option<Allocation>,
        work: impl FnOnce(&Settings) -> PyResult<R> + Send,
    ) -> PyResult<R> {
        let settings = self.settings(warm_start)?;
        logging::follow_python(py)?;
        let result = self.fault.detach(py, || {
            if !self.is_quick {
                threads::on_pool(self.options.threads, &self.fault, || work(&settings))
            } else if threads::adopt_this_one() {
                work(&settings)
            } else {
                threads::on_pool(Some(1), &self.fault, || work(&settings))
            }
        });
        // The log's bridge leaves a handler's exception pending.
        PyErr::take(py).map_or(result, Err)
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

/// Each phase's name, seconds, and gains in the value and the bound.
pub(crate) fn phases(phases: &[Phase]) -> Vec<(&'static str, f64, f64, f64)> {
    let fields = |it: &Phase| (it.name, it.elapsed.as_secs_f64(), it.value_gain, it.bound_gain);
    phases.iter().map(fields).collect()
}
