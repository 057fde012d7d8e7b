//! The inner loops: each family's cursor, gradient and ceiling, and the linear step.

use std::hint::black_box;

use criterion::Criterion;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Agent, ContinuousGreedy, Problem, Settings, Valuation};
use swm_valuations::{Additive, BudgetAdditive, Coverage, FacilityLocation, Result};

const ITEMS: usize = 1_000;
const HELD: usize = 50;

fn family(criterion: &mut Criterion, name: &str, valuation: &dyn Valuation) {
    let (mut group, mut cursor) = (criterion.benchmark_group(name), valuation.cursor());
    (0..HELD).for_each(|slot| cursor.insert(slot));
    let mut free = (HELD..ITEMS).cycle();
    let mut next = move || free.next().unwrap_or(HELD);
    group.bench_function("gain", |bencher| bencher.iter(|| cursor.gain(next())));
    group.bench_function("swap gain", |bencher| bencher.iter(|| cursor.gain_without(next(), 0)));
    group.bench_function("insert and remove", |bencher| {
        bencher.iter(|| {
            let slot = next();
            cursor.insert(slot);
            cursor.remove(slot);
        });
    });
    let (point, mut slopes) = (vec![HELD as f64 / ITEMS as f64; ITEMS], vec![0.0; ITEMS]);
    group.bench_function("ceiling", |bencher| {
        bencher.iter(|| valuation.ceiling(black_box(&point), &mut slopes))
    });
    if valuation.multilinear(&point, &mut slopes).is_some() {
        group.bench_function("gradient", |bencher| {
            bencher.iter(|| valuation.multilinear(black_box(&point), &mut slopes));
        });
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut criterion, mut rng) =
        (Criterion::default().configure_from_args(), Pcg64::seed_from_u64(0));
    let covers: Vec<_> =
        (0..ITEMS).map(|_| [(); 20].map(|()| rng.random_range(0..ITEMS))).collect();
    let mut row = || (0..ITEMS).map(|_| rng.random_range(0.1..1.0)).collect::<Vec<f64>>();
    family(&mut criterion, "budget-additive", &BudgetAdditive::new(row(), 30.0)?);
    family(&mut criterion, "coverage", &Coverage::new(covers)?);
    family(
        &mut criterion,
        "dense facility location",
        &FacilityLocation::new((0..ITEMS).map(|_| row()))?,
    );

    // With additive values, one step of the climb is one transportation problem.
    let agent = |_| Ok(Agent::new(Additive::new(row())?).with_capacity(8));
    let problem = Problem::new(ITEMS, (0..100).map(agent).collect::<Result<Vec<_>>>()?)?;
    let step = ContinuousGreedy::new().with_steps(1)?;
    criterion.bench_function("transportation, 100 by 1000", |bencher| {
        bencher.iter(|| step.climb(&problem, &Settings::new()));
    });
    criterion.final_summary();
    Ok(())
}
