//! A search as the options ask for it: its threads, Ctrl-C and its trace.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use swm_core::{Allocation, Cancellation, Progress, Settings};
use swm_files::{Error, Result};

use crate::args::Search;
use crate::{logger, progress};

impl Search {
    /// Checks the settings and starts the threads, before any file is read.
    pub(super) fn prepare(&self) -> Result<Prepared> {
        if self.verbose {
            logger::start();
        }
        let mut settings = Settings::new().with_seed(self.seed);
        if let Some(limit) = self.time_limit {
            settings = settings.with_time_limit(limit);
        }
        if let Some(gap) = self.gap {
            settings = settings.with_gap(gap).map_err(Error::new)?;
        }
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build_global()
                .map_err(Error::new)?;
        }
        Ok(Prepared { settings })
    }
}

pub(super) struct Prepared {
    settings: Settings,
}

impl Prepared {
    pub(super) fn start_from(self, allocation: Allocation) -> Self {
        Self { settings: self.settings.with_warm_start(allocation) }
    }

    /// Runs `search`, and returns its result with all that its observer was told.
    pub(super) fn run<R>(self, search: impl FnOnce(&Settings) -> R) -> (R, Vec<Progress>) {
        let trace = Trace::default();
        let observed = trace.clone();
        let settings = self.settings.with_cancellation(on_interrupt());
        let settings = settings.with_observer(move |at| observed.moments().push(*at));
        let result = progress::during(|| trace.moments().last().copied(), || search(&settings));
        (result, std::mem::take(&mut trace.moments()))
    }
}

#[derive(Clone, Default)]
struct Trace(Arc<Mutex<Vec<Progress>>>);

impl Trace {
    fn moments(&self) -> MutexGuard<'_, Vec<Progress>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// From now on Ctrl-C ends the search, and another one ends the process.
fn on_interrupt() -> Cancellation {
    // Wrappers such as `timeout` send one signal twice.
    const ECHO: Duration = Duration::from_secs(1);
    const INTERRUPTED: i32 = 130;
    static SWITCH: OnceLock<Cancellation> = OnceLock::new();
    let install = || {
        let (switch, first) = (Cancellation::new(), OnceLock::new());
        let thrown = switch.clone();
        // Without a handler, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(move || {
            thrown.cancel();
            if first.get_or_init(Instant::now).elapsed() > ECHO {
                std::process::exit(INTERRUPTED);
            }
        });
        switch
    };
    SWITCH.get_or_init(install).clone()
}
