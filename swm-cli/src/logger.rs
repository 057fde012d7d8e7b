//! The libraries' log on standard error, for `--verbose`.

use std::io::{self, Write};
use std::sync::OnceLock;
use std::time::Instant;

use log::{LevelFilter, Log, Metadata, Record};

struct Logger {
    started: Instant,
}

/// From now on the log is written, unless the process has a logger already.
pub(crate) fn start() {
    static LOGGER: OnceLock<Logger> = OnceLock::new();
    if log::set_logger(LOGGER.get_or_init(|| Logger { started: Instant::now() })).is_ok() {
        log::set_max_level(LevelFilter::Debug);
    }
}

pub(crate) fn is_on() -> bool {
    log::max_level() != LevelFilter::Off
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        ["swm", "abmp"].iter().any(|own| metadata.target().starts_with(own))
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            let line =
                format!("[{:7.3} s] {}\n", self.started.elapsed().as_secs_f64(), record.args());
            let _ = io::stderr().write_all(line.as_bytes());
        }
    }

    fn flush(&self) {}
}
