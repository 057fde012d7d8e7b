//! What a scheme earns, and from whom.

use std::io::{self, Write};

use abmp::{Instance, Scheme};
use swm_core::Number;

use super::html::{MOST_LINES, bar, escaped, open_list};
use crate::text::{grouped, rounded};
use crate::write::partitions::Partitions;
use crate::write::run::{RunFacts, largest};
use crate::write::target::Sink;

pub(super) fn revenue<T: Number>(
    run: &RunFacts,
    instance: &Instance<T>,
    out: &mut Sink,
) -> io::Result<()> {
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
    pub(super) fn new<T: Number>(partitions: &Partitions<T>) -> io::Result<Self> {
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

    pub(super) fn write<T: Number>(
        &self,
        partitions: &Partitions<T>,
        out: &mut Sink,
    ) -> io::Result<()> {
        let (rows, columns) = (&partitions.input.rows, &partitions.input.columns);
        let shown = largest(rows.len(), MOST_LINES, |row| self.revenue[row]);
        let highest = shown.iter().map(|&row| self.revenue[row]).fold(0.0, f64::max);
        let heaviest = shown.iter().map(|&row| self.load[row]).max().unwrap_or(0);
        let header =
            "<th>row<th class=number>revenue<th><th class=number>load<th><th>columns bought";
        open_list("Each buyer's revenue and load", rows.len(), "of highest revenue", header, out)?;
        for row in shown {
            let bought: Vec<usize> =
                (0..columns.len()).filter(|&column| self.of_column[column] == Some(row)).collect();
            writeln!(
                out,
                "<tr><td>{}{}{}<td>{}",
                escaped(&rows.short(row, 40)),
                bar(&rounded(self.revenue[row], 4), self.revenue[row], highest, ""),
                bar(&grouped(bought.len()), bought.len() as f64, heaviest as f64, "plain"),
                escaped(&columns.shown(&bought, 6)),
            )?;
        }
        writeln!(out, "</table></div>")
    }
}
