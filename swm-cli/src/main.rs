//! The `swm` command: it reads files, calls the libraries and prints.

mod args;
mod command;
mod error;
mod explain;
mod limits;
mod names;
mod read;
mod text;
mod write;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match command::run(&args::Command::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.refutes() => {
            write::tell("verification failed", &error);
            ExitCode::from(1)
        }
        Err(error) => {
            write::tell("error", &error);
            ExitCode::from(2)
        }
    }
}
