//! The arguments that name a problem or a matrix, and say how to read it.

use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use swm_core::Number;
use swm_files::{NamedMatrix, NamedProblem, Options, Result};

use crate::flags::{FlagSet, ForMatrix, ForProblem};
use crate::terminal;

#[derive(Args)]
pub(crate) struct ProblemInput {
    /// JSON, or a table in CSV, TSV or xlsx
    #[arg(value_name = "PROBLEM")]
    path: PathBuf,
    /// Exact arithmetic; each value gains a twin such as "value_exact": "5/6"
    #[arg(long)]
    pub(crate) rational: bool,
    #[command(flatten)]
    flags: Flags<ForProblem>,
}

impl ProblemInput {
    pub(crate) fn paths(&self) -> Vec<&Path> {
        self.flags.paths(&self.path)
    }

    pub(crate) fn read<T: Number>(&self) -> Result<NamedProblem<T>> {
        let read = NamedProblem::read(&self.path, &self.flags.options);
        read.inspect(|problem| terminal::warn(problem.warnings()))
    }
}

#[derive(Args)]
pub(crate) struct MatrixInput {
    /// Matrix Market, or a table in CSV, TSV or xlsx
    #[arg(value_name = "MATRIX")]
    path: PathBuf,
    /// Exact arithmetic; each value gains a twin such as "value_exact": "5/6"
    #[arg(long)]
    pub(crate) rational: bool,
    #[command(flatten)]
    flags: Flags<ForMatrix>,
}

impl MatrixInput {
    pub(crate) fn paths(&self) -> Vec<&Path> {
        self.flags.paths(&self.path)
    }

    pub(crate) fn read<T: Number>(&self) -> Result<NamedMatrix<T>> {
        let read = NamedMatrix::read(&self.path, &self.flags.options);
        read.inspect(|matrix| terminal::warn(matrix.warnings()))
    }

    pub(crate) fn read_priced<T: Number>(&self, prices: &Path) -> Result<(NamedMatrix<T>, Vec<T>)> {
        let read = NamedMatrix::read_priced(&self.path, prices, &self.flags.options);
        read.inspect(|(matrix, _)| terminal::warn(matrix.warnings()))
    }
}

/// The flags of one set, each handed to the reader's option of the same name.
struct Flags<Set> {
    options: Options,
    files: Vec<PathBuf>,
    set: PhantomData<Set>,
}

impl<Set> Flags<Set> {
    fn paths<'a>(&'a self, main: &'a Path) -> Vec<&'a Path> {
        self.files.iter().map(PathBuf::as_path).chain([main]).collect()
    }
}

impl<Set: FlagSet> Args for Flags<Set> {
    fn augment_args(command: Command) -> Command {
        command.args(Set::flags().map(|(heading, &(name, value, help))| {
            let flag = Arg::new(name).long(name).help(help).help_heading(heading);
            let flag = flag.value_parser(value_parser!(std::ffi::OsString));
            match value.strip_suffix("...") {
                Some(value) => flag
                    .value_name(value)
                    .action(ArgAction::Append)
                    .allow_hyphen_values(name == "map"),
                // The later of two counts, so that advice can be added to a command as it stands.
                None if value.is_empty() => flag
                    .action(ArgAction::Set)
                    .num_args(0)
                    .default_missing_value("yes")
                    .overrides_with(name),
                None if value == "FILE" => flag.value_name(value).allow_negative_numbers(true),
                None => flag.value_name(value).allow_negative_numbers(true).overrides_with(name),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<Set: FlagSet> FromArgMatches for Flags<Set> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self { options: Options::new(), files: Vec::new(), set: PhantomData };
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for (_, &(name, kind, _)) in Set::flags() {
            for value in matches.get_raw(name).into_iter().flatten() {
                let set = self.options.set_path(name, value);
                set.map_err(|error| clap::Error::raw(ErrorKind::InvalidValue, error))?;
                self.files.extend((kind == "FILE").then(|| value.into()));
            }
        }
        Ok(())
    }
}
