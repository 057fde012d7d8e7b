//! The dual simplex method, for sparse linear programs over the unit cube.
//!
//! It maximizes c·x subject to least ≤ A·x ≤ most. It only *steers*: nothing that it returns is
//! proven, and its user recomputes every bound from the duals.
//!
//! **Variables.** The *columns* are the x. Each row has a *slack*, which is its total, and an
//! *artificial*, which is fixed at 0. The first basis is made of artificials, whose costs are free to
//! choose. So the method can start from any guess at the duals.
//!
//! **Invariant.** Every variable has two finite bounds, and one that is not basic sits at the bound
//! that its reduced cost favours. So each basis is dual feasible, and there is no first phase. A
//! [pivot] takes a basic variable that is out of bounds to its bound, and lowers the objective.
//!
//! **Ties** are many, so the costs are perturbed. The duals that are returned are of the true costs.
//!
//! **The core.** Pivots on a large program look only at the columns of least reduced cost. The
//! others are priced now and then, and always before an answer.
//!
//! A pivot costs what it touches. Koberstein, *The dual simplex method* (2005), has the methods.

mod basis;
mod elimination;
mod factors;
mod pivot;
mod ratio_test;
mod sparse;
#[cfg(test)]
mod tests;

use std::collections::BinaryHeap;

use rand::Rng;

use factors::Factors;
use pivot::{PivotEnd, PivotVectors};
pub(crate) use sparse::Matrix;
use sparse::Vector;

use crate::base::tolerance::PERTURBATION;
use crate::base::{Key, stream};
use crate::runtime::Meter;

/// The bounds on a total.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) least: f64,
    pub(crate) most: f64,
}

/// Where the method starts. Any of the lists may be short, or empty.
#[derive(Clone, Default)]
pub(crate) struct WarmStart {
    /// For each row. Above 0 where the most binds, and below where the least does.
    pub(crate) duals: Vec<f64>,
    /// For each column. Ties are broken towards it.
    pub(crate) point: Vec<f64>,
    /// Columns whose reduced cost is 0 at the duals.
    pub(crate) basic_columns: Vec<usize>,
    /// Rows whose slack is not basic, although their dual may be 0.
    pub(crate) is_tight: Vec<bool>,
}

/// How a solve ended.
#[derive(Debug, PartialEq)]
pub(crate) enum Status {
    Optimal,
    /// The objective has fallen below the cutoff.
    CutOff,
    /// With these multipliers on the rows, no point seems to keep their sum.
    Infeasible(Vec<f64>),
    /// The meter ran out. Solving again goes on from there.
    Interrupted,
}

/// The position of a variable that is not basic.
const NONBASIC: u32 = u32::MAX;
/// The core has at least so many columns, and so many for each one that the point uses.
const LEAST_CORE: usize = 4_000;
const CORE_PER_USED: usize = 3;
/// The columns outside the core are priced after pivots of so many times that work.
const PRICING_PERIOD: usize = 30;

/// A variable, between its two bounds.
#[derive(Clone, Copy)]
struct Boxed {
    least: f64,
    most: f64,
    value: f64,
    /// Up to date in the core, and 0 in the basis.
    reduced_cost: f64,
}

pub(crate) struct Simplex {
    column_count: usize,
    /// The columns of all variables, with each row scaled to a largest entry of 1.
    matrix: Matrix,
    row_scales: Vec<f64>,
    /// What a cost of 1 stands for.
    cost_unit: f64,
    true_costs: Vec<f64>,
    costs: Vec<f64>,
    variables: Vec<Boxed>,
    /// The variable at each position, and the reverse.
    basis: Vec<u32>,
    positions: Vec<u32>,
    factors: Factors,
    /// For each position, about the squared length of its row of the inverse.
    edge_weights: Vec<f64>,
    /// Positions that are out of bounds, by steepness. Some entries are out of date.
    violations: BinaryHeap<(Key, u32)>,
    /// The rows of the matrix, with the core's columns and the slacks.
    core_rows: Matrix,
    core_size: usize,
    /// The work in pivots since all columns were priced.
    unpriced_work: usize,
    /// What the variables that are not basic have moved the rows by, since the basic ones followed.
    moved: Vector,
    objective: f64,
    scratch: PivotVectors,
    work: usize,
}

impl Simplex {
    /// Takes the matrix by `columns`, and finite `ranges` for its rows.
    pub(crate) fn new(
        costs: &[f64],
        columns: &Matrix,
        ranges: &[Bounds],
        start: &WarmStart,
        seed: u64,
    ) -> Self {
        let (column_count, row_count) = (costs.len(), ranges.len());
        let (mut matrix, row_scales) = scaled(columns, row_count);
        (0..2 * row_count).for_each(|at| matrix.push([((at % row_count) as u32, -1.0)]));
        let cost_unit = typical_size(costs);
        let dual = |row: usize| start.duals.get(row).map_or(0.0, |dual| dual / row_scales[row]);
        let all_costs = costs.iter().copied().chain((0..row_count).map(|_| 0.0));
        let all_costs = all_costs.chain((0..row_count).map(|row| -dual(row)));
        let true_costs: Vec<_> = all_costs.map(|cost| cost / cost_unit).collect();

        let (mut costs, mut rng) = (true_costs.clone(), stream(seed, 0));
        let is_used = |column: usize| start.point.get(column).is_some_and(|&value| value > 0.5);
        for (column, cost) in costs[..column_count].iter_mut().enumerate() {
            let size = PERTURBATION * rng.random_range(1.0..2.0);
            *cost += if is_used(column) { size } else { -size };
        }
        let within = |least, most| Boxed { least, most, value: least, reduced_cost: 0.0 };
        let mut variables = vec![within(0.0, 1.0); column_count];
        let slacks = ranges.iter().zip(&row_scales);
        variables.extend(slacks.map(|(own, scale)| within(own.least * scale, own.most * scale)));
        variables.resize(matrix.len(), within(0.0, 0.0));

        let is_loose = |&row: &usize| dual(row) == 0.0 && start.is_tight.get(row) != Some(&true);
        let slacks = (0..row_count).filter(is_loose).map(|row| column_count + row);
        let basis = slacks.chain(start.basic_columns.iter().copied());
        let basis = basis.map(|variable| variable as u32).collect();
        let used = (0..column_count).filter(|&column| is_used(column)).count();
        let mut simplex = Self {
            column_count,
            row_scales,
            cost_unit,
            true_costs,
            costs,
            variables,
            basis,
            positions: vec![NONBASIC; matrix.len()],
            factors: Factors::default(),
            edge_weights: Vec::new(),
            violations: BinaryHeap::new(),
            core_rows: Matrix::default(),
            core_size: LEAST_CORE.max(CORE_PER_USED * used),
            unpriced_work: 0,
            moved: Vector::zeros(row_count),
            objective: 0.0,
            scratch: PivotVectors::new(row_count, matrix.len()),
            work: 10 * matrix.entry_count(),
            matrix,
        };
        simplex.factor();
        simplex.price_all();
        simplex.choose_core();
        simplex
    }

    /// Pivots until there is an answer, or the objective is below the `cutoff`.
    pub(crate) fn solve(&mut self, cutoff: f64, meter: &mut Meter) -> Status {
        self.follow_moves();
        loop {
            let work = std::mem::take(&mut self.work) + std::mem::take(&mut self.factors.work);
            self.unpriced_work += work;
            if meter.spend(work as f64).is_none() {
                return Status::Interrupted;
            }
            let is_partial = self.core_size < self.column_count;
            if is_partial && self.unpriced_work > PRICING_PERIOD * self.matrix.entry_count() {
                self.price_all();
                self.choose_core();
            }
            let step = if self.objective() < cutoff { PivotEnd::CutOff } else { self.pivot() };
            match step {
                PivotEnd::Pivoted if self.factors.is_worn() => self.refresh(),
                PivotEnd::Pivoted => {}
                PivotEnd::Inaccurate => self.refresh(),
                PivotEnd::Optimal | PivotEnd::CutOff if is_partial && self.price_all() => {
                    self.choose_core()
                }
                PivotEnd::Optimal => return Status::Optimal,
                PivotEnd::CutOff => return Status::CutOff,
                PivotEnd::Unbounded(ray) if is_partial && self.is_blocked_outside_core(&ray) => {
                    self.price_all();
                    self.core_size += self.core_size / 4;
                    self.choose_core();
                }
                PivotEnd::Unbounded(ray) => return Status::Infeasible(self.unscaled(ray, 1.0)),
            }
        }
    }

    /// Fixes a column at 0 or 1, or frees it.
    pub(crate) fn fix(&mut self, column: usize, value: Option<bool>) {
        let (least, most) = (f64::from(value == Some(true)), f64::from(value != Some(false)));
        self.set_bounds(column, Bounds { least, most });
    }

    /// Sets the bounds of a column, or of the row that is so far past the last column.
    pub(crate) fn set_bounds(&mut self, variable: usize, Bounds { least, most }: Bounds) {
        let scale = variable.checked_sub(self.column_count).map_or(1.0, |row| self.row_scales[row]);
        let own = &mut self.variables[variable];
        (own.least, own.most) = (scale * least, scale * most);
        match self.positions[variable] {
            NONBASIC => drop(self.move_to_favoured_bound(variable)),
            position => self.note_violation(position as usize),
        }
    }

    /// The value of the perturbed costs at the basis, which falls to the optimum.
    pub(crate) fn objective(&self) -> f64 {
        self.objective * self.cost_unit
    }

    pub(crate) fn point(&self) -> Vec<f64> {
        self.variables[..self.column_count].iter().map(|variable| variable.value).collect()
    }

    /// The duals of the basis, for the true costs.
    pub(crate) fn duals(&mut self) -> Vec<f64> {
        let duals = self.scaled_duals(true);
        self.unscaled(duals, self.cost_unit)
    }

    /// A start for a like program.
    pub(crate) fn warm_start(&mut self) -> WarmStart {
        let is_basic = |variable: &usize| self.positions[*variable] != NONBASIC;
        let slacks = self.column_count..self.column_count + self.basis.len();
        WarmStart {
            basic_columns: (0..self.column_count).filter(is_basic).collect(),
            is_tight: slacks.map(|slack| !is_basic(&slack)).collect(),
            point: self.point(),
            duals: self.duals(),
        }
    }

    fn unscaled(&self, mut duals: Vec<f64>, unit: f64) -> Vec<f64> {
        duals.iter_mut().zip(&self.row_scales).for_each(|(dual, scale)| *dual *= scale * unit);
        duals
    }
}

/// The columns with each row scaled to a largest entry of 1, and those scales.
fn scaled(columns: &Matrix, row_count: usize) -> (Matrix, Vec<f64>) {
    let mut largest = vec![0.0_f64; row_count];
    for &(row, entry) in (0..columns.len()).flat_map(|column| columns.line(column)) {
        largest[row as usize] = largest[row as usize].max(entry.abs());
    }
    let scales: Vec<_> =
        largest.iter().map(|own| if own.is_normal() { 1.0 / own } else { 1.0 }).collect();
    let mut matrix = Matrix::default();
    for column in 0..columns.len() {
        let entries = columns.line(column).iter();
        matrix.push(entries.map(|&(row, entry)| (row, entry * scales[row as usize])));
    }
    (matrix, scales)
}

/// The median size of the costs that are not 0, which a few huge ones do not sway.
fn typical_size(costs: &[f64]) -> f64 {
    let mut sizes: Vec<_> = costs.iter().map(|cost| cost.abs()).filter(|s| s.is_normal()).collect();
    let middle = sizes.len() / 2;
    if sizes.is_empty() { 1.0 } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
