//! Each paper wants reviewers who between them know its topics.
//!
//! Papers are the agents and reviewers the items. A reviewer's load is a supply, a paper's panel
//! size is a capacity, and a conflict of interest is a forbidden pair.

use rand::seq::index;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Agent, Auto, Problem, Settings, Solver};
use swm_valuations::ProbabilisticCoverage;

const PAPERS: usize = 60;
const REVIEWERS: usize = 45;
const TOPICS: usize = 20;
const PANEL: usize = 3;
const LOAD: usize = 4;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = Pcg64::seed_from_u64(1);
    // The chance that a reviewer finds a flaw in a topic.
    let mut expertise = Vec::new();
    for reviewer in 0..REVIEWERS {
        for topic in index::sample(&mut rng, TOPICS, 4) {
            expertise.push((reviewer, topic, rng.random_range(0.4..0.95)));
        }
    }
    let mut papers = Vec::new();
    for _ in 0..PAPERS {
        let topics = index::sample(&mut rng, TOPICS, 4).into_vec();
        let relevant = expertise.iter().copied().filter(|(_, topic, _)| topics.contains(topic));
        let scrutiny = ProbabilisticCoverage::sparse(REVIEWERS, relevant)?;
        let conflicts = index::sample(&mut rng, REVIEWERS, 5);
        papers.push(Agent::new(scrutiny).with_capacity(PANEL).with_forbidden(conflicts));
    }
    let problem = Problem::with_supplies(vec![LOAD; REVIEWERS], papers)?;

    let solution = Auto::new().solve(&problem, &Settings::new().with_gap(0.02)?)?;
    let panels = solution.allocation().bundles();
    for (paper, (panel, topics)) in panels.iter().zip(solution.values()).enumerate().take(5) {
        println!("paper {paper}: reviewers {panel:?} cover {topics:.2} of its 4 topics");
    }
    let gap = solution.gap().ok_or("auto always has a bound")?;
    println!("{:.1} topics in all, within {:.1}% of the best", solution.welfare(), 100.0 * gap);

    for (paper, panel) in problem.agents().iter().zip(panels) {
        assert!(panel.len() <= PANEL && panel.iter().all(|who| !paper.forbidden().contains(who)));
    }
    assert!((0..REVIEWERS).all(|who| panels.iter().filter(|p| p.contains(&who)).count() <= LOAD));
    assert!(gap < 0.1);
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
