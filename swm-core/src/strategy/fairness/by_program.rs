//! Max-min and leximin by branch and cut, where each agent takes one item under rules that are no flow.
//!
//! The number of agents whose share is in some range is linear in the offers. So each *level*, a share
//! that the best allocation has, is one 0-1 program: the fewest agents on it, with rows that keep the
//! number on each lower level, and nobody in between.

use super::one_each::Choice;
use crate::dual::Formulation;
use crate::instance::Offer;
use crate::runtime::Meter;
use crate::state::{compare_shares, floor_under};
use crate::{Number, Result, Run};

/// Settles levels until the lowest `count` shares are, or the meter runs out.
pub(super) fn settle<T: Number>(
    run: &mut Run<T>,
    choices: &[Choice<T>],
    count: usize,
    meter: &mut Meter,
) -> Result<()> {
    let _phase = run.monitor().phase("lexicographic-program");
    loop {
        let (shares, settled) = (run.shares(), run.settled());
        if settled >= count {
            return Ok(());
        }
        let levels: Vec<_> = shares.chunk_by(|a, b| compare_shares(a, b).is_eq()).collect();
        let share = &shares[settled];
        let lower =
            &levels[..levels.partition_point(|level| compare_shares(&level[0], share).is_lt())];
        let first = lower.iter().map(|level| level.len()).sum();
        let Some(fewest) = fewest_on_level(run, choices, lower, share, meter)? else {
            return Ok(());
        };
        let ceiling = -floor_under(&-share.clone());
        if first == 0 && fewest > 0 {
            run.prove(ceiling.clone())?;
        }
        run.prove_lowest(first, &vec![ceiling; fewest]);
        if run.settled() == settled && run.shares() == shares || meter.spend(1.0).is_none() {
            return Ok(());
        }
    }
}

/// Tries the allocation with the fewest agents at `share` above the `lower` levels, and returns a
/// number that none is below. `None` if the program is too large.
fn fewest_on_level<T: Number>(
    run: &mut Run<T>,
    choices: &[Choice<T>],
    lower: &[&[T]],
    share: &T,
    meter: &mut Meter,
) -> Result<Option<usize>> {
    let (market, offers) = (run.market(), run.market().offers);
    // The ranges of shares: below the first level, on it, between it and the next, and so on.
    let (aim, above) = (2 * lower.len() + 1, 2 * lower.len() + 2);
    let range_of = |own: &T| {
        let below = lower.partition_point(|level| compare_shares(&level[0], own).is_lt());
        let order = compare_shares(own, lower.get(below).map_or(share, |level| &level[0]));
        (2 * below + usize::from(order.is_ge()) + usize::from(order.is_gt())).min(above)
    };
    // An agent that must take an item counts nowhere without one.
    let (mut of_offer, mut of_none) = (vec![None; offers.len()], vec![above; offers.agent_count()]);
    for Choice { agent, offer, share, .. } in choices {
        match offer {
            Some(offer) => of_offer[offers.index(*offer)] = Some(range_of(share)),
            None => of_none[*agent] = range_of(share),
        }
    }
    let range =
        |offer| of_offer[offers.index(offer)].filter(|range| range % 2 == 1 || *range == above);
    let weight = |offer: Offer| match range(offer) {
        Some(range) => f64::from(of_none[offer.agent()] == aim) - f64::from(range == aim),
        None => f64::NEG_INFINITY,
    };
    let Some(mut program) = Formulation::new(market, weight) else { return Ok(None) };

    // Each range has the agents that are in it with no item, less those that take one, plus the takers.
    let (mut constants, mut rows) = (vec![0.0; above + 1], vec![Vec::new(); above + 1]);
    of_none.iter().for_each(|&range| constants[range] += 1.0);
    for offer in offers.all_open() {
        if let Some((to, column)) = range(offer).zip(program.column(offer))
            && to != of_none[offer.agent()]
        {
            rows[to].push((column, 1.0));
            rows[of_none[offer.agent()]].push((column, -1.0));
        }
    }
    for (range, entries) in rows.into_iter().enumerate().take(aim) {
        let most = if range % 2 == 1 { lower[range / 2].len() as f64 } else { 0.0 };
        program.add_row(entries, f64::NEG_INFINITY, most - constants[range]);
    }
    let maximum = program.maximize(Some(run.best()), meter)?;
    maximum.best.map_or(Ok(()), |(allocation, _)| run.consider(allocation))?;
    Ok(maximum.bound.is_finite().then(|| (constants[aim] - maximum.bound) as usize))
}
