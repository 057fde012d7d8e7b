//! The course of one linear step: shortest paths while they are quick, and an auction when not.
//!
//! From poor prices, each path may search the whole network. The auction finds better prices, from
//! which the paths start again. Ties and long chains are hard for the auction and easy for the
//! paths, so the first attempt goes on beside it. Effort is counted in *passes* over the problem.

use std::borrow::Cow;

use super::attempt::{Attempt, Unmatched};
use super::auction::Auction;
use super::network::{Network, Pair};
use super::sample::spread;
use super::scan::Weights;
use crate::instance::Offers;
use crate::runtime::Meter;

/// The work that shortest paths get before an auction takes over, in passes over the problem.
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
const FIRST_ATTEMPT_SHARE: f64 = 0.5;
/// Enough to span the precision of an `f64`, twice.
const MOST_ROUNDS: usize = 40;
/// Prices so many times as large as the weights taken lose too many digits of the proof.
const INFLATED: f64 = 1e3;

/// A network whose matching and prices are optimal among all pairs.
pub(super) fn solve(
    offers: &Offers,
    weights: Weights,
    guess: Option<&[f64]>,
    meter: &mut Meter,
) -> Result<Network, Unmatched> {
    let price = |item: usize| {
        let price = guess.map(|prices| prices[item]).filter(|price| price.is_finite());
        let least = if offers.item_minimum(item) > 0 { f64::NEG_INFINITY } else { 0.0 };
        price.unwrap_or(0.0).max(least)
    };
    let prices: Vec<_> = (0..offers.item_count()).map(price).collect();
    if do_totals_clash(offers) {
        check_minimums(offers, meter)?;
    }
    let mut first = Attempt::new(offers, weights, &prices, None, meter)?;
    let is_done = first.finish(&mut (PATIENCE * first.pass_work()), meter)?;
    let network =
        if is_done { first.network } else { by_auction(offers, weights, prices, first, meter)? };
    let inflation = inflation(&network);
    if inflation > 1.0 {
        // From 0, paths move no price further than they must. That is worth more work, the more
        // digits are at stake.
        let pairs = network.pairs().map(|pair| Pair { is_matched: false, ..pair }).collect();
        let zeros = vec![0.0; offers.item_count()];
        let mut again = Attempt::new(offers, weights, &zeros, Some(pairs), meter)?;
        if again.finish(&mut (inflation * PATIENCE * again.pass_work()), meter)? {
            return Ok(again.network);
        }
    }
    Ok(network)
}

/// Refines the prices round by round, until the problem is solved from them.
fn by_auction(
    offers: &Offers,
    weights: Weights,
    prices: Vec<f64>,
    mut first: Attempt,
    meter: &mut Meter,
) -> Result<Network, Unmatched> {
    let (mut step, pass) = (FIRST_STEP * spread(offers, weights), first.pass_work());
    if step == 0.0 {
        return complete(first, meter);
    }
    let mut auction = Auction::new(offers, weights, prices);
    let from = |auction: &Auction, meter: &mut Meter| {
        Attempt::new(offers, weights, &auction.prices(), Some(auction.pairs()), meter)
    };
    let (mut round_patience, mut patience, mut credit) =
        (ROUND_PATIENCE * pass, PATIENCE * pass, 0.0);
    let (mut next_try, mut is_feasible) = (f64::INFINITY, !offers.any_minimum());
    for _ in 0..MOST_ROUNDS {
        let work = auction.round(step, round_patience, meter).ok_or(Unmatched::Halted)?;
        let has_ended = work < round_patience;
        if has_ended && step <= auction.resolution() {
            break;
        }
        if has_ended && step < next_try && step < FINE_STEP * auction.margin() {
            let mut attempt = from(&auction, meter)?;
            if attempt.finish(&mut { patience }, meter)? {
                return Ok(attempt.network);
            }
            (next_try, patience) = (step / REFINEMENT, 1.5 * patience);
        }
        credit += FIRST_ATTEMPT_SHARE * work;
        if first.finish(&mut credit, meter)? {
            return Ok(first.network);
        }
        if has_ended {
            step /= REFINEMENT;
        } else {
            round_patience *= 2.0;
            step *= REFINEMENT;
            if !std::mem::replace(&mut is_feasible, true) {
                check_minimums(offers, meter)?;
            }
        }
    }
    complete(from(&auction, meter)?, meter)
}

fn complete(mut attempt: Attempt, meter: &mut Meter) -> Result<Network, Unmatched> {
    attempt.finish(&mut { f64::INFINITY }, meter)?;
    Ok(attempt.network)
}

/// Above 1 if the prices are too large for the weights taken.
fn inflation(network: &Network) -> f64 {
    let paid = |item: usize| network.prices[item].abs() * f64::from(network.nodes[item].load);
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

/// Decides feasibility alone, which is quick where weights would not be.
fn check_minimums(offers: &Offers, meter: &mut Meter) -> Result<(), Unmatched> {
    let zeros = vec![0.0; offers.item_count()];
    let weights = |agent| Cow::Borrowed(&zeros[..offers.items(agent).len()]);
    complete(Attempt::new(offers, &weights, &zeros, None, meter)?, meter).map(drop)
}
