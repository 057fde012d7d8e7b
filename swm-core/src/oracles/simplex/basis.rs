//! What follows from a basis, computed afresh: its factors, its duals, its point and the core.

use super::factors::Factors;
use super::sparse::{Matrix, Vector};
use super::{Boxed, NONBASIC, Simplex};
use crate::base::Key;
use crate::base::tolerance::{DUAL_FEASIBILITY, PIVOT, PRIMAL_FEASIBILITY};

impl Simplex {
    /// Factors the basis, and numbers its positions anew. Artificials fill what it leaves singular,
    /// and it says whether they did.
    pub(super) fn factor(&mut self) -> bool {
        let (row_count, mut is_repaired) = (self.row_scales.len(), false);
        self.edge_weights.resize(self.basis.len(), 1.0);
        self.basis.iter().for_each(|&variable| self.positions[variable as usize] = NONBASIC);
        loop {
            let mut columns = Matrix::default();
            for &variable in &self.basis {
                columns.push(self.matrix.line(variable as usize).iter().copied());
            }
            let (pivots, missing) = match Factors::new(&columns, row_count) {
                Ok((factors, pivots)) => {
                    self.factors = factors;
                    (pivots, None)
                }
                Err(singular) => (singular.pivots, Some(singular.is_row_done)),
            };
            self.basis = pivots.iter().map(|pivot| self.basis[pivot.column]).collect();
            self.edge_weights = pivots.iter().map(|own| self.edge_weights[own.column]).collect();
            let Some(is_row_done) = missing else { break };
            is_repaired = true;
            let rows = (0..row_count).filter(|&row| !is_row_done[row]);
            self.basis.extend(rows.map(|row| (self.column_count + row_count + row) as u32));
            self.edge_weights.resize(row_count, 1.0);
        }
        for (position, &variable) in (0..).zip(&self.basis) {
            self.positions[variable as usize] = position;
        }
        is_repaired
    }

    /// Factors anew. Sheds the rounding errors of the pivots too, where that costs about as much.
    pub(super) fn refresh(&mut self) {
        if self.factor() || self.core_size >= self.column_count {
            self.price_all();
        } else {
            self.list_violations();
        }
    }

    /// The duals of the scaled rows, for the true costs or the perturbed ones.
    pub(super) fn scaled_duals(&mut self, is_true: bool) -> Vec<f64> {
        let costs = if is_true { &self.true_costs } else { &self.costs };
        let mut vector = Vector::zeros(self.basis.len());
        for (position, &variable) in self.basis.iter().enumerate() {
            if costs[variable as usize] != 0.0 {
                vector.add(position, costs[variable as usize]);
            }
        }
        self.factors.solve_transposed(&mut vector);
        self.work += 6 * self.basis.len();
        self.factors.positions.iter().map(|&position| vector.values[position as usize]).collect()
    }

    /// Computes all reduced costs, and the point. Says whether a variable changed its bound.
    pub(super) fn price_all(&mut self) -> bool {
        let (duals, mut has_moved) = (self.scaled_duals(false), false);
        for variable in 0..self.column_count + self.basis.len() {
            self.variables[variable].reduced_cost = 0.0;
            if self.positions[variable] == NONBASIC {
                let reduced_cost = self.costs[variable] - self.matrix.dot(variable, &duals);
                self.variables[variable].reduced_cost = reduced_cost;
                has_moved |= self.move_to_favoured_bound(variable);
            }
        }
        self.compute_point();
        self.work += 4 * self.matrix.entry_count();
        self.unpriced_work = 0;
        has_moved
    }

    /// Takes a variable that is not basic. Says whether it moved.
    #[inline]
    pub(super) fn move_to_favoured_bound(&mut self, variable: usize) -> bool {
        let Boxed { least, most, value, reduced_cost } = self.variables[variable];
        let is_tied = reduced_cost.abs() <= DUAL_FEASIBILITY;
        let is_high = if is_tied { value >= most } else { reduced_cost > 0.0 };
        let bound = if is_high { most } else { least };
        if bound != value {
            self.move_to(variable, bound);
        }
        bound != value
    }

    /// Moves a variable that is not basic. The basic ones [follow](Self::follow_moves) later.
    pub(super) fn move_to(&mut self, variable: usize, value: f64) {
        let own = &mut self.variables[variable];
        let change = value - std::mem::replace(&mut own.value, value);
        self.objective += own.reduced_cost * change;
        self.factors.load(&mut self.moved, self.matrix.line(variable), change);
    }

    pub(super) fn follow_moves(&mut self) {
        let mut moved = std::mem::take(&mut self.moved);
        self.factors.solve(&mut moved);
        moved.drain(|position, change| {
            self.variables[self.basis[position] as usize].value -= change;
            self.note_violation(position);
        });
        self.moved = moved;
    }

    fn compute_point(&mut self) {
        self.moved.clear();
        for (variable, own) in self.variables.iter().enumerate() {
            if own.value != 0.0 && self.positions[variable] == NONBASIC {
                self.factors.load(&mut self.moved, self.matrix.line(variable), -own.value);
            }
        }
        self.factors.solve(&mut self.moved);
        for (&variable, &value) in self.basis.iter().zip(&self.moved.values) {
            self.variables[variable as usize].value = value;
        }
        self.moved.clear();
        self.objective = self.variables.iter().zip(&self.costs).map(|(v, c)| v.value * c).sum();
        self.list_violations();
    }

    fn list_violations(&mut self) {
        self.violations.clear();
        (0..self.basis.len()).for_each(|position| self.note_violation(position));
    }

    /// How far the variable at a position is above its most, or below its least.
    #[inline]
    pub(super) fn excess(&self, position: usize) -> f64 {
        let Boxed { least, most, value, .. } = self.variables[self.basis[position] as usize];
        if value > most + PRIMAL_FEASIBILITY {
            value - most
        } else if value < least - PRIMAL_FEASIBILITY {
            value - least
        } else {
            0.0
        }
    }

    /// The square of how fast the objective falls along the position's edge.
    #[inline]
    pub(super) fn steepness(&self, position: usize) -> f64 {
        self.excess(position).powi(2) / self.edge_weights[position]
    }

    #[inline]
    pub(super) fn note_violation(&mut self, position: usize) {
        self.work += 6;
        if self.excess(position) != 0.0 {
            self.work += 30;
            self.violations.push((Key(self.steepness(position)), position as u32));
        }
    }

    /// Makes the core of the columns of least reduced cost, and those that are basic.
    pub(super) fn choose_core(&mut self) {
        let size = |column: usize| self.variables[column].reduced_cost.abs();
        let mut highest = f64::INFINITY;
        if self.core_size < self.column_count {
            let mut sizes: Vec<_> = (0..self.column_count).map(size).collect();
            highest = *sizes.select_nth_unstable_by(self.core_size, f64::total_cmp).1;
        }
        let core = (0..self.column_count).filter(|&column| size(column) <= highest);
        let slacks = self.column_count..self.column_count + self.basis.len();
        self.core_rows = self.matrix.transposed_part(self.basis.len(), core.chain(slacks));
        self.work += 10 * (self.column_count + self.core_rows.entry_count());
    }

    /// Whether some column could enter along a ray that the core does not block.
    pub(super) fn is_blocked_outside_core(&mut self, ray: &[f64]) -> bool {
        self.work += 2 * self.matrix.entry_count();
        let reach = |(variable, own): (usize, &Boxed)| {
            let rate = -self.matrix.dot(variable, ray);
            (rate * own.least).max(rate * own.most)
        };
        self.variables.iter().enumerate().map(reach).sum::<f64>() > -PIVOT
    }
}
