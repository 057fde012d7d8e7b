//! Reasons to think that a table means something else than it is taken for.

use std::fmt::Display;

use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::options::{Layout, Word};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    /// The table is read, with a warning.
    Suspect,
    /// Reading stops, unless the user has given the layout.
    Probable,
    /// The table cannot be read as it is taken.
    Certain,
}

impl Level {
    pub(super) fn of(is_probable: bool, is_suspect: bool) -> Option<Self> {
        is_probable.then_some(Self::Probable).or(is_suspect.then_some(Self::Suspect))
    }
}

/// Gathers the doubts, so that one message has all the options to add.
pub(super) struct Doubts<'n> {
    pub(super) notes: &'n mut Notes,
    is_settled: bool,
    causes: Vec<String>,
    options: Vec<String>,
    alternatives: Vec<String>,
    is_readable: bool,
}

impl<'n> Doubts<'n> {
    pub(super) fn new(is_settled: bool, notes: &'n mut Notes) -> Self {
        let (causes, options, alternatives) = Default::default();
        Self { notes, is_settled, causes, options, alternatives, is_readable: true }
    }

    pub(super) fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// `options` read the table as the doubt has it. Says whether reading will stop.
    pub(super) fn raise(
        &mut self,
        level: Level,
        cause: impl Display,
        options: impl Display,
    ) -> bool {
        let stops = level == Level::Certain || level == Level::Probable && !self.is_settled;
        if stops {
            self.causes.push(cause.to_string());
            self.options.push(options.to_string());
            self.is_readable &= level != Level::Certain;
        } else {
            self.notes.warn(format_args!("{cause}; if so, pass {options}"));
        }
        stops
    }

    /// Another way on, if reading stops.
    pub(super) fn or(&mut self, alternative: impl Display) {
        self.alternatives.push(alternative.to_string());
    }

    pub(super) fn finish(self, layout: Layout) -> Result<()> {
        if self.causes.is_empty() {
            return Ok(());
        }
        let error = Error::new(self.causes.join("; "))
            .hint(format_args!("Pass {}", self.options.join(" ")));
        let as_it_stands =
            format!("To read the table as it stands, pass --layout {}", layout.word());
        Err(self
            .alternatives
            .into_iter()
            .chain(self.is_readable.then_some(as_it_stands))
            .fold(error, Error::hint))
    }
}
