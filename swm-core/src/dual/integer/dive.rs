//! A dive: from the LP's point to a whole one, by rounding a little at a time and solving again.
//!
//! Gates are rounded first. Then comes the number of columns that each row with several sizes takes,
//! as a row is far easier to keep once that is whole. Offers come last. Each step rounds a batch of
//! those that are nearest. If the LP then has no point, the step is undone and its first one goes
//! alone, and then the other way. A dive proves nothing.

use super::cuts::is_fractional;
use super::goal::Judge;
use super::program::{Program, Restriction};
use super::root::SETUP_PASSES;
use crate::Result;
use crate::base::Key;
use crate::oracles::simplex::{Bounds, Simplex, Status};
use crate::runtime::Meter;

/// A step rounds one in so many of the fractional variables of its kind.
const BATCH: usize = 6;

/// A variable of the simplex method, and its fractional value.
#[derive(Clone, Copy)]
struct Fractional {
    variable: usize,
    value: f64,
}

pub(super) struct Dive {
    /// With a row more for each count, from `first_count` on.
    program: Program,
    first_count: usize,
    simplex: Simplex,
    /// What the last step has rounded, and whether it went the less likely way.
    rounded: Vec<Fractional>,
    is_reversed: bool,
}

impl Dive {
    pub(super) fn new(
        Restriction { mut program, start, .. }: Restriction,
        seed: u64,
        meter: &mut Meter,
    ) -> Self {
        let first_count = program.ranges.len();
        for row in 0..first_count {
            let entries = program.rows.line(row);
            if entries.iter().all(|own| own.1 > 0.0)
                && entries.iter().any(|own| own.1 != entries[0].1)
            {
                program.add_count(row);
            }
        }
        program.list_columns();
        meter.spend(SETUP_PASSES * program.pass_work());
        Self {
            simplex: program.simplex(&start, seed),
            program,
            first_count,
            rounded: Vec::new(),
            is_reversed: false,
        }
    }

    /// Dives on, and says whether the dive is over.
    pub(super) fn advance(&mut self, judge: &mut dyn Judge, meter: &mut Meter) -> Result<bool> {
        loop {
            meter.spend(self.program.pass_work() / 2.0);
            match self.simplex.solve(judge.cutoff() - self.program.constant, meter) {
                Status::Interrupted => return Ok(false),
                Status::Optimal => {
                    let point = self.simplex.point();
                    (self.rounded, self.is_reversed) = (self.next_batch(&point), false);
                    if self.rounded.is_empty() {
                        let ones = (0..point.len()).filter(|&column| point[column] > 0.5);
                        return judge
                            .offer(&self.program.in_first_program(ones), meter)
                            .map(|()| true);
                    }
                }
                _ if self.is_reversed || self.rounded.is_empty() => return Ok(true),
                _ => {
                    self.is_reversed = self.rounded.len() == 1;
                    for Fractional { variable, .. } in self.rounded.split_off(1) {
                        let row = variable.checked_sub(self.program.weights.len());
                        let free = row.map_or(Bounds { least: 0.0, most: 1.0 }, |row| {
                            self.program.ranges[row]
                        });
                        self.simplex.set_bounds(variable, free);
                    }
                }
            }
            for &Fractional { variable, value } in &self.rounded {
                let is_up = variable < self.program.first_gate || value.fract() >= 0.5;
                let whole = if is_up != self.is_reversed { value.ceil() } else { value.floor() };
                self.simplex.set_bounds(variable, Bounds { least: whole, most: whole });
            }
        }
    }

    fn next_batch(&self, point: &[f64]) -> Vec<Fractional> {
        let Program { rows, first_gate, .. } = &self.program;
        let column = |variable: usize| Fractional { variable, value: point[variable] };
        let count =
            |row: usize| Fractional { variable: point.len() + row, value: rows.dot(row, point) };
        let is_open = |own: &Fractional| is_fractional(own.value.fract());
        let mut batch: Vec<_> = (*first_gate..point.len()).map(column).filter(is_open).collect();
        if batch.is_empty() {
            batch.extend((self.first_count..rows.len()).map(count).filter(is_open));
        }
        batch.sort_by_key(|own| Key((own.value - own.value.round()).abs()));
        if batch.is_empty() {
            batch.extend((0..*first_gate).map(column).filter(is_open));
            batch.sort_by_key(|own| Key(-own.value));
        }
        batch.truncate(batch.len().div_ceil(BATCH));
        batch
    }
}
