//! What a caller decides about a run.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Allocation, Error, Result};

type Observer = dyn Fn(&Progress) + Send + Sync;

/// The settings that every solver takes.
///
/// Solvers run on the current [rayon](https://docs.rs/rayon) pool. One seed gives one result
/// whatever the number of threads, unless a time limit or a cancellation cuts the work short.
///
/// ```
/// use std::time::Duration;
/// use swm_core::Settings;
///
/// let settings = Settings::new()
///     .with_seed(7)
///     .with_time_limit(Duration::from_secs(2))
///     .with_gap(0.01)?;
/// assert_eq!(settings.seed(), 7);
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Settings {
    seed: u64,
    pub(crate) warm_start: Option<Arc<Allocation>>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) deadline: Option<Instant>,
    pub(crate) gap: Option<f64>,
    pub(crate) cancellation: Option<Cancellation>,
    pub(crate) observer: Option<Arc<Observer>>,
}

impl Settings {
    /// Seed 0, no time limit, and the default gap.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed of every random choice.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Ends each run this long after it starts. Solvers that can use more time use all of it.
    #[must_use]
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Ends each run at `deadline`, or at its time limit if that comes first.
    #[must_use]
    pub fn with_deadline(mut self, deadline: Instant) -> Self {
        self.deadline = Some(deadline);
        self
    }

    /// Stops once (bound − value) / max(|bound|, |value|) is at most `gap`.
    ///
    /// The default is 10⁻⁹ for `f64` and 0 for exact numbers.
    ///
    /// # Errors
    ///
    /// Unless `gap` is between 0 and 1.
    pub fn with_gap(mut self, gap: f64) -> Result<Self> {
        if !(0.0..=1.0).contains(&gap) {
            return Err(Error::argument("gap", format!("{gap} is not between 0 and 1")));
        }
        self.gap = Some(gap);
        Ok(self)
    }

    /// Ends the run, with its best result so far, once `cancellation` is cancelled.
    #[must_use]
    pub fn with_cancellation(mut self, cancellation: Cancellation) -> Self {
        self.cancellation = Some(cancellation);
        self
    }

    /// Calls `observer` when the value or the bound has improved, from any thread, one call at a
    /// time.
    #[must_use]
    pub fn with_observer(mut self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Starts with a feasible allocation as the best so far. No solver returns a worse one, and
    /// those that improve an allocation begin from it.
    #[must_use]
    pub fn with_warm_start(mut self, allocation: Allocation) -> Self {
        self.warm_start = Some(Arc::new(allocation));
        self
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The warm start, if there is one.
    pub fn warm_start(&self) -> Option<&Allocation> {
        self.warm_start.as_deref()
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("seed", &self.seed)
            .field("time_limit", &self.time_limit)
            .field("deadline", &self.deadline)
            .field("gap", &self.gap)
            .finish_non_exhaustive()
    }
}

/// A switch that ends a run from another thread. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every run that holds this switch to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What an observer is told.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time since the run began.
    pub elapsed: Duration,
    /// The best value so far.
    pub value: f64,
    /// The best proven bound so far.
    pub bound: Option<f64>,
}
