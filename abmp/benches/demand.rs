//! Times demand queries, and prints a line of CSV for each: `cargo bench -p abmp --bench demand`.
//!
//! At *tied* prices every column lies on one tangent, so none is settled before the tables. That is
//! the worst case, and the one that PARTITION gives. *Near* prices are within 1% of those.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use abmp::{Instance, Row, partition};
use cpu_time::ThreadTime;
use num_bigint::BigUint;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::Valuation;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Whole weights that sum to `total`, from half to one and a half times their mean.
fn weights(columns: usize, total: u64) -> Vec<u64> {
    let mut rng = Pcg64::seed_from_u64(total);
    let mean = total / columns as u64;
    let mut weights = vec![mean; columns];
    weights[..(total % columns as u64) as usize].iter_mut().for_each(|weight| *weight += 1);
    for pair in weights.chunks_exact_mut(2) {
        let shift = rng.random_range(0..=mean / 2);
        (pair[0], pair[1]) = (pair[0] + shift, pair[1] - shift);
    }
    weights
}

/// A row with ones in its first third, at prices within `noise` of a tangent.
fn query(weights: &[u64], noise: f64) -> Outcome<(Row, Vec<f64>)> {
    let mut rng = Pcg64::seed_from_u64(0);
    let (ones, total) = (weights.len() / 3, weights.iter().sum::<u64>() as f64);
    let price = |(column, &weight): (usize, &u64)| {
        let slope = if column < ones { 0.64 } else { 0.16 };
        slope * weight as f64 / total * (1.0 + noise * rng.random_range(-1.0..1.0))
    };
    let prices = weights.iter().enumerate().map(price).collect();
    let instance = Instance::new(weights.len(), [Vec::from_iter(0..ones)])?;
    Ok((instance.with_weights(weights.iter().map(|&w| w as f64))?.row(0)?, prices))
}

/// Prints the least processor time of at least three runs.
fn time<R, E: Error + 'static>(
    name: &str,
    weights: &[u64],
    run: impl Fn() -> Result<R, E>,
) -> Outcome {
    let (start, mut best, mut runs) = (Instant::now(), Duration::MAX, 0);
    while runs < 3 || start.elapsed() < Duration::from_millis(200) {
        let lap = ThreadTime::now();
        black_box(run()?);
        (best, runs) = (best.min(lap.elapsed()), runs + 1);
    }
    println!("{name},{},{},{:.7}", weights.len(), weights.iter().sum::<u64>(), best.as_secs_f64());
    Ok(())
}

/// An argument sets the largest total weight.
fn main() -> Outcome {
    let largest = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(10_000_000);
    println!("query,columns,total weight,seconds");
    for total in (4..=7).map(|power| 10_u64.pow(power)).filter(|&total| total <= largest) {
        let uneven = weights(1000, total);
        let numbers: Vec<_> = uneven.iter().map(|&weight| BigUint::from(weight)).collect();
        time("partition", &uneven, || partition(&numbers))?;
        let (row, prices) = query(&uneven, 0.0)?;
        time("exact tied", &uneven, || row.exact_demand(&prices))?;
        time("approximate tied", &uneven, || row.approximate_demand(&prices, 1e-6))?;
        let (row, prices) = query(&uneven, 0.01)?;
        time("exact near", &uneven, || row.exact_demand(&prices))?;
        let even = vec![total / 1000; 1000];
        let (row, prices) = query(&even, 0.0)?;
        time("uniform tied", &even, || row.exact_demand(&prices))?;
    }
    for (columns, total) in
        [(600, 600), (60, 2500), (60, 1 << 40), (1000, 1 << 40), (100_000, 1 << 40)]
    {
        let weights = weights(columns, total);
        for (name, noise) in [("oracle tied", 0.0), ("oracle near", 0.01), ("oracle far", 1.0)] {
            let (row, prices) = query(&weights, noise)?;
            let oracle = row.demand_oracle().ok_or("a row has an oracle")?;
            time(name, &weights, || oracle.demand(&prices))?;
        }
    }
    Ok(())
}
