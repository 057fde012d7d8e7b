//! A matrix with its names and weights, from any of its forms.

use abmp::Instance;
use swm_core::Number;

use super::format::{Format, MatrixLayout, refuse};
use super::source::Source;
use super::vector::Vector;
use super::{Notes, Pattern, grid, lists, market};
use crate::error::{Error, Result, error};
use crate::names::Names;
use crate::text::counted;

/// A matrix whose weights may yet come from another file.
pub(crate) struct Matrix<T> {
    pattern: Pattern,
    /// With a word on where they came from.
    weights: Option<(Vec<T>, String)>,
}

pub(crate) struct NamedInstance<T: Number> {
    pub(crate) instance: Instance<T>,
    pub(crate) rows: Names,
    pub(crate) columns: Names,
}

impl<T: Number> Matrix<T> {
    pub(crate) fn read(
        source: &Source,
        layout: Option<MatrixLayout>,
        labels: Option<bool>,
        format: &Format,
        notes: &mut Notes,
    ) -> Result<Self> {
        notes.encoding(source);
        if let Some(text) = source.matrix_market() {
            refuse("--layout", &layout, "Matrix Market")?;
            refuse("--labels", &labels, "Matrix Market")?;
            format.refuse_for("Matrix Market")?;
            return Ok(Self { pattern: market::read(text, notes)?, weights: None });
        }
        if source.json().is_some() {
            return Err(error!("a matrix is a table or a Matrix Market file, not JSON")
                .hint("Solve a welfare problem with `swm solve`"));
        }
        let table = notes.table(source, format)?;
        let layout = layout.unwrap_or_else(|| lists::guess_layout(&table));
        if layout != MatrixLayout::Grid {
            refuse("--labels", &labels, "pairs or baskets")?;
        }
        let (pattern, weights) = match layout {
            MatrixLayout::Grid => grid::read(&table, labels, format, notes)?,
            MatrixLayout::Pairs => (lists::pairs(&table, format, notes)?, None),
            MatrixLayout::Baskets => (lists::baskets(&table, format, notes)?, None),
        };
        let weights = weights.map(|weights| (weights, "weights from its row of weights".into()));
        Ok(Self { pattern, weights })
    }

    /// Takes the weights from `source`, the file called `file`.
    pub(crate) fn read_weights(
        &mut self,
        source: &Source,
        file: &str,
        format: &Format,
        notes: &mut Notes,
    ) -> Result<()> {
        let Pattern { columns, lists_all_columns, .. } = &mut self.pattern;
        let (listed, adds_columns) = (columns.len(), !*lists_all_columns);
        let vector = Vector { noun: "weight", columns, adds_columns, notes };
        let (weights, by_name) = vector.read(source, &format.shared())?;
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

    pub(crate) fn finish(self, notes: &mut Notes) -> Result<NamedInstance<T>> {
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
        Ok(NamedInstance { instance, rows, columns })
    }
}

impl<T: Number> NamedInstance<T> {
    pub(crate) fn read_prices(
        &mut self,
        source: &Source,
        format: &Format,
        notes: &mut Notes,
    ) -> Result<Vec<T>> {
        let vector =
            Vector { noun: "price", columns: &mut self.columns, adds_columns: false, notes };
        vector.read(source, &format.shared()).map(|(prices, _)| prices)
    }
}
