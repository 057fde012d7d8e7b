//! The configuration LP, by column generation, rounded by fair contention resolution.

use rand::Rng;

use super::greedy::fill;
use super::master::{Column, Master};
use crate::bounds::{Bid, Depth, Pricing, Relaxation, Subproblem};
use crate::engine::{Assignment, Budget, Market, stream};
use crate::rounding::contention;
use crate::{Allocation, Number, Result, Run, Solver};

/// The work for first prices from linear ceilings, and then from subgradient steps.
const FIRST_GUESS: Budget = Budget::new(2e8, 0.1);
const WARM_UP: Budget = Budget::new(2e9, 0.3);
/// The work for column generation when there is no deadline.
const GENERATION_WORK: f64 = 2e10;
/// About the work of an LP solve for each non-zero of its matrix.
const NONZERO_WORK: f64 = 1e4;
/// The LP counts as solved when it is this close to the bound.
const PRECISION: f64 = 1e-7;

/// Solves the configuration LP with demand queries, draws a bundle for each agent, and settles each
/// item by fair contention resolution (Feige and Vondrák, 2006).
///
/// The bound is the supplies at the prices plus the agents' demand ceilings. So it holds when the
/// run stops early and when oracles are approximate. [`Solution::prices`](crate::Solution::prices)
/// gives those prices.
///
/// **Ratio:** in expectation 1 − (1 − 1/n)ⁿ of the LP over the bundles found, for n agents and
/// under all constraints. That LP is at least the optimum once generation converges with exact
/// demand queries. Without a deadline, generation stops after about 20 seconds' work.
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
        let market = run.market();
        let mut master = greedy_master(market);
        generate(run, &mut master)?;
        run.offer(round(market, &master))
    }
}

/// An LP whose solution is greedy's allocation, so that there is always something to round.
fn greedy_master(market: &Market) -> Master {
    let (mut greedy, mut master) = (Assignment::empty(market), Master::default());
    fill(&mut greedy, 0..market.offers.item_count(), &mut market.meter(Budget::UNLIMITED));
    for (agent, items) in greedy.allocation().bundles().iter().enumerate() {
        let value = market.valuations.value(agent, items);
        master.add(Column { agent, items: items.clone(), value, weight: 1.0 });
    }
    master
}

fn generate<T: Number>(run: &mut Run<T>, master: &mut Master) -> Result<()> {
    let market = run.market();
    let Some(mut relaxation) = Relaxation::new(market) else { return Ok(()) };
    relaxation.tighten(run, FIRST_GUESS)?;
    let Some(mut pricing) = Pricing::new(market, Depth::THOROUGH) else { return Ok(()) };
    pricing.prices.copy_from_slice(run.prices().unwrap_or(relaxation.prices()));
    drop(relaxation);

    // Column generation alone tails off, so cheap subgradient steps get near the end first.
    let (mut whole, mut recent) = (Subproblem::whole(market), Vec::new());
    let mut meter = market.meter(WARM_UP);
    let mut lowest = pricing.descend(&mut whole, (master.value(), 10), &mut meter, |bids| {
        recent.drain(..recent.len().saturating_sub(15));
        recent.push(bids.to_vec());
    });
    let mut best_prices = pricing.prices.clone();
    run.prove_by_prices(lowest, &best_prices)?;
    for bids in &recent {
        add_columns(market, master, bids);
    }

    let work = if market.monitor.time_left().is_some() { f64::INFINITY } else { GENERATION_WORK };
    let mut meter = market.meter(Budget::new(work, 1.0));
    while let Some(duals) = master.solve(market) {
        run.offer(round(market, master))?;
        let solve_work = NONZERO_WORK * master.nonzeros() as f64;
        if run.should_stop() || meter.spend(solve_work).is_none() {
            break;
        }
        let is_close = master.value() >= lowest * (1.0 - PRECISION);
        master.shrink(4 * (market.offers.agent_count() + market.offers.item_count()));

        // Prices between the best and the LP's own steady the search; the LP's own end it.
        let mut is_growing = false;
        for pull in [0.1, 0.4, 1.0] {
            let blend = best_prices.iter().zip(&duals);
            pricing.prices = blend.map(|(best, dual)| best + pull * (dual - best)).collect();
            let Some(bound) = pricing.evaluate(&mut whole) else { return Ok(()) };
            meter.spend(pricing.work());
            run.prove_by_prices(bound, &pricing.prices)?;
            if bound < lowest {
                (lowest, best_prices) = (bound, pricing.prices.clone());
            }
            is_growing |= add_columns(market, master, &pricing.bids);
        }
        if is_close || !is_growing {
            break;
        }
    }
    Ok(())
}

/// Whether any of the bundles was new.
fn add_columns(market: &Market, master: &mut Master, bids: &[Bid]) -> bool {
    let mut any_new = false;
    for (agent, bid) in bids.iter().enumerate().take_while(|_| !market.is_halted()) {
        let mut items: Vec<_> = bid.offers.iter().map(|&offer| market.offers.item(offer)).collect();
        items.sort_unstable();
        let value = market.valuations.value(agent, &items);
        market.ledger.count(|queries| queries.value += 1);
        any_new |= master.add(Column { agent, items, value, weight: 0.0 });
    }
    any_new
}

/// Each agent draws one of its bundles, and then each item settles among those who drew it.
fn round(market: &Market, master: &Master) -> Allocation {
    let (offers, mut rng) = (market.offers, stream(market.next_seed(), 0));
    let mut by_agent = vec![Vec::new(); offers.agent_count()];
    for column in master.columns.iter().filter(|column| column.weight > 0.0) {
        by_agent[column.agent].push(column);
    }
    let mut contests = vec![Contest::default(); offers.item_count()];
    for (agent, columns) in by_agent.iter().enumerate() {
        let mut draw: f64 = rng.random();
        for column in columns {
            let is_drawn = (0.0..column.weight).contains(&draw);
            draw -= column.weight;
            column
                .items
                .iter()
                .for_each(|&item| contests[item].enter(agent, column.weight, is_drawn));
        }
    }
    let mut bundles = vec![Vec::new(); offers.agent_count()];
    for (item, Contest { agents, shares, requesters }) in contests.iter().enumerate() {
        let winners = contention::resolve(shares, requesters, offers.supply(item), &mut rng);
        winners.into_iter().for_each(|winner| bundles[agents[winner]].push(item));
    }
    Allocation::new(bundles)
}

/// The agents that might ask for one item, how likely each is to, and the positions of those who do.
#[derive(Clone, Default)]
struct Contest {
    agents: Vec<usize>,
    shares: Vec<f64>,
    requesters: Vec<usize>,
}

impl Contest {
    fn enter(&mut self, agent: usize, weight: f64, is_drawn: bool) {
        if self.agents.last() != Some(&agent) {
            self.agents.push(agent);
            self.shares.push(0.0);
        }
        let position = self.agents.len() - 1;
        self.shares[position] += weight;
        self.requesters.extend(is_drawn.then_some(position));
    }
}
