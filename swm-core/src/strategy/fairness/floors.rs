//! Stages that must keep the lowest shares above their *floors*.
//!
//! Sorted shares that keep the floors have Σ min(share, c) at least that of the floors, for any c
//! (Ogryczak and Śliwiński 2006). The engine has no such rows, so they enter the objective as ramps
//! with knees at the floors, each times a multiplier. That is a Lagrangian relaxation: any
//! multipliers give true bounds, and the run's exact measure decides what is kept. They start low,
//! and one is raised whenever a stage's best allocation profits from missing its floor.

use std::sync::Arc;

use crate::base::CompensatedSum;
use crate::dual::prove_without_competition;
use crate::instance::{Ramp, Shape};
use crate::primal::start::by_single_values;
use crate::state::{Link, Market, Measure, Search, Stage, Transform, floor_under, sorted_shares};
use crate::{Allocation, Monitor, Number, Result, Run};

/// The first multiplier of the highest floor, where the stage's own aim has a slope of 1.
const FIRST_MULTIPLIER: f64 = 3.0;
const GROWTH: f64 = 6.0;
/// Past this, rounding would drown the stage's own aim.
const MOST_MULTIPLIER: f64 = 1e8;
/// Shares above this size are scaled down by `SHRINK`, so that no multiple or sum overflows.
const HUGE: f64 = 1e200;
const SHRINK: f64 = 1e-100;

/// The floors that these sorted shares keep.
pub(super) fn floors_under<T: Number>(shares: &[T]) -> Arc<[T]> {
    shares.iter().map(floor_under).collect()
}

/// What one stage is to do above the run's floors.
pub(super) struct Task<'s, T: Number> {
    /// The share that all other agents are to reach. With `None` the stage raises the total.
    pub(super) target: Option<f64>,
    pub(super) search: Search<'s, T>,
    /// Whether the search proves bounds.
    pub(super) is_proving: bool,
    pub(super) round_limit: Option<u32>,
    pub(super) monitor: &'s Monitor,
}

/// What stages have learnt so far.
#[derive(Default)]
pub(super) struct Floors {
    /// For each floor that has been missed, a ramp whose slope is its multiplier.
    multipliers: Vec<Ramp>,
    /// The allocation of the highest objective value in the last stage.
    closest: Option<Allocation>,
}

impl Floors {
    /// Runs stages until one is not misled into missing a floor.
    pub(super) fn run<T: Number>(&mut self, run: &mut Run<T>, task: &Task<T>) -> Result<()> {
        let Task { search, round_limit, monitor, .. } = *task;
        // No concave shape of an agent with goods and chores is submodular, so a proof takes a line.
        let has_line = |agent| task.is_proving && has_goods_and_chores(run.market(), agent);
        let has_line: Vec<_> = run.market().offers.agents().map(has_line).collect();
        let mut is_tentative = !run.measure().floors().is_empty() && !has_line.contains(&true);
        loop {
            let (shapes, link) = self.transform(run, task.target, &has_line);
            let (transform, start) = (Transform { shapes: &shapes, link }, self.closest.take());
            let end =
                run.stage(Stage { transform, monitor, round_limit, start, is_tentative }, search)?;
            let Some(best) = end.best else { return Ok(()) };
            if !(is_tentative && end.is_misled) || run.should_stop() || monitor.is_interrupted() {
                self.closest = Some(best.allocation);
                return Ok(());
            }
            let shares = sorted_shares(run.problem(), &best.values);
            is_tentative = run
                .measure()
                .missed_floor(&shares)
                .is_some_and(|floor| self.raise(floor.to_float()));
        }
    }

    /// Raises the multiplier of a floor, and says whether it could.
    fn raise(&mut self, knee: f64) -> bool {
        let Some(ramp) = self.multipliers.iter_mut().find(|ramp| ramp.knee == knee) else {
            self.multipliers.push(Ramp { knee, slope: FIRST_MULTIPLIER * GROWTH });
            return true;
        };
        ramp.slope = (ramp.slope * GROWTH).min(MOST_MULTIPLIER);
        ramp.slope < MOST_MULTIPLIER
    }

    /// The ramps on each agent's share, up to the highest of the `floors`.
    fn ramps(&self, floors: &[f64]) -> Vec<Ramp> {
        let Some(&highest) = floors.last() else { return Vec::new() };
        let mut ramps: Vec<_> =
            self.multipliers.iter().copied().filter(|ramp| ramp.knee <= highest).collect();
        if ramps.iter().all(|ramp| ramp.knee < highest) {
            ramps.push(Ramp { knee: highest, slope: FIRST_MULTIPLIER });
        }
        ramps
    }

    fn transform<T: Number>(
        &self,
        run: &Run<T>,
        target: Option<f64>,
        has_line: &[bool],
    ) -> (Vec<Shape>, Link) {
        let floors: Vec<_> = run.measure().floors().iter().map(T::to_float).collect();
        let entitlements =
            run.problem().agents().iter().map(|agent| agent.entitlement().to_float());
        let size =
            run.upper_bound().map_or(0.0, T::to_float).abs().max(-run.market().least_welfare());
        let scale = if size > HUGE { SHRINK } else { 1.0 };
        // A floor's multiplier must outweigh the total's slope, which is 1 on values and not shares.
        let weight =
            if target.is_some() { scale } else { scale * entitlements.clone().fold(0.0, f64::max) };
        let mut ramps = if has_line.contains(&false) { self.ramps(&floors) } else { Vec::new() };
        ramps.iter_mut().for_each(|ramp| ramp.slope *= weight);
        // An agent above the floors has this from them.
        let full: f64 = ramps.iter().map(|ramp| ramp.at(ramp.knee)).sum();
        let cap = target.map(|knee| Ramp { knee, slope: scale });
        ramps.extend(cap);

        let shape = |(entitlement, &has_line): (f64, &bool)| {
            let on_value = |ramp: &Ramp| Ramp {
                knee: ramp.knee * entitlement,
                slope: ramp.slope / entitlement,
            };
            let line = Ramp::line(if target.is_some() { scale / entitlement } else { scale });
            let own = ramps.iter().filter(|_| !has_line).map(on_value);
            Shape::Ramps(own.chain((has_line || target.is_none()).then_some(line)).collect())
        };
        let shapes = entitlements.zip(has_line).map(shape).collect();

        // Between the highest floor and the target, the ramps are the line plus this.
        let intercept = full - scale * target.unwrap_or(0.0).min(0.0);
        let (above, lines) =
            (has_line.len() - floors.len(), has_line.iter().filter(|&&own| own).count());
        let at_floors =
            floors.iter().flat_map(|&floor| ramps.iter().map(move |ramp| ramp.at(floor)));
        let terms = at_floors.chain([above as f64 * intercept, lines as f64 * -intercept]);
        let (mut sum, mut magnitude) = (CompensatedSum::default(), 0.0);
        for term in terms {
            sum.add(&term);
            magnitude += term.abs();
        }
        let knees: f64 = ramps.iter().map(|ramp| (ramp.slope * ramp.knee).abs()).sum();
        let offset = sum.get() - 4.0 * f64::EPSILON * (magnitude + floors.len() as f64 * knees);
        let link = match target {
            Some(target) => Link::Capped { offset, slope: scale * above as f64, target },
            None => Link::Linear { offset, slope: scale },
        };
        (shapes, link)
    }
}

/// Whether the agent can take several items, some worth more than they cost and some less.
pub(super) fn has_goods_and_chores(market: &Market, agent: usize) -> bool {
    let (offers, Some(alone)) = (market.offers, market.costs(agent).and(market.alone())) else {
        return false;
    };
    let nets = || offers.open(agent).map(|offer| alone[offers.index(offer)] - market.cost(offer));
    offers.capacity(agent) > 1 && nets().any(|net| net > 0.0) && nets().any(|net| net < 0.0)
}

/// Where values are additive, one flow step bounds the share by the mean of those above the floors.
fn bound_by_the_mean<T: Number>(run: &mut Run<T>) -> Result<()> {
    let target = run
        .upper_bound()
        .filter(|_| run.market().is_additive() && !run.should_stop())
        .map(T::to_float);
    if target.is_none() {
        return Ok(());
    }
    let (shapes, link) = Floors::default().transform(run, target, &vec![true; run.values().len()]);
    let (transform, monitor) = (Transform { shapes: &shapes, link }, run.monitor());
    let stage = Stage { transform, monitor, round_limit: None, start: None, is_tentative: false };
    run.stage(stage, &|stage| by_single_values(stage, true)).map(drop)
}

/// Runs `part` with the share at `position` as the welfare, above the best allocation's lower ones.
/// Returns the bound that it proves.
pub(super) fn measuring_share<'a, T: Number>(
    run: &mut Run<'a, T>,
    position: usize,
    part: impl FnOnce(&mut Run<'a, T>) -> Result<()>,
) -> Result<Option<T>> {
    let known = run.ceiling_at(position);
    let part = |run: &mut Run<'a, T>| {
        prove_without_competition(run)?;
        known.filter(|_| position > 0).map_or(Ok(()), |ceiling| run.prove(ceiling))?;
        bound_by_the_mean(run)?;
        part(run)
    };
    if position == 0 {
        return part(run).map(|()| run.upper_bound().cloned());
    }
    run.measuring(Measure::NextShare { floors: floors_under(&run.shares()[..position]) }, part)
}
