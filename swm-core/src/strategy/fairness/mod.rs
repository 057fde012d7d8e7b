//! The fair objectives, as sequences of sums.
//!
//! Each *stage* puts every agent's value through a concave shape, and hands the sum to a solver's
//! ordinary search. An agent's *share* is its value over its entitlement.
//!
//! | Step | What it does |
//! |---|---|
//! | [`serve`] | finds any allocation, and gives something of value to as many agents as can be |
//! | [`nash`] | raises the product of the values |
//! | [`worst_off`] | raises the least share and, under leximin, each next one |
//! | [`total`] | under max-min, raises the total and keeps the least |
//! | [`leftovers`] | gives out what is left |

mod by_program;
mod exchanges;
mod floors;
mod leftovers;
mod nash;
mod network;
mod one_each;
mod serve;
mod targets;
mod total;
mod worst_off;

use super::unlisted;
use crate::dual::prove_without_competition;
use crate::state::{Market, Search};
use crate::{Number, Objective, Result, Run};

/// A tree gets through a problem of about this many offers with no help from bounds.
const ENUMERABLE_OFFERS: usize = 64;

/// A solver's search for the greatest sum, which it lends to the fair objectives.
pub(crate) struct SumSearch<'s, T: Number> {
    pub(crate) search: Search<'s, T>,
    pub(crate) ambition: Ambition,
}

/// What a solver is after.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ambition {
    /// A good allocation.
    Search,
    /// A bound too, for a limited effort.
    Gap,
    /// A proof of optimality, however long that takes.
    Proof,
}

impl<T: Number> SumSearch<'_, T> {
    /// Pursues the run's objective.
    pub(crate) fn pursue(&self, run: &mut Run<T>) -> Result<()> {
        if run.problem().objective() == Objective::Sum {
            return super::parties::search(run, self.search);
        }
        let ceilings = prove_without_competition(run)?;
        self.serve(run, &ceilings)?;
        if !run.has_allocation() {
            return Ok(());
        }
        unlisted::from_best(run, &|run| self.raise(run, &ceilings))?;
        leftovers::give_out(run)
    }

    /// Pursues the objective among the agents that are served. Takes a ceiling on each one's value.
    fn raise(&self, run: &mut Run<T>, ceilings: &[T]) -> Result<()> {
        let objective = run.problem().objective();
        // If a later step serves one more agent by chance, the objective is another one.
        let mut left_out = run.problem().agents().len();
        while run.left_out() < left_out {
            left_out = run.left_out();
            match objective {
                Objective::Nash => self.raise_product(run)?,
                Objective::MaxMin => self.raise_least(run)?,
                _ => self.raise_all(run, ceilings)?,
            }
        }
        if objective == Objective::MaxMin { self.raise_total(run) } else { Ok(()) }
    }

    /// Whether stages are to prove bounds. Agents with both goods and chores make those so weak that
    /// only enumeration gains from them.
    fn is_proving(&self, market: &Market) -> bool {
        let is_weak =
            || market.offers.agents().any(|agent| floors::has_goods_and_chores(market, agent));
        match self.ambition {
            Ambition::Search => false,
            Ambition::Gap => market.offers.len() <= ENUMERABLE_OFFERS || !is_weak(),
            Ambition::Proof => true,
        }
    }
}

/// The run's monitor, with a deadline that leaves this `share` of the time for later steps.
fn leaving<T: Number>(run: &Run<T>, share: f64) -> crate::Monitor {
    run.monitor().reserving(run.monitor().time_left().unwrap_or_default().mul_f64(share))
}
