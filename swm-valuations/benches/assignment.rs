//! `Auto` on the largest plain assignments: 10⁵ × 10⁵ sparse, and 10⁴ × 10⁴ dense.

use std::collections::BTreeMap;
use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Agent, Auto, Problem, Settings, Solver};
use swm_valuations::Additive;

mod memory;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const TOPICS: usize = 25;

/// Each agent values ten items, mostly popular ones, and yet every item must go to one agent.
fn sparse(size: usize, rng: &mut Pcg64) -> Outcome<Problem> {
    let mut agents = Vec::new();
    for _ in 0..size {
        let mut values = BTreeMap::new();
        while values.len() < 10 {
            let item = (rng.random::<f64>().powi(4) * size as f64) as usize;
            values.insert(item, rng.random_range(0.01..1.0));
        }
        agents.push(one_item(Additive::sparse(size, values)?));
    }
    Ok(Problem::builder(size).with_agents(agents).with_minimums(vec![1; size]).build()?)
}

/// A value is the overlap of two mixtures of topics, and some items suit every agent better.
fn dense(size: usize, rng: &mut Pcg64) -> Outcome<Problem> {
    let mut mixture = || -> [f64; TOPICS] { std::array::from_fn(|_| rng.random::<f64>().powi(10)) };
    let items: Vec<_> = (0..size).map(|_| mixture()).collect();
    let mut agents = Vec::new();
    for _ in 0..size {
        let own = mixture();
        let overlap = |item: &[f64; TOPICS]| item.iter().zip(&own).map(|(a, b)| a * b).sum();
        agents.push(one_item(Additive::new(items.iter().map(overlap).collect::<Vec<f64>>())?));
    }
    Ok(Problem::new(size, agents)?)
}

fn one_item(values: Additive) -> Agent {
    Agent::new(values).with_minimum(1).with_capacity(1)
}

fn run(name: &str, build: impl FnOnce(&mut Pcg64) -> Outcome<Problem>) -> Outcome<()> {
    let began = Instant::now();
    let problem = build(&mut Pcg64::seed_from_u64(0))?;
    let built = began.elapsed();
    let solution = Auto::new().solve(&problem, &Settings::new())?;
    println!(
        "{name}: built in {built:.2?}, solved in {:.2?} to a gap of {:.0e}, peak memory {}",
        solution.elapsed(),
        solution.gap().unwrap_or(f64::NAN),
        memory::peak(),
    );
    Ok(())
}

/// The smaller goes first, since the peak of memory is the process's.
fn main() -> Outcome<()> {
    run("sparse", |rng| sparse(100_000, rng))?;
    run("dense", |rng| dense(10_000, rng))
}
