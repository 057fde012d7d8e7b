//! Where demand queries become hard: an exact query takes time in proportion to the total weight,
//! so each further bit in the weights doubles it. Equal weights and the approximation do not care.

use std::hint::black_box;
use std::time::{Duration, Instant};

use abmp::{Instance, Row};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

const ONES: usize = 200;

/// The row and prices of Lemma 4.5, whose best utility is 5/18 if the weights split evenly.
fn reduction(weights: Vec<f64>) -> abmp::Result<(Row, Vec<f64>)> {
    let total: f64 = weights.iter().sum();
    let prices = weights.iter().map(|weight| 5.0 * weight / (18.0 * total)).chain([0.0]).collect();
    let instance = Instance::new(ONES + 1, std::iter::once(0..ONES))?;
    Ok((instance.with_weights(weights.into_iter().chain([total]))?.row(0)?, prices))
}

/// The best of three runs, or the refusal.
fn time<R>(query: impl Fn() -> swm_core::Result<R>) -> String {
    let lap = |_| {
        let start = Instant::now();
        black_box(query()).map(|_| start.elapsed())
    };
    match (0..3).map(lap).try_fold(Duration::MAX, |best, lap| lap.map(|lap| best.min(lap))) {
        Ok(best) => format!("{best:.1?}"),
        Err(refusal) => refusal.to_string(),
    }
}

fn main() -> abmp::Result<()> {
    for numbers in [[3, 1, 7, 3], [10_u64.pow(12), 10_u64.pow(12) + 3, 1, 1]] {
        let answer = abmp::partition(&numbers.map(Into::into))?;
        println!("{numbers:?}: halves {:?}, utility {}", answer.halves(), answer.utility());
        assert_eq!(answer.halves().is_some(), numbers[0] == 3);
    }

    println!("\n{:>4} {:>14} {:>12}   exact", "bits", "equal weights", "approximate");
    let mut rng = Pcg64::seed_from_u64(1);
    for bits in [6, 8, 10, 12, 14, 40] {
        let (equal, equal_prices) = reduction(vec![(1_u64 << bits) as f64; ONES])?;
        let weights = (0..ONES).map(|_| rng.random_range(1..1_u64 << bits) as f64);
        let (row, prices) = reduction(weights.collect())?;
        println!(
            "{bits:>4} {:>14} {:>12}   {}",
            time(|| equal.exact_demand(&equal_prices)),
            time(|| row.approximate_demand(&prices, 1e-5)),
            time(|| row.exact_demand(&prices)),
        );
        assert!((row.approximate_demand(&prices, 1e-5)?.utility() - 5.0 / 18.0).abs() < 1e-5);
    }
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
