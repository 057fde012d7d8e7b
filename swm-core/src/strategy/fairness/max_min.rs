//! Max-min welfare, as a search for a target that all agents reach.
//!
//! With every value capped at a target, the sum is full exactly when all reach it. So a stage either
//! finds such an allocation, or proves the least value below the target, or leaves it undecided. Each
//! round of effort tightens a relaxation whose weights follow the worst-off, raises the target by
//! local search, and then has the solver's own search bisect what is left.

use super::sum_search::{Ambition, SumSearch};
use crate::dual::{Relaxation, prove_without_competition};
use crate::instance::Curve;
use crate::primal::search::{Shortlist, descend, improve};
use crate::runtime::Budget;
use crate::state::{Effort, Link, Stage, Transform, rounds};
use crate::{Allocation, Monitor, Number, Result, Run};

/// The part of the time that is kept for giving out what the worst-off agents cannot use.
const REST_SHARE: f64 = 0.04;
/// Bisection rests once this share of the gap is left on either side of the undecided targets.
const NEAR: f64 = 0.2;
/// The heat of the searches that even out an allocation.
const COOL: f64 = 0.3;
/// A stage of the solver's own search may have this share of a round's work, or at least this much.
const STAGE_SHARE: f64 = 0.07;
const STAGE_WORK: f64 = 1e7;

impl<T: Number> SumSearch<'_, T> {
    pub(super) fn raise_least(&self, run: &mut Run<T>, served: usize) -> Result<()> {
        prove_without_competition(run)?;
        let (market, left) = (run.market(), run.monitor().time_left());
        let monitor = run.monitor().reserving(left.unwrap_or_default().mul_f64(REST_SHARE));
        let mut prober = Prober { served, monitor, closest: None };
        let shares = run.problem().agents().iter().map(|agent| agent.entitlement().to_float());
        let is_relaxed = self.ambition != Ambition::Search && served == market.offers.agent_count();
        let mut relaxation = is_relaxed.then(|| Relaxation::of_least(market, shares)).flatten();
        let limit = (self.ambition == Ambition::Proof).then_some(u32::MAX);
        // Demand queries and bargaining do most for a small problem.
        let is_small = Effort::first(market).after(1) <= STAGE_WORK;
        let stage_share = if is_small { 4.0 * STAGE_SHARE } else { STAGE_SHARE };
        for effort in rounds(market, limit) {
            if prober.is_over(run) {
                break;
            }
            let shortlist = match &mut relaxation {
                Some(relaxation) => {
                    if !relaxation.is_solved(run) {
                        relaxation.tighten(run, effort.part(0.6))?;
                    }
                    let slack = run.absolute_gap() * relaxation.total_weight();
                    Shortlist::near(market, relaxation, slack, Shortlist::NARROW)
                }
                None => Shortlist::of_all(market),
            };

            let work = (stage_share * effort.work()).max(STAGE_WORK);
            let stage_rounds =
                (1..).take_while(|&rounds| Effort::first(market).after(rounds - 1) <= work).count();
            let is_bisected = self.ambition != Ambition::Search && stage_rounds > 1;
            if is_bisected && effort.is_last {
                prober.bisect(run, self.search, stage_rounds as u32)?;
            }
            shortlist.map_or(Ok(()), |shortlist| prober.climb(run, &shortlist, effort))?;
            if is_bisected && !effort.is_last {
                prober.bisect(run, self.search, stage_rounds as u32)?;
            }
        }
        Ok(())
    }
}

/// The lowest and the highest target that could tell anything new.
fn ends<T: Number>(run: &Run<T>) -> (f64, f64) {
    let least = run.next_welfare();
    (least, run.upper_bound().map_or(least, T::to_float).max(least))
}

/// The possible welfare at or below `target`, but no less than is worth looking for.
fn snap<T: Number>(run: &Run<T>, target: f64) -> f64 {
    let (unit, least) = (run.unit(), run.next_welfare());
    least.max(if unit > 0.0 { (target / unit + 1e-6).floor() * unit } else { target })
}

/// A target outside the `undecided` range, unless that comes near both ends.
fn next_target<T: Number>(run: &Run<T>, undecided: Option<(f64, f64)>) -> Option<f64> {
    let ((least, most), unit) = (ends(run), run.unit());
    let Some((lowest, highest)) = undecided else { return Some(snap(run, least.midpoint(most))) };
    let near = (NEAR * (most - least)).max(unit / 2.0).max(1e-12 * most);
    if most - highest > near {
        Some(snap(run, (highest + unit).midpoint(most)))
    } else if lowest - least > near {
        Some(snap(run, least + (lowest - least) / 4.0))
    } else {
        // Only the least target can end in a proof of optimality.
        Some(least).filter(|&least| least < lowest * (1.0 - 1e-13))
    }
}

type Search<'s, T> = &'s dyn Fn(&mut Run<T>) -> Result<()>;

struct Prober {
    served: usize,
    monitor: Monitor,
    /// The allocation that came closest to the last target.
    closest: Option<Allocation>,
}

impl Prober {
    fn is_over<T: Number>(&self, run: &Run<T>) -> bool {
        run.should_stop() || self.monitor.is_interrupted()
    }

    /// Anneals towards a bold target, which makes a good total, and evens that out before and after.
    fn climb<T: Number>(
        &mut self,
        run: &mut Run<T>,
        shortlist: &Shortlist,
        effort: Effort,
    ) -> Result<()> {
        let step = Budget::new(effort.work() * 0.03, 0.5);
        self.even_out(run, shortlist, step)?;
        while !self.is_over(run) {
            let (welfare, (_, most)) = (run.welfare().to_float(), ends(run));
            let target = snap(run, welfare + 0.7 * (most - welfare));
            let budget =
                if effort.is_last { Budget::new(f64::INFINITY, 0.85) } else { effort.part(0.5) };
            self.decides(run, &|stage| improve(stage, shortlist, budget), target, 1)?;
            self.even_out(run, shortlist, step)?;
            if !effort.is_last {
                break;
            }
        }
        Ok(())
    }

    /// Raises the target by short and cool searches, in strides that grow on success and shrink on
    /// failure.
    fn even_out<T: Number>(
        &mut self,
        run: &mut Run<T>,
        shortlist: &Shortlist,
        step: Budget,
    ) -> Result<()> {
        let search = |stage: &mut Run<T>| {
            let start = stage.incumbent().unwrap_or(stage.best()).clone();
            descend(stage, shortlist, &start, COOL, step)
        };
        let (mut stride, mut failures) = (0.25_f64, 0);
        while failures < 3 && !self.is_over(run) {
            let (welfare, (least, most)) = (run.welfare().to_float(), ends(run));
            // The bound may be a hair above the optimum that it stands for.
            let target = snap(run, (welfare + stride * (most - welfare)).min(most * (1.0 - 5e-10)));
            if self.decides(run, &search, target, 1)? {
                stride = (2.0 * stride).min(1.0);
            } else {
                (stride, failures) = (stride / 3.0, if target > least { failures + 1 } else { 3 });
            }
        }
        Ok(())
    }

    /// Closes in on the undecided targets from both sides.
    fn bisect<T: Number>(
        &mut self,
        run: &mut Run<T>,
        search: Search<T>,
        rounds: u32,
    ) -> Result<()> {
        let mut undecided: Option<(f64, f64)> = None;
        while let Some(target) = next_target(run, undecided).filter(|_| !self.is_over(run)) {
            if !self.decides(run, search, target, rounds)? {
                let (lowest, highest) = undecided.unwrap_or((target, target));
                undecided = Some((lowest.min(target), highest.max(target)));
            }
            let (least, most) = ends(run);
            undecided = undecided.map(|(a, b)| (a.max(least), b.min(most))).filter(|(a, b)| a <= b);
        }
        Ok(())
    }

    /// Whether a stage reaches the target, or proves it out of reach.
    fn decides<T: Number>(
        &mut self,
        run: &mut Run<T>,
        search: Search<T>,
        target: f64,
        rounds: u32,
    ) -> Result<bool> {
        let knees = run.problem().agents().iter().map(|a| a.entitlement().to_float() * target);
        let curves: Vec<_> = knees.map(|knee| Curve::Cap { knee, height: target }).collect();
        let link = Link::Capped { count: self.served as f64, target };
        let (transform, start) = (Transform { curves: &curves, link }, self.closest.take());
        let stage = Stage { transform, monitor: &self.monitor, round_limit: Some(rounds), start };
        let before = (run.welfare().clone(), run.upper_bound().cloned());
        self.closest = run.stage(stage, search)?.map(|best| best.allocation);
        let is_reached =
            *run.welfare() > before.0 && run.welfare().to_float() >= target * (1.0 - 1e-13);
        Ok(is_reached || run.upper_bound() < before.1.as_ref())
    }
}
