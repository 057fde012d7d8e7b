//! Results as JSON, with a line for each field and for each agent or row.

use std::io::{self, Write};

use serde::Serialize;
use swm_core::{Number, Termination};

use super::file::Sink;
use super::{Amount, Answer, Partitions, Reading, Shares, Solved};

/// An object that is being written.
pub(crate) struct Document<'a, 's> {
    out: &'a mut Sink<'s>,
}

impl<'a, 's> Document<'a, 's> {
    pub(crate) fn write(
        out: &'a mut Sink<'s>,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        out.write_all(b"{\n  \"version\": 1")?;
        let mut document = Self { out };
        fill(&mut document)?;
        document.out.write_all(b"\n}\n")
    }

    pub(crate) fn field(&mut self, name: &str, value: impl Serialize) -> io::Result<()> {
        write!(self.out, ",\n  \"{name}\": ")?;
        Ok(serde_json::to_writer(&mut *self.out, &value)?)
    }

    /// A number or `null`, and its twin if the result is exact.
    pub(crate) fn amount(
        &mut self,
        name: &str,
        amount: Option<&Amount>,
        exact: bool,
    ) -> io::Result<()> {
        self.field(name, amount.map(|amount| amount.float))?;
        if exact {
            self.field(&format!("{name}_exact"), amount.map(|amount| &amount.exact))?;
        }
        Ok(())
    }

    pub(crate) fn reading(&mut self, reading: &Reading) -> io::Result<()> {
        self.field("read", &reading.facts)
    }

    fn lines(&mut self, name: &str, lines: impl Iterator<Item: Serialize>) -> io::Result<()> {
        write!(self.out, ",\n  \"{name}\": [")?;
        for (position, line) in lines.enumerate() {
            self.out.write_all(if position == 0 { b"\n    " } else { b",\n    " })?;
            serde_json::to_writer(&mut *self.out, &line)?;
        }
        self.out.write_all(b"\n  ]")
    }
}

pub(crate) fn solved<T: Number>(
    Solved { run, answer }: &Solved<T>,
    out: &mut Sink,
) -> io::Result<()> {
    Document::write(out, |document| {
        document.field("solver", run.solver.to_string())?;
        document.field("seed", run.seed)?;
        document.field("termination", run.termination.to_string())?;
        document.field("seconds", run.seconds)?;
        document.reading(&run.reading)?;
        document.amount(run.noun, Some(&run.value), T::EXACT)?;
        document.amount("upper_bound", run.bound.as_ref(), T::EXACT)?;
        document.amount("gap", run.gap.as_ref(), T::EXACT)?;
        document.field("optimal", run.termination == Termination::Optimal)?;
        if let Some(prices) = &run.prices {
            document.field("prices", prices)?;
        }
        match answer {
            Answer::Allocation(shares) => allocation(shares, document),
            Answer::Scheme(partitions) => scheme(partitions, document),
        }
    })
}

fn allocation<T: Number>(shares: &Shares<T>, document: &mut Document) -> io::Result<()> {
    #[derive(Serialize)]
    struct Line<Name> {
        agent: Name,
        items: Vec<Name>,
        value: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        value_exact: Option<String>,
    }
    let lines = shares.allocation.bundles().iter().enumerate().map(|(agent, bundle)| {
        let Amount { float: value, exact: value_exact } = Amount::of(&shares.values[agent]);
        let items = bundle.iter().map(|&item| shares.input.items.get(item)).collect();
        Line { agent: shares.input.agents.get(agent), items, value, value_exact }
    });
    document.lines("allocation", lines)
}

fn scheme<T: Number>(partitions: &Partitions<T>, document: &mut Document) -> io::Result<()> {
    #[derive(Serialize)]
    struct Line<'a, Name> {
        row: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<Name>,
        bundles: Vec<&'a [usize]>,
    }
    let (rows, columns) = (&partitions.input.rows, &partitions.input.columns);
    if columns.are_given() {
        document.field("column_names", columns.given().collect::<Vec<_>>())?;
    }
    let lines = (0..rows.len()).map(|row| {
        let name = rows.are_given().then(|| rows.get(row));
        Line { row, name, bundles: partitions.scheme.bundles(row).collect() }
    });
    document.lines("scheme", lines)
}
