//! One self-contained HTML page, with no scripts, whose size does not grow with the input.

use std::io::{self, Write};
use std::path::Path;

use abmp::{Instance, Scheme};
use swm_core::Number;

use super::file::Sink;
use super::{Amount, Answer, Partitions, Run, Shares, Solved, chart, heatmap, largest, summary};
use crate::text::{clipped, duration, grouped, printable, rounded};

const MOST_LINES: usize = 50;

pub(crate) fn solved<T: Number>(
    Solved { run, answer }: &Solved<T>,
    out: &mut Sink,
) -> io::Result<()> {
    head(run, out)?;
    writeln!(out, "<div class=pair><section><h2>Value and bound over time</h2>")?;
    chart::progress(&run.trace, run.noun, out)?;
    writeln!(out, "</section><section>")?;
    match answer {
        Answer::Allocation(shares) => {
            writeln!(out, "<h2>Agents by value</h2>")?;
            chart::ranking(shares.values.iter().map(Number::to_float).collect(), out)?;
            writeln!(out, "</section></div>")?;
            agents(shares, out)?;
        }
        Answer::Scheme(partitions) => {
            revenue(run, &partitions.input.instance, out)?;
            writeln!(out, "</section></div>")?;
            let buyers = Buyers::new(partitions)?;
            heatmap::write(partitions, &buyers, out)?;
            buyers.write(partitions, out)?;
        }
    }
    writeln!(out, "</body></html>")
}

/// Text that is safe in an element and in a quoted attribute.
pub(super) fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

fn head(run: &Run, out: &mut Sink) -> io::Result<()> {
    let name = Path::new(&run.reading.file).file_name().unwrap_or_default();
    let (title, style) = (escaped(&name.to_string_lossy()), include_str!("report.css"));
    writeln!(
        out,
        "<!doctype html>\n<html lang=en><head><meta charset=utf-8>\n\
         <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
         <title>swm: {title}</title>\n<style>\n{style}</style></head><body>\n<h1>{title}</h1>\n\
         <p>{}. Solved by {} with seed {}: {}.</p><dl>",
        escaped(&run.reading.facts.join("; ")),
        run.solver,
        run.seed,
        run.ending(),
    )?;
    let figures = [
        (run.noun, Some(run.value.to_string())),
        ("proven upper bound", run.bound.as_ref().map(Amount::to_string)),
        ("gap", run.shown_gap()),
        ("solving time", Some(duration(run.seconds))),
    ];
    for (name, figure) in figures {
        writeln!(
            out,
            "<div><dt>{name}</dt><dd>{}</dd></div>",
            figure.as_deref().unwrap_or("none")
        )?;
    }
    writeln!(out, "</dl>")
}

/// A figure, and a bar of its `share` of the longest.
fn bar(figure: &str, size: f64, longest: f64, class: &str) -> String {
    let width = if longest > 0.0 { 100.0 * (size / longest) } else { 0.0 };
    format!(
        "<td class=number>{figure}<td class=track>\
         <div class=\"bar {class}\" style=\"width:{width:.1}%\"></div>"
    )
}

fn open_list(title: &str, count: usize, header: &str, out: &mut Sink) -> io::Result<()> {
    writeln!(out, "<h2>{title}</h2>")?;
    if count > MOST_LINES {
        writeln!(out, "<p>The {MOST_LINES} of highest value, of {}.</p>", grouped(count))?;
    }
    writeln!(out, "<div class=scroll><table class=list><tr>{header}")
}

fn agents<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let (names, bundles) = (&shares.input.agents, shares.allocation.bundles());
    let value = |agent: usize| shares.values[agent].to_float();
    let capacity = |agent: usize| shares.input.problem.agents()[agent].capacity();
    let shown = largest(names.len(), MOST_LINES, value);
    let highest = shown.iter().map(|&agent| value(agent)).fold(0.0, f64::max);
    let heaviest = shown.iter().map(|&agent| bundles[agent].len()).max().unwrap_or(0);
    let header = "<th>agent<th class=number>value<th><th class=number>load<th><th>items";
    open_list("Each agent's value and load", names.len(), header, out)?;
    for agent in shown {
        let held = bundles[agent].len();
        let limit =
            capacity(agent).map(|most| format!(" of {}", grouped(most))).unwrap_or_default();
        writeln!(
            out,
            "<tr><td>{}{}{}<td>{}",
            escaped(&clipped(&names.get(agent), 40)),
            bar(&Amount::of(&shares.values[agent]).to_string(), value(agent), highest, ""),
            bar(&(grouped(held) + &limit), held as f64, heaviest as f64, "plain"),
            escaped(&summary::names(&bundles[agent], &shares.input.items, 6)),
        )?;
    }
    writeln!(out, "</table></div>")
}

fn revenue<T: Number>(run: &Run, instance: &Instance<T>, out: &mut Sink) -> io::Result<()> {
    let value_of = |bundles: &dyn Fn(usize) -> Vec<Vec<usize>>| {
        Scheme::new(instance, (0..instance.row_count()).map(bundles))
            .and_then(|scheme| instance.partition_value(&scheme))
            .map(|value| value.to_float())
            .map_err(io::Error::other)
    };
    let apart = |row| instance.ones(row).iter().map(|&column| vec![column]).collect();
    let mut bars = vec![
        ("Telling buyers nothing", value_of(&|_| Vec::new())?, "plain"),
        ("Telling buyers everything", value_of(&apart)?, "plain"),
        ("This scheme", run.value.float, ""),
    ];
    bars.extend(run.bound.as_ref().map(|bound| ("No scheme exceeds", bound.float, "bound")));
    let longest = bars.iter().map(|bar| bar.1).fold(0.0, f64::max);
    writeln!(out, "<h2>Expected revenue</h2><table class=\"list revenue\">")?;
    for (name, value, class) in bars {
        writeln!(out, "<tr><td>{name}{}", bar(&rounded(value, 5), value, longest, class))?;
    }
    writeln!(
        out,
        "</table><p>Each row is a buyer, and each column a kind of good. A buyer learns only which \
         of its bundles the good is in, and offers that bundle's average value. The good goes to \
         the highest offer.</p>"
    )
}

/// The sales of a scheme, summed by buyer.
pub(super) struct Buyers {
    pub(super) of_column: Vec<Option<usize>>,
    pub(super) revenue: Vec<f64>,
    load: Vec<usize>,
}

impl Buyers {
    fn new<T: Number>(partitions: &Partitions<T>) -> io::Result<Self> {
        let (sales, rows) = (partitions.sales()?, partitions.input.rows.len());
        let (mut revenue, mut load) = (vec![0.0; rows], vec![0; rows]);
        for (column, sale) in sales.iter().enumerate() {
            if let Some(row) = sale.buyer() {
                revenue[row] += partitions.probability(column).to_float() * sale.price().to_float();
                load[row] += 1;
            }
        }
        Ok(Self { of_column: sales.iter().map(|sale| sale.buyer()).collect(), revenue, load })
    }

    fn write<T: Number>(&self, partitions: &Partitions<T>, out: &mut Sink) -> io::Result<()> {
        let (rows, columns) = (&partitions.input.rows, &partitions.input.columns);
        let shown = largest(rows.len(), MOST_LINES, |row| self.revenue[row]);
        let highest = shown.iter().map(|&row| self.revenue[row]).fold(0.0, f64::max);
        let heaviest = shown.iter().map(|&row| self.load[row]).max().unwrap_or(0);
        let header =
            "<th>row<th class=number>revenue<th><th class=number>load<th><th>columns bought";
        open_list("Each buyer's revenue and load", rows.len(), header, out)?;
        for row in shown {
            let bought: Vec<usize> =
                (0..columns.len()).filter(|&column| self.of_column[column] == Some(row)).collect();
            writeln!(
                out,
                "<tr><td>{}{}{}<td>{}",
                escaped(&clipped(&rows.get(row), 40)),
                bar(&rounded(self.revenue[row], 4), self.revenue[row], highest, ""),
                bar(&grouped(bought.len()), bought.len() as f64, heaviest as f64, "plain"),
                escaped(&summary::names(&bought, columns, 6)),
            )?;
        }
        writeln!(out, "</table></div>")
    }
}
