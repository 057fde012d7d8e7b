//! The fair objectives: what docs/fairness.md promises.

mod enumerated;
mod planted;
mod promises;

use swm_core::*;

const FAIR: [Objective; 3] = [Objective::Nash, Objective::MaxMin, Objective::Leximin];

fn solvers<T: Number>() -> [Box<dyn Solver<T>>; 3] {
    [Box::new(Auto::new()), Box::new(Exact::new()), Box::new(LocalSearch::new())]
}

/// The values over the entitlements, from the least up.
fn shares<T: Number>(problem: &Problem<T>, values: &[T]) -> Vec<T> {
    let pairs = values.iter().zip(problem.agents());
    let mut shares: Vec<_> = pairs.map(|(value, own)| value.clone() / own.entitlement()).collect();
    shares.sort_by(|a, b| a.partial_cmp(b).unwrap());
    shares
}

/// Panics if one more pair would keep the rules and raise its agent's value.
fn assert_nothing_is_wasted<T: Number>(problem: &Problem<T>, solution: &Solution<T>) {
    for (agent, value) in solution.values().iter().enumerate() {
        for item in 0..problem.item_count() {
            let mut bundles = solution.allocation().bundles().to_vec();
            bundles[agent].push(item);
            let margin = T::from_finite(if T::EXACT { 0.0 } else { 1e-12 }) * value.abs();
            let values = problem.values(&Allocation::new(bundles));
            assert!(
                !values.is_ok_and(|values| values[agent] > margin + value),
                "agent {agent} could have item {item} in {solution:?}"
            );
        }
    }
}
