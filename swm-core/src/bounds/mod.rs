//! Proven bounds on the optimum.
//!
//! Each is the Lagrangian of the supplies: for any prices `p ≥ 0`, the optimum is at most
//! `Σ supply·p` plus, for each agent, a ceiling on its utility at `p`. The [`Relaxation`] takes
//! those ceilings from linear ceilings, and [`Pricing`] from demand queries. The searches for good
//! prices are heuristics; the bound at whatever prices they find is not.

mod bidder;
mod ceiling;
#[cfg(feature = "config-lp")]
mod master;
mod pricing;
mod projection;
mod relaxation;
mod tree;

pub(crate) use bidder::{Bid, Bidder, Depth};
pub use ceiling::ceiling;
#[cfg(feature = "config-lp")]
pub(crate) use master::Master;
pub(crate) use pricing::{Pricing, Subproblem};
pub(crate) use relaxation::Relaxation;
pub(crate) use tree::Tree;

use crate::engine::sum_of_largest;
use crate::{Number, Result, Run};

/// Proves the bound that needs no search and ignores the deadline: no agent gets more than it
/// would with no competition.
pub(crate) fn prove_without_competition<T: Number>(run: &mut Run<T>) -> Result<()> {
    let (market, problem) = (run.market(), run.problem());
    let offers = market.offers;
    let mut ceilings: Vec<T> = Vec::with_capacity(offers.agent_count());
    for agent in offers.agents() {
        // A small capacity spares the valuation a query about a bundle it could never hold.
        let best_singles = || {
            let mut singles = market.alone()?[offers.range(agent)].to_vec();
            run.round_up(sum_of_largest(&mut singles, offers.capacity(agent)))
        };
        let twin = ceilings.get(offers.twin(agent)).cloned();
        let ceiling = match twin.or_else(|| offers.is_capped(agent).then(best_singles)?) {
            Some(ceiling) => ceiling,
            None => {
                let everything: Vec<_> = offers.open(agent).map(|o| offers.item(o)).collect();
                market.ledger.count(|queries| queries.value += 1);
                problem.value(agent, &everything)?
            }
        };
        ceilings.push(ceiling);
    }
    let sum = problem.combine(&ceilings)?;
    let bound = if T::EXACT || sum.is_zero() { None } else { run.round_up(sum.to_float()) };
    run.prove(bound.unwrap_or(sum))
}
