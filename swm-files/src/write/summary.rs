//! A result in a screenful.

use std::io::{self, Write};

use swm_core::Number;
use unicode_width::UnicodeWidthStr;

use super::amount::Amount;
use super::partitions::Partitions;
use super::run::{Run, largest};
use super::shares::Shares;
use super::target::Sink;
use crate::names::Names;
use crate::notes::Notes;
use crate::text::{clipped, duration, listed, printable, rounded};

const MOST_LINES: usize = 15;
const NAME_WIDTH: usize = 24;

pub(super) fn reading(notes: &Notes, out: &mut Sink) -> io::Result<()> {
    let facts = notes.facts.join("; ");
    let line = match &notes.file {
        Some(file) => format!("Read {file} in {}: {facts}.", duration(notes.seconds)),
        None => format!("{facts}."),
    };
    writeln!(out, "{}", printable(&line))
}

fn head(run: &Run, out: &mut Sink) -> io::Result<()> {
    reading(run.notes, out)?;
    writeln!(out, "Solved by {} in {}: {}.", run.solver, duration(run.seconds), run.ending())?;
    let bound = run.bound.as_ref().map_or("none from this solver".into(), Amount::to_string);
    let mut figures = vec![[run.noun.into(), run.value.to_string()], ["upper bound".into(), bound]];
    figures.extend(run.shown_gap().map(|gap| ["gap".into(), gap]));
    table(figures, out)
}

pub(super) fn allocation<T: Number>(
    run: &Run,
    shares: &Shares<T>,
    out: &mut Sink,
) -> io::Result<()> {
    head(run, out)?;
    let (agents, items) = (&shares.input.agents, &shares.input.items);
    let shown = largest(agents.len(), MOST_LINES, |agent| shares.values[agent].to_float());
    let lines = shown.into_iter().map(|agent| {
        let bundle = names(&shares.allocation.bundles()[agent], items, 6);
        [name(agents, agent), Amount::of(&shares.values[agent]).to_string(), bundle]
    });
    table(headed(["agent", "value", "items"], lines), out)?;
    left_out(agents, "highest value", out)?;
    if let Some(prices) = run.prices.filter(|_| run.solver == "config-lp") {
        let shown = largest(prices.len(), MOST_LINES, |item| prices[item]).into_iter();
        let lines = shown.map(|item| [name(items, item), rounded(prices[item], 4)]);
        table(headed(["item", "price"], lines), out)?;
        left_out(items, "highest price", out)?;
    }
    Ok(())
}

pub(super) fn scheme<T: Number>(
    run: &Run,
    partitions: &Partitions<T>,
    out: &mut Sink,
) -> io::Result<()> {
    head(run, out)?;
    let (rows, columns) = (&partitions.input.rows, &partitions.input.columns);
    let (sales, weights) = (partitions.sales()?, partitions.input.instance.weights());
    let shown = largest(columns.len(), MOST_LINES, |column| weights[column].to_float());
    let brief = |number: &T| match Amount::of(number) {
        Amount { exact: Some(exact), .. } if exact.len() <= NAME_WIDTH => exact,
        Amount { float, .. } => rounded(float, 4),
    };
    let lines = shown.into_iter().map(|column| {
        let sale = &sales[column];
        let buyer = sale.buyer().map_or("-".into(), |row| name(rows, row));
        [name(columns, column), brief(&partitions.probability(column)), buyer, brief(sale.price())]
    });
    table(headed(["column", "probability", "bought by", "at price"], lines), out)?;
    left_out(columns, "highest probability", out)
}

fn name(names: &Names, position: usize) -> String {
    clipped(&names.get(position), NAME_WIDTH)
}

/// The first few names of a bundle.
pub(super) fn names(bundle: &[usize], names: &Names, most: usize) -> String {
    match bundle {
        [] => "-".into(),
        _ => listed(bundle.iter().map(|&position| name(names, position)), most),
    }
}

fn left_out(names: &Names, order: &str, out: &mut Sink) -> io::Result<()> {
    if names.len() <= MOST_LINES {
        return Ok(());
    }
    let all = names.counted();
    writeln!(out, "\nThese are the {MOST_LINES} of {order}; --output lists all {all}.")
}

fn headed<const N: usize>(
    header: [&str; N],
    lines: impl Iterator<Item = [String; N]>,
) -> Vec<[String; N]> {
    std::iter::once(header.map(String::from)).chain(lines).collect()
}

/// Aligned columns after an empty line.
pub(super) fn table<const N: usize>(lines: Vec<[String; N]>, out: &mut Sink) -> io::Result<()> {
    let widest = |column: usize| lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
    let widths: [usize; N] = std::array::from_fn(widest);
    writeln!(out)?;
    for line in &lines {
        let padded = |(cell, width): (&String, usize)| {
            format!("  {cell}{}", " ".repeat(width - cell.width()))
        };
        writeln!(out, "{}", line.iter().zip(widths).map(padded).collect::<String>().trim_end())?;
    }
    Ok(())
}
