//! The flow step: the best allocation for a weight on each offer.
//!
//! It is a minimum-cost flow, with a least and a most on every agent, item and nested row. Few offers
//! are worth a look, so it is solved on a [network] of a few for each agent, by successive shortest
//! [paths]. Passes of [pricing] bring in the other pairs that would pay, as in column generation. That
//! is quick from prices that are about right. Where they are not, an [auction] finds such prices first.
//!
//! A pair's *surplus* is its weight less its item's price. A weight of minus infinity leaves it out.

mod attempt;
mod auction;
mod best;
mod bound;
mod cut;
mod matching;
mod model;
mod network;
mod paths;
mod pricing;
mod response;
mod sale;
mod sample;
mod scan;
mod step;
#[cfg(test)]
mod tests;
mod ties;
mod transport;

use std::borrow::Cow;

pub(crate) use bound::bound;
pub(crate) use matching::Matching;
use scan::Weights;
use step::Wanted;
pub(crate) use transport::Transport;

use crate::NoAllocation;
use crate::instance::{Nesting, Offers, Rows};
use crate::runtime::{Budget, Meter};
use crate::state::Market;

/// Why the flow step has no allocation.
#[derive(Debug)]
pub(crate) enum Unmatched {
    /// The meter ran out.
    Halted,
    /// No allocation keeps the counts.
    Short(NoAllocation),
}

/// The linear program of one step.
#[derive(Clone, Copy)]
struct FlowProblem<'a, 'w> {
    offers: &'a Offers,
    weights: Weights<'a, 'w>,
    nested: Option<(&'a Nesting, &'a Rows)>,
}

impl<'a, 'w> FlowProblem<'a, 'w> {
    fn of(market: &Market<'a>, weights: Weights<'a, 'w>) -> Self {
        let nested = market.nesting().map(|nesting| (nesting, market.rows));
        Self { offers: market.offers, weights, nested }
    }
}

/// The best allocation within the minimums, capacities and supplies. It ignores all rows.
///
/// Takes each agent's weights by slot, and perhaps the prices of a similar problem. A pair of
/// weight 0 or less is taken only if a least calls for it.
pub(crate) fn best_linear<'w>(
    offers: &Offers,
    weights: impl Fn(usize) -> Cow<'w, [f64]> + Sync,
    guess: Option<&[f64]>,
    meter: &mut Meter,
) -> Result<Matching, Unmatched> {
    let program = FlowProblem { offers, weights: &weights, nested: None };
    step::solve(program, guess, Wanted::Matching, meter)
}

/// As [`best_linear`], within the [nested rows](Nesting) too, and with its [bound](Matching::bound).
/// Other rows may be broken.
pub(crate) fn best_nested<'w>(
    market: &Market,
    weights: impl Fn(usize) -> Cow<'w, [f64]>,
    guess: Option<&[f64]>,
    meter: &mut Meter,
) -> Result<Matching, Unmatched> {
    step::solve(FlowProblem::of(market, &weights), guess, Wanted::Bound, meter)
}

/// As [`best_nested`]. If the meter runs out on the way, it goes on past the deadline until the
/// matching that it has keeps the counts. That one has no bound.
pub(crate) fn best_or_feasible<'w>(
    market: &Market,
    weights: impl Fn(usize) -> Cow<'w, [f64]>,
    meter: &mut Meter,
) -> Result<Matching, Unmatched> {
    let monitor = market.monitor.without_deadline();
    let overtime = &mut Meter::new(&monitor, &market.ledger, Budget::UNLIMITED);
    step::solve(FlowProblem::of(market, &weights), None, Wanted::BoundOrFeasible(overtime), meter)
}
