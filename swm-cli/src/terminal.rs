//! Messages on standard error, which may be closed.

use std::fmt::Display;
use std::io::{self, Write};

pub(crate) fn tell(kind: &str, message: &dyn Display) {
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

pub(crate) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}
