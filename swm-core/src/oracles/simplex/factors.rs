//! The inverse of a basis: L·D·U, and an *eta* column for each exchange since (the product form).
//!
//! Rows and columns are both numbered by their pivot's *position*, so the triangles need no
//! permutation. A solve costs what it touches, and one step for 64 rows.

use super::elimination::{Elimination, Pivot};
use super::sparse::{Matrix, Vector};
use crate::base::tolerance::SIMPLEX_ZERO;

#[derive(Default)]
pub(super) struct Factors {
    /// The row at each position, and the reverse.
    pub(super) rows: Vec<u32>,
    pub(super) positions: Vec<u32>,
    reciprocals: Vec<f64>,
    lower_columns: Matrix,
    lower_rows: Matrix,
    upper_columns: Matrix,
    upper_rows: Matrix,
    /// Each is the entering column over its pivot, but for the pivot.
    etas: Matrix,
    /// Each eta's position and pivot.
    exchanges: Vec<(usize, f64)>,
    /// The work that factoring took, and that the etas have cost since.
    own_work: usize,
    eta_work: usize,
    /// Work that the owner has yet to collect.
    pub(super) work: usize,
}

/// Rounding errors pile up over more exchanges than this.
const MOST_EXCHANGES: usize = 1_000;

impl Factors {
    /// Factors the `columns`. Returns the column at each position too, or else the elimination that
    /// shows which rows and columns are singular.
    pub(super) fn new(
        columns: &Matrix,
        count: usize,
    ) -> Result<(Self, Vec<Pivot>), Box<Elimination>> {
        let elimination = Elimination::of(columns, count);
        if elimination.pivots.len() < count.max(columns.len()) {
            return Err(Box::new(elimination));
        }
        let Elimination { pivots, mut lower, mut upper, work, .. } = elimination;
        let (mut positions, mut column_positions) = (vec![0; count], vec![0; count]);
        for (position, pivot) in (0..).zip(&pivots) {
            (positions[pivot.row], column_positions[pivot.column]) = (position, position);
        }
        lower.renumber(&positions);
        upper.renumber(&column_positions);
        let factors = Self {
            rows: pivots.iter().map(|pivot| pivot.row as u32).collect(),
            positions,
            reciprocals: pivots.iter().map(|pivot| 1.0 / pivot.entry).collect(),
            lower_rows: lower.transposed(count),
            lower_columns: lower,
            upper_columns: upper.transposed(count),
            upper_rows: upper,
            own_work: work,
            work,
            ..Self::default()
        };
        Ok((factors, pivots))
    }

    /// Whether factoring anew would pay.
    pub(super) fn is_worn(&self) -> bool {
        self.eta_work > 2 * self.own_work || self.exchanges.len() >= MOST_EXCHANGES
    }

    pub(super) fn is_fresh(&self) -> bool {
        self.exchanges.is_empty()
    }

    /// Adds a multiple of a column of the matrix to a right-hand side.
    #[inline]
    pub(super) fn load(&self, vector: &mut Vector, column: &[(u32, f64)], factor: f64) {
        for &(row, entry) in column {
            vector.add(self.positions[row as usize] as usize, factor * entry);
        }
    }

    /// Multiplies by the inverse.
    pub(super) fn solve(&mut self, vector: &mut Vector) {
        let mut work = self.through_triangles(vector, &self.lower_columns, &self.upper_columns);
        let before = work;
        for (eta, &(position, pivot)) in self.exchanges.iter().enumerate() {
            let value = vector.values[position];
            if value.abs() > SIMPLEX_ZERO {
                vector.values[position] = value / pivot;
                work += 2 * vector.add_line(self.etas.line(eta), -value);
            }
        }
        self.eta_work += work - before + self.exchanges.len();
        self.work += work + self.exchanges.len();
    }

    /// Multiplies by the inverse of the transpose.
    pub(super) fn solve_transposed(&mut self, vector: &mut Vector) {
        for (eta, &(position, pivot)) in self.exchanges.iter().enumerate().rev() {
            let value = vector.values[position] / pivot - self.etas.dot(eta, &vector.values);
            vector.values[position] = 0.0;
            if value.abs() > SIMPLEX_ZERO {
                vector.add(position, value);
            }
        }
        let work = self.etas.entry_count() + 4 * self.exchanges.len();
        self.eta_work += work;
        self.work += work + self.through_triangles(vector, &self.upper_rows, &self.lower_rows);
    }

    /// Solves with a lower triangle, the diagonal and an upper triangle. Returns the work.
    fn through_triangles(&self, vector: &mut Vector, lower: &Matrix, upper: &Matrix) -> usize {
        let mut work = self.rows.len() / 16;
        let mut substitute = |vector: &mut Vector, triangle: &Matrix, at: usize| {
            let value = vector.values[at];
            if value.abs() > SIMPLEX_ZERO {
                work += 8 + 2 * vector.add_line(triangle.line(at), -value);
            } else {
                vector.values[at] = 0.0;
            }
        };
        vector.sweep_up(|vector, at| {
            substitute(vector, lower, at);
            vector.values[at] *= self.reciprocals[at];
        });
        vector.sweep_down(|vector, at| substitute(vector, upper, at));
        work
    }

    /// Puts a column at a `position`, given what [`solve`](Self::solve) made of it.
    pub(super) fn exchange(&mut self, position: usize, solved: &[(u32, f64)], pivot: f64) {
        let others = solved.iter().filter(|&&(at, _)| at as usize != position);
        self.etas.push(others.map(|&(at, entry)| (at, entry / pivot)));
        self.exchanges.push((position, pivot));
    }
}
