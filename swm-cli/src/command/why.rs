//! `swm why`.

use swm_core::{BigRational, Number};
use swm_files::{Answer, Error, NamedSolver, Result, SavedResult};

use super::outputs::Outputs;
use crate::args::Why;

pub(super) fn run(args: &Why) -> Result<()> {
    let mut inputs = args.of.input.paths();
    inputs.push(&args.of.result);
    let outputs = Outputs::of_answer(&args.of.output, &inputs)?;
    let saved = SavedResult::read(&args.of.result)?;
    let is_exact = args.of.input.rational || saved.is_exact();
    (if is_exact { ask::<BigRational> } else { ask::<f64> })(args, &saved, &outputs)
}

fn ask<T: Number>(args: &Why, saved: &SavedResult, outputs: &Outputs) -> Result<()> {
    let search = &args.search;
    if search.warm_start.is_some() {
        return Err(Error::new("--warm-start does not apply to why, which starts from the result"));
    }
    let solver = NamedSolver::<T>::new(&search.solver, search.steps, search.samples)?;
    let prepared = search.prepare()?;
    let input = args.of.input.read::<T>()?;
    let agent = input.find_agent(&args.agent)?;
    let item = args.item.as_ref().map(|item| input.find_item(item)).transpose()?;
    // A wrong result is bad input here, not a failed verification.
    let present = saved.allocation(&input).map_err(Error::new)?;
    if input.changes(&present).is_some() {
        return Err(Error::new("--keep does not apply to why, which asks about the result alone"));
    }
    let (found, _) = prepared.run(|settings| solver.why(&input, &present, agent, item, settings));
    outputs.write_answer(&Answer::alternatives(&input, agent, &found?))
}
