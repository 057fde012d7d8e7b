//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand};
use swm_files::SOLVERS;

use crate::reading::{MatrixInput, ProblemInput};

const EXIT_STATUS: &str = "A file named - is standard input.\n\
    Exit status: 0 done; 1 a verification failed; 2 bad input or usage, or past a limit;\n\
    3 no allocation keeps the rules.";

/// Shares items among agents for the greatest total value, and proves how close it came
#[derive(Parser)]
#[command(name = "swm", version, after_help = EXIT_STATUS)]
pub(crate) enum Command {
    /// Solve a welfare problem
    Solve {
        #[command(flatten)]
        args: Solve<ProblemInput>,
        /// Say who envies whom, and whether taking one item away would end it (EF1)
        #[arg(long, help_heading = "Output")]
        envy: bool,
    },
    /// Recompute the feasibility and the value of a result, and check its bound
    Verify(Verify<ProblemInput>),
    /// Say what it would cost to give an agent an item, or to take it away, and who would move
    Why(Why),
    /// Asymmetric binary matrix partition: what to tell each buyer, for the greatest revenue
    #[command(subcommand)]
    Abmp(Abmp),
    /// Solve both kinds of problem, on built-in data
    Demo,
}

#[derive(Subcommand)]
pub(crate) enum Abmp {
    /// Find a partition scheme for a matrix of 0 and 1
    Solve(Solve<MatrixInput>),
    /// Recompute the validity and the value of a scheme
    Verify(Verify<MatrixInput>),
    /// Find a row's best bundle of columns at given prices
    Demand(Demand),
    /// Decide PARTITION by one exact demand query
    Partition(Partition),
}

#[derive(Args)]
#[group(skip)]
pub(crate) struct Solve<Input: Args> {
    #[command(flatten)]
    pub(crate) input: Input,
    #[command(flatten)]
    pub(crate) search: Search,
    #[command(flatten)]
    pub(crate) output: Output,
    /// Write a page to look at
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub(crate) report: Option<PathBuf>,
    /// Write the value and the bound over time
    #[arg(long, value_name = "FILE.csv", help_heading = "Output")]
    pub(crate) trace: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Verify<Input: Args> {
    #[command(flatten)]
    pub(crate) input: Input,
    /// A result in JSON; one with exact values is checked in exact arithmetic
    #[arg(value_name = "RESULT.json", help_heading = "Arguments")]
    pub(crate) result: PathBuf,
    #[command(flatten)]
    pub(crate) output: Output,
}

#[derive(Args)]
pub(crate) struct Why {
    /// The agent that asks
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub(crate) agent: String,
    /// The item that it lacks, or has [default: the five that it lacks at the least loss]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub(crate) item: Option<String>,
    #[command(flatten)]
    pub(crate) of: Verify<ProblemInput>,
    #[command(flatten)]
    pub(crate) search: Search,
}

#[derive(Args)]
pub(crate) struct Demand {
    /// The row that asks, by its position from 0 or by its label
    #[arg(long, value_name = "I")]
    pub(crate) row: String,
    /// A price for each column, in order or by name; prices are not scaled
    #[arg(long, value_name = "FILE")]
    pub(crate) prices: PathBuf,
    /// Refuse a query that is too large to answer exactly, instead of approximating
    #[arg(long)]
    pub(crate) exact: bool,
    /// Approximate, with this accuracy
    #[arg(long, value_name = "E", conflicts_with = "exact", allow_negative_numbers = true)]
    pub(crate) epsilon: Option<f64>,
    #[command(flatten)]
    pub(crate) input: MatrixInput,
    #[command(flatten)]
    pub(crate) output: Output,
}

#[derive(Args)]
pub(crate) struct Partition {
    /// Whole numbers, to split into two halves of equal sum
    #[arg(required = true, value_name = "W", allow_negative_numbers = true)]
    pub(crate) weights: Vec<String>,
    /// Exact arithmetic, which this command always uses
    #[arg(long = "rational")]
    _rational: bool,
    #[command(flatten)]
    pub(crate) output: Output,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Search")]
pub(crate) struct Search {
    /// A named solver runs alone. For a matrix, greedy is the paper's: cover, then complete
    #[arg(long, value_name = "NAME", default_value = SOLVERS[0])]
    #[arg(value_parser = PossibleValuesParser::new(SOLVERS))]
    pub(crate) solver: String,
    /// One seed gives one result, unless a time limit ends the run
    #[arg(long, value_name = "N", default_value_t)]
    pub(crate) seed: u64,
    /// Search for S seconds, less if the result is optimal or within the gap
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) time_limit: Option<Duration>,
    /// Stop once the proven gap is at most G [default: 1e-9, and 0 under --rational]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    pub(crate) gap: Option<f64>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub(crate) threads: Option<usize>,
    /// The steps of the climb, for continuous-greedy and smooth-greedy
    #[arg(long, value_name = "N")]
    pub(crate) steps: Option<usize>,
    /// The samples of each step, for continuous-greedy and smooth-greedy
    #[arg(long, value_name = "N")]
    pub(crate) samples: Option<usize>,
    /// Start from an earlier result
    #[arg(long, value_name = "RESULT.json")]
    pub(crate) warm_start: Option<PathBuf>,
    /// Log each gain on standard error, and then the time and the gains of each part of the search
    #[arg(long, short = 'v')]
    pub(crate) verbose: bool,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Output")]
pub(crate) struct Output {
    /// Print the result as one JSON document, and nothing else
    #[arg(long)]
    pub(crate) json: bool,
    /// Write the result as JSON or, from solve, as FILE.csv or FILE.xlsx
    #[arg(long = "output", short = 'o', value_name = "FILE")]
    pub(crate) file: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or("expected a finite number of seconds, at least 0")
}

fn threads(text: &str) -> Result<usize, String> {
    const MOST: usize = 1024;
    let count = text.parse().ok().filter(|count| (1..=MOST).contains(count));
    count.ok_or_else(|| format!("expected a whole number from 1 to {MOST}"))
}
