//! One pivot of the dual simplex method.
//!
//! The variable that leaves is on the steepest edge (Forrest and Goldfarb 1992). Its row of the
//! inverse is the direction in which the duals move, and that times the matrix is the *pivot row*.

use super::ratio_test::{self, Breakpoint};
use super::sparse::Vector;
use super::{Boxed, NONBASIC, Simplex};
use crate::base::tolerance::{PIVOT, PIVOT_AGREEMENT, SIMPLEX_ZERO};

/// An estimate of an edge's weight that is below this has been lost to cancellation.
const LEAST_EDGE_WEIGHT: f64 = 1e-4;

pub(super) enum PivotEnd {
    Pivoted,
    Optimal,
    CutOff,
    /// The duals of the scaled rows can move along this ray for ever.
    Unbounded(Vec<f64>),
    /// The factors have lost too many digits.
    Inaccurate,
}

/// The vectors of a pivot, which keep their memory.
#[derive(Default)]
pub(super) struct PivotVectors {
    /// The leaving position's row of the inverse.
    inverse_row: Vector,
    /// By variable, and 0 between pivots.
    sums: Vector,
    pivot_row: Vec<(u32, f64)>,
    breakpoints: Vec<Breakpoint>,
    /// By position, and 0 between pivots.
    solved: Vector,
    /// The inverse times the entering column.
    pivot_column: Vec<(u32, f64)>,
}

impl PivotVectors {
    pub(super) fn new(row_count: usize, variable_count: usize) -> Self {
        let (inverse_row, solved) = (Vector::zeros(row_count), Vector::zeros(row_count));
        Self { inverse_row, solved, sums: Vector::zeros(variable_count), ..Self::default() }
    }
}

impl Simplex {
    pub(super) fn pivot(&mut self) -> PivotEnd {
        let Some(position) = self.choose_leaving() else { return PivotEnd::Optimal };
        let mut scratch = std::mem::take(&mut self.scratch);
        let step = self.pivot_at(position, &mut scratch);
        self.scratch = scratch;
        step
    }

    fn choose_leaving(&mut self) -> Option<usize> {
        while let Some((steepness, position)) = self.violations.pop() {
            self.work += 40;
            if steepness.0 == self.steepness(position as usize) {
                return Some(position as usize);
            }
        }
        None
    }

    fn pivot_at(&mut self, position: usize, scratch: &mut PivotVectors) -> PivotEnd {
        let excess = self.excess(position);
        let sign = excess.signum();
        self.compute_pivot_row(position, sign, scratch);
        let Some(flips) = ratio_test::choose(&mut scratch.breakpoints, excess.abs()) else {
            self.note_violation(position);
            let entry = |&at: &u32| -sign * scratch.inverse_row.values[at as usize];
            return PivotEnd::Unbounded(self.factors.positions.iter().map(entry).collect());
        };
        let Breakpoint { variable: entering, step, pivot: expected, .. } =
            scratch.breakpoints[flips];
        let pivot = self.compute_pivot_column(entering, position, scratch);
        let is_accurate = (pivot.abs() - expected).abs() <= PIVOT_AGREEMENT * expected;
        if !is_accurate && !self.factors.is_fresh() {
            return PivotEnd::Inaccurate;
        }

        for &Breakpoint { variable, .. } in &scratch.breakpoints[..flips] {
            let Boxed { least, most, value, .. } = self.variables[variable];
            self.move_to(variable, if value == least { most } else { least });
        }
        if flips > 0 {
            self.follow_moves();
        }
        let leaving = self.basis[position] as usize;
        let Boxed { least, most, value, .. } = self.variables[leaving];
        let bound = if excess > 0.0 { most } else { least };
        let shift = (value - bound) / pivot;
        self.objective += shift * self.variables[entering].reduced_cost;

        for &(variable, entry) in &scratch.pivot_row {
            self.variables[variable as usize].reduced_cost += sign * step * entry;
        }
        // A reduced cost that had strayed past 0 is made good by a shift of the cost.
        self.costs[entering] -= std::mem::take(&mut self.variables[entering].reduced_cost);
        self.variables[leaving].reduced_cost = sign * step;

        self.update_edge_weights(position, pivot, scratch);
        for &(at, entry) in &scratch.pivot_column {
            self.variables[self.basis[at as usize] as usize].value -= shift * entry;
        }
        self.variables[leaving].value = bound;
        self.variables[entering].value += shift;
        self.basis[position] = entering as u32;
        (self.positions[leaving], self.positions[entering]) = (NONBASIC, position as u32);
        scratch.pivot_column.iter().for_each(|&(at, _)| self.note_violation(at as usize));
        self.factors.exchange(position, &scratch.pivot_column, pivot);
        PivotEnd::Pivoted
    }

    /// Lists the pivot row over the core, and its breakpoints for a violation of this `sign`.
    fn compute_pivot_row(&mut self, position: usize, sign: f64, scratch: &mut PivotVectors) {
        let PivotVectors { inverse_row, sums, pivot_row, breakpoints, .. } = scratch;
        inverse_row.clear();
        inverse_row.add(position, 1.0);
        self.factors.solve_transposed(inverse_row);
        inverse_row.for_each(|at, factor| {
            let row = self.core_rows.line(self.factors.rows[at] as usize);
            self.work += 10 + 2 * sums.add_line(row, factor);
        });
        pivot_row.clear();
        breakpoints.clear();
        sums.drain(|variable, entry| {
            self.work += 4;
            if entry.abs() <= SIMPLEX_ZERO || self.positions[variable] != NONBASIC {
                return;
            }
            pivot_row.push((variable as u32, entry));
            let Boxed { least, most, value, reduced_cost } = self.variables[variable];
            // The variable can only move away from the bound that it is at.
            let direction = if value == least { 1.0 } else { -1.0 };
            let pivot = sign * direction * entry;
            if pivot > PIVOT && least < most {
                let step = (-direction * reduced_cost).max(0.0) / pivot;
                breakpoints.push(Breakpoint {
                    variable,
                    step,
                    pivot,
                    mends: pivot * (most - least),
                });
            }
        });
        self.work += 200 + self.variables.len() / 64 + 10 * (pivot_row.len() + breakpoints.len());
    }

    /// Lists the pivot column, and returns its entry at the `position`.
    fn compute_pivot_column(
        &mut self,
        entering: usize,
        position: usize,
        scratch: &mut PivotVectors,
    ) -> f64 {
        let PivotVectors { solved, pivot_column, .. } = scratch;
        self.factors.load(solved, self.matrix.line(entering), 1.0);
        self.factors.solve(solved);
        let pivot = solved.values[position];
        pivot_column.clear();
        solved.drain(|at, entry| {
            if entry.abs() > SIMPLEX_ZERO {
                pivot_column.push((at as u32, entry));
            }
        });
        self.work += 10 * pivot_column.len();
        pivot
    }

    fn update_edge_weights(&mut self, position: usize, pivot: f64, scratch: &mut PivotVectors) {
        let PivotVectors { inverse_row, pivot_column, .. } = scratch;
        let mut own = 0.0;
        inverse_row.for_each(|_, entry| own += entry * entry);
        self.factors.solve(inverse_row);
        for &(at, entry) in pivot_column.iter() {
            let (weight, ratio) = (&mut self.edge_weights[at as usize], entry / pivot);
            let change = ratio * (ratio * own - 2.0 * inverse_row.values[at as usize]);
            *weight = (*weight + change).max(LEAST_EDGE_WEIGHT);
        }
        self.edge_weights[position] = (own / (pivot * pivot)).max(LEAST_EDGE_WEIGHT);
    }
}
