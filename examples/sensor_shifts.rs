//! Each sensor's battery lasts one shift. Split the sensors so that every shift watches as much of
//! the network as it can.
//!
//! Shifts are the agents, and they share one valuation.

use petgraph::graph::UnGraph;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Agent, Auto, Greedy, Problem, Settings, Solver};

const SENSORS: usize = 300;
const SHIFTS: usize = 6;
const RANGE: f64 = 0.085;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = Pcg64::seed_from_u64(1);
    let mut network = UnGraph::<[f64; 2], ()>::default();
    for _ in 0..SENSORS {
        let sensor = network.add_node(rng.random());
        for other in network.node_indices().take(sensor.index()) {
            let ([x, y], [u, v]) = (network[sensor], network[other]);
            if (x - u).hypot(y - v) < RANGE {
                network.add_edge(sensor, other, ());
            }
        }
    }
    let shift: Agent = Agent::new(swm_valuations::reach(&network, 1)?);
    let problem = Problem::new(SENSORS, vec![shift; SHIFTS])?;

    let greedy = Greedy::new().solve(&problem, &Settings::new())?;
    let best = Auto::new().solve(&problem, &Settings::new().with_gap(0.005)?)?;
    for (sensors, watched) in best.allocation().bundles().iter().zip(best.values()) {
        println!("a shift of {} sensors watches {watched} of {SENSORS} sites", sensors.len());
    }
    let bound = best.upper_bound().ok_or("auto always has a bound")?;
    println!("greedy {}, auto {}, proven bound {bound}", greedy.welfare(), best.welfare());
    assert!(greedy.welfare() < best.welfare() && *best.welfare() >= 0.97 * bound);
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
