//! The input matrix beside the smooth matrix, or a telling part of each.

use std::io::{self, Write};

use swm_core::Number;

use super::buyers::Buyers;
use super::html::escaped;
use crate::text::rounded;
use crate::write::partitions::Partitions;
use crate::write::run::largest;
use crate::write::target::Sink;

const MOST_ROWS: usize = 16;
const MOST_COLUMNS: usize = 20;
/// Up to this many columns, a cell has room for its value beside its bundle's letter.
const ROOMY_COLUMNS: usize = 11;

#[derive(Default)]
struct Cell {
    share: f64,
    text: String,
    class: String,
    hint: String,
}

struct View<'a, T: Number> {
    partitions: &'a Partitions<'a, T>,
    buyers: &'a Buyers,
    rows: Vec<usize>,
    columns: Vec<usize>,
}

pub(super) fn write<T: Number>(
    partitions: &Partitions<T>,
    buyers: &Buyers,
    out: &mut Sink,
) -> io::Result<()> {
    let (view, input) = (View::new(partitions, buyers), partitions.input);
    writeln!(out, "<h2>What each buyer is told</h2>")?;
    if view.rows.len() < input.rows.len() || view.columns.len() < input.columns.len() {
        writeln!(
            out,
            "<p>{} of {} and {} of {}: the best buyers, and the likeliest goods that they buy.</p>",
            view.rows.len(),
            input.rows.counted(),
            view.columns.len(),
            input.columns.counted()
        )?;
    }
    writeln!(out, "<div class=pair>")?;
    view.table("Input matrix", |row| Ok(view.input_row(row)), out)?;
    view.table("Smooth matrix", |row| view.smooth_row(row), out)?;
    writeln!(
        out,
        "</div><p>In each row, a letter marks a bundle, and the unmarked columns form one more. \
         An outlined bundle mixes ones and zeros. The buyer of each column is underlined.</p>"
    )
}

impl<'a, T: Number> View<'a, T> {
    fn new(partitions: &'a Partitions<'a, T>, buyers: &'a Buyers) -> Self {
        let instance = &partitions.input.instance;
        let rows = largest(instance.row_count(), MOST_ROWS, |row| buyers.revenue[row]);
        let columns = largest(instance.column_count(), MOST_COLUMNS, |column| {
            let is_bought_here = buyers.of_column[column].is_some_and(|row| rows.contains(&row));
            partitions.probability(column).to_float() - f64::from(!is_bought_here)
        });
        Self { partitions, buyers, rows, columns }
    }

    fn is_roomy(&self) -> bool {
        self.columns.len() <= ROOMY_COLUMNS
    }

    fn input_row(&self, row: usize) -> Vec<Cell> {
        let ones = self.partitions.input.instance.ones(row);
        let cell = |column| match ones.contains(column) {
            true => Cell { share: 1.0, text: "1".into(), ..Cell::default() },
            false => Cell::default(),
        };
        self.columns.iter().map(cell).collect()
    }

    fn smooth_row(&self, row: usize) -> io::Result<Vec<Cell>> {
        let (instance, scheme) = (&self.partitions.input.instance, self.partitions.scheme);
        let smooth = instance.smooth_row(scheme, row).map_err(io::Error::other)?;
        let is_shown =
            |bundle: &&[usize]| bundle.iter().any(|column| self.columns.contains(column));
        let bundles: Vec<&[usize]> = scheme.bundles(row).filter(is_shown).collect();
        let cell = |&column: &usize| {
            let share = smooth[column].to_float();
            let bundle = bundles.iter().position(|bundle| bundle.contains(&column));
            let letter =
                bundle.map(|at| char::from(b'a' + at as u8).to_string()).unwrap_or_default();
            let buys = self.buyers.of_column[column] == Some(row);
            let text = match (self.is_roomy() && share > 0.0, &*letter) {
                (true, _) => format!("{}<small>{letter}</small>", rounded_share(share)),
                (false, "") if buys => "·".into(),
                (false, _) => letter,
            };
            let classes = [("mixed", share > 0.0 && share < 1.0), ("buys", buys)];
            let class = classes.iter().filter(|class| class.1).map(|class| class.0);
            Cell {
                share,
                text,
                class: class.collect::<Vec<_>>().join(" "),
                hint: rounded(share, 4),
            }
        };
        Ok(self.columns.iter().map(cell).collect())
    }

    fn table(
        &self,
        title: &str,
        cells: impl Fn(usize) -> io::Result<Vec<Cell>>,
        out: &mut Sink,
    ) -> io::Result<()> {
        let input = self.partitions.input;
        let side = if self.is_roomy() { 34 } else { 19 };
        write!(out, "<section class=scroll><h3>{title}</h3>")?;
        write!(out, "<table class=grid style=\"--side:{side}px\"><thead><tr><th>")?;
        for &column in &self.columns {
            write!(out, "<th><span>{}</span>", escaped(&input.columns.short(column, 16)))?;
        }
        writeln!(out, "</thead>")?;
        for &row in &self.rows {
            write!(out, "<tr><th>{}", escaped(&input.rows.short(row, 12)))?;
            for Cell { share, text, class, hint } in cells(row)? {
                if share == 0.0 {
                    write!(out, "<td>{text}")?;
                    continue;
                }
                let full = if share > 0.7 { "full " } else { "" };
                write!(out, "<td class=\"{full}{class}\" title=\"{hint}\"")?;
                write!(out, " style=\"--share:{:.0}%\">{text}", 100.0 * share)?;
            }
            writeln!(out)?;
        }
        writeln!(out, "</table></section>")
    }
}

fn rounded_share(share: f64) -> String {
    if share == 1.0 { "1".into() } else { format!("{share:.2}") }
}
