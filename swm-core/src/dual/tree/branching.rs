//! Which offer the tree decides next, and which others that decides too.

use crate::base::Key;
use crate::dual::Subproblem;
use crate::instance::Offer;
use crate::state::Market;
use crate::{Number, Result, Run};

/// Among the offers in recent bids, the one that came most often for the dearest item.
pub(super) fn by_votes(market: &Market, prices: &[f64], votes: &mut Vec<Offer>) -> Option<Offer> {
    let item = |offer: &Offer| market.offers.item(*offer);
    let price = |offer: &Offer| (Key(prices[item(offer)].abs()), item(offer));
    let dearest = votes.iter().map(price).max()?;
    votes.retain(|offer| price(offer) == dearest);
    votes.sort_unstable();
    votes.chunk_by(Offer::eq).max_by_key(|same| same.len()).map(|same| same[0])
}

/// The free offer that adds most. `None` if the node holds nothing better than what `run` has.
pub(super) fn by_gain<T: Number>(run: &mut Run<T>, node: &mut Subproblem) -> Result<Option<Offer>> {
    let offers = node.fixed.offers;
    let free: Vec<_> = offers.all_open().filter(|&offer| node.is_free(offer)).collect();
    let best = free.iter().map(|&offer| (Key(node.fixed.gain(offer)), offer)).max();
    if best.is_some_and(|(gain, _)| gain.0 > 0.0) {
        return Ok(best.map(|(_, offer)| offer));
    }
    // Floating point sees no gain, but only the number type can tell a tie from a near miss.
    run.consider(node.fixed.allocation())?;
    let is_beaten = is_beaten(run, node)?;
    Ok(best.filter(|_| !is_beaten).map(|(_, offer)| offer))
}

/// Whether the run's best is as good as every agent's having all its free offers at no cost or, if
/// it is additive, those that are worth their cost.
pub(super) fn is_beaten<T: Number>(run: &Run<T>, node: &Subproblem) -> Result<bool> {
    let (problem, offers) = (run.problem(), node.fixed.offers);
    let free = offers.all_open().filter(|&offer| node.is_free(offer));
    let (fixed, everything) =
        (node.fixed.allocation(), offers.allocation(node.fixed.held().chain(free)));
    let most = |agent: usize| {
        let (own, held, all) =
            (&problem.agents()[agent], &fixed.bundles()[agent], &everything.bundles()[agent]);
        if own.costs.is_some() && own.valuation().additive_values().is_some() {
            let mut free = all.iter().filter(|item| held.binary_search(item).is_err());
            let add = |sum: T, &item: &usize| {
                problem
                    .value(agent, &[item])
                    .map(|net| if net > T::zero() { sum + net } else { sum })
            };
            return free.try_fold(problem.value(agent, held)?, add);
        }
        Ok(problem.gross_value(agent, all)? - own.cost(held))
    };
    let values: Vec<T> = offers.agents().map(most).collect::<Result<_>>()?;
    Ok(run.has_allocation() && run.combine(&values)? <= *run.welfare())
}

/// The offers that a symmetry of the node maps `offer` to. An allocation with any of them has a
/// mirror image with `offer`.
pub(super) fn orbit(market: &Market, node: &Subproblem, offer: Offer) -> Vec<Offer> {
    let offers = market.offers;
    let state = |offer: Offer| (node.is_barred(offer), node.fixed.holds(offer));
    let (agent, item) = (offer.agent(), offers.item(offer));
    let agents = offers.agents().filter(|&other| {
        offers.twin(other) == offers.twin(agent)
            && offers.open(other).map(state).eq(offers.open(agent).map(state))
    });
    let twins = market.item_twins().unwrap_or_default();
    let is_twin = |&other: &usize| {
        other == item
            || twins.get(other).is_some_and(|&twin| twin == twins[item])
                && offers.takers(other).map(state).eq(offers.takers(item).map(state))
    };
    let items: Vec<_> = (0..offers.item_count()).filter(is_twin).collect();
    agents.flat_map(|agent| items.iter().filter_map(move |&j| offers.find(agent, j))).collect()
}
