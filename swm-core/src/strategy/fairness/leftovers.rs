//! Giving out the items that a fair objective's search has left.
//!
//! It takes one pass over the offers, so it is done even past the deadline.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::Key;
use crate::instance::{Gate, Offer};
use crate::runtime::Budget;
use crate::state::{Draft, Market};
use crate::{Allocation, Number, Result, Run};

/// Leaves no unit that an agent could take with gain.
pub(super) fn give_out<T: Number>(run: &mut Run<T>) -> Result<()> {
    let _phase = run.monitor().phase("leftovers");
    let market = run.market().unhurried();
    let Some(filled) = fill(run, &market) else { return Ok(()) };
    let is_feasible = run.problem().check(&filled).is_ok();
    if is_feasible {
        run.offer_more(filled)?;
    }
    // The engine's floats may miss a gain, and err on the wide side of a rule.
    if T::EXACT || !is_feasible { fill_exactly(run, &market) } else { Ok(()) }
}

/// Gives each spare unit to the agent whose value it raises by the greatest factor.
fn fill<T: Number>(run: &Run<T>, market: &Market) -> Option<Allocation> {
    let (offers, mut meter) = (market.offers, market.meter(Budget::UNLIMITED));
    let (mut draft, _) = Draft::load(market, run.best(), &mut meter)?;
    let mut values: Vec<_> = run.values().iter().map(|value| value.to_float().max(0.0)).collect();
    let (mut bids, mut bundles) = (Vec::new(), run.best().bundles().to_vec());
    for item in 0..offers.item_count() {
        if draft.spare(item) == 0 {
            continue;
        }
        meter.spend(offers.taker_count(item) as f64)?;
        for offer in offers.takers(item) {
            let gain = if is_free(&draft, offer) { draft.gain(offer) } else { 0.0 };
            if gain > 0.0 {
                bids.push((Key(values[offer.agent()] / gain), Key(-gain), offer));
            }
        }
        // Mostly the first is all that is needed, and a heap finds it without sorting.
        let mut queue: BinaryHeap<_> = bids.drain(..).map(Reverse).collect();
        while let Some(Reverse((_, loss, offer))) = queue.pop().filter(|_| draft.spare(item) > 0) {
            if try_give(&mut draft, offer) {
                values[offer.agent()] -= loss.0;
                bundles[offer.agent()].push(item);
            }
        }
    }
    Some(Allocation::new(bundles))
}

/// Tries the pairs that are left one at a time, with values and rules in `T`.
fn fill_exactly<T: Number>(run: &mut Run<T>, market: &Market) -> Result<()> {
    let (problem, offers, mut meter) =
        (run.problem(), market.offers, market.meter(Budget::UNLIMITED));
    let Some((mut draft, _)) = Draft::load(market, run.best(), &mut meter) else { return Ok(()) };
    let with = |run: &Run<T>, agent: usize, more: &[Offer]| {
        let mut bundle = run.best().bundles()[agent].clone();
        bundle.extend(more.iter().map(|&offer| offers.item(offer)));
        bundle.sort_unstable();
        bundle
    };
    for agent in offers.agents() {
        let open: Vec<_> = offers.open(agent).filter(|&offer| is_free(&draft, offer)).collect();
        let gross = problem.gross_value(agent, &run.best().bundles()[agent])?;
        if open.is_empty() || problem.gross_value(agent, &with(run, agent, &open))? <= gross {
            continue;
        }
        for offer in open {
            let bundle = with(run, agent, &[offer]);
            if meter.spend(bundle.len() as f64).is_none() {
                return Ok(());
            }
            if problem.suits(agent, &bundle)
                && problem.value(agent, &bundle)? > run.values()[agent]
                && try_give(&mut draft, offer)
            {
                let mut bundles = run.best().bundles().to_vec();
                bundles[agent] = bundle;
                let more = Allocation::new(bundles);
                if problem.check(&more).is_ok() {
                    run.offer_more(more)?;
                } else {
                    draft.take(offer);
                }
            }
        }
    }
    Ok(())
}

/// Gives the offer unless that breaks a rule, as one pair may that opens an optional item or agent.
fn try_give(draft: &mut Draft, offer: Offer) -> bool {
    if !is_free(draft, offer) {
        return false;
    }
    draft.give(offer);
    let is_kept = keeps_joint_rows(draft, offer);
    if !is_kept {
        draft.take(offer);
    }
    is_kept
}

fn is_free(draft: &Draft, offer: Offer) -> bool {
    draft.can_give(offer) && draft.fits(offer)
}

/// Whether the draft keeps the joint rows that depend on the offer, now that it has come or gone.
pub(super) fn keeps_joint_rows(draft: &Draft, offer: Offer) -> bool {
    let (joint, item) = (&draft.rows.joint, draft.offers.item(offer));
    let gated = [Gate::Item(item), Gate::Agent(offer.agent())]
        .into_iter()
        .flat_map(|gate| joint.gated_by(gate));
    joint.entries(offer, item).map(|entry| entry.row).chain(gated).all(|row| {
        let (span, load) = (joint.span(row), draft.joint_loads.get(row));
        let is_closed = joint.gate(row).is_some_and(|gate| !draft.is_open(gate));
        load <= span.most && (is_closed || load >= span.least_if_open)
    })
}
