//! The subcommands.

mod demand;
mod demo;
mod outputs;
mod search;
mod solve;
mod verify;
mod why;

use swm_core::BigRational;
use swm_files::Result;

use crate::args::{Abmp, Command};

/// Calls a function that is generic over the number type with the one that `--rational` picks.
macro_rules! in_number_type {
    ($($function:ident)::+, $args:expr $(, $more:expr)?) => {
        if $args.input.rational {
            $($function)::+::<BigRational>($args $(, $more)?)
        } else {
            $($function)::+::<f64>($args $(, $more)?)
        }
    };
}

pub(crate) fn run(command: &Command) -> Result<()> {
    match command {
        Command::Solve { args, envy } => in_number_type!(solve::problem, args, *envy),
        Command::Verify(args) => verify::problem(args),
        Command::Why(args) => why::run(args),
        Command::Abmp(Abmp::Solve(args)) => in_number_type!(solve::matrix, args),
        Command::Abmp(Abmp::Verify(args)) => verify::matrix(args),
        Command::Abmp(Abmp::Demand(args)) => in_number_type!(demand::demand, args),
        Command::Abmp(Abmp::Partition(args)) => demand::partition(args),
        Command::Demo => demo::run(),
    }
}
