//! Continuous greedy: the climb up the multilinear extension (Călinescu, Chekuri, Pál and Vondrák,
//! 2011), which `continuous-greedy` and `smooth-greedy` share.
//!
//! **Terms.** A *point* has a share for each offer. The *multilinear extension* is the expected
//! welfare if each offer is drawn with its share, and an offer's *slope* is its partial derivative.
//! A *direction* is a feasible allocation. A *step* adds δ times a direction to the point, one
//! *raise* of an offer at a time. Slopes *lag* if some raises have passed since they were computed.
//!
//! **Invariant.** The point is a sum of directions whose lengths add up to at most 1. Where no count
//! binds, a step gains at least δ times what the optimum is above the new point. So the steps reach
//! 1 − (1 + δ)^(−1/δ) of the optimum. Closed-form slopes lag, to save time, and so do sampled ones
//! on a large problem. The slopes also bound the optimum, and a climb that does not reach its ratio of
//! that bound starts over with less lag.
//!
//! **Cost.** A gradient or two for each step, and a flow where counts bind.

mod ascent;
mod fractional;
mod gradient;
mod samples;
mod step;
mod uphill;

use ascent::Ascent;
pub(crate) use ascent::Endpoint;
pub use fractional::FractionalAllocation;
pub(crate) use gradient::Estimator;
pub(crate) use uphill::round_uphill;

use crate::instance::Offers;
use crate::state::Market;
use crate::{Error, Result, Rule};

/// The work that goes into gradients in the middle of a step: about half a millisecond.
const STEP_WORK: f64 = 5e5;
/// On a large problem, this share of the agents may still have their gradient renewed in mid-step.
const LEAST_GRADIENTS: f64 = 0.25;
/// A climb or a rounding that lost to lag starts over with the lag divided by this.
const LAG_DIVISOR: u32 = 8;

/// Checks a count of steps or samples.
pub(crate) fn count(name: &'static str, count: usize) -> Result<u32> {
    const LIMIT: usize = 1_000_000_000;
    if (1..=LIMIT).contains(&count) {
        Ok(count as u32)
    } else {
        Err(Error::argument(name, format!("{count} is not between 1 and {LIMIT}")))
    }
}

/// A mean of flows keeps these rules, and so does its rounding.
pub(crate) fn honours(rule: Rule) -> bool {
    use Rule::{AgentMinimum, Allowed, Costs, ItemMinimum, Required};
    matches!(rule, AgentMinimum | ItemMinimum | Required | Allowed | Costs)
}

/// At most.
fn raises_per_step(offers: &Offers) -> usize {
    (0..offers.item_count()).map(|item| offers.supply(item)).sum()
}

/// Climbs from 0 to a feasible point.
pub(crate) fn climb(market: &Market, estimator: Estimator, steps: u32) -> Result<Endpoint> {
    let offers = market.offers;
    let raises = raises_per_step(offers);
    let gradients_each = (STEP_WORK / market.total_scan_work()).max(LEAST_GRADIENTS);
    let mut lag = (raises as f64 / (gradients_each * offers.agent_count() as f64)) as u32;
    let mut endpoint = Ascent::new(market, estimator, steps, lag).run(steps)?;
    while endpoint.may_fall_short && lag > 0 {
        lag /= LAG_DIVISOR;
        let again = Ascent::new(market, estimator, steps, lag).run(steps)?;
        if market.is_halted() {
            break;
        }
        endpoint = again;
    }
    Ok(endpoint)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Agent, Problem, Settings, Valuation, ValueOracle};

    /// Any one item is worth 1.
    #[derive(Clone)]
    struct AnyOf(usize);

    impl ValueOracle for AnyOf {
        fn item_count(&self) -> usize {
            self.0
        }

        fn value(&self, bundle: &[usize]) -> f64 {
            bundle.len().min(1) as f64
        }
    }

    impl Valuation for AnyOf {
        fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
            let none = |but| (0..self.0).filter(|&j| j != but).map(|j| 1.0 - point[j]).product();
            gradient.iter_mut().enumerate().for_each(|(item, slope)| *slope = none(item));
            Some(1.0 - none(self.0))
        }
    }

    #[test]
    fn a_climb_that_loses_its_ratio_to_lag_says_so() {
        let problem = Problem::new(20, vec![Agent::new(AnyOf(20)); 20]).unwrap();
        let market = Market::new(&problem, &Settings::new());
        for (uses_closed_forms, samples) in [(true, 1), (false, 200)] {
            let estimator = Estimator { uses_closed_forms, samples };
            let falls_short =
                |lag| Ascent::new(&market, estimator, 4, lag).run(4).unwrap().may_fall_short;
            assert!(falls_short(20) && !falls_short(0));
        }
    }
}
