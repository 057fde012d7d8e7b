//! One self-contained HTML page, with no scripts, whose size does not grow with the input.

mod agents;
mod buyers;
mod chart;
mod heatmap;
mod html;

use std::io::{self, Write};

use swm_core::Number;

use self::buyers::Buyers;
use super::partitions::Partitions;
use super::run::Run;
use super::shares::Shares;
use super::target::Sink;

pub(super) fn allocation<T: Number>(
    run: &Run,
    shares: &Shares<T>,
    out: &mut Sink,
) -> io::Result<()> {
    open(run, out)?;
    writeln!(out, "<h2>Agents by value</h2>")?;
    chart::ranking(shares.values.iter().map(Number::to_float).collect(), out)?;
    writeln!(out, "</section></div>")?;
    agents::list(shares, out)?;
    writeln!(out, "</body></html>")
}

pub(super) fn scheme<T: Number>(
    run: &Run,
    partitions: &Partitions<T>,
    out: &mut Sink,
) -> io::Result<()> {
    open(run, out)?;
    buyers::revenue(run, &partitions.input.instance, out)?;
    writeln!(out, "</section></div>")?;
    let buyers = Buyers::new(partitions)?;
    heatmap::write(partitions, &buyers, out)?;
    buyers.write(partitions, out)?;
    writeln!(out, "</body></html>")
}

/// All up to the section beside the first chart.
fn open(run: &Run, out: &mut Sink) -> io::Result<()> {
    html::head(run, out)?;
    writeln!(out, "<div class=pair><section><h2>Value and bound over time</h2>")?;
    chart::progress(&run.trace, run.noun, out)?;
    writeln!(out, "</section><section>")
}
