//! Nash welfare, as a sum of logarithms.
//!
//! A logarithm is not 0 at 0, so below a knee each agent's curve is the tangent that passes through
//! the origin. That is never below the logarithm, so any knees give true bounds. They are set under
//! the values of a good allocation, and lowered if a better one profits from them.

use super::sum_search::SumSearch;
use crate::dual::prove_without_competition;
use crate::instance::Curve;
use crate::state::{Link, Stage, Transform};
use crate::{Number, Result, Run};

/// Short stages that only place the knees.
const TRIALS: usize = 2;
/// The logarithm of how far a knee is at first below its agent's value.
const FIRST_DEPTH: f64 = 0.7;

impl<T: Number> SumSearch<'_, T> {
    /// Takes each agent's `least` value above 0.
    pub(super) fn raise_product(
        &self,
        run: &mut Run<T>,
        served: usize,
        least: &[f64],
    ) -> Result<()> {
        let agents = run.problem().agents();
        let heaviest = agents.iter().map(|a| a.entitlement().to_float()).fold(0.0, f64::max);
        let weights: Vec<_> =
            agents.iter().map(|a| a.entitlement().to_float() / heaviest).collect();
        let weight: f64 = weights.iter().sum();
        let mut depths = vec![FIRST_DEPTH; agents.len()];
        let mut guesses: Vec<_> = prove_without_competition(run)?.iter().map(T::to_float).collect();
        guesses.iter_mut().zip(&weights).for_each(|(ceiling, own)| *ceiling *= own / weight);

        for stage in 0.. {
            if run.should_stop() {
                break;
            }
            // Each curve is its offset plus its weight times the logarithm.
            let offset =
                |agent: usize, value: f64| weights[agent] * (1.0 + depths[agent] - value.ln());
            let mut offsets: Vec<_> = (0..agents.len())
                .map(|agent| {
                    offset(
                        agent,
                        run.values()[agent].to_float().max(guesses[agent]).max(least[agent]),
                    )
                })
                .collect();
            if served < agents.len() {
                // Whoever is served must bring the same offset, and one that no logarithm outweighs.
                let common =
                    (0..agents.len()).map(|agent| offset(agent, least[agent]) + depths[agent]);
                offsets.fill(common.fold(f64::MIN, f64::max));
            }
            let curves: Vec<_> =
                (0..agents.len()).map(|i| curve(weights[i], offsets[i], least[i])).collect();
            // The sum's own rounding must not raise it.
            let (sum, size) =
                offsets[..served].iter().fold((0.0, 0.0), |(a, b), own| (a + own, b + own.abs()));
            let offset = sum - f64::EPSILON * (8 + served) as f64 * (size + weight);
            let rounds = (stage < TRIALS).then_some(1);
            let transform =
                Transform { curves: &curves, link: Link::Logarithmic { offset, weight } };
            let is_over = std::cell::Cell::new(false);
            let search = |stage: &mut Run<T>| {
                (self.search)(stage).map(|()| is_over.set(stage.is_stage_over()))
            };
            let best = run.stage(
                Stage { transform, monitor: run.monitor(), round_limit: rounds, start: None },
                &search,
            )?;
            if rounds.is_none() && !is_over.get() {
                break;
            }
            let values = best.map(|best| best.values).unwrap_or_default();
            for ((depth, curve), value) in depths.iter_mut().zip(&curves).zip(values) {
                *depth *= if value.to_float() < curve.knee() || is_over.get() { 1.5 } else { 1.0 };
            }
            guesses.fill(0.0);
        }
        Ok(())
    }
}

/// No value lies between 0 and `least`, so the knee need not be lower, however high the offset.
fn curve(weight: f64, offset: f64, least: f64) -> Curve {
    let knee = (1.0 - offset / weight).exp().max(least);
    let height = offset + weight * knee.ln();
    Curve::Log { knee, height: if knee > least { weight } else { height.max(weight) }, weight }
}
