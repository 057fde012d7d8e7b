//! A result in a screenful.

use std::io::{self, Write};

use swm_core::Number;
use unicode_width::UnicodeWidthStr;

use super::amount::Amount;
use super::joint::shown_total;
use super::partitions::Partitions;
use super::run::{RunFacts, largest};
use super::shares::Shares;
use super::target::Sink;
use crate::explain::quota_range;
use crate::names::Names;
use crate::notes::Notes;
use crate::text::{clipped, duration, grouped, printable, rounded, share_of};

const MOST_LINES: usize = 15;
const NAME_WIDTH: usize = 24;

pub(super) fn reading(notes: &Notes, out: &mut Sink) -> io::Result<()> {
    let facts = notes.facts.join("; ");
    let line = match &notes.file {
        Some(file) => format!("Read {file} in {}: {facts}.", duration(notes.seconds)),
        None => format!("{facts}."),
    };
    writeln!(out, "{}", printable(&line))?;
    notes.roles.iter().try_for_each(|role| writeln!(out, "  {}", printable(role)))
}

/// `objective` follows the solver's name, and `more` figures follow the gap.
fn head(
    run: &RunFacts,
    objective: &str,
    more: Vec<(String, Amount)>,
    out: &mut Sink,
) -> io::Result<()> {
    reading(run.notes, out)?;
    let (solver, time) = (printable(&run.solver), duration(run.seconds));
    writeln!(out, "Solved by {solver}{objective} in {time}: {}.", run.ending())?;
    let shown =
        |figure: Option<Amount>| figure.map_or("none from this solver".into(), |f| f.to_string());
    let mut figures = Vec::from(run.figures().map(|(name, figure)| [name.into(), shown(figure)]));
    figures.extend(run.shown_gap().map(|gap| ["gap".into(), gap]));
    figures.extend(more.into_iter().map(|(name, figure)| [name, figure.to_string()]));
    table(figures, out)
}

pub(super) fn allocation<T: Number>(
    run: &RunFacts,
    shares: &Shares<T>,
    out: &mut Sink,
) -> io::Result<()> {
    head(run, &shares.aim(), shares.spread(), out)?;
    shares.proof().map_or(Ok(()), |proof| writeln!(out, "\n{proof}"))?;
    choices(shares, out)?;
    let (agents, items) = (shares.agents, shares.items);
    let shown = largest(agents.len(), MOST_LINES, |agent| shares.shown(agent).float);
    let lines = shown.into_iter().map(|agent| {
        [name(agents, agent), shares.shown(agent).to_string(), items.shown(shares.bundle(agent), 6)]
    });
    table(headed(["agent", shares.noun(), "items"], lines), out)?;
    left_out(agents, &format!("highest {}", shares.noun()), out)?;
    let leftovers = shares.leftovers(10);
    if !leftovers.is_empty() {
        writeln!(out, "\n{}", leftovers.join("\n"))?;
    }
    limits(shares, out)?;
    quotas(shares, out)?;
    envy(shares, out)?;
    if let Some(prices) = run.prices.filter(|_| run.solver == "config-lp") {
        let shown = largest(prices.len(), MOST_LINES, |item| prices[item]).into_iter();
        let lines = shown.map(|item| [name(items, item), rounded(prices[item], 4)]);
        table(headed(["item", "price"], lines), out)?;
        left_out(items, "highest price", out)?;
    }
    Ok(())
}

fn limits<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let (loads, count) = shares.tightest(MOST_LINES);
    let lines = loads.iter().map(|load| {
        let (agent, limit) = (name(shares.agents, load.agent), clipped(&load.name(), NAME_WIDTH));
        [agent, limit, Amount::of(&load.total).to_string(), load.allowed()]
    });
    if count > 0 {
        table(headed(["agent", "limit", "total", "allowed"], lines), out)?;
    }
    looser(count, out)
}

fn quotas<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let (loads, count) = shares.tightest_quotas(MOST_LINES);
    let lines = loads.iter().map(|load| {
        [clipped(&load.name(), 2 * NAME_WIDTH), shown_total(load), quota_range(load.quota)]
    });
    if count > 0 {
        table(headed(["quota", "total", "allowed"], lines), out)?;
    }
    looser(count, out)
}

/// Says so if only the tightest of `count` rules were shown.
fn looser(count: usize, out: &mut Sink) -> io::Result<()> {
    if count <= MOST_LINES {
        return Ok(());
    }
    writeln!(out, "\nThese are the {MOST_LINES} tightest; --json lists all {}.", grouped(count))
}

fn choices<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let tally = shares.choices();
    let all: usize = tally.iter().map(|&(_, count)| count).sum();
    let lines =
        tally.iter().map(|&(rank, count)| [rank.into(), grouped(count), share_of(count, all)]);
    if all > 0 { table(headed(["choice", shares.choosers(), "share"], lines), out) } else { Ok(()) }
}

fn envy<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let Some(verdict) = shares.envy_verdict() else { return Ok(()) };
    writeln!(out, "\n{verdict}")?;
    match shares.envy_lines(MOST_LINES) {
        none if none.is_empty() => Ok(()),
        lines => table(headed(["agent", "envies", "ended by one item"], lines.into_iter()), out),
    }
}

pub(super) fn scheme<T: Number>(
    run: &RunFacts,
    partitions: &Partitions<T>,
    out: &mut Sink,
) -> io::Result<()> {
    head(run, "", Vec::new(), out)?;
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
    names.shown(&[position], 1)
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
