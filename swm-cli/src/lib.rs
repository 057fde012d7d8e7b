//! The `swm` command: it takes arguments, calls the libraries and prints.

mod args;
mod command;
mod flags;
mod progress;
mod reading;
mod terminal;

use std::process::ExitCode;

use clap::Parser;
use swm_files::ErrorKind;

fn main() -> ExitCode {
    let Err(error) = command::run(&args::Command::parse()) else { return ExitCode::SUCCESS };
    let (kind, status) = match error.kind() {
        ErrorKind::Refuted => ("verification failed", 1),
        ErrorKind::Infeasible => ("error: infeasible", 3),
        ErrorKind::NoneFound => ("error: none-found", 3),
        _ => ("error", 2),
    };
    terminal::tell(kind, &error);
    ExitCode::from(status)
}
