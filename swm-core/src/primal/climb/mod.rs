//! The climb up the multilinear extension that continuous and smooth greedy share.
//!
//! Where no count binds, a step of length δ that raises one offer at a time gains at least δ times
//! what the optimum is above the new point. So the steps reach 1 − (1 + δ)^(−1/δ) of the optimum.
//! Closed-form slopes lag, to save time. The slopes also bound the optimum, and a climb that does
//! not prove its ratio against that bound starts over with less lag.

mod ascent;
mod fractional;
mod gradient;
mod samples;
mod steering;
mod step;

use ascent::Ascent;
pub(crate) use ascent::Summit;
pub use fractional::FractionalAllocation;
pub(crate) use gradient::Source;
pub(crate) use steering::round_uphill;

use crate::state::Market;
use crate::{Error, Result, Rule};

/// The work that goes into gradients in the middle of a step, and the fewest of them for an agent.
const STEP_WORK: f64 = 5e5;
const LEAST_GRADIENTS: f64 = 0.25;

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

pub(crate) fn climb(market: &Market, source: Source, steps: u32) -> Result<Summit> {
    let offers = market.offers;
    let raises: usize = (0..offers.item_count()).map(|item| offers.supply(item)).sum();
    let each = (STEP_WORK / market.total_scan_work()).max(LEAST_GRADIENTS);
    let mut lag = (raises as f64 / (each * offers.agent_count() as f64)) as u32;
    let mut summit = Ascent::new(market, source, steps, lag).run(steps)?;
    while summit.may_fall_short && lag > 0 {
        lag /= 8;
        let again = Ascent::new(market, source, steps, lag).run(steps)?;
        if market.is_halted() {
            break;
        }
        summit = again;
    }
    Ok(summit)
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
        let source = Source { uses_closed_forms: true, samples: 1 };
        let falls_short = |lag| Ascent::new(&market, source, 4, lag).run(4).unwrap().may_fall_short;
        assert!(falls_short(20) && !falls_short(0));
    }
}
