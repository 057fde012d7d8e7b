//! Greedy on sparse problems of up to 10⁴ agents, 10⁶ items and 10⁷ offers.

use std::error::Error;
use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Agent, Greedy, Problem, Settings, Solver};
use swm_valuations::BudgetAdditive;

mod memory;

const OFFERS_EACH: usize = 1_000;

fn main() -> Result<(), Box<dyn Error>> {
    let mut rng = Pcg64::seed_from_u64(0);
    for agents in [1_000, 10_000] {
        let (items, began) = (100 * agents, Instant::now());
        let bidder = |_| {
            let wanted = rand::seq::index::sample(&mut rng, items, OFFERS_EACH).into_iter();
            let bids = wanted.map(|item| (item, rng.random_range(0.1..1.0)));
            BudgetAdditive::sparse(items, bids, 80.0).map(Agent::new)
        };
        let problem = Problem::new(items, (0..agents).map(bidder).collect::<Result<Vec<_>, _>>()?)?;
        let built = began.elapsed();
        let solved = Greedy::new().solve(&problem, &Settings::new())?.elapsed();
        let (offers, memory) = (agents * OFFERS_EACH, memory::peak());
        println!(
            "{offers} offers: built in {built:.2?}, solved in {solved:.2?}, peak memory {memory}"
        );
    }
    Ok(())
}
