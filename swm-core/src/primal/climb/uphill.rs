//! Pipage rounding that goes uphill: each route moves in the direction that its slopes favour.

use super::LAG_DIVISOR;
use super::gradient::{Estimator, Gradient, Upkeep};
use crate::Allocation;
use crate::base::tolerance::EQUAL_VALUES;
use crate::primal::rounding::{Shares, Totals};
use crate::runtime::Budget;
use crate::state::Market;

/// The work that goes into gradients, unless that is too little for a few of each agent's.
const WORK: f64 = 5e7;
const LEAST_GRADIENTS: f64 = 8.0;

/// `None` if the run is halted, or if there are no `samples` and some agent has no closed form.
///
/// With closed forms the result is worth at least the point: if lagging slopes lose, it starts over
/// with less lag.
pub(crate) fn round_uphill(market: &Market, shares: &Shares, samples: u32) -> Option<Allocation> {
    let (offers, estimator) = (market.offers, Estimator { uses_closed_forms: true, samples });
    let (mut point, mut distance) = (vec![0.0; offers.len()], 0.0);
    for share in &shares.shares {
        let Some(offer) = share.offer(offers) else { continue };
        point[offers.index(offer)] = shares.size(share.parts);
        distance += 2.0 * shares.size(share.parts.min(shares.whole - share.parts));
    }
    let gradients_each = (WORK / market.total_scan_work()).max(LEAST_GRADIENTS);
    let mut lag = distance / (gradients_each * offers.agent_count() as f64);
    loop {
        let mut gradient = Gradient::new(
            market,
            estimator,
            point.clone(),
            Upkeep { lag, lets_samples_lag: false },
        );
        gradient.refresh()?;
        let start = gradient.value();
        if start.is_none() && samples == 0 {
            return None;
        }
        let allocation = round_by_slopes(market, shares, &mut gradient)?;
        let Some(start) = start.filter(|_| lag >= shares.size(1)) else { return Some(allocation) };
        gradient.refresh()?;
        if gradient.value()? >= start - EQUAL_VALUES * start.abs() {
            return Some(allocation);
        }
        lag /= f64::from(LAG_DIVISOR);
    }
}

fn round_by_slopes(
    market: &Market,
    shares: &Shares,
    gradient: &mut Gradient,
) -> Option<Allocation> {
    let (mut meter, mut moves) = (market.meter(Budget::UNLIMITED), Vec::new());
    shares.round_along(market, Totals::OfBoundAgents, &mut meter, |route, size| {
        let signed = route.iter().zip([size, -size].into_iter().cycle());
        moves.clear();
        moves.extend(signed.filter_map(|(share, by)| Some((share.offer(market.offers)?, by))));
        let gains = moves.iter().map(|&(offer, by)| Some(by * gradient.slope(offer)?));
        let is_uphill = gains.sum::<Option<f64>>()? > 0.0;
        for &(offer, by) in &moves {
            gradient.shift(offer, if is_uphill { by } else { -by });
        }
        Some(is_uphill)
    })
}
