//! What a cell says of a pair of an agent and an item.

use swm_core::Number;

use super::notation::{Notation, infinity, is_missing, is_number, is_unfinished};
use super::table::{Cell, Kind};
use crate::error::Result;
use crate::number;
use crate::options::{Meaning, Options};
use crate::read::advice::PASS;
use crate::read::words::is_no_choice;
use crate::text::{argument, folded};

pub(crate) enum Entry<T> {
    Number(T),
    /// The pair has no value.
    Missing,
    Forbidden,
}

/// Reads the cells of values: numbers, the signs for none, and the words of `--map`.
pub(crate) struct Entries<'a> {
    pub(crate) notation: Notation<'a>,
    meanings: &'a [Meaning],
    /// The value that nothing makes up for, and so forbids its pair.
    worst: f64,
    /// What stands between the names in a cell of choices.
    separator: Option<&'a str>,
}

impl<'a> Entries<'a> {
    /// `cells` may show the decimal mark.
    pub(crate) fn new(options: &'a Options, cells: impl IntoIterator<Item = Cell<'a>>) -> Self {
        let worst = if options.counts_costs() { f64::INFINITY } else { f64::NEG_INFINITY };
        let (meanings, separator) = (&options.meanings, options.split.as_deref());
        Self { notation: Notation::new(options.decimal, cells), meanings, worst, separator }
    }

    #[inline]
    pub(crate) fn read<T: Number>(&self, cell: Cell) -> Result<Entry<T>> {
        if let Some(Meaning { number, .. }) = self.meaning(cell.text()) {
            return number
                .as_deref()
                .map_or(Ok(Entry::Forbidden), |n| number::signed(n).map(Entry::Number));
        }
        if is_missing(cell.text()) {
            return Ok(Entry::Missing);
        }
        match self.notation.signed(cell) {
            Ok(number) => Ok(Entry::Number(number)),
            Err(_) if infinity(cell.text()) == Some(self.worst) => Ok(Entry::Forbidden),
            Err(error) if cell.kind() == Kind::Fault || is_number(cell.text()) => Err(error),
            Err(error) => {
                let word = argument(cell.text());
                let error =
                    error.hint("A word may stand for a NUMBER, or for forbid to rule its pair out");
                Err(error.advise(PASS, format_args!("--map {word}=NUMBER")))
            }
        }
    }

    #[inline]
    pub(crate) fn meaning(&self, text: &str) -> Option<&'a Meaning> {
        let word = (!self.meanings.is_empty()).then(|| folded(text))?;
        self.meanings.iter().rfind(|meaning| meaning.word == word)
    }

    /// The entries of a cell of choices, which is a list under `--split`.
    pub(crate) fn list(&self, cell: Cell<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
        // No cell has a NUL.
        let entries = cell.text().split(self.separator.unwrap_or("\0"));
        entries.map(str::trim).filter(|entry| !entry.is_empty())
    }

    /// Whether an entry among choices names an item.
    pub(crate) fn is_item(&self, text: &str) -> bool {
        !is_missing(text) && !is_no_choice(text) && self.meaning(text).is_none()
    }

    /// The cell's number, near enough for evidence, whichever decimal mark it needs.
    pub(crate) fn estimate(&self, cell: Cell) -> Option<f64> {
        match self.meaning(cell.text()) {
            Some(meaning) => number::signed(meaning.number.as_deref()?).ok(),
            None => self.notation.estimate(cell),
        }
    }

    /// Whether the cell holds what no value does.
    pub(crate) fn is_word(&self, cell: Cell) -> bool {
        let text = cell.text();
        cell.kind() == Kind::Text
            && !(is_number(text) || is_missing(text) || is_unfinished(text))
            && self.meaning(text).is_none()
    }
}
