//! A line on the terminal that follows a long search.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::Moment;
use crate::text::{percent, rounded};

/// Shorter runs show nothing, rather than a flicker.
const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`, showing the `latest` figures meanwhile if standard error is a terminal.
pub(crate) fn during<R>(latest: impl Fn() -> Option<Moment> + Send, work: impl FnOnce() -> R) -> R {
    let line = ProgressBar::new_spinner();
    if line.is_hidden() {
        return work();
    }
    let started = Instant::now();
    std::thread::scope(|scope| {
        // The display ends when this sender is dropped.
        let (_working, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if started.elapsed() >= DELAY {
                    line.set_message(describe(started.elapsed(), latest()));
                    line.tick();
                }
            }
            line.finish_and_clear();
        });
        work()
    })
}

fn describe(elapsed: Duration, latest: Option<Moment>) -> String {
    let figures = match latest {
        None => "searching".into(),
        Some(Moment { value, bound: None, .. }) => format!("value {}", rounded(value, 7)),
        Some(Moment { value, bound: Some(bound), .. }) => {
            let gap = percent(if bound > 0.0 { (bound - value) / bound } else { 0.0 });
            format!("value {}  bound {}  gap {gap}", rounded(value, 7), rounded(bound, 7))
        }
    };
    format!("{:.1} s  {figures}  (Ctrl-C stops)", elapsed.as_secs_f64())
}
