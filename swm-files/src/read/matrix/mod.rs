//! A matrix with its names and weights, from any of its forms.

mod axes;
mod grid;
mod lists;
mod market;
mod pattern;
mod vector;

use std::path::Path;

use abmp::Instance;
use swm_core::Number;

use self::pattern::Pattern;
use self::vector::Vector;
use super::cells;
use super::frame::title::below_title;
use super::shape::headings::ignore;
use super::source::Source;
use crate::error::{Error, Result, error};
use crate::input::Input;
use crate::named::NamedMatrix;
use crate::notes::Notes;
use crate::options::{Layout, Options};
use crate::text::counted;

const TABLE_OPTIONS: &[&str] = &[
    "header",
    "labels",
    "delimiter",
    "decimal",
    "encoding",
    "sheet",
    "range",
    "layout",
    "ignore",
    "weights",
];

impl<T: Number> NamedMatrix<T> {
    /// Reads Matrix Market, or a table in CSV, TSV or xlsx. The path `-` is standard input.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, is malformed or past a limit, or may be read in two ways.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::from_input(&Input::file(path.as_ref()), options, false)
    }

    /// As [`read`](Self::read), for the content of a file called `name`.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>, options: &Options) -> Result<Self> {
        Self::from_input(&Input::memory(name, bytes), options, false)
    }

    /// As [`read`](Self::read), with a price for each column, in order or by name, from `prices`.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read), or if a column has no price.
    pub fn read_priced(
        path: impl AsRef<Path>,
        prices: impl AsRef<Path>,
        options: &Options,
    ) -> Result<(Self, Vec<T>)> {
        let mut matrix = Self::from_input(&Input::file(path.as_ref()), options, true)?;
        let (input, columns) = (Input::file(prices.as_ref()), &mut matrix.columns);
        let ((prices, _), notes) = Notes::take(input.name(), |notes| {
            Vector { noun: "price", columns, adds_columns: false, notes }.read(&input, options)
        })?;
        matrix.notes.warnings.extend(notes.warnings);
        Ok((matrix, prices))
    }

    fn from_input(input: &Input, options: &Options, is_priced: bool) -> Result<Self> {
        let (named, notes) = Notes::take(input.name(), |notes| {
            let source = Source::open(input, options.encoding)?;
            if source.matrix_market().is_some() && !is_priced && options.weights.is_none() {
                options.refuse(&["decimal"], "Matrix Market")?;
            }
            let mut draft = Draft::read(&source, options, notes)?;
            let Some(weights) = &options.weights else { return draft.finish(notes) };
            // The reader has checked the ones, so only the weights can be at fault now.
            let weighted = draft.read_weights(weights, options, notes);
            weighted.and_then(|()| draft.finish(notes)).map_err(|e| e.in_file(weights.name()))
        })?;
        Ok(Self { notes, ..named })
    }
}

/// A matrix whose weights may yet come from another file.
struct Draft<T> {
    pattern: Pattern,
    /// With a word on where they came from.
    weights: Option<(Vec<T>, String)>,
}

impl<T: Number> Draft<T> {
    fn read(source: &Source, options: &Options, notes: &mut Notes) -> Result<Self> {
        source.note_encoding(notes);
        if let Some(text) = source.matrix_market() {
            options.allow(&["decimal", "encoding", "weights"], "Matrix Market")?;
            return Ok(Self { pattern: market::read(text, notes)?, weights: None });
        }
        if source.json().is_some() {
            return Err(error!("a matrix is a table or a Matrix Market file, not JSON")
                .hint("Solve a welfare problem with `swm solve`"));
        }
        options.allow(TABLE_OPTIONS, "a matrix")?;
        let (mut table, _) = cells::read(source, options, notes)?;
        if !options.ignored.is_empty() {
            let top = below_title(&lists::uncommented(&table)?, &mut Notes::default())[0].index();
            ignore(&mut table, top, options.header != Some(false), &options.ignored, notes)?;
        }
        table.check_faults()?;
        let layout = options.layout.unwrap_or_else(|| lists::guess_layout(&table));
        if layout != Layout::Wide {
            options.refuse(&["labels"], "pairs or baskets")?;
        }
        let (pattern, weights) = match layout {
            Layout::Wide => grid::read(&table, options, notes)?,
            Layout::Pairs => (lists::pairs(&table, options, notes)?, None),
            Layout::Baskets => (lists::baskets(&table, options, notes)?, None),
            _ => return Err(error!("the --layout of a matrix is grid, pairs or baskets")),
        };
        let weights = weights.map(|weights| (weights, "weights from its row of weights".into()));
        Ok(Self { pattern, weights })
    }

    fn read_weights(&mut self, input: &Input, options: &Options, notes: &mut Notes) -> Result<()> {
        let Pattern { columns, lists_all_columns, .. } = &mut self.pattern;
        let (file, listed, adds_columns) = (input.name(), columns.len(), !*lists_all_columns);
        let vector = Vector { noun: "weight", columns, adds_columns, notes };
        let (weights, by_name) = vector.read(input, options)?;
        let mut origin =
            format!("weights {} from {file}", if by_name { "by name" } else { "in order" });
        if weights.len() > listed {
            origin +=
                &format!(", which adds {} of zeros", counted(weights.len() - listed, "column"));
        }
        if self.weights.replace((weights, origin)).is_some() {
            notes.warn(format_args!("its row of weights is left out for those of {file}"));
        }
        Ok(())
    }

    fn finish(self, notes: &mut Notes) -> Result<NamedMatrix<T>> {
        let Pattern { rows, columns, ones, .. } = self.pattern;
        let count = counted(ones.iter().map(Vec::len).sum(), "one");
        notes.facts.insert(0, format!("{}, {} and {count}", rows.counted(), columns.counted()));
        let mut instance = Instance::new(columns.len(), ones).map_err(Error::new)?;
        match self.weights {
            Some((weights, origin)) => {
                instance = instance.with_weights(weights).map_err(Error::new)?;
                notes.fact(origin);
            }
            None => notes.fact("uniform weights"),
        }
        Ok(NamedMatrix { instance, rows, columns, notes: Notes::default() })
    }
}
