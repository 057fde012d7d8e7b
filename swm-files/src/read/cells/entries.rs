//! What a cell says of a pair of an agent and an item.

use swm_core::Number;

use super::notation::{Notation, is_missing, is_number, is_unfinished};
use super::table::{Cell, Kind};
use crate::error::Result;
use crate::number;
use crate::options::{Meaning, Options};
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
}

impl<'a> Entries<'a> {
    /// `cells` may show the decimal mark.
    pub(crate) fn new(options: &'a Options, cells: impl IntoIterator<Item = Cell<'a>>) -> Self {
        Self { notation: Notation::new(options.decimal, cells), meanings: &options.meanings }
    }

    #[inline]
    pub(crate) fn read<T: Number>(&self, cell: Cell) -> Result<Entry<T>> {
        if let Some(Meaning { number, .. }) = self.meaning(cell) {
            return number
                .as_deref()
                .map_or(Ok(Entry::Forbidden), |n| number::signed(n).map(Entry::Number));
        }
        if is_missing(cell.text()) {
            return Ok(Entry::Missing);
        }
        match self.notation.signed(cell) {
            Ok(number) => Ok(Entry::Number(number)),
            Err(error) if cell.kind() == Kind::Fault || is_number(cell.text()) => Err(error),
            Err(error) => {
                let word = argument(cell.text());
                Err(error.hint(format_args!(
                    "Say what it stands for with --map {word}=NUMBER or --map {word}=forbid"
                )))
            }
        }
    }

    #[inline]
    pub(crate) fn meaning(&self, cell: Cell) -> Option<&'a Meaning> {
        let word = (!self.meanings.is_empty()).then(|| folded(cell.text()))?;
        self.meanings.iter().rfind(|meaning| meaning.word == word)
    }

    /// The cell's number, near enough for evidence, whichever decimal mark it needs.
    pub(crate) fn estimate(&self, cell: Cell) -> Option<f64> {
        match self.meaning(cell) {
            Some(meaning) => number::signed(meaning.number.as_deref()?).ok(),
            None => self.notation.estimate(cell),
        }
    }

    /// Whether the cell holds what no value does.
    pub(crate) fn is_word(&self, cell: Cell) -> bool {
        let text = cell.text();
        cell.kind() == Kind::Text
            && !(is_number(text) || is_missing(text) || is_unfinished(text))
            && self.meaning(cell).is_none()
    }
}
