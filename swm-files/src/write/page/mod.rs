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
use super::run::RunFacts;
use super::shares::Shares;
use super::target::Sink;

pub(super) fn allocation<T: Number>(
    run: &RunFacts,
    shares: &Shares<T>,
    out: &mut Sink,
) -> io::Result<()> {
    html::head(run, &shares.aim(), shares.spread(), out)?;
    shares.proof().map_or(Ok(()), |proof| writeln!(out, "<p>{proof}</p>"))?;
    agents::leftovers(shares, out)?;
    agents::choices(shares, out)?;
    progress(run, out)?;
    writeln!(out, "<h2>Agents by {}</h2>", shares.noun())?;
    let agents = 0..shares.agents.len();
    chart::ranking(agents.map(|agent| shares.shown(agent).float).collect(), out)?;
    writeln!(out, "</section></div>")?;
    agents::list(shares, out)?;
    agents::limits(shares, out)?;
    agents::quotas(shares, out)?;
    agents::envy(shares, out)?;
    writeln!(out, "</body></html>")
}

pub(super) fn scheme<T: Number>(
    run: &RunFacts,
    partitions: &Partitions<T>,
    out: &mut Sink,
) -> io::Result<()> {
    html::head(run, "", Vec::new(), out)?;
    progress(run, out)?;
    buyers::revenue(run, &partitions.input.instance, out)?;
    writeln!(out, "</section></div>")?;
    let buyers = Buyers::new(partitions)?;
    heatmap::write(partitions, &buyers, out)?;
    buyers.write(partitions, out)?;
    writeln!(out, "</body></html>")
}

/// The first chart, and the opening of the section beside it.
fn progress(run: &RunFacts, out: &mut Sink) -> io::Result<()> {
    let noun = if run.minimizes { "Cost" } else { "Value" };
    writeln!(out, "<div class=pair><section><h2>{noun} and bound over time</h2>")?;
    chart::progress(run, out)?;
    writeln!(out, "</section><section>")
}
