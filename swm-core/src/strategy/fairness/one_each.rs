//! Max-min and leximin by flows, where each agent takes at most one item beside its required ones.
//!
//! Each agent then has a short list of *choices*, and each choice a share that is known exactly. The
//! leximin optimum has the fewest choices of the lowest share, then the fewest of the next, and so
//! on. Each of those is one aim of a circulation. If other rules spoil its allocation,
//! [branch and cut](by_program) takes over.

use std::cmp::Ordering;

use super::network::ChoiceNetwork;
use super::{Ambition, by_program};
use crate::instance::Offer;
use crate::runtime::{Budget, Meter};
use crate::state::{Draft, Effort, compare_shares, default_rounds};
use crate::{Number, Result, Run};

/// The work of valuing one choice and sorting it in.
const CHOICE_WORK: f64 = 200.0;

/// The share of the time that branch and cut may take.
const PROGRAM_SHARE: f64 = 0.85;

/// One thing that an agent could get.
pub(super) struct Choice<T> {
    pub(super) agent: usize,
    /// `None` for no item, or an unlisted one.
    pub(super) offer: Option<Offer>,
    pub(super) share: T,
    arc: usize,
}

/// Bounds the lowest `count` shares, and tries an allocation that meets those bounds. Does nothing
/// if an agent can take several items.
pub(super) fn settle<T: Number>(run: &mut Run<T>, count: usize, ambition: Ambition) -> Result<()> {
    let (market, offers) = (run.market(), run.market().offers);
    if offers.agents().any(|agent| offers.capacity(agent) > 1) || market.is_halted() {
        return Ok(());
    }
    let _phase = run.monitor().phase("lexicographic-flow");
    let (mut network, mut meter) =
        (ChoiceNetwork::new(market, run.best()), market.meter(Budget::UNLIMITED));
    let Some(mut choices) = list_choices(run, &mut network, &mut meter)? else { return Ok(()) };
    choices.sort_by(|a, b| a.share.partial_cmp(&b.share).unwrap_or(Ordering::Equal));

    let (mut lowest, mut rest) = (Vec::new(), &choices[..]);
    while lowest.len() < count && !rest.is_empty() {
        let ties = rest.iter().take_while(|own| compare_shares(&own.share, &rest[0].share).is_eq());
        let (level, higher) = rest.split_at(ties.count());
        let aim = level.iter().map(|choice| choice.arc);
        let Some(takers) = network.circulation.minimize(aim, &mut meter) else { break };
        lowest.extend(std::iter::repeat_n(&level[level.len() - 1].share, takers).cloned());
        rest = higher;
    }
    network.allocation(run, |_| true).map_or(Ok(()), |allocation| run.consider(allocation))?;
    run.prove_lowest(0, &lowest);
    lowest.into_iter().next().map_or(Ok(()), |least| run.prove(least))?;

    let budget = match ambition {
        _ if market.rows.is_empty() => return Ok(()),
        Ambition::Search => return Ok(()),
        Ambition::Gap if run.monitor().time_left().is_none() => {
            Budget::new(Effort::first(market).after(default_rounds(market)), 1.0)
        }
        _ => Budget::new(f64::INFINITY, PROGRAM_SHARE),
    };
    by_program::settle(run, &choices, count, &mut market.meter(budget))
}

/// Adds an arc for each choice that keeps its agent's own rules. `None` if the meter runs out.
fn list_choices<T: Number>(
    run: &Run<T>,
    network: &mut ChoiceNetwork,
    meter: &mut Meter,
) -> Result<Option<Vec<Choice<T>>>> {
    let (problem, market, offers) = (run.problem(), run.market(), run.market().offers);
    let (mut choices, empty) = (Vec::new(), Draft::empty(market));
    for agent in offers.agents() {
        if meter.spend(CHOICE_WORK * offers.open_count(agent) as f64).is_none() {
            return Ok(None);
        }
        let (node, held) = (network.circulation.add_nodes(1), network.held(agent).first().copied());
        let mut bundle = Vec::new();
        let mut share_with = |offer: Option<Offer>| {
            bundle.clear();
            bundle.extend(offers.required(agent));
            bundle.extend(offer.map(|offer| offers.item(offer)));
            bundle.sort_unstable();
            let is_allowed = offer == held || problem.suits(agent, &bundle);
            Ok::<_, crate::Error>((
                problem.value(agent, &bundle)? / problem.agents()[agent].entitlement(),
                is_allowed,
            ))
        };
        let ((share, may_go_without), own) = (share_with(None)?, network.add_agent(agent));
        // The agent's one unit goes over an offer, or else back.
        let without = may_go_without
            .then(|| network.circulation.add_arc(node, own, 0..=1, held.is_none().into()));
        let arcs = without.into_iter().chain(network.add_unlisted(node, agent));
        choices.extend(arcs.map(|arc| Choice { agent, offer: None, share: share.clone(), arc }));
        for offer in offers.open(agent).filter(|&offer| empty.fits(offer)) {
            if let (share, true) = share_with(Some(offer))? {
                choices.push(Choice {
                    agent,
                    offer: Some(offer),
                    share,
                    arc: network.add_offer(node, offer),
                });
            }
        }
        market.ledger.count(|queries| queries.value += 1 + offers.open_count(agent) as u64);
    }
    network.close();
    Ok(Some(choices))
}
