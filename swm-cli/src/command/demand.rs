//! `swm abmp demand` and `swm abmp partition`.

use std::io::Write;
use std::time::Instant;

use num_bigint::BigUint;
use swm_core::{BigRational, DemandOracle, Number};

use super::input::noted;
use super::outputs::Outputs;
use crate::args::{Demand, Partition};
use crate::error::{Error, Result, error};
use crate::read::number;
use crate::read::source::{Source, file_name};
use crate::text::{duration, listed, quoted};
use crate::write::{Amount, summary};

pub(super) fn demand<T: Number>(args: &Demand) -> Result<()> {
    let inputs = [args.input.paths(), vec![&args.prices]].concat();
    let outputs = Outputs::of_answer(&args.output, &inputs)?;
    let (mut input, reading) = args.input.read_beside::<T>(Some(&args.prices))?;
    let position = match args.row.parse() {
        Ok(position) => input.rows.require_position(position),
        Err(_) => input.rows.require(&args.row),
    };
    let position = position.map_err(|error| error.at("--row").in_file(&reading.file))?;
    let format = &args.input.format;
    let (prices, _) = noted(file_name(&args.prices), |notes| {
        Source::with(&args.prices, format.encoding, |source| {
            input.read_prices(source, format, notes)
        })
    })?;

    let started = Instant::now();
    let row = input.instance.row(position).map_err(Error::new)?;
    let demand = match args.epsilon {
        Some(epsilon) => row.approximate_demand(&prices, epsilon),
        None if args.exact => row.exact_demand(&prices),
        None => row.demand(&prices),
    };
    let (demand, seconds) = (demand.map_err(Error::new)?, started.elapsed().as_secs_f64());
    let (utility, ceiling) = (Amount::of(demand.utility()), Amount::of(demand.ceiling()));
    outputs.write_answer(
        |document| {
            document.field("seconds", seconds)?;
            document.reading(&reading)?;
            document.field("row", position)?;
            document.field("columns", demand.bundle())?;
            if input.columns.are_given() {
                let names = demand.bundle().iter().map(|&column| input.columns.get(column));
                document.field("names", names.collect::<Vec<_>>())?;
            }
            document.amount("utility", Some(&utility), T::EXACT)?;
            document.amount("upper_bound", Some(&ceiling), T::EXACT)?;
            document.field("optimal", demand.is_exact())
        },
        |out| {
            summary::reading(&reading, out)?;
            let (row, time) = (input.rows.mention(position), duration(seconds));
            let kind = if demand.is_exact() { "exact" } else { "approximate" };
            writeln!(out, "Found the demand of {row} in {time}: {kind}.")?;
            let lines = [
                ["utility".into(), utility.to_string()],
                ["upper bound".into(), ceiling.to_string()],
                ["columns".into(), summary::names(demand.bundle(), &input.columns, 20)],
            ];
            summary::table(lines.into(), out)
        },
    )
}

pub(super) fn partition(args: &Partition) -> Result<()> {
    let outputs = Outputs::of_answer(&args.output, &[])?;
    let read = |(position, text): (usize, &String)| {
        whole(text).map_err(|error| error.at(format_args!("the number at position {position}")))
    };
    let numbers = args.weights.iter().enumerate().map(read).collect::<Result<Vec<_>>>()?;
    let started = Instant::now();
    let answer = abmp::partition(&numbers).map_err(Error::new)?;
    let (utility, seconds) = (Amount::of(answer.utility()), started.elapsed().as_secs_f64());
    outputs.write_answer(
        |document| {
            document.field("seconds", seconds)?;
            document.field("partitionable", answer.halves().is_some())?;
            document.amount("utility", Some(&utility), true)?;
            document.field("halves", answer.halves())
        },
        |out| {
            let Some(halves) = answer.halves() else {
                let utility = answer.utility();
                return writeln!(out, "No even split: the best utility is {utility}, below 5/18.");
            };
            writeln!(out, "An even split: the best utility is {}.", answer.utility())?;
            let line = |half: &Vec<usize>| {
                let sum: BigUint = half.iter().map(|&position| &numbers[position]).sum();
                let terms = listed(half.iter().map(|&position| numbers[position].to_string()), 20);
                [format!("sum {sum}:"), terms]
            };
            summary::table(halves.iter().map(line).collect(), out)
        },
    )
}

fn whole(text: &str) -> Result<BigUint> {
    let number: BigRational = number::amount(text)?;
    let whole = number.to_integer().to_biguint().filter(|_| number.is_integer());
    whole.ok_or_else(|| error!("{} is not a whole number", quoted(text)))
}
