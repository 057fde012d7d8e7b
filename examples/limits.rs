//! Two problems that need limits: a course timetable, and jobs on machines.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Agent, Auto, Limit, Problem, Result, Settings, Solver};
use swm_valuations::Additive;

const STUDENTS: usize = 40;
const COURSES: usize = 12;
const PERIODS: usize = 4;
const MACHINES: usize = 4;
const JOBS: usize = 40;

/// Each student takes three courses, no two in one period. Half must take one of the first three.
fn timetable(rng: &mut impl Rng) -> Result<Problem> {
    let mut builder = Problem::builder(COURSES).with_supplies([11; COURSES]);
    for period in 0..PERIODS {
        let clash = Limit::of_items((period..COURSES).step_by(PERIODS)).with_most(1.0);
        builder = builder.with_limit(clash.with_name(format!("period {period}")));
    }
    for _ in 0..STUDENTS / 2 {
        let points = Additive::new((0..COURSES).map(|_| f64::from(rng.random_range(0..100))))?;
        let student = Agent::new(points).with_minimum(3).with_capacity(3);
        let major = student.clone().with_limit(Limit::of_items(0..3).with_least(1.0));
        builder = builder.with_agents([student, major]);
    }
    builder.build()
}

/// Every job goes to a machine that has the hours for it, at the least cost.
fn workshop(rng: &mut impl Rng) -> Result<Problem> {
    let mut per_job = |most| {
        (0..JOBS).map(|job| (job, f64::from(rng.random_range(1..=most)))).collect::<Vec<_>>()
    };
    let machine = |_| {
        let hours = Limit::of_sizes(per_job(9)).with_most(40.0);
        Agent::indifferent(JOBS).with_costs(per_job(50)).with_limit(hours)
    };
    Problem::builder(JOBS).with_agents((0..MACHINES).map(machine)).with_minimums([1; JOBS]).build()
}

fn main() -> Result<()> {
    let mut rng = Pcg64::seed_from_u64(1);
    let solution = Auto::new().solve(&timetable(&mut rng)?, &Settings::new())?;
    println!("timetable: {} points, of at most {:?}", solution.welfare(), solution.upper_bound());
    for courses in solution.allocation().bundles() {
        assert!(
            (0..PERIODS).all(|own| courses.iter().filter(|&c| c % PERIODS == own).count() <= 1)
        );
    }

    let problem = workshop(&mut rng)?;
    let solution = Auto::new().solve(&problem, &Settings::new())?;
    println!("jobs: cost {}, {}", -solution.welfare(), solution.termination());
    for (machine, jobs) in problem.agents().iter().zip(solution.allocation().bundles()) {
        let hours = machine.limits()[0].total(jobs);
        println!("  {hours} of 40 hours for {jobs:?}");
        assert!(hours <= 40.0);
    }
    assert!(solution.unassigned().is_empty() && solution.is_optimal());
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
