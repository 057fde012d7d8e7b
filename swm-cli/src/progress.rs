//! A line on the terminal that follows a long search.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use swm_core::Progress;

use crate::logger;

/// Shorter runs show nothing, rather than a flicker.
const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`, showing the `latest` figures meanwhile if standard error is a terminal with no log.
pub(crate) fn during<R>(
    latest: impl Fn() -> Option<Progress> + Send,
    work: impl FnOnce() -> R,
) -> R {
    if !io::stderr().is_terminal() || logger::is_on() {
        return work();
    }
    let started = Instant::now();
    std::thread::scope(|scope| {
        // The display ends when this sender is dropped.
        let (_working, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            let mut pause = DELAY;
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                draw(&describe(started.elapsed(), latest()));
                pause = TICK;
            }
            if pause == TICK {
                draw("");
            }
        });
        work()
    })
}

/// Leaves the cursor at the start, so that the echo of Ctrl-C falls on the line and is wiped too.
fn draw(line: &str) {
    let columns = terminal_size::terminal_size_of(io::stderr()).map_or(80, |(width, _)| width.0);
    let width = usize::from(columns).saturating_sub(1);
    let _ = io::stderr().write_all(format!("\r{line:width$.width$}\r").as_bytes());
}

fn describe(elapsed: Duration, latest: Option<Progress>) -> String {
    let figures = match latest {
        None => "searching".into(),
        Some(Progress { value, bound: None, .. }) => format!("value {}", brief(value)),
        Some(Progress { value, bound: Some(bound), .. }) => {
            let gap = (bound - value) / bound.abs().max(value.abs()).max(f64::MIN_POSITIVE);
            format!("value {}  bound {}  gap {:.3}%", brief(value), brief(bound), 100.0 * gap)
        }
    };
    format!("{:.1} s  {figures}  (Ctrl-C stops)", elapsed.as_secs_f64())
}

/// About seven digits.
fn brief(number: f64) -> String {
    if (1e-5..1e15).contains(&number.abs()) {
        (number as f32).to_string()
    } else {
        format!("{number:.6e}")
    }
}
