//! Dense tables: what it costs to build them, and to scan them for gains and for a ceiling.

use std::hint::black_box;

use cpu_time::ProcessTime;
use swm_core::Valuation;
use swm_valuations::*;

/// A cheap stand-in for data, between 0 and 1.
fn cell(row: usize, column: usize) -> f64 {
    let mixed = ((row as u32) << 16 ^ (row >> 16) as u32 ^ column as u32).wrapping_mul(0x9E37_79B1);
    f64::from(((mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B) >> 1) as i32) / f64::from(i32::MAX)
}

fn rows(count: usize, width: usize) -> impl Iterator<Item = impl Iterator<Item = f64>> {
    (0..count).map(move |row| (0..width).map(move |column| cell(row, column)))
}

fn timed<R>(what: &str, task: impl FnOnce() -> R) -> R {
    let began = ProcessTime::now();
    let result = black_box(task());
    println!("{what:<44}{:>10.1} ms", 1e3 * began.elapsed().as_secs_f64());
    result
}

fn scan(valuation: &dyn Valuation) {
    let (count, mut cursor) = (valuation.item_count(), valuation.cursor());
    (0..100).for_each(|slot| cursor.insert(slot));
    timed("  every gain", || (100..count).map(|slot| cursor.gain(slot)).sum::<f64>());
    let (point, mut slopes) = (vec![100.0 / count as f64; count], vec![0.0; count]);
    for what in ["  the first ceiling", "  another"] {
        timed(what, || valuation.ceiling_within(100, &point, &mut slopes));
    }
}

fn main() -> Result<()> {
    timed("additive, 3,000 of 3,000", || {
        rows(3_000, 3_000).map(Additive::new).collect::<Result<Vec<_>>>()
    })?;
    timed("the same, a tenth of them 0", || {
        let thinned = rows(3_000, 3_000).map(|row| row.map(|value| (value - 0.1).max(0.0)));
        thinned.map(Additive::new).collect::<Result<Vec<_>>>()
    })?;
    scan(&timed("features, 10⁶ by 64", || Features::new(rows(1_000_000, 64), Curve::Sqrt))?);
    for count in [1_797, 10_000] {
        let what = format!("facility location, {count} by {count}");
        scan(&timed(&what, || FacilityLocation::new(rows(count, count)))?);
    }
    let near = (0..2_000_000).map(|at| (at / 20, (at / 20 + at % 20 * 997) % 100_000, cell(at, 0)));
    scan(&timed("facility location, 10⁵ with 20 each", || {
        FacilityLocation::sparse(100_000, near)
    })?);
    let laplace = |i: usize, j: usize| (-(i.abs_diff(j) as f64) / 50.0).exp();
    let kernel = (0..2_000).map(|i| (0..2_000).map(move |j| laplace(i, j)));
    scan(&timed("log-determinant, 2,000", || LogDeterminant::new(kernel))?);
    Ok(())
}
