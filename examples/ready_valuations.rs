//! The first way in: build a problem from ready valuations, and solve it.

use swm_core::{Agent, Auto, Problem, Settings, Solver};
use swm_valuations::{BudgetAdditive, Coverage};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let north = Agent::new(Coverage::new([vec![0], vec![0, 1], vec![2, 3]])?).with_capacity(1);
    let south = Agent::new(BudgetAdditive::new([3.0, 5.0, 1.0], 6.0)?);
    let problem = Problem::new(3, [north, south])?;

    let solution = Auto::new().solve(&problem, &Settings::new())?;
    println!("{:?} is worth {}", solution.allocation().bundles(), solution.welfare());
    assert!(*solution.welfare() == 8.0 && solution.is_optimal());
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
