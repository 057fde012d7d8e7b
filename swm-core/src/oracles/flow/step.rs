//! The course of one flow step: shortest paths while they are quick, and an auction when not.
//!
//! From poor prices, each path may search the whole network. The auction finds better prices, from
//! which the paths start again. Ties and long chains are hard for the auction and easy for the
//! paths, so the first attempt goes on beside it. Effort is counted in *passes* over the problem.

use std::borrow::Cow;

use super::attempt::Attempt;
use super::auction::Auction;
use super::bound::{bound, multipliers};
use super::network::{Network, Pair};
use super::sale::{keeps_minimums, sell};
use super::sample::spread;
use super::{FlowProblem, Matching, Unmatched};
use crate::instance::Offers;
use crate::runtime::Meter;

/// The passes that shortest paths get before an auction takes over.
const PATIENCE: f64 = 8.0;
/// The same for a round of the auction, after which it is asked whether the problem is feasible.
const ROUND_PATIENCE: f64 = 60.0;
/// The auction's first step, as a part of the spread of an agent's weights.
const FIRST_STEP: f64 = 0.05;
/// What each round divides the step by.
const REFINEMENT: f64 = 8.0;
/// The step from which paths are tried again, as a part of the margin between alternatives.
const FINE_STEP: f64 = 0.005;
/// The work that the first attempt gets for each unit of the auction's.
const FIRST_ATTEMPT_SHARE: f64 = 0.25;
/// Enough to span the precision of an `f64`, twice.
const MOST_ROUNDS: usize = 40;
/// Prices so many times as large as the weights taken lose too many digits of the proof.
const INFLATED: f64 = 1e3;
/// 2⁶⁴. A sum of weights along a path cannot overflow once they are so many times smaller.
const HEADROOM: f64 = (1_u128 << 64) as f64;

/// What the caller wants of a step.
pub(super) enum Wanted<'m, 'a> {
    Matching,
    /// Its bound too.
    Bound,
    /// If the step is halted, any matching within the counts, by this other meter.
    BoundOrFeasible(&'m mut Meter<'a>),
}

pub(super) fn solve(
    program: FlowProblem,
    guess: Option<&[f64]>,
    mut wanted: Wanted,
    meter: &mut Meter,
) -> Result<Matching, Unmatched> {
    let is_moderate = |matching: &Matching| {
        let duals = matching.prices.iter().chain(matching.multipliers.iter().map(|own| &own.1));
        duals.chain(&matching.bound).all(|own| own.abs() < f64::MAX / HEADROOM)
    };
    match solve_in_range(program, guess, &mut wanted, meter) {
        Ok(matching) if is_moderate(&matching) => Ok(matching),
        Err(Unmatched::Halted) => Err(Unmatched::Halted),
        // A path whose length overflows looks like none, so only the counts alone can refute.
        _ => {
            check_counts(program, meter)?;
            let weights = |agent| (program.weights)(agent).iter().map(|w| w / HEADROOM).collect();
            let smaller = FlowProblem { weights: &weights, ..program };
            Ok(solve_in_range(smaller, None, &mut wanted, meter)?.scaled(HEADROOM))
        }
    }
}

fn solve_in_range(
    program: FlowProblem,
    guess: Option<&[f64]>,
    wanted: &mut Wanted,
    meter: &mut Meter,
) -> Result<Matching, Unmatched> {
    let (offers, needs_bound) = (program.offers, !matches!(wanted, Wanted::Matching));
    let mut sale_prices = None;
    if program.nested.is_none() && !offers.any_capped() && offers.is_complete() {
        let mut sale = sell(offers, program.weights, meter).ok_or(Unmatched::Halted)?;
        if keeps_minimums(offers, &sale.taken) {
            let proof = needs_bound.then(|| bound(offers, program.weights, &sale.prices, meter));
            sale.bound = proof.flatten().map(|(bound, _)| bound);
            return Ok(sale);
        }
        sale_prices = Some(sale.prices);
    }
    let price = |item: usize| {
        let guess = guess.or(sale_prices.as_deref());
        let price = guess.map(|prices| prices[item]).filter(|price| price.is_finite());
        let least = if offers.item_minimum(item) > 0 { f64::NEG_INFINITY } else { 0.0 };
        price.unwrap_or(0.0).max(least)
    };
    let prices: Vec<_> = (0..offers.item_count()).map(price).collect();
    if do_totals_clash(offers) {
        check_counts(program, meter)?;
    }
    let mut attempt = Attempt::new(program, &prices, None, meter)?;
    match (optimize(program, &mut attempt, prices, meter), wanted) {
        (Err(Unmatched::Halted), Wanted::BoundOrFeasible(overtime)) => {
            let pairs = attempt.pairs().map(|pair| Pair { weight: 0.0, ..pair }).collect();
            return any_matching(program, Some(pairs), overtime);
        }
        (outcome, _) => outcome?,
    }
    let multipliers = multipliers(offers, &attempt.model.network);
    let bound = needs_bound.then(|| attempt.bound());
    Ok(Matching { bound, ..Matching::new(offers, &attempt.model, &multipliers) })
}

/// Finishes the attempt, or puts one that is finished in its place. It started from `prices`.
fn optimize<'a, 'w>(
    program: FlowProblem<'a, 'w>,
    attempt: &mut Attempt<'a, 'w>,
    prices: Vec<f64>,
    meter: &mut Meter,
) -> Result<(), Unmatched> {
    if !attempt.finish(&mut (PATIENCE * attempt.pass_work()), meter)? {
        by_auction(program, attempt, prices, meter)?;
    }
    let inflation = inflation(&attempt.model.network);
    if inflation > 1.0 {
        // From 0, paths move no price further than they must. That is worth more work, the more
        // digits are at stake.
        let pairs = attempt.pairs().map(|pair| Pair { is_matched: false, ..pair }).collect();
        let zeros = vec![0.0; program.offers.item_count()];
        let mut again = Attempt::new(program, &zeros, Some(pairs), meter)?;
        if again.finish(&mut (inflation * PATIENCE * again.pass_work()), meter)? {
            *attempt = again;
        }
    }
    Ok(())
}

/// Refines the prices round by round, until an attempt from them or the `first` is finished.
fn by_auction<'a, 'w>(
    program: FlowProblem<'a, 'w>,
    first: &mut Attempt<'a, 'w>,
    prices: Vec<f64>,
    meter: &mut Meter,
) -> Result<(), Unmatched> {
    let FlowProblem { offers, weights, nested } = program;
    let (mut step, pass) = (FIRST_STEP * spread(offers, weights), first.pass_work());
    if !step.is_normal() {
        return first.finish(&mut { f64::INFINITY }, meter).map(drop);
    }
    let mut auction = Auction::new(offers, weights, prices);
    let from = |auction: &Auction, meter: &mut Meter| {
        Attempt::new(program, &auction.prices(), Some(auction.pairs()), meter)
    };
    let (mut round_patience, mut patience) = (ROUND_PATIENCE * pass, PATIENCE * pass);
    let (mut next_try, mut credit) = (f64::INFINITY, 0.0);
    let mut is_feasible = !offers.any_minimum() && nested.is_none();
    for _ in 0..MOST_ROUNDS {
        let work = auction.round(step, round_patience, meter).ok_or(Unmatched::Halted)?;
        let has_ended = work < round_patience;
        if has_ended && step <= auction.resolution() {
            break;
        }
        if has_ended && step < next_try && step < FINE_STEP * auction.margin() {
            // The auction knows no rows, so finer prices would be no nearer to theirs.
            if nested.is_some() {
                break;
            }
            let mut attempt = from(&auction, meter)?;
            if attempt.finish(&mut { patience }, meter)? {
                *first = attempt;
                return Ok(());
            }
            (next_try, patience) = (step / REFINEMENT, 1.5 * patience);
        }
        credit += FIRST_ATTEMPT_SHARE * work;
        if first.finish(&mut credit, meter)? {
            return Ok(());
        }
        if has_ended {
            step /= REFINEMENT;
        } else {
            round_patience *= 2.0;
            step *= REFINEMENT;
            if !std::mem::replace(&mut is_feasible, true) {
                check_counts(program, meter)?;
            }
        }
    }
    // Either start may be far the better, so they take turns.
    let mut last = from(&auction, meter)?;
    while !last.finish(&mut { patience }, meter)? {
        if first.finish(&mut { patience }, meter)? {
            return Ok(());
        }
        patience *= 2.0;
    }
    *first = last;
    Ok(())
}

/// Above 1 if the prices are too large for the weights taken.
fn inflation(network: &Network) -> f64 {
    let paid = |item: usize| network.prices[item].abs() * f64::from(network.vertices[item].flow);
    let weight: f64 = network.matched().map(|pair| pair.weight.abs()).sum();
    network.items().map(paid).sum::<f64>() / (INFLATED * weight.max(f64::MIN_POSITIVE))
}

fn do_totals_clash(offers: &Offers) -> bool {
    let of_agents = |count: fn(&Offers, usize) -> usize| {
        offers.agents().map(|agent| count(offers, agent)).sum::<usize>()
    };
    let of_items = |count: fn(&Offers, usize) -> usize| {
        (0..offers.item_count()).map(|item| count(offers, item)).sum::<usize>()
    };
    of_agents(Offers::minimum) > of_items(Offers::supply)
        || of_items(Offers::item_minimum) > of_agents(Offers::capacity)
}

/// Decides feasibility alone. Rows get the blame only if the other counts can be kept.
fn check_counts(program: FlowProblem, meter: &mut Meter) -> Result<(), Unmatched> {
    if program.nested.is_some() {
        any_matching(FlowProblem { nested: None, ..program }, None, meter)?;
    }
    any_matching(program, None, meter).map(drop)
}

/// A matching within the counts, perhaps from these pairs. With all weights 0 that is quick.
fn any_matching(
    program: FlowProblem,
    pairs: Option<Vec<Pair>>,
    meter: &mut Meter,
) -> Result<Matching, Unmatched> {
    let blank = |&weight: &f64| if weight == f64::NEG_INFINITY { weight } else { 0.0 };
    let weights = |agent| Cow::Owned((program.weights)(agent).iter().map(blank).collect());
    let (program, offers) = (FlowProblem { weights: &weights, ..program }, program.offers);
    let attempt = Attempt::new(program, &vec![0.0; offers.item_count()], pairs, meter)?;
    let model = attempt.complete(meter)?.model;
    Ok(Matching::new(offers, &model, &model.network.prices))
}
