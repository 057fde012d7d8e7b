//! The named parts of a search, with the time that each took and what it gained.
//!
//! Phases nest. Time and gains go to the innermost one, so the times add up to that of the run.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// One part of a search, summed over all the times that it ran.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Phase {
    /// What the part does, such as `relaxation` or `annealing`. Names may change between releases.
    pub name: &'static str,
    /// The time that it took.
    pub elapsed: Duration,
    /// How far it raised the welfare. The first allocation of a run has nothing to raise.
    pub value_gain: f64,
    /// How far it lowered the bound. The first bound of a run has nothing to lower.
    pub bound_gain: f64,
}

/// The phases of one run. Clones share them.
#[derive(Clone, Debug)]
pub(crate) struct PhaseLog(Arc<Mutex<Entries>>);

#[derive(Debug)]
struct Entries {
    /// In the order in which they first ran.
    phases: Vec<Phase>,
    /// The position of the innermost phase that is running, and since when its time is unbooked.
    current: usize,
    since: Instant,
    welfare: Option<f64>,
    bound: Option<f64>,
}

/// Ends a phase when it is dropped.
#[must_use]
pub(crate) struct PhaseGuard {
    log: PhaseLog,
    outer: usize,
}

impl PhaseLog {
    /// What is in no other phase: checks, and the search of a solver from outside this crate.
    const REST: &str = "other";

    pub(crate) fn new() -> Self {
        let (phases, since) = (vec![Phase::new(Self::REST)], Instant::now());
        let entries = Entries { phases, current: 0, since, welfare: None, bound: None };
        Self(Arc::new(Mutex::new(entries)))
    }

    /// Begins a phase. Call it outside parallel tasks, so that phases nest.
    pub(crate) fn enter(&self, name: &'static str) -> PhaseGuard {
        let mut entries = self.entries();
        let known = entries.phases.iter().position(|phase| phase.name == name);
        let position = known.unwrap_or_else(|| {
            entries.phases.push(Phase::new(name));
            entries.phases.len() - 1
        });
        PhaseGuard { log: self.clone(), outer: entries.switch_to(position) }
    }

    /// Credits the current phase with what has improved since the last call.
    pub(crate) fn credit(&self, welfare: Option<f64>, bound: Option<f64>) {
        let mut entries = self.entries();
        let welfare = welfare.into_iter().chain(entries.welfare).reduce(f64::max);
        let bound = bound.into_iter().chain(entries.bound).reduce(f64::min);
        if (welfare, bound) == (entries.welfare, entries.bound) {
            return;
        }
        let rise =
            |from: Option<f64>, to: Option<f64>| from.zip(to).map_or(0.0, |(from, to)| to - from);
        let (value_gain, bound_gain) = (rise(entries.welfare, welfare), rise(bound, entries.bound));
        (entries.welfare, entries.bound) = (welfare, bound);
        let current = entries.current;
        let phase = &mut entries.phases[current];
        phase.value_gain += value_gain;
        phase.bound_gain += bound_gain;
        let shown = |number: Option<f64>| number.map_or("none".into(), |own| own.to_string());
        log::debug!("{}: welfare {}, bound {}", phase.name, shown(welfare), shown(bound));
    }

    /// The phases so far, with the rest last.
    pub(crate) fn finish(&self) -> Vec<Phase> {
        let mut entries = self.entries();
        let current = entries.current;
        entries.switch_to(current);
        let mut phases = entries.phases.clone();
        phases.rotate_left(1);
        for Phase { name, elapsed, value_gain, bound_gain } in &phases {
            let seconds = elapsed.as_secs_f64();
            log::info!(
                "{name:<20} {seconds:8.3} s  welfare +{value_gain:.6}  bound -{bound_gain:.6}"
            );
        }
        phases
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Phase {
    fn new(name: &'static str) -> Self {
        Self { name, elapsed: Duration::ZERO, value_gain: 0.0, bound_gain: 0.0 }
    }
}

impl Entries {
    /// Books the time of the current phase, and returns its position.
    fn switch_to(&mut self, position: usize) -> usize {
        let now = Instant::now();
        self.phases[self.current].elapsed += now - std::mem::replace(&mut self.since, now);
        std::mem::replace(&mut self.current, position)
    }
}

impl Drop for PhaseGuard {
    fn drop(&mut self) {
        self.log.entries().switch_to(self.outer);
    }
}
