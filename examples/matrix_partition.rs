//! The third way in: a matrix and weights in; a scheme, its value and a bound out.

use abmp::Instance;
use swm_core::{Exact, Settings};

fn main() -> Result<(), abmp::Error> {
    let matrix = [[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0], [1, 1, 0, 0]];
    let instance = Instance::from_dense(matrix)?.with_weights([1.0, 1.0, 2.0, 2.0])?;

    let outcome = abmp::solve_with(&instance, &Exact::new(), &Settings::new())?;
    for row in 0..instance.row_count() {
        println!("row {row} bundles {:?}", Vec::from_iter(outcome.scheme().bundles(row)));
    }
    println!(
        "value {:.6}, and no scheme has more than {:.6}",
        outcome.value(),
        outcome.upper_bound()
    );
    assert!((outcome.value() - 2.0 / 3.0).abs() < 1e-12 && outcome.is_optimal());
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
