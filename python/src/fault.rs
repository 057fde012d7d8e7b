//! Carries an exception out of a Python function, through libraries that expect a number.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use swm_core::Cancellation;

thread_local! {
    static CURRENT: RefCell<Fault> = RefCell::default();
}

/// The first exception of one call into the libraries. It belongs to the call's threads, not to the
/// valuation, which other calls may be using too.
#[derive(Clone, Default)]
pub(crate) struct Fault {
    error: Arc<OnceLock<PyErr>>,
    pub(crate) cancellation: Cancellation,
}

impl Fault {
    /// Does `work` with this thread's exceptions going here.
    pub(crate) fn collect<R>(&self, work: impl FnOnce() -> R) -> R {
        let outer = CURRENT.replace(self.clone());
        let result = work();
        CURRENT.set(outer);
        result
    }

    /// Does `work` without the GIL. An exception on the way takes the place of its result.
    pub(crate) fn detach<R: Send>(
        &self,
        py: Python,
        work: impl FnOnce() -> PyResult<R> + Send,
    ) -> PyResult<R> {
        let result = py.detach(|| self.collect(work));
        self.error.get().map_or(result, |error| Err(error.clone_ref(py)))
    }
}

/// [`Fault::detach`], for work that stays on this thread.
pub(crate) fn detach<R: Send>(
    py: Python,
    work: impl FnOnce() -> PyResult<R> + Send,
) -> PyResult<R> {
    Fault::default().detach(py, work)
}

/// Calls into Python from detached work. After an exception it is `None`, and calls no more.
pub(crate) fn attach<R>(call: impl FnOnce(Python) -> PyResult<R>) -> Option<R> {
    if CURRENT.with_borrow(|fault| fault.error.get().is_some()) {
        return None;
    }
    let record = |error| {
        let fault = CURRENT.with_borrow(Fault::clone);
        fault.error.get_or_init(|| error);
        fault.cancellation.cancel();
    };
    Python::attach(|py| call(py).map_err(record).ok())
}
