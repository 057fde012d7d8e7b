//! The configuration LP, by column generation, rounded by fair contention resolution.

use std::collections::VecDeque;

use crate::dual::columns::{LpStatus, Master};
use crate::dual::{Descent, Lagrangian, Relaxation, Subproblem};
use crate::oracles::demand::{Bid, Depth};
use crate::primal::search::fill;
use crate::primal::start::required;
use crate::runtime::Budget;
use crate::solvers::admit;
use crate::state::Draft;
use crate::{Number, Result, Rule, Run, Solver, Termination};

/// The work for first prices from linear ceilings, and then from subgradient steps.
const FIRST_GUESS: Budget = Budget::new(2e8, 0.1);
const WARM_UP: Budget = Budget::new(2e9, 0.3);
/// Stalled subgradient steps before their length halves.
const PATIENCE: u32 = 10;
/// A small problem gets first prices in about this many steps.
const FIRST_GUESS_STEPS: f64 = 1e3;
/// The work for column generation when there is no deadline.
const GENERATION_WORK: f64 = 1e10;
/// How many of the last subgradient steps give their bundles to the LP.
const SEED_ROUNDS: usize = 16;
/// Roundings of each LP solution. One alone can be unlucky, and even empty.
const DRAWS: usize = 32;
/// The LP counts as solved when it is this close to the bound.
const PRECISION: f64 = 1e-7;
/// The widest and the narrowest gap to which the LP over the bundles so far is solved.
const ROUGH: f64 = 1e-3;
const FINE: f64 = PRECISION / 10.0;

/// Solves the configuration LP with demand queries, draws a bundle for each agent, and settles each
/// item by fair contention resolution (Feige and Vondrák, 2006). It keeps the best of many draws.
///
/// The bound is the supplies at the prices plus the agents' demand ceilings. So it holds when the
/// run stops early and when oracles are approximate. [`Solution::prices`](crate::Solution::prices)
/// gives those prices.
///
/// **Ratio:** in expectation 1 − (1 − 1/n)ⁿ of the LP over the bundles found, for n agents and
/// under all constraints. That LP is at least the optimum once generation converges with exact
/// demand queries. Without a deadline, generation stops after about ten seconds' work. If the
/// LP solver fails to converge, the run ends as [`Termination::Stalled`], with a feasible allocation
/// and a true bound.
///
/// It honours lists of allowed items, but no minimums, required items, costs, limits or fair
/// objectives.
///
/// ```
/// use swm_core::{Agent, ConfigLp, Problem, Settings, Solver, from_fn};
///
/// let bidder = |bid: f64| Agent::new(from_fn(1, move |bundle| bid * bundle.len() as f64));
/// let problem = Problem::new(1, [bidder(3.0), bidder(5.0)])?;
/// let solution = ConfigLp::new().solve(&problem, &Settings::new())?;
/// assert_eq!(*solution.welfare(), 5.0);
/// assert!(solution.prices().is_some_and(|prices| (2.99..5.01).contains(&prices[0])));
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConfigLp;

impl ConfigLp {
    /// The solver, which has no settings of its own.
    pub fn new() -> Self {
        Self
    }
}

impl<T: Number> Solver<T> for ConfigLp {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        let _phase = run.monitor().phase("column-generation");
        admit(self, run.problem())?;
        required(run)?;
        // Greedy's allocation is the LP's first solution, so there is always something to round.
        let (market, mut greedy) = (run.market(), Draft::empty(run.market()));
        fill(&mut greedy, 0..market.offers.item_count(), &mut market.meter(Budget::UNLIMITED));
        let Some(twins) = market.item_twins() else { return run.offer(greedy.allocation()) };
        let mut master = Master::new(market, twins);
        for agent in market.offers.agents() {
            master.add(&greedy.bundle(agent).collect::<Vec<_>>(), 1.0);
        }
        let is_solved = match warm_up(run, &mut master)? {
            Some((lagrangian, bound)) => generate(run, &mut master, lagrangian, bound)?,
            None => false,
        };
        if is_solved { Ok(()) } else { run.offer(greedy.allocation()) }
    }

    fn honours(&self, rule: Rule) -> bool {
        rule == Rule::Allowed
    }
}

/// Column generation alone tails off, so cheap steps get near the end first. Returns the best
/// prices and their bound.
fn warm_up<'a, T: Number>(
    run: &mut Run<'a, T>,
    master: &mut Master,
) -> Result<Option<(Lagrangian<'a>, f64)>> {
    let market = run.market();
    let start = Relaxation::new(market).zip(Lagrangian::new(market, Depth::THOROUGH));
    let Some((mut relaxation, mut lagrangian)) = start else { return Ok(None) };
    let step = 1e3 + market.total_scan_work() + 10.0 * market.offers.len() as f64;
    let work = FIRST_GUESS.work.min(FIRST_GUESS_STEPS * step);
    relaxation.tighten(run, Budget { work, ..FIRST_GUESS })?;
    if let Some(prices) = run.prices() {
        lagrangian.prices.copy_from_slice(prices);
    }

    let descent = Descent { target: master.value(), patience: PATIENCE };
    let (mut whole, mut recent) = (Subproblem::whole(market), VecDeque::new());
    let bound = lagrangian.descend(&mut whole, descent, &mut market.meter(WARM_UP), |bids| {
        recent.push_front(bids.to_vec());
        recent.truncate(SEED_ROUNDS);
    });
    run.prove_by_prices(bound, &lagrangian.prices)?;
    for bids in &recent {
        add_columns(run, master, bids);
    }
    Ok(Some((lagrangian, bound)))
}

/// Solves and rounds the LP, and adds the bundles that its prices call for, until it is solved or
/// the work is spent. Returns whether any LP was solved.
fn generate<'a, T: Number>(
    run: &mut Run<'a, T>,
    master: &mut Master,
    mut lagrangian: Lagrangian<'a>,
    mut lowest: f64,
) -> Result<bool> {
    let market = run.market();
    let work = if market.monitor.time_left().is_some() { f64::INFINITY } else { GENERATION_WORK };
    let (mut meter, mut whole) = (market.meter(Budget::new(work, 1.0)), Subproblem::whole(market));
    let (mut best_prices, mut last_value) = (lagrangian.prices.clone(), None);
    let mut gap = ROUGH;
    while !market.is_halted() {
        // A rough solution will do for as long as the bound is far off.
        gap = gap.min(0.05 * (1.0 - master.value() / lowest)).max(FINE);
        let status = master.solve(gap, &mut meter);
        for _ in 0..DRAWS {
            run.offer(master.lottery.round(market))?;
            if run.should_stop() {
                break;
            }
        }
        match status {
            LpStatus::Solved => {}
            LpStatus::Halted => break,
            LpStatus::Failed => {
                market.monitor.interrupt(Termination::Stalled);
                break;
            }
        }
        // Dropping columns while the value stands still could go round in circles.
        if last_value
            .replace(master.value())
            .is_some_and(|last| master.value() > last * (1.0 + PRECISION))
        {
            master.shrink();
        }

        // Prices between the best and the LP's own steady the search; the LP's own end it.
        let mut is_growing = false;
        for pull in [0.1, 0.4, 1.0] {
            let blend = best_prices.iter().zip(master.item_prices());
            lagrangian.prices = blend.map(|(best, dual)| best + pull * (dual - best)).collect();
            let Some(bound) = lagrangian.evaluate(&mut whole) else { break };
            meter.spend(lagrangian.work());
            run.prove_by_prices(bound, &lagrangian.prices)?;
            if bound < lowest {
                (lowest, best_prices) = (bound, lagrangian.prices.clone());
            }
            is_growing |= add_columns(run, master, &lagrangian.bids);
        }
        let is_stuck = !is_growing && gap == FINE;
        if is_stuck || master.value() >= lowest * (1.0 - PRECISION) || run.should_stop() {
            break;
        } else if !is_growing {
            gap /= 8.0;
        }
    }
    Ok(last_value.is_some())
}

/// Whether any of the bundles was new.
fn add_columns<T: Number>(run: &Run<T>, master: &mut Master, bids: &[Bid]) -> bool {
    let in_time = bids.iter().take_while(|_| !run.market().is_halted());
    in_time.filter(|bid| master.add(&bid.offers, 0.0)).count() > 0
}
