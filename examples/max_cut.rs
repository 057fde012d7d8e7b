//! A maximum cut, which is submodular but not monotone, from coverage and costs.
//!
//! The edges that leave a set of nodes are twice those that it touches, less its nodes' degrees. So
//! one agent covers edges at weight 2, and pays each node's degree.

use swm_core::{Agent, Auto, Problem, Settings, Solver};
use swm_valuations::Coverage;

const NODES: usize = 10;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The Petersen graph: a pentagon, a pentagram, and spokes between them.
    let edges: Vec<[usize; 2]> =
        (0..5).flat_map(|k| [[k, (k + 1) % 5], [5 + k, 5 + (k + 2) % 5], [k, 5 + k]]).collect();
    let ends = edges.iter().enumerate().flat_map(|(edge, ends)| ends.map(|node| (node, edge)));
    let touched = Coverage::sparse(NODES, ends)?.with_weights(vec![2.0; edges.len()])?;
    let degree = |node| edges.iter().filter(|ends| ends.contains(&node)).count() as f64;
    let side = Agent::new(touched).with_costs((0..NODES).map(|node| (node, degree(node))));

    let solution = Auto::new().solve(&Problem::new(NODES, [side])?, &Settings::new())?;
    let side = &solution.allocation().bundles()[0];
    println!("the nodes {side:?} cut {} of {} edges", solution.welfare(), edges.len());

    let cut = edges.iter().filter(|[a, b]| side.contains(a) != side.contains(b)).count();
    assert!(cut == 12 && *solution.welfare() == 12.0 && solution.is_optimal());
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
