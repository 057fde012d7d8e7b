//! A welfare problem with its names, from JSON or a table.

mod offers;

use std::path::Path;

use swm_core::Number;

use super::json::node::Node;
use super::source::Source;
use super::{cells, json};
use crate::error::{Result, error};
use crate::input::Input;
use crate::named::NamedProblem;
use crate::notes::Notes;
use crate::options::{Layout, Options};

impl<T: Number> NamedProblem<T> {
    /// Reads JSON, or a table in CSV, TSV or xlsx. The path `-` is standard input.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, is malformed or past a limit, or may be read in two ways.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::from_input(&Input::file(path.as_ref()), options)
    }

    /// As [`read`](Self::read), for the content of a file called `name`.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>, options: &Options) -> Result<Self> {
        Self::from_input(&Input::memory(name, bytes), options)
    }

    fn from_input(input: &Input, options: &Options) -> Result<Self> {
        let (named, mut notes) = Notes::take(input.name(), |notes| {
            Self::from_source(&Source::open(input, options.encoding)?, options, notes)
        })?;
        notes.facts.insert(0, format!("{} and {}", named.agents.counted(), named.items.counted()));
        Ok(Self { notes, ..named })
    }

    fn from_source(source: &Source, options: &Options, notes: &mut Notes) -> Result<Self> {
        if source.matrix_market().is_some() {
            return Err(error!("this is a matrix").hint("Solve it with `swm abmp solve`"));
        }
        source.note_encoding(notes);
        if let Some(text) = source.json() {
            options.allow(&["encoding", "objective"], "JSON")?;
            notes.fact("JSON");
            return json::problem::read(Node::parse(text)?, options.objective, notes);
        }
        options.refuse(&["weights", "labels"], "a welfare problem")?;
        if matches!(options.layout, Some(Layout::Pairs | Layout::Baskets)) {
            return Err(error!("the --layout of a welfare problem is wide, long or choices"));
        }
        offers::read(&cells::read(source, options, notes)?, options, notes)
    }
}
