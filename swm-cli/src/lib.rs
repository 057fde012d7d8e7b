//! The `swm` command: it takes arguments, calls the libraries and prints.
//!
//! It is a library so that the binary and the Python package are the same program.

mod args;
mod command;
mod flags;
mod logger;
mod progress;
mod reading;
mod terminal;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::Parser;
use swm_files::{Error, ErrorKind};

const DONE: u8 = 0;
const REFUTED: u8 = 1;
const BAD_INPUT: u8 = 2;
const NO_ALLOCATION: u8 = 3;

/// Runs the command, and returns its exit status. The first argument is the program's name.
///
/// It is meant to be all that a process does: it takes over Ctrl-C, the log and rayon's global pool.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let status = match args::Command::try_parse_from(arguments) {
        Ok(command) => command::run(&command).map_or_else(|error| report(&error), |()| DONE),
        Err(usage) => {
            let _ = usage.print();
            if usage.use_stderr() { BAD_INPUT } else { DONE }
        }
    };
    // A process that Rust did not start does not flush at its end.
    let _ = io::stdout().flush();
    status
}

fn report(error: &Error) -> u8 {
    let (kind, status) = match error.kind() {
        ErrorKind::Refuted => ("verification failed", REFUTED),
        ErrorKind::Infeasible => ("error: infeasible", NO_ALLOCATION),
        ErrorKind::NoneFound => ("error: none-found", NO_ALLOCATION),
        _ => ("error", BAD_INPUT),
    };
    terminal::tell(kind, error);
    status
}
