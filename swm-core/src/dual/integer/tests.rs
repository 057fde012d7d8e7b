//! Programs against enumeration.

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use super::cuts;
use super::goal::{Goal, Judge};
use super::program::Program;
use super::search::ProgramSearch;
use super::shapes::Owners;
use crate::Result;
use crate::base::stream;
use crate::oracles::simplex::{Bounds, WarmStart};
use crate::runtime::{Budget, Meter, with_meter};

const COLUMNS: usize = 11;

/// Knapsacks, counts and gates. Sizes are whole, or else quarters, which add up exactly too.
fn random_program(rng: &mut Pcg64Mcg) -> Program {
    let mut program = Program { first_gate: COLUMNS - 2, ..Program::default() };
    for _ in 0..COLUMNS {
        program.add_column(f64::from(rng.random_range(-4..=9)));
    }
    let kinds: Vec<_> = (0..COLUMNS).map(|_| rng.random_range(0..3)).collect();
    for _ in 0..rng.random_range(1..7) {
        let (kind, unit) = (rng.random_range(0..6), [1.0, 1.0, 0.25][rng.random_range(0..3)]);
        let sizes = [(); 3].map(|()| unit * f64::from(rng.random_range(1..12)));
        let is_in =
            |&column: &usize| if kind < 2 { kinds[column] == kind } else { rng.random_bool(0.8) };
        let size =
            |column: usize| (column as u32, if kind < 2 { 1.0 } else { sizes[kinds[column]] });
        let mut entries: Vec<_> = (0..program.first_gate).filter(is_in).map(size).collect();
        let most = entries.iter().map(|own| own.1).sum::<f64>() * rng.random_range(0.2..0.8);
        let mut range = Bounds { least: most - [2.0, 99.0, 999.0][rng.random_range(0..3)], most };
        if rng.random_bool(0.2) {
            entries.push((rng.random_range(program.first_gate..COLUMNS) as u32, -most.ceil()));
            range = Bounds { least: f64::NEG_INFINITY, most: 0.0 };
        }
        program.add_row(&entries, range);
    }
    program.list_columns();
    program
}

fn bits(mask: usize) -> Vec<bool> {
    (0..COLUMNS).map(|column| mask >> column & 1 == 1).collect()
}

fn keeps(program: &Program, mask: usize) -> bool {
    let total =
        |row| program.rows.line(row).iter().filter(|e| mask >> e.0 & 1 == 1).map(|e| e.1).sum();
    program.ranges.iter().enumerate().all(|(row, own)| (own.least..=own.most).contains(&total(row)))
}

#[test]
fn cuts_keep_every_whole_point() {
    let mut count = 0;
    for seed in 0..300 {
        let mut rng = stream(seed, 0);
        let program = random_program(&mut rng);
        let (mut cut, rows) = (program.clone(), program.ranges.len());
        for _ in 0..5 {
            let point: Vec<_> =
                (0..COLUMNS).map(|_| rng.random_range(-0.5..1.5_f64).clamp(0.0, 1.0)).collect();
            cuts::separate(&mut cut, rows, &point);
        }
        count += cut.ranges.len() - rows;
        assert!(
            (0..1 << COLUMNS).all(|mask| keeps(&cut, mask) == keeps(&program, mask)),
            "seed {seed}"
        );
    }
    assert!(count > 500, "{count}");
}

/// Checks each bound as it comes.
struct Referee<'r> {
    program: &'r Program,
    optimum: f64,
    best: Option<usize>,
    value: f64,
    bound: f64,
}

impl Judge for Referee<'_> {
    fn cutoff(&self) -> f64 {
        self.value + 0.5
    }

    fn offer(&mut self, ones: &[u32], _: &mut Meter) -> Result<()> {
        let mask = ones.iter().map(|column| 1 << column).sum();
        if keeps(self.program, mask) && self.program.value(&bits(mask)) > self.value {
            (self.best, self.value) = (Some(mask), self.program.value(&bits(mask)));
        }
        Ok(())
    }

    fn is_reached(&self) -> bool {
        self.bound <= self.cutoff()
    }
}

impl Goal for Referee<'_> {
    fn incumbent(&self) -> Option<Vec<bool>> {
        self.best.map(bits)
    }

    fn prove(&mut self, bound: f64, duals: Option<&[f64]>) -> Result<()> {
        assert!(bound >= self.optimum || duals.is_none() && self.value == self.optimum);
        self.bound = self.bound.min(bound);
        Ok(())
    }
}

#[test]
fn a_search_in_short_slices_proves_the_optimum_or_that_there_is_none() {
    let mut infeasible = 0;
    for seed in 0..600 {
        let program = random_program(&mut stream(seed, 0));
        let points = (0..1 << COLUMNS).filter(|&mask| keeps(&program, mask));
        let optimum =
            points.map(|mask| program.value(&bits(mask))).fold(f64::NEG_INFINITY, f64::max);
        let mut referee =
            Referee { program: &program, optimum, best: None, value: -99.0, bound: f64::INFINITY };
        let owners =
            (0..COLUMNS as u32).map(|at| Owners { agent: Some(at / 3), item: Some(at % 3) });
        let mut search =
            ProgramSearch::new(program.clone(), owners.collect(), &WarmStart::default(), seed);
        for _ in 0..10_000 {
            with_meter(Budget::new(1e4, 1.0), |meter| search.advance(&mut referee, meter)).unwrap();
            if referee.is_reached() {
                break;
            }
        }
        assert!(referee.is_reached() && referee.value == optimum.max(-99.0), "seed {seed}");
        infeasible += usize::from(referee.best.is_none());
    }
    assert!((20..300).contains(&infeasible), "{infeasible}");
}
