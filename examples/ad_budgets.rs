//! Advertisers with budgets bid on keywords. Who gets each search?
//!
//! Compares deciding as searches arrive with planning the day, and reads off the prices.

use rand::seq::index;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Agent, Auto, Greedy, Problem, Settings, Solver};
use swm_valuations::BudgetAdditive;

const ADVERTISERS: usize = 30;
const KEYWORDS: usize = 40;
const SEARCHES: usize = 600;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = Pcg64::seed_from_u64(1);
    let keyword_of: Vec<_> = (0..SEARCHES).map(|_| rng.random_range(0..KEYWORDS)).collect();
    let mut advertisers = Vec::new();
    for _ in 0..ADVERTISERS {
        let mut offers = Vec::new();
        for keyword in index::sample(&mut rng, KEYWORDS, 5) {
            let cents = f64::from(rng.random_range(10..100));
            let searches = (0..SEARCHES).filter(|&search| keyword_of[search] == keyword);
            offers.extend(searches.map(|search| (search, cents)));
        }
        let budget = f64::from(rng.random_range(500..2500));
        advertisers.push(Agent::new(BudgetAdditive::sparse(SEARCHES, offers, budget)?));
    }
    let problem = Problem::new(SEARCHES, advertisers)?;

    let in_order = Greedy::new().solve(&problem, &Settings::new())?;
    let planned = Auto::new().solve(&problem, &Settings::new().with_gap(0.005)?)?;
    let bound = planned.upper_bound().ok_or("auto always has a bound")?;
    println!("highest bidder, in order of arrival: {} cents", in_order.welfare());
    println!("planned:                             {} cents", planned.welfare());
    println!("no plan earns more than:             {bound} cents");
    for (keyword, price) in keyword_of.iter().zip(planned.prices().unwrap_or_default()).take(3) {
        println!("a search for keyword {keyword} is worth about {price:.0} cents at the margin");
    }
    assert!(in_order.welfare() < planned.welfare() && *planned.welfare() >= 0.98 * bound);
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
