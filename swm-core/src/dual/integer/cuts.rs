//! Rows that every whole point keeps, and that the LP's point breaks.
//!
//! - **Implied bounds.** A row that a closed gate y empties gives x ≤ y for each of its columns.
//! - **Mixed-integer rounding** (Marchand and Wolsey 2001) of a whole row with several sizes, alone
//!   or less a row that counts columns of one size. With shifts of 8 and 10 hours, 168 hours and 7
//!   long shifts at most, it finds that 3·shifts + long shifts ≤ 64.
//!
//! The arithmetic is in whole numbers, so each cut is exactly valid.

use std::collections::BTreeMap;

use super::program::Program;
use crate::base::tolerance::WHOLE;
use crate::oracles::simplex::Bounds;

/// A cut must be this far from the point to be worth its row.
const LEAST_DEPTH: f64 = 0.005;
/// Larger sizes could overflow, and would make a row that is too hard on the simplex method.
const LARGEST_SIZE: f64 = 1e5;
/// The most divisors that are tried on one row.
const MOST_DIVISORS: usize = 6;

/// Σ size·x ≤ most.
#[derive(Clone)]
struct Inequality {
    entries: Vec<(u32, i64)>,
    most: i64,
}

/// Adds the cuts that the first `row_count` rows give. Returns the work.
pub(super) fn separate(program: &mut Program, row_count: usize, point: &[f64]) -> f64 {
    let (mut cuts, mut work) = (Vec::new(), 2.0 * program.pass_work());
    for row in 0..row_count {
        cuts.extend(implied_bounds(program, row, point));
        if program.errors[row] == 0.0 {
            cuts.extend(best_rounding(program, row, point, &mut work));
        }
    }
    for Inequality { entries, most } in cuts {
        let entries: Vec<_> = entries.iter().map(|&(column, size)| (column, size as f64)).collect();
        program.add_row(&entries, Bounds { least: f64::NEG_INFINITY, most: most as f64 });
    }
    program.list_columns();
    work
}

pub(super) fn is_fractional(value: f64) -> bool {
    WHOLE < value && value < 1.0 - WHOLE
}

fn implied_bounds(program: &Program, row: usize, point: &[f64]) -> Vec<Inequality> {
    let entries = program.rows.line(row);
    let mut negative = entries.iter().filter(|own| own.1 < 0.0);
    let (Some(&(gate, _)), None) = (negative.next(), negative.next()) else { return Vec::new() };
    let is_cut_off = |&&(column, size): &&(u32, f64)| {
        size > program.ranges[row].most
            && point[column as usize] > point[gate as usize] + LEAST_DEPTH
    };
    let cut =
        |&(column, _): &(u32, f64)| Inequality { entries: vec![(column, 1), (gate, -1)], most: 0 };
    entries.iter().filter(is_cut_off).map(cut).collect()
}

/// The deepest rounding of either end of a whole row.
fn best_rounding(
    program: &Program,
    row: usize,
    point: &[f64],
    work: &mut f64,
) -> Option<Inequality> {
    let (entries, range) = (program.rows.line(row), program.ranges[row]);
    let fractional = || entries.iter().filter(|own| is_fractional(point[own.0 as usize]));
    let mut divisors: Vec<_> =
        fractional().map(|own| own.1.abs() as i64).filter(|&d| d > 1).collect();
    // Rows with a gate are left to the implied bounds.
    if divisors.is_empty() || entries.iter().any(|own| !(0.0..LARGEST_SIZE).contains(&own.1)) {
        return None;
    }
    divisors.sort_unstable();
    divisors.dedup();
    divisors.truncate(MOST_DIVISORS);
    let sizes: BTreeMap<_, _> = entries.iter().copied().collect();
    let mut counts = Vec::new();
    for &(column, size) in fractional() {
        let is_alike = |own: &(u32, f64)| own.1 == 1.0 && sizes.get(&own.0) == Some(&size);
        let others = program.columns.line(column as usize).iter().map(|own| own.0 as usize);
        counts.extend(
            others.filter(|&other| program.rows.line(other).iter().all(is_alike)).map(Some),
        );
    }
    counts.push(None);
    counts.sort_unstable();
    counts.dedup();

    let (mut best, mut deepest) = (None, LEAST_DEPTH);
    for (sign, end) in [(1, range.most), (-1, range.least)] {
        let entries = entries.iter().map(|&(column, size)| (column, sign * size as i64)).collect();
        let base = Inequality { entries, most: sign * end as i64 };
        for (&divisor, count) in divisors.iter().flat_map(|d| counts.iter().map(move |c| (d, c))) {
            let count = count.map(|row| (program.rows.line(row), program.ranges[row].most as i64));
            let cut = base.rounded(divisor, count, point);
            *work += 30.0 * sizes.len() as f64;
            if cut.depth(point) > deepest {
                (deepest, best) = (cut.depth(point), Some(cut));
            }
        }
    }
    best
}

impl Inequality {
    /// Its mixed-integer rounding by the `divisor`. Columns near 1 are complemented first, and those
    /// of the `count`, a row and its most, hand their remainder over to that row's slack.
    fn rounded(&self, divisor: i64, count: Option<(&[(u32, f64)], i64)>, point: &[f64]) -> Self {
        let (counted, most_counted) = count.unwrap_or_default();
        let is_counted = |column| counted.iter().any(|own| own.0 == column);
        let is_high = |column: u32| point[column as usize] > 0.5;
        let first = self.entries.iter().find(|own| is_counted(own.0));
        let handed = first.map_or(0, |own| own.1.rem_euclid(divisor));
        let left = |&(column, size): &(u32, i64)| size - handed * i64::from(is_counted(column));
        let held: i64 = self.entries.iter().filter(|own| is_high(own.0)).map(left).sum();
        let room = self.most - handed * most_counted - held;
        let remainder = room.rem_euclid(divisor);
        let round = |size: i64| {
            size.div_euclid(divisor) * (divisor - remainder)
                + (size.rem_euclid(divisor) - remainder).max(0)
        };
        let of_slack = round(-handed);
        let mut cut = Self { entries: Vec::new(), most: round(room) - of_slack * most_counted };
        for entry @ &(column, _) in &self.entries {
            let size = if is_high(column) { -round(-left(entry)) } else { round(left(entry)) };
            cut.most += size * i64::from(is_high(column));
            cut.entries.push((column, size - of_slack * i64::from(is_counted(column))));
        }
        cut
    }

    /// How far the point is on the wrong side.
    fn depth(&self, point: &[f64]) -> f64 {
        let terms =
            self.entries.iter().map(|&(column, size)| (point[column as usize], size as f64));
        let (total, squares) =
            terms.fold((0.0, 0.0), |sums, (x, size)| (sums.0 + x * size, sums.1 + size * size));
        (total - self.most as f64) / squares.sqrt().max(1.0)
    }
}
