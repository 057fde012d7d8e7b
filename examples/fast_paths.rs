//! Measures what each fast path of a custom valuation is worth, for `docs/custom-valuations.md`.
//!
//! A team has a few seats, and a bundle of players is worth the skills of its best few.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use cpu_time::ProcessTime;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{
    Agent, Auto, Cursor, Demand, DemandOracle, LazyGreedy, Problem, Settings, Solver, Valuation,
    ValueOracle, from_fn, kit,
};

/// Each step adds a fast path to those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Step {
    Closure,
    Cursor,
    Ceiling,
    Demand,
}

const STEPS: [Step; 4] = [Step::Closure, Step::Cursor, Step::Ceiling, Step::Demand];

#[derive(Clone)]
struct Team {
    skills: Vec<f64>,
    seats: usize,
    step: Step,
}

impl ValueOracle for Team {
    fn item_count(&self) -> usize {
        self.skills.len()
    }

    fn value(&self, bundle: &[usize]) -> f64 {
        let mut skills: Vec<f64> = bundle.iter().map(|&player| self.skills[player]).collect();
        skills.sort_by(|a, b| b.total_cmp(a));
        skills.iter().take(self.seats).sum()
    }
}

impl Valuation for Team {
    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(Lineup { team: self, ranked: Vec::new() })
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        if self.step < Step::Ceiling {
            return None;
        }
        let mut players: Vec<_> = (0..point.len()).filter(|&player| point[player] > 0.0).collect();
        players.sort_by(|&a, &b| self.skills[b].total_cmp(&self.skills[a]));
        let mut free = self.seats as f64;
        let last = players.into_iter().find(|&player| {
            free -= point[player];
            free <= 0.0
        });
        let bar = last.map_or(0.0, |player| self.skills[player]);
        for (slope, skill) in slopes.iter_mut().zip(&self.skills) {
            *slope = (skill - bar).max(0.0);
        }
        Some(self.seats as f64 * bar)
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        (self.step >= Step::Demand).then_some(self)
    }
}

struct Lineup<'a> {
    team: &'a Team,
    /// The skills in the bundle, the highest first.
    ranked: Vec<f64>,
}

impl Lineup<'_> {
    fn rank(&self, player: usize) -> usize {
        self.ranked.partition_point(|&skill| skill > self.team.skills[player])
    }
}

impl Cursor for Lineup<'_> {
    fn gain(&mut self, player: usize) -> f64 {
        let benched = self.ranked.get(self.team.seats - 1).unwrap_or(&0.0);
        (self.team.skills[player] - benched).max(0.0)
    }

    fn insert(&mut self, player: usize) {
        self.ranked.insert(self.rank(player), self.team.skills[player]);
    }

    fn remove(&mut self, player: usize) {
        self.ranked.remove(self.rank(player));
    }
}

impl DemandOracle for Team {
    fn demand(&self, prices: &[f64]) -> swm_core::Result<Demand> {
        Demand::check_prices(prices, self.item_count())?;
        let surplus = |player: usize| self.skills[player] - prices[player];
        let mut bundle: Vec<_> =
            (0..prices.len()).filter(|&player| surplus(player) > 0.0).collect();
        bundle.sort_by(|&a, &b| surplus(b).total_cmp(&surplus(a)));
        bundle.truncate(self.seats);
        let utility = bundle.iter().map(|&player| surplus(player)).sum();
        Ok(Demand::exact(bundle, utility))
    }
}

/// Teams agree on a player's talent, and differ in how well the player suits them.
fn teams(step: Step, count: usize, players: usize, seats: usize) -> Vec<Arc<dyn Valuation>> {
    let mut rng = Pcg64::seed_from_u64(1);
    let talents: Vec<f64> = (0..players).map(|_| rng.random()).collect();
    let team = |_| -> Arc<dyn Valuation> {
        let skills = talents.iter().map(|talent| talent * rng.random_range(0.5..1.0)).collect();
        let team = Team { skills, seats, step };
        match step {
            Step::Closure => Arc::new(from_fn(players, move |bundle| team.value(bundle))),
            _ => Arc::new(team),
        }
    };
    (0..count).map(team).collect()
}

fn best_of_three<R>(run: impl Fn() -> swm_core::Result<R>) -> swm_core::Result<(Duration, R)> {
    let lap = || {
        let start = ProcessTime::now();
        run().map(|result| (start.elapsed(), result))
    };
    let ((first, _), (second, _), (third, result)) = (lap()?, lap()?, lap()?);
    Ok((first.min(second).min(third), result))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (count, players, seats) = (10, 600, 30);
    println!("step      lazy greedy        auto  its gap   one demand query  its gap");
    for step in STEPS {
        let teams = teams(step, count, players, seats);
        let problem = Problem::new(players, teams.iter().cloned().map(Agent::shared))?;
        let settings = Settings::new().with_gap(1e-3)?;
        let (greedy, _) = best_of_three(|| LazyGreedy::new().solve(&problem, &settings))?;
        let (auto, solution) = best_of_three(|| Auto::new().solve(&problem, &settings))?;
        let prices: Vec<_> = (0..players).map(|player| 0.4 * teams[1].value(&[player])).collect();
        let (query, demand) = best_of_three(|| kit::demand(&*teams[0], &prices))?;
        println!(
            "{:<9} {greedy:>11.1?} {auto:>11.1?} {:>7.2}% {query:>18.1?} {:>7.2}%",
            format!("{step:?}"),
            100.0 * solution.gap().ok_or("auto always has a bound")?,
            100.0 * (1.0 - demand.utility() / demand.ceiling()),
        );
    }
    Ok(())
}

#[test]
fn every_step_is_lawful_and_leads_to_one_optimum() {
    let optima = STEPS.map(|step| {
        let teams = teams(step, 2, 9, 3);
        kit::check_laws(&*teams[0], 0).unwrap();
        let problem = Problem::new(9, teams.into_iter().map(Agent::shared)).unwrap();
        *swm_core::Exact::new().solve(&problem, &Settings::new()).unwrap().welfare()
    });
    assert!(optima.iter().all(|optimum| (optimum - optima[0]).abs() < 1e-9), "{optima:?}");
}
