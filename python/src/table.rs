//! Tables of numbers, as `swm._tables` hands them over.

use numpy::{PyReadonlyArray2, PyUntypedArray};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use swm_core::Number;

use crate::fault::attach;
use crate::numbers::{Object, Scalar, positions};

pub(crate) type Triple<T> = (usize, usize, T);

pub(crate) struct Table<T> {
    pub(crate) shape: (usize, usize),
    pub(crate) entries: Entries<T>,
}

pub(crate) enum Entries<T> {
    Dense(Rows<T>),
    /// In the order of the rows.
    Sparse(Vec<Triple<T>>),
}

impl<T: Scalar> Table<T> {
    pub(crate) fn read(table: &Object) -> PyResult<Self> {
        let shape: (usize, usize) = table.getattr(intern!(table.py(), "shape"))?.extract()?;
        let entries = if let Ok(whole) = table.cast::<PyUntypedArray>() {
            Entries::Dense(Rows { blocks: None, block: rows_of(whole)?.into_iter(), left: shape.0 })
        } else if let Some(blocks) = table.getattr_opt("blocks")? {
            let blocks = Some(blocks.call0()?.try_iter()?.unbind());
            Entries::Dense(Rows { blocks, block: Vec::new().into_iter(), left: shape.0 })
        } else {
            let rows = positions(&table.getattr("rows")?)?;
            let columns = positions(&table.getattr("columns")?)?;
            let amounts = T::read_all(&table.getattr("amounts")?)?;
            let triples = rows.into_iter().zip(columns).zip(amounts);
            Entries::Sparse(triples.map(|((row, column), amount)| (row, column, amount)).collect())
        };
        Ok(Self { shape, entries })
    }
}

impl<T: Number> Entries<T> {
    /// The entries, less the zeros of a dense table.
    pub(crate) fn into_triples(self) -> Vec<Triple<T>> {
        let rows = match self {
            Self::Sparse(triples) => return triples,
            Self::Dense(rows) => rows.enumerate(),
        };
        let numbered = |(row, cells): (usize, Vec<T>)| {
            cells.into_iter().enumerate().map(move |(column, amount)| (row, column, amount))
        };
        rows.flat_map(numbered).filter(|(_, _, amount)| !amount.is_zero()).collect()
    }
}

/// Rows that Python converts or computes a block at a time, so that no whole copy is made. They are
/// to be read inside [`detach`](crate::fault::detach), and end early at an exception.
pub(crate) struct Rows<T> {
    /// None for a table that came as one block.
    blocks: Option<Py<PyIterator>>,
    block: std::vec::IntoIter<Vec<T>>,
    left: usize,
}

impl<T: Number> Rows<T> {
    fn next_block(&self, py: Python) -> PyResult<Vec<Vec<T>>> {
        let block = self.blocks.as_ref().and_then(|blocks| blocks.bind(py).clone().next());
        block.map_or(Ok(Vec::new()), |block| rows_of(&block?))
    }
}

fn rows_of<T: Number>(block: &Object) -> PyResult<Vec<Vec<T>>> {
    let block: PyReadonlyArray2<f64> = block.extract()?;
    let ((height, width), cells) = (block.as_array().dim(), block.as_slice()?);
    let row = |at| cells[at * width..][..width].iter().map(|&x| T::from_finite(x)).collect();
    Ok((0..height).map(row).collect())
}

impl<T: Number> Iterator for Rows<T> {
    type Item = Vec<T>;

    fn next(&mut self) -> Option<Vec<T>> {
        self.left = self.left.checked_sub(1)?;
        if self.block.len() == 0 {
            self.block = attach(|py| self.next_block(py))?.into_iter();
        }
        self.block.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}
