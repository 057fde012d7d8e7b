//! Results that are a few fields: of a verification, a demand query or PARTITION.

use std::io::{self, Write};
use std::time::Duration;

use abmp::Partition;
use num_bigint::BigUint;
use swm_core::{Demand, Number};

use super::amount::Amount;
use super::form::Form;
use super::json::Document;
use super::summary;
use super::target::{Sink, buffered};
use crate::error::{Error, ErrorKind};
use crate::named::NamedMatrix;
use crate::notes::Notes;
use crate::text::{duration, listed, printable};

type Fields<'a> = Box<dyn Fn(&mut Document) -> io::Result<()> + 'a>;
type Words<'a> = Box<dyn Fn(&mut Sink) -> io::Result<()> + 'a>;

/// A short result, which has a summary and a JSON form.
pub struct Answer<'a> {
    fields: Fields<'a>,
    words: Words<'a>,
}

impl<'a> Answer<'a> {
    pub(super) fn new(
        fields: impl Fn(&mut Document) -> io::Result<()> + 'a,
        words: impl Fn(&mut Sink) -> io::Result<()> + 'a,
    ) -> Self {
        Self { fields: Box::new(fields), words: Box::new(words) }
    }

    /// The answer to a demand query of the `row` of `matrix`.
    pub fn demand<T: Number>(
        matrix: &'a NamedMatrix<T>,
        row: usize,
        demand: &'a Demand<T>,
        elapsed: Duration,
    ) -> Self {
        let (columns, seconds) = (&matrix.columns, elapsed.as_secs_f64());
        let fields = move |document: &mut Document| {
            document.field("seconds", seconds)?;
            document.field("read", &matrix.notes.facts)?;
            document.field("row", row)?;
            document.field("columns", demand.bundle())?;
            if columns.are_given() {
                let names = demand.bundle().iter().map(|&column| columns.get(column));
                document.field("names", names.collect::<Vec<_>>())?;
            }
            document.amount("utility", &Amount::of(demand.utility()))?;
            document.amount("upper_bound", &Amount::of(demand.ceiling()))?;
            document.field("optimal", demand.is_exact())
        };
        Self::new(fields, move |out| {
            summary::reading(&matrix.notes, out)?;
            let (row, time) = (matrix.rows.mention(row), duration(seconds));
            let kind = if demand.is_exact() { "exact" } else { "approximate" };
            writeln!(out, "Found the demand of {row} in {time}: {kind}.")?;
            let lines = [
                ["utility".into(), Amount::of(demand.utility()).to_string()],
                ["upper bound".into(), Amount::of(demand.ceiling()).to_string()],
                ["columns".into(), columns.shown(demand.bundle(), 20)],
            ];
            summary::table(lines.into(), out)
        })
    }

    /// Whether `numbers` split evenly.
    pub fn partition(numbers: &'a [BigUint], found: &'a Partition, elapsed: Duration) -> Self {
        let fields = move |document: &mut Document| {
            document.field("seconds", elapsed.as_secs_f64())?;
            document.field("partitionable", found.halves().is_some())?;
            document.amount("utility", &Amount::of(found.utility()))?;
            document.field("halves", found.halves())
        };
        Self::new(fields, move |out| {
            let utility = found.utility();
            let Some(halves) = found.halves() else {
                return writeln!(out, "No even split: the best utility is {utility}, below 5/18.");
            };
            writeln!(out, "An even split: the best utility is {utility}.")?;
            let line = |half: &Vec<usize>| {
                let sum: BigUint = half.iter().map(|&position| &numbers[position]).sum();
                let terms = listed(half.iter().map(|&position| numbers[position].to_string()), 20);
                [format!("sum {sum}:"), terms]
            };
            summary::table(halves.iter().map(line).collect(), out)
        })
    }

    /// A failure that is itself a result: a refuted claim, or rules that no allocation was found
    /// to keep. Its summary is empty, as the error says it all.
    pub fn failure(error: &'a Error) -> Option<Self> {
        let (field, value) = match error.kind() {
            ErrorKind::Refuted => ("verified", serde_json::Value::from(false)),
            ErrorKind::Infeasible => ("termination", "infeasible".into()),
            ErrorKind::NoneFound => ("termination", "none-found".into()),
            ErrorKind::Input | ErrorKind::Io(_) => return None,
        };
        let fields = move |document: &mut Document| {
            document.field(field, &value)?;
            document.field("cause", error.to_string())
        };
        Some(Self::new(fields, |_| Ok(())))
    }

    /// The result in `file` is true, and its `noun` is `value`. If it `minimizes`, people are shown a cost.
    pub(crate) fn verified(
        notes: &'a Notes,
        file: String,
        noun: &'a str,
        value: Amount,
        minimizes: bool,
    ) -> Self {
        let (word, shown) =
            (if minimizes { "cost" } else { noun }, value.clone().negated_if(minimizes));
        let line = format!("Verified {}: feasible, with {word} {shown}.", printable(&file));
        let fields = move |document: &mut Document| {
            document.field("verified", true)?;
            document.amount(noun, &value)
        };
        Self::new(fields, move |out| {
            summary::reading(notes, out)?;
            writeln!(out, "{line}")
        })
    }

    /// Adds that the bound was checked, or else why it was not.
    pub(crate) fn with_bound_check(self, unchecked: Option<&'a str>) -> Self {
        let Self { fields, words } = self;
        let verdict = match unchecked {
            None => "The bound follows from the result's prices, in exact arithmetic.".into(),
            Some(cause) => format!("The bound was not checked: {cause}."),
        };
        Self::new(
            move |document| {
                fields(document).and_then(|()| document.field("bound_checked", unchecked.is_none()))
            },
            move |out| words(out).and_then(|()| writeln!(out, "{verdict}")),
        )
    }

    /// Writes the answer as [`Form::Summary`] or [`Form::Json`].
    ///
    /// # Errors
    ///
    /// For another form, and those of `out`.
    pub fn write(&self, form: Form, out: &mut dyn Write) -> io::Result<()> {
        buffered(out, |out| match form {
            Form::Summary => (self.words)(out),
            Form::Json => Document::write(out, |document| (self.fields)(document)),
            _ => Err(io::Error::other("this answer is written as JSON only")),
        })
    }
}
