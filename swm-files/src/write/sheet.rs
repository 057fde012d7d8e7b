//! A result as lines of cells, which CSV and xlsx write alike.

use std::borrow::Cow;
use std::io;

use swm_core::Number;

use super::amount::Amount;
use super::joint;
use super::partitions::Partitions;
use super::shares::Shares;

pub(super) enum Cell<'a> {
    Empty,
    Text(Cow<'a, str>),
    Number(f64),
    /// An exact twin, which is no name and so never taken for a formula.
    Fraction(String),
}

pub(super) type Writer<'w> = dyn FnMut(&[Cell]) -> io::Result<()> + 'w;

/// A further sheet of a workbook, which is left out if it has no lines.
pub(super) struct Appendix<'a> {
    pub(super) title: &'static str,
    pub(super) headings: &'static [&'static str],
    pub(super) lines: Vec<Vec<Cell<'a>>>,
}

pub(super) trait Sheet {
    /// Whether all its names are ASCII.
    fn is_ascii(&self) -> bool;

    /// Hands over the header, and then each line.
    fn lines(&self, write: &mut Writer) -> io::Result<()>;

    fn appendices(&self) -> Vec<Appendix<'_>> {
        Vec::new()
    }
}

/// A line for each item that an agent holds, one for an agent that holds none, and last one for
/// each item that nobody holds.
impl<T: Number> Sheet for Shares<'_, T> {
    fn is_ascii(&self) -> bool {
        self.agents.given().chain(self.items.given()).all(str::is_ascii)
    }

    fn lines(&self, write: &mut Writer) -> io::Result<()> {
        let (agents, items) = (self.agents, self.items);
        let line = |agent: Option<usize>, item: Option<usize>, value: Option<&T>| {
            let names = [agent.map(|agent| agents.get(agent)), item.map(|item| items.get(item))];
            names
                .map(|name| name.map_or(Cell::Empty, Cell::Text))
                .into_iter()
                .chain(amount(value))
                .collect::<Vec<_>>()
        };
        write(&header::<T>(&["agent", "item", "agent_value"], &["agent_value"]))?;
        for (agent, value) in self.values.iter().enumerate() {
            let mut held = self.bundle(agent).iter().copied();
            // The value is on the first line only, so that the column sums to the total.
            write(&line(Some(agent), held.next(), Some(value)))?;
            held.try_for_each(|item| write(&line(Some(agent), Some(item), None)))?;
        }
        self.unassigned().into_iter().try_for_each(|item| write(&line(None, Some(item), None)))
    }

    fn appendices(&self) -> Vec<Appendix<'_>> {
        let line = |(rank, count): (&'static str, usize)| {
            vec![Cell::Text(rank.into()), Cell::Number(count as f64)]
        };
        let lines = self.choices().into_iter().map(line).collect();
        let choices = Appendix { title: "Choices", headings: &["choice", "count"], lines };
        vec![choices, joint::quota_sheet(self), joint::closed_sheet(self)]
    }
}

/// A line for each column: who buys it, at what price, and in which of the buyer's bundles.
impl<T: Number> Sheet for Partitions<'_, T> {
    fn is_ascii(&self) -> bool {
        self.input.rows.given().chain(self.input.columns.given()).all(str::is_ascii)
    }

    fn lines(&self, write: &mut Writer) -> io::Result<()> {
        let (rows, columns, sales) = (&self.input.rows, &self.input.columns, self.sales()?);
        let mut bundle_of = vec![None; sales.len()];
        for row in 0..rows.len() {
            for (bundle, listed) in self.scheme.bundles(row).enumerate() {
                for &column in listed.iter().filter(|&&column| sales[column].buyer() == Some(row)) {
                    bundle_of[column] = Some(bundle);
                }
            }
        }
        let headings = ["column", "probability", "buyer", "bundle", "price"];
        write(&header::<T>(&headings, &["probability", "price"]))?;
        for (column, sale) in sales.iter().enumerate() {
            let mut line = vec![Cell::Text(columns.get(column))];
            line.extend(amount(Some(&self.probability(column))));
            line.push(sale.buyer().map_or(Cell::Empty, |row| Cell::Text(rows.get(row))));
            line.push(match (sale.buyer(), bundle_of[column]) {
                (_, Some(bundle)) => Cell::Number(bundle as f64),
                (Some(_), None) => Cell::Text("rest".into()),
                (None, None) => Cell::Empty,
            });
            line.extend(amount(Some(sale.price())));
            write(&line)?;
        }
        Ok(())
    }
}

/// In exact arithmetic, each of the `amounts` is followed by its twin.
fn header<T: Number>(headings: &[&'static str], amounts: &[&str]) -> Vec<Cell<'static>> {
    let with_twin = |&heading: &&'static str| {
        let twin =
            (T::EXACT && amounts.contains(&heading)).then(|| format!("{heading}_exact").into());
        std::iter::once(heading.into()).chain(twin).map(Cell::Text)
    };
    headings.iter().flat_map(with_twin).collect()
}

fn amount<'a, T: Number>(number: Option<&T>) -> impl Iterator<Item = Cell<'a>> + use<'a, T> {
    let cells = match number.map(Amount::of) {
        Some(Amount { float, exact }) => {
            [Cell::Number(float), exact.map_or(Cell::Empty, Cell::Fraction)]
        }
        None => [Cell::Empty, Cell::Empty],
    };
    cells.into_iter().take(1 + usize::from(T::EXACT))
}
