//! Reasons to think that a table means something else than it is taken for.

use std::fmt::Display;

use crate::error::{Error, Result};
use crate::notes::Notes;
use crate::options::{Layout, Word};
use crate::read::advice::PASS;

const MOST_CAUSES: usize = 3;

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
    /// Conditions, each with the options for that case.
    alternatives: Vec<(&'static str, String)>,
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
            self.notes.suggest(cause, options);
        }
        stops
    }

    /// Another way on, if reading stops and the `condition` holds.
    pub(super) fn or(&mut self, condition: &'static str, options: impl Display) {
        self.alternatives.push((condition, options.to_string()));
    }

    /// As [`or`](Self::or), for options that come on top of those so far.
    pub(super) fn or_also(&mut self, condition: &'static str, options: impl Display) {
        self.or(condition, format!("{} {options}", self.options.join(" ")));
    }

    pub(super) fn finish(mut self, layout: Layout) -> Result<()> {
        if self.causes.is_empty() {
            return Ok(());
        }
        if self.is_readable {
            self.or("To read the table as it stands", format_args!("--layout {}", layout.word()));
        }
        let causes = self.causes[..self.causes.len().min(MOST_CAUSES)].join("; ");
        let error = Error::new(causes).advise(PASS, self.options.join(" "));
        let advise = |error: Error, (case, options)| error.advise(format!("{case}, pass"), options);
        Err(self.alternatives.into_iter().fold(error, advise))
    }
}
