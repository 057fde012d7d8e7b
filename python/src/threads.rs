//! The threads of a search. Rayon's global pool is never used, as it would not survive a fork.

use std::sync::atomic::{AtomicUsize, Ordering};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::fault::Fault;

/// As much as a main thread has, since Python functions run on these threads.
const STACK_BYTES: usize = 8 << 20;
/// Rayon never frees the few kilobytes of an adopted thread, and some servers start threads forever.
const MOST_ADOPTED: usize = 256;

/// Does `work` on a pool of its own, of all cores by default. Its threads end before this returns.
pub(crate) fn on_pool<R: Send>(
    threads: Option<usize>,
    fault: &Fault,
    work: impl FnOnce() -> PyResult<R> + Send,
) -> PyResult<R> {
    // A thread that keeps its Python state makes each call ten times as cheaply.
    let serve = |thread: ThreadBuilder| {
        Python::attach(|py| py.detach(|| fault.collect(|| thread.run())));
    };
    ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(STACK_BYTES)
        .build_scoped(serve, |pool| pool.install(work))
        .map_err(|error| PyOSError::new_err(error.to_string()))?
}

/// Makes the current thread a pool of one, unless it is in a pool. Says whether it is in one now.
pub(crate) fn adopt_this_one() -> bool {
    static ADOPTED: AtomicUsize = AtomicUsize::new(0);
    let adopt = || ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
    rayon::current_thread_index().is_some()
        || (ADOPTED.fetch_add(1, Ordering::Relaxed) < MOST_ADOPTED
            && adopt().map(std::mem::forget).is_ok())
}
