//! Effort, counted in work so that runs repeat, and cut short by the clock.

use std::time::{Duration, Instant};

use super::ledger::Ledger;
use crate::Monitor;

/// What one phase may spend. A unit of work is one step of [`Cursor::cost`](crate::Cursor::cost),
/// and takes roughly a nanosecond.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) work: f64,
    /// The part of the time until the deadline, if there is one, that the phase may take.
    pub(crate) time_share: f64,
}

impl Budget {
    pub(crate) const UNLIMITED: Self = Self::new(f64::INFINITY, 1.0);

    pub(crate) const fn new(work: f64, time_share: f64) -> Self {
        Self { work, time_share }
    }

    pub(crate) fn part(self, share: f64) -> Self {
        Self::new(self.work * share, self.time_share * share)
    }

    /// A [part](Self::part), and what is left once that is spent.
    pub(crate) fn split(self, share: f64) -> (Self, Self) {
        let (first, rest) = (self.part(share), self.part(1.0 - share));
        (first, Self::new(rest.work, (rest.time_share / (1.0 - first.time_share)).min(1.0)))
    }
}

/// Counts work against a [`Budget`], and reads the clock about every half millisecond, however
/// long a unit of work really takes.
pub(crate) struct Meter<'a> {
    monitor: &'a Monitor,
    ledger: &'a Ledger,
    work: f64,
    time: Option<Duration>,
    spent: f64,
    next_check: f64,
    stride: f64,
    started: Instant,
    checked: Instant,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(monitor: &'a Monitor, ledger: &'a Ledger, budget: Budget) -> Self {
        let now = Instant::now();
        Self {
            monitor,
            ledger,
            work: budget.work,
            time: monitor.time_left().map(|left| left.mul_f64(budget.time_share)),
            spent: 0.0,
            next_check: 0.0,
            stride: 1.0,
            started: now,
            checked: now,
        }
    }

    /// Books `work`. `None` once the budget is used up or the run is halted.
    #[inline]
    pub(crate) fn spend(&mut self, work: f64) -> Option<()> {
        self.spent += work;
        if self.spent < self.next_check { Some(()) } else { self.check(work) }
    }

    #[cold]
    fn check(&mut self, work: f64) -> Option<()> {
        let now = Instant::now();
        let is_quick = now - self.checked < Duration::from_micros(500);
        self.stride =
            if is_quick { (self.stride.max(work) * 2.0).min(1e6) } else { self.stride / 4.0 };
        self.checked = now;
        let is_over =
            self.ledger.has_fault() || self.monitor.is_interrupted() || self.progress() >= 1.0;
        self.next_check = if is_over { 0.0 } else { (self.spent + self.stride).min(self.work) };
        (!is_over).then_some(())
    }

    /// The work that has been booked.
    pub(crate) fn spent(&self) -> f64 {
        self.spent
    }

    /// How much of the budget is used, by work or by time, whichever is further on.
    pub(crate) fn progress(&self) -> f64 {
        let by_time = self.time.map_or(0.0, |time| {
            (self.checked - self.started).div_duration_f64(time.max(Duration::from_nanos(1)))
        });
        (self.spent / self.work).max(by_time)
    }

    /// About all the work that the budget allows, if a unit takes a nanosecond.
    pub(crate) fn total_work(&self) -> f64 {
        self.work.min(self.time.map_or(f64::INFINITY, |time| time.as_secs_f64() * 1e9))
    }
}

/// Runs `task` on a meter of its own, with no deadline.
#[cfg(test)]
pub(crate) fn with_meter<R>(budget: Budget, task: impl FnOnce(&mut Meter) -> R) -> R {
    task(&mut Meter::new(&Monitor::start(&crate::Settings::new()), &Ledger::default(), budget))
}
