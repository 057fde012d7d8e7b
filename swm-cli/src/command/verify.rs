//! `swm verify` and `swm abmp verify`.

use std::path::Path;

use clap::Args;
use swm_core::{BigRational, Number};
use swm_files::{Result, SavedResult};

use super::outputs::Outputs;
use crate::args::Verify;
use crate::reading::{MatrixInput, ProblemInput};

type Check<Input> = fn(&Input, &SavedResult, &Outputs) -> Result<()>;

pub(super) fn problem(args: &Verify<ProblemInput>) -> Result<()> {
    fn check<T: Number>(input: &ProblemInput, saved: &SavedResult, to: &Outputs) -> Result<()> {
        to.write_answer(&saved.verify_allocation(&input.read::<T>()?)?)
    }
    verify(args, args.input.paths(), args.input.rational, check::<f64>, check::<BigRational>)
}

pub(super) fn matrix(args: &Verify<MatrixInput>) -> Result<()> {
    fn check<T: Number>(input: &MatrixInput, saved: &SavedResult, to: &Outputs) -> Result<()> {
        to.write_answer(&saved.verify_scheme(&input.read::<T>()?)?)
    }
    verify(args, args.input.paths(), args.input.rational, check::<f64>, check::<BigRational>)
}

fn verify<'a, Input: Args>(
    args: &'a Verify<Input>,
    mut inputs: Vec<&'a Path>,
    rational: bool,
    in_floats: Check<Input>,
    exactly: Check<Input>,
) -> Result<()> {
    inputs.push(&args.result);
    let outputs = Outputs::of_answer(&args.output, &inputs)?;
    let saved = SavedResult::read(&args.result)?;
    let check = if rational || saved.is_exact() { exactly } else { in_floats };
    check(&args.input, &saved, &outputs).map_err(|error| outputs.write_failure(error))
}
