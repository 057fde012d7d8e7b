//! Places students in projects, from the tables that an office has.
//!
//! A supervisor takes a few students over all their projects. A project runs with a full team or not
//! at all. Two friends stay together, and two pairs apart. `docs/placement.md` tells it step by step.

use std::path::Path;

use swm_core::{Auto, Settings, Solver};
use swm_files::{Form, NamedProblem, Options, Solved};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("data");
    let table = |name: &str| data.join(format!("placement-{name}.csv"));
    let mut options = Options::new();
    options
        .set("layout", "choices")?
        .set_path("items", table("projects"))?
        .set("optional", "items")?
        .set("column", "pool=supervisor")?
        .set_path("pools", table("supervisors"))?
        .set_path("together", table("together"))?
        .set_path("apart", table("apart"))?;
    let named = NamedProblem::<f64>::read(table("choices"), &options)?;

    let solution = Auto::new().solve(named.problem(), &Settings::new());
    let solution = solution.map_err(|error| named.explain(&error))?;
    Solved::allocation(&named, &solution).write(Form::Summary, &mut std::io::stdout())?;

    // The k-th choice costs k, and trying all 3¹⁰ placements gives no less.
    assert_eq!(*solution.welfare(), -14.0);
    assert!(solution.is_optimal());
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
