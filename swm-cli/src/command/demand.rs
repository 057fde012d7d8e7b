//! `swm abmp demand` and `swm abmp partition`.

use std::time::Instant;

use swm_core::{DemandOracle, Number};
use swm_files::{Answer, Error, Result, whole_numbers};

use super::outputs::Outputs;
use crate::args::{Demand, Partition};

pub(super) fn demand<T: Number>(args: &Demand) -> Result<()> {
    let inputs = [args.input.paths(), vec![&args.prices]].concat();
    let outputs = Outputs::of_answer(&args.output, &inputs)?;
    let (input, prices) = args.input.read_priced::<T>(&args.prices)?;
    let (position, started) = (input.find_row(&args.row)?, Instant::now());
    let row = input.instance().row(position).map_err(Error::new)?;
    let demand = match args.epsilon {
        Some(epsilon) => row.approximate_demand(&prices, epsilon),
        None if args.exact => row.exact_demand(&prices),
        None => row.demand(&prices),
    };
    let demand = demand.map_err(Error::new)?;
    outputs.write_answer(&Answer::demand(&input, position, &demand, started.elapsed()))
}

pub(super) fn partition(args: &Partition) -> Result<()> {
    let outputs = Outputs::of_answer(&args.output, &[])?;
    let (numbers, started) = (whole_numbers(&args.weights)?, Instant::now());
    let found = abmp::partition(&numbers).map_err(Error::new)?;
    outputs.write_answer(&Answer::partition(&numbers, &found, started.elapsed()))
}
