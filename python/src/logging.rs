//! The libraries' log, handed to Python's logger `swm`.

use log::LevelFilter;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3_log::{Caching, Logger};

const NAME: &str = "swm";
/// Python's numbers for these levels.
const DEBUG: i64 = 10;
const INFO: i64 = 20;

/// Follows the level that Python's logger has now. A record that it would drop is then never made,
/// and takes no GIL.
pub(crate) fn follow_python(py: Python) -> PyResult<()> {
    static LOGGER: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static BRIDGE: PyOnceLock<()> = PyOnceLock::new();
    let find = || py.import("logging")?.call_method1("getLogger", (NAME,)).map(Bound::unbind);
    let logger = LOGGER.get_or_try_init(py, find)?.bind(py);
    let level = match logger.call_method0(intern!(py, "getEffectiveLevel"))?.extract()? {
        ..=DEBUG => LevelFilter::Debug,
        level if level <= INFO => LevelFilter::Info,
        _ => LevelFilter::Off,
    };
    // Not at import, since the command in this module has a logger of its own.
    if level != LevelFilter::Off {
        BRIDGE.get_or_try_init(py, || install(py))?;
    }
    log::set_max_level(level);
    Ok(())
}

fn install(py: Python) -> PyResult<()> {
    let bridge = Logger::new(py, Caching::Loggers)?.set_prefix(NAME).filter(LevelFilter::Off);
    let show = |bridge: Logger, own: &str| bridge.filter_target(own.into(), LevelFilter::Debug);
    // It fails only if the command has run in this process, whose logger then stays.
    let _ = ["swm_core", "abmp"].into_iter().fold(bridge, show).install();
    Ok(())
}
