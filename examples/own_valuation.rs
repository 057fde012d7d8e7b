//! The second way in: a closure is a valuation, and gets every solver and a proven bound.

use swm_core::{Agent, Auto, Problem, Settings, Solver, from_fn, kit::check_laws};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let speeds = [9.0, 7.0, 12.0, 4.0];
    let team =
        from_fn(4, move |bundle| bundle.iter().map(|&item| speeds[item]).sum::<f64>().sqrt());
    check_laws(&team, 0)?;
    let problem = Problem::new(4, vec![Agent::new(team); 2])?;

    let solution = Auto::new().solve(&problem, &Settings::new())?;
    println!("{:?} is worth {}", solution.allocation().bundles(), solution.welfare());
    println!("no allocation is worth more than {:?}", solution.upper_bound());
    assert!(*solution.welfare() == 8.0 && solution.upper_bound() >= Some(&8.0));
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
