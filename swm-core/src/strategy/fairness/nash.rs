//! Nash welfare, as a sum of logarithms.
//!
//! A logarithm is not 0 at 0, so below a knee each agent's curve is the tangent that passes through
//! the origin. That is never below the logarithm, so any knees give true bounds. They are set under
//! the values of a good allocation, and lowered if a better one profits from them.

use super::SumSearch;
use crate::dual::prove_without_competition;
use crate::instance::{Curve, Shape};
use crate::state::{Link, Market, Measure, Stage, Transform};
use crate::{Number, Result, Run};

/// Short stages that only place the knees.
const TRIALS: usize = 2;
/// The logarithm of how far a knee is at first below its agent's value, and the factor by which that
/// grows when the knee was too high.
const FIRST_DEPTH: f64 = 0.7;
const DEEPENING: f64 = 1.5;

/// What places one agent's knee.
struct Knee {
    /// The entitlement, where the heaviest has 1.
    weight: f64,
    /// The least value above 0 that the agent can have.
    least: f64,
    depth: f64,
}

impl<T: Number> SumSearch<'_, T> {
    /// Raises the product of the values of the agents that are served.
    pub(super) fn raise_product(&self, run: &mut Run<T>) -> Result<()> {
        let (agents, left_out) = (run.values().len(), run.left_out());
        if left_out == 0 {
            return self.raise_logarithms(run, agents);
        }
        let served = agents - left_out;
        run.measuring(Measure::NashAmong(served), |run| self.raise_logarithms(run, served))
            .map(drop)
    }

    fn raise_logarithms(&self, run: &mut Run<T>, served: usize) -> Result<()> {
        let Some(mut knees) = Knee::of_all(run) else { return Ok(()) };
        let weight: f64 = knees.iter().map(|knee| knee.weight).sum();
        // The first allocation only serves everyone, so a proportional share is a better first guess.
        let ceilings = prove_without_competition(run)?;
        let guess = |agent: usize| ceilings[agent].to_float() * knees[agent].weight / weight;
        let mut guesses: Vec<_> = (0..knees.len()).map(guess).collect();
        for stage in 0.. {
            if run.should_stop() {
                break;
            }
            let values = run.values().iter().zip(&mut guesses);
            let values = values.map(|(value, guess)| value.to_float().max(std::mem::take(guess)));
            let mut offsets: Vec<_> =
                knees.iter().zip(values).map(|(knee, value)| knee.offset(value)).collect();
            if served < knees.len() {
                // Whoever is served must bring the same offset, and one that no logarithm outweighs.
                offsets.fill(
                    knees.iter().map(|knee| knee.offset(0.0) + knee.depth).fold(f64::MIN, f64::max),
                );
            }
            let curves: Vec<_> =
                knees.iter().zip(&offsets).map(|(knee, &offset)| knee.curve(offset)).collect();
            // The sum's own rounding must not raise it.
            let size: f64 = offsets[..served].iter().map(|offset| offset.abs()).sum();
            let error = f64::EPSILON * (8 + served) as f64 * (size + weight);
            let link =
                Link::Logarithmic { offset: offsets[..served].iter().sum::<f64>() - error, weight };

            let shapes: Vec<_> = curves.iter().copied().map(Shape::Curve).collect();
            let (transform, is_trial) = (Transform { shapes: &shapes, link }, stage < TRIALS);
            let (monitor, round_limit) = (run.monitor(), is_trial.then_some(1));
            let stage =
                Stage { transform, monitor, round_limit, start: None, is_tentative: !is_trial };
            let end = run.stage(stage, self.search)?;
            if !is_trial && !end.is_misled || run.left_out() + served < knees.len() {
                break;
            }
            let values = end.best.map(|best| best.values).unwrap_or_default();
            for ((knee, curve), value) in knees.iter_mut().zip(&curves).zip(values) {
                if value.to_float() < curve.knee() || !is_trial {
                    knee.depth *= DEEPENING;
                }
            }
        }
        Ok(())
    }
}

impl Knee {
    /// `None` if the run is halted.
    fn of_all<T: Number>(run: &Run<T>) -> Option<Vec<Self>> {
        let entitlements = run.problem().agents().iter().map(|own| own.entitlement().to_float());
        let heaviest = entitlements.clone().fold(0.0, f64::max);
        let knee = |(agent, entitlement): (usize, f64)| {
            let least = least_value(run.market(), agent)?;
            Some(Self {
                weight: (entitlement / heaviest).max(f64::MIN_POSITIVE),
                least,
                depth: FIRST_DEPTH,
            })
        };
        entitlements.enumerate().map(knee).collect()
    }

    /// What to add to the weighted logarithm, for a knee that is at its depth below `value`.
    fn offset(&self, value: f64) -> f64 {
        self.weight * (1.0 + self.depth - value.max(self.least).ln())
    }

    /// No value lies between 0 and the least, so the knee need not be lower, however high the offset.
    fn curve(&self, offset: f64) -> Curve {
        let Self { weight, least, .. } = *self;
        let knee = (1.0 - offset / weight).exp().max(least);
        // A knee of few digits may have been rounded up.
        let height = (offset + weight * knee.ln()).max(weight);
        Curve::Log {
            knee,
            height: if knee > least && knee.is_normal() { weight } else { height },
            weight,
        }
    }
}

/// The agent's least value above 0. By submodularity that is the value of one item, or of the required ones. It is 1 if the agent can
/// have none, and `None` if the run is halted.
fn least_value(market: &Market, agent: usize) -> Option<f64> {
    let gains = market.alone()?[market.offers.range(agent)].iter().copied();
    let base = Some(market.base(agent)).filter(|&base| base > 0.0);
    Some(base.or_else(|| gains.filter(|&gain| gain > 0.0).reduce(f64::min)).unwrap_or(1.0))
}
