//! A run's clock, its stopping rules and its line to the observer.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::phases::{Phase, PhaseGuard, PhaseLog};
use crate::base::tolerance;
use crate::{Error, Number, Progress, Result, Settings, Termination};

/// Applies [`Settings`] to one run.
///
/// A [`Solver`](crate::Solver) needs only its [`Run`](crate::Run). This is for a plugin that
/// searches a representation of its own, and wants to stop and report as the solvers do.
#[derive(Clone, Debug)]
pub struct Monitor {
    settings: Settings,
    started: Instant,
    deadline: Option<Instant>,
    interruption: Arc<OnceLock<Termination>>,
    reported: Arc<Mutex<(f64, f64)>>,
    phases: PhaseLog,
    /// Whether the values seen here are of something else than the welfare.
    is_silent: bool,
}

impl Monitor {
    /// Starts the clock.
    pub fn start(settings: &Settings) -> Self {
        let started = Instant::now();
        let limit = settings.time_limit.and_then(|limit| started.checked_add(limit));
        Self {
            settings: settings.clone(),
            started,
            deadline: limit.into_iter().chain(settings.deadline).min(),
            interruption: Arc::default(),
            reported: Arc::new(Mutex::new((f64::NEG_INFINITY, f64::INFINITY))),
            phases: PhaseLog::new(),
            is_silent: false,
        }
    }

    /// The same run with a deadline that is `time` earlier, which leaves that time for finishing.
    #[must_use]
    pub fn reserving(&self, time: Duration) -> Self {
        let earlier = |deadline: Instant| deadline.checked_sub(time).unwrap_or(self.started);
        Self { deadline: self.deadline.map(earlier), ..self.clone() }
    }

    /// The same run with no deadline. It can still be cancelled.
    pub(crate) fn without_deadline(&self) -> Self {
        Self { deadline: None, ..self.clone() }
    }

    /// The same run, where reports go to nobody.
    pub(crate) fn silent(&self) -> Self {
        Self { is_silent: true, ..self.clone() }
    }

    /// Begins a named part of the search, which ends when the guard is dropped.
    pub(crate) fn phase(&self, name: &'static str) -> PhaseGuard {
        self.phases.enter(name)
    }

    /// Credits the current phase with any change in the best welfare and the best bound.
    pub(crate) fn credit(&self, welfare: Option<f64>, bound: Option<f64>) {
        if !self.is_silent {
            self.phases.credit(welfare, bound);
        }
    }

    /// Does `work` as a named part of the search. Its time, and what it [reports](Self::report), go to
    /// that [`Phase`]. Call it outside parallel tasks.
    pub fn in_phase<R>(&self, name: &'static str, work: impl FnOnce() -> R) -> R {
        let _phase = self.phase(name);
        work()
    }

    /// The phases so far, in the order in which they began. It also logs them.
    pub fn phases(&self) -> Vec<Phase> {
        self.phases.finish()
    }

    /// The time since the start.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether the run is cancelled or out of time. A `true` shows in the
    /// [`termination`](Self::termination), so ask only when there is work left.
    pub fn is_interrupted(&self) -> bool {
        if self.settings.cancellation.as_ref().is_some_and(|switch| switch.is_cancelled()) {
            self.interrupt(Termination::Cancelled);
        } else if self.time_left() == Some(Duration::ZERO) {
            self.interrupt(Termination::TimeLimit);
        } else {
            return false;
        }
        true
    }

    /// Records that work was cut short.
    pub(crate) fn interrupt(&self, cause: Termination) {
        self.interruption.get_or_init(|| cause);
    }

    /// Tells the observer, if the value or the bound is the best yet.
    pub fn report(&self, value: f64, bound: Option<f64>) {
        self.credit(Some(value), bound);
        let Some(observer) = self.settings.observer.as_ref().filter(|_| !self.is_silent) else {
            return;
        };
        let mut reported = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        let (value, bound) = (reported.0.max(value), bound.unwrap_or(reported.1).min(reported.1));
        if (value, bound) != *reported && (value, bound) != (0.0, f64::INFINITY) {
            *reported = (value, bound);
            let bound = bound.is_finite().then_some(bound.max(value));
            observer(&Progress { elapsed: self.elapsed(), value, bound });
        }
    }

    /// [Reports](Self::report) a value with its bound, and returns the bound. An `f64` bound that is
    /// below the value by no more than rounding is raised to it.
    ///
    /// # Errors
    ///
    /// If the value refutes the bound.
    pub fn report_checked<T: Number>(&self, value: &T, bound: T) -> Result<T> {
        let floats = (value.to_float(), bound.to_float());
        if bound < *value
            && (T::EXACT || floats.1 < floats.0 - tolerance::EQUAL_VALUES * floats.0.abs())
        {
            return Err(Error::BrokenBound { welfare: floats.0, bound: floats.1 });
        }
        self.report(floats.0, Some(floats.1));
        Ok(if bound < *value { value.clone() } else { bound })
    }

    /// The gap at which the run should stop.
    pub fn gap<T: Number>(&self) -> f64 {
        self.settings.gap.unwrap_or(optimal_gap::<T>())
    }

    /// Whether `value` is within the wanted gap of `bound`.
    pub fn is_settled<T: Number>(&self, value: &T, bound: &T) -> bool {
        is_within(value, bound, self.gap::<T>())
    }

    /// Why a run that ends now with this value and bound has ended.
    pub fn termination<T: Number>(&self, value: &T, bound: Option<&T>) -> Termination {
        match bound {
            Some(bound) if is_within(value, bound, optimal_gap::<T>()) => Termination::Optimal,
            Some(bound) if self.is_settled(value, bound) => Termination::WithinGap,
            _ => self.interruption.get().copied().unwrap_or(Termination::Completed),
        }
    }

    /// Settings for a solver that does part of this run: the same seed, deadline, gap and
    /// cancellation, and reports on this run's clock.
    pub fn nested(&self) -> Settings {
        let parent = self.clone();
        let mut settings = self.settings.clone();
        (settings.time_limit, settings.deadline) = (None, self.deadline);
        settings.with_observer(move |progress| parent.report(progress.value, progress.bound))
    }
}

fn optimal_gap<T: Number>() -> f64 {
    if T::EXACT { 0.0 } else { tolerance::OPTIMAL_GAP }
}

fn is_within<T: Number>(value: &T, bound: &T, gap: f64) -> bool {
    let excess = bound.clone() - value;
    [bound, value].iter().any(|size| excess <= T::from_finite(gap) * size.abs())
}
