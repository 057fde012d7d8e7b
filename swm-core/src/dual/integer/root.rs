//! The LP of a whole program, tightened by rounds of cuts.

use super::certificate::Certificate;
use super::cuts;
use super::goal::Goal;
use super::program::Program;
use crate::Result;
use crate::oracles::simplex::{Simplex, Status, WarmStart};
use crate::runtime::Meter;

/// Cutting ends with a round that gains less than this part of what all rounds have gained.
const LEAST_HEADWAY: f64 = 0.02;
const MOST_ROUNDS: u32 = 20;
/// Setting up the simplex method takes so many passes over the matrix.
pub(super) const SETUP_PASSES: f64 = 20.0;

/// An LP that has yet to be solved.
pub(super) struct Root {
    program: Program,
    simplex: Simplex,
    /// The rows from here on are cuts.
    first_cut: usize,
    rounds: u32,
    /// The bounds before any cuts, and before the latest.
    first_bound: f64,
    last_bound: f64,
    seed: u64,
}

/// An LP at its optimum.
pub(super) struct Solved {
    pub(super) program: Program,
    pub(super) optimum: WarmStart,
    pub(super) certificate: Certificate,
}

impl Root {
    pub(super) fn new(program: Program, start: &WarmStart, seed: u64) -> Self {
        let (simplex, first_cut) = (program.simplex(start, seed), program.ranges.len());
        let (first_bound, last_bound) = (f64::INFINITY, f64::INFINITY);
        Self { program, simplex, first_cut, rounds: 0, first_bound, last_bound, seed }
    }

    /// Solves the LP with the cuts so far, and tells the `goal` its bound. `None` if the meter runs out
    /// first, or the goal is reached.
    pub(super) fn relax(
        &mut self,
        goal: &mut dyn Goal,
        meter: &mut Meter,
    ) -> Result<Option<Solved>> {
        let free = vec![None; self.program.weights.len()];
        let status = self.simplex.solve(f64::NEG_INFINITY, meter);
        if let Status::Infeasible(ray) = &status
            && Certificate::refutes(&self.program, ray, &free)
        {
            return goal.prove(f64::NEG_INFINITY, None).map(|()| None);
        }
        let optimum = self.simplex.warm_start();
        let certificate = Certificate::new(&self.program, &optimum.duals, &free);
        if status == Status::Optimal && !optimum.point.iter().any(|&x| cuts::is_fractional(x)) {
            let ones = (0..free.len()).filter(|&column| optimum.point[column] > 0.5);
            goal.offer(&self.program.in_first_program(ones), meter)?;
        }
        goal.prove(certificate.bound, Some(&optimum.duals[..]).filter(|_| self.rounds == 0))?;
        let is_of_use = status != Status::Interrupted && !goal.is_reached();
        Ok(is_of_use.then(|| Solved { program: self.program.clone(), optimum, certificate }))
    }

    /// Relaxes and cuts in turn. `None` if the meter runs out first, or the goal is reached.
    pub(super) fn solve(
        &mut self,
        goal: &mut dyn Goal,
        meter: &mut Meter,
    ) -> Result<Option<Solved>> {
        while let Some(solved) = self.relax(goal, meter)? {
            let (bound, row_count) = (solved.certificate.bound, self.program.ranges.len());
            if self.rounds == 0 {
                self.first_bound = bound;
            }
            let has_headway = self.last_bound - bound > LEAST_HEADWAY * (self.first_bound - bound);
            if has_headway && self.rounds < MOST_ROUNDS {
                let work = cuts::separate(&mut self.program, self.first_cut, &solved.optimum.point);
                meter.spend(work + SETUP_PASSES * self.program.pass_work());
            }
            if self.program.ranges.len() == row_count {
                return Ok(Some(solved));
            }
            (self.rounds, self.last_bound) = (self.rounds + 1, bound);
            self.simplex = self.program.simplex(&solved.optimum, self.seed);
        }
        Ok(None)
    }
}
