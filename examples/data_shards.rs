//! Split a data set into equal shards, each of which represents the whole.
//!
//! A shard is worth the similarity of every point to the shard's nearest one.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Agent, Allocation, Auto, Problem, Settings, Solver};
use swm_valuations::FacilityLocation;

const POINTS: usize = 120;
const CLUSTERS: usize = 12;
const SHARDS: usize = 6;
const SIZE: usize = POINTS / SHARDS;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = Pcg64::seed_from_u64(1);
    let centres: [[f64; 4]; CLUSTERS] = rng.random();
    let points: [_; POINTS] = std::array::from_fn(|_| {
        centres[rng.random_range(0..CLUSTERS)].map(|x| x + rng.random_range(-0.1..0.1))
    });
    let similarity = |a: [f64; 4], b: [f64; 4]| {
        (-10.0 * a.iter().zip(b).map(|(x, y)| (x - y).powi(2)).sum::<f64>()).exp()
    };
    let summary = FacilityLocation::new(points.map(|a| points.map(|b| similarity(a, b))))?;
    let problem = Problem::new(POINTS, vec![Agent::new(summary).with_capacity(SIZE); SHARDS])?;

    // The points are in random order, so this is a random split.
    let slices = (0..SHARDS).map(|shard| Vec::from_iter(shard * SIZE..(shard + 1) * SIZE));
    let random = problem.welfare(&Allocation::new(slices))?;
    let solution = Auto::new().solve(&problem, &Settings::new().with_gap(0.01)?)?;
    let bound = solution.upper_bound().ok_or("auto always has a bound")?;
    for (name, welfare) in [("random", &random), ("auto", solution.welfare()), ("bound", bound)] {
        let mean = welfare / (POINTS * SHARDS) as f64;
        println!("{name:>6}: mean similarity to a shard's nearest point {mean:.4}");
    }
    assert!(1.05 * random < *solution.welfare() && *solution.welfare() >= 0.97 * bound);
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
