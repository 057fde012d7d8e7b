//! Raising one share, as a search for a target that all agents above the floors reach.
//!
//! With every share capped at a target, the sum is full exactly when all reach it. So a stage either
//! finds such an allocation, or proves the share below the target, or leaves it *undecided*. Each
//! round of effort tightens a relaxation whose weights follow the worst-off, raises the target by
//! local search, and then has the solver's own search bisect what is left.

use super::floors::{Floors, Task};
use super::{Ambition, SumSearch};
use crate::base::tolerance;
use crate::dual::Relaxation;
use crate::primal::search::{Shortlist, descend, improve};
use crate::runtime::Budget;
use crate::state::{Effort, Search};
use crate::{Monitor, Number, Result, Run};

/// Bisection rests once this share of the gap is left on either side of the undecided targets.
const NEAR: f64 = 0.2;
/// Annealing aims this far into the gap. A bold target makes a good total, which can be evened out.
const BOLD: f64 = 0.45;
/// The heat of the searches that even out an allocation.
const COOL: f64 = 0.3;
/// Evening out starts this far into the gap, and gives up after so many failures.
const FIRST_STRIDE: f64 = 0.25;
const MOST_FAILURES: u32 = 3;
/// The shares of a round that go to the relaxation, to annealing, and to one step of evening out.
const RELAXATION_SHARE: f64 = 0.9;
const ANNEALING_SHARE: f64 = 0.5;
const STEP_SHARE: f64 = 0.03;
/// In the last round, annealing takes this share of the time left, again and again.
const LAST_ANNEALING_SHARE: f64 = 0.85;
/// A stage of the solver's own search may have this share of a round's work, or at least this much.
const STAGE_SHARE: f64 = 0.07;
const STAGE_WORK: f64 = 1e7;
/// Demand queries do most for a small problem. So its stages get this share, and annealing less.
const SMALL_STAGE_SHARE: f64 = 1.1;
const SMALL_ANNEALING_SHARE: f64 = 0.15;

pub(super) struct TargetSearch<'s, 'a, T: Number> {
    sum: &'s SumSearch<'s, T>,
    /// Its deadline is that of the current round.
    pub(super) monitor: Monitor,
    floors: Floors,
    /// Of the least share, once it is needed.
    relaxation: Option<Relaxation<'a>>,
}

impl<'s, 'a, T: Number> TargetSearch<'s, 'a, T> {
    pub(super) fn new(sum: &'s SumSearch<'s, T>, monitor: Monitor) -> Self {
        Self { sum, monitor, floors: Floors::default(), relaxation: None }
    }

    /// Whether the gap is closed, the time is up, or a lower share has risen and broken the floors.
    pub(super) fn is_over(&self, run: &Run<T>) -> bool {
        let has_floors = !run.measure().floors().is_empty();
        run.should_stop()
            || self.monitor.is_interrupted()
            || has_floors && run.measure().missed_floor(&run.shares()).is_some()
    }

    /// One round of effort on the share that the run measures.
    pub(super) fn round(&mut self, run: &mut Run<'a, T>, mut effort: Effort) -> Result<()> {
        if self.is_over(run) {
            return Ok(());
        }
        // A long last search does little for a small problem.
        effort.is_last &= !self.favours_stages(run);
        let shortlist = self.relax(run, effort)?;
        let stage_rounds = stage_rounds(run, effort);
        let is_bisected = self.sum.is_proving(run.market()) && stage_rounds > 1;
        if is_bisected && effort.is_last {
            self.bisect(run, stage_rounds)?;
        }
        shortlist.map_or(Ok(()), |shortlist| self.climb(run, &shortlist, effort))?;
        if is_bisected && !effort.is_last {
            self.bisect(run, stage_rounds)?;
        }
        Ok(())
    }

    fn favours_stages(&self, run: &Run<T>) -> bool {
        is_small(run) && self.sum.is_proving(run.market())
    }

    /// One stage of the solver's own search, at the least target that is worth reaching.
    pub(super) fn try_next(&mut self, run: &mut Run<T>, effort: Effort) -> Result<()> {
        if !self.is_over(run) && self.sum.is_proving(run.market()) {
            self.decides(
                run,
                run.next_welfare(),
                self.sum.search,
                Some(stage_rounds(run, effort)),
            )?;
        }
        Ok(())
    }

    /// Tightens the relaxation if there are no floors. Returns the offers that are worth trying.
    fn relax(&mut self, run: &mut Run<'a, T>, effort: Effort) -> Result<Option<Shortlist>> {
        let market = run.market();
        let is_relaxed = self.sum.ambition != Ambition::Search && run.measure().floors().is_empty();
        if is_relaxed && self.relaxation.is_none() {
            let entitlements =
                run.problem().agents().iter().map(|own| own.entitlement().to_float());
            self.relaxation = Relaxation::of_least(market, entitlements);
        }
        let Some(relaxation) = self.relaxation.as_mut().filter(|_| is_relaxed) else {
            return Ok(Shortlist::of_all(market));
        };
        if !relaxation.is_solved(run) {
            relaxation.tighten(run, effort.part(RELAXATION_SHARE))?;
        }
        let gap = run.absolute_gap() * relaxation.total_weight();
        Ok(Shortlist::near(market, relaxation, gap, Shortlist::NARROW))
    }

    /// Anneals towards a bold target, and evens that out before and after.
    fn climb(&mut self, run: &mut Run<T>, shortlist: &Shortlist, effort: Effort) -> Result<()> {
        let step = Budget::new(effort.work() * STEP_SHARE, 0.5);
        let budget = match effort.is_last {
            true => Budget::new(f64::INFINITY, LAST_ANNEALING_SHARE),
            false if self.favours_stages(run) => effort.part(SMALL_ANNEALING_SHARE),
            false => effort.part(ANNEALING_SHARE),
        };
        self.even_out(run, shortlist, step)?;
        while !self.is_over(run) {
            self.decides(
                run,
                into_gap(run, BOLD),
                &|stage| improve(stage, shortlist, budget),
                None,
            )?;
            self.even_out(run, shortlist, step)?;
            if !effort.is_last {
                break;
            }
        }
        Ok(())
    }

    /// Raises the target by short and cool searches, in strides that grow on success and shrink on
    /// failure.
    fn even_out(&mut self, run: &mut Run<T>, shortlist: &Shortlist, step: Budget) -> Result<()> {
        let search = |stage: &mut Run<T>| {
            let start = stage.incumbent().unwrap_or(stage.best()).clone();
            descend(stage, shortlist, &start, COOL, step)
        };
        let (mut stride, mut failures) = (FIRST_STRIDE, 0);
        while failures < MOST_FAILURES && !self.is_over(run) {
            let (target, least) = (into_gap(run, stride), run.next_welfare());
            if self.decides(run, target, &search, None)? {
                stride = (2.0 * stride).min(1.0);
            } else if target > least {
                (stride, failures) = (stride / 3.0, failures + 1);
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Closes in on the undecided targets from both sides.
    fn bisect(&mut self, run: &mut Run<T>, rounds: u32) -> Result<()> {
        let mut undecided: Option<(f64, f64)> = None;
        while let Some(target) = next_target(run, undecided).filter(|_| !self.is_over(run)) {
            if !self.decides(run, target, self.sum.search, Some(rounds))? {
                let (lowest, highest) = undecided.unwrap_or((target, target));
                undecided = Some((lowest.min(target), highest.max(target)));
            }
            let (least, most) = ends(run);
            undecided = undecided.map(|(a, b)| (a.max(least), b.min(most))).filter(|(a, b)| a <= b);
        }
        Ok(())
    }

    /// Whether a stage reaches the target, or proves it out of reach. The solver's own search has a
    /// `round_limit`, and local search has none.
    fn decides(
        &mut self,
        run: &mut Run<T>,
        target: f64,
        search: Search<T>,
        round_limit: Option<u32>,
    ) -> Result<bool> {
        let (welfare, bound) = (run.welfare().clone(), run.upper_bound().cloned());
        let is_proving = round_limit.is_some();
        let monitor = &self.monitor;
        self.floors
            .run(run, &Task { target: Some(target), search, is_proving, round_limit, monitor })?;
        let is_reached = *run.welfare() > welfare && run.welfare().to_float() >= just_under(target);
        Ok(is_reached || run.upper_bound() < bound.as_ref())
    }
}

/// How many rounds of effort one stage of the solver's own search may have.
fn stage_rounds<T: Number>(run: &Run<T>, effort: Effort) -> u32 {
    let first = Effort::first(run.market());
    let share = if is_small(run) { SMALL_STAGE_SHARE } else { STAGE_SHARE };
    let work = (share * effort.work()).max(STAGE_WORK);
    (1..u32::MAX).find(|&rounds| first.after(rounds) > work).unwrap_or(u32::MAX)
}

fn is_small<T: Number>(run: &Run<T>) -> bool {
    Effort::first(run.market()).after(1) <= STAGE_WORK
}

fn just_under(target: f64) -> f64 {
    target - tolerance::CURVE * target.abs()
}

/// The lowest and the highest target that could tell anything new.
fn ends<T: Number>(run: &Run<T>) -> (f64, f64) {
    let least = run.next_welfare();
    (least, run.upper_bound().map_or(least, T::to_float).max(least))
}

/// The target that is this `part` of the way from the welfare to the bound.
fn into_gap<T: Number>(run: &Run<T>, part: f64) -> f64 {
    let (welfare, (_, most)) = (run.welfare().to_float(), ends(run));
    // The bound may be a hair above the optimum that it stands for.
    let highest = most - tolerance::OPTIMAL_GAP / 2.0 * most.abs();
    let target = (1.0 - part) * welfare + part * most;
    snap(run, if run.unit() > 0.0 { target } else { target.min(highest) })
}

/// The possible welfare at or below `target`, but no less than is worth looking for.
fn snap<T: Number>(run: &Run<T>, target: f64) -> f64 {
    /// Keeps a whole number of units whole, whatever the rounding.
    const NUDGE: f64 = 1e-6;
    let (unit, least) = (run.unit(), run.next_welfare());
    least.max(if unit > 0.0 { (target / unit + NUDGE).floor() * unit } else { target })
}

/// A target outside the `undecided` range, unless that comes near both ends.
fn next_target<T: Number>(run: &Run<T>, undecided: Option<(f64, f64)>) -> Option<f64> {
    let ((least, most), unit) = (ends(run), run.unit());
    let Some((lowest, highest)) = undecided else { return Some(snap(run, least.midpoint(most))) };
    let near = (NEAR * (most - least)).max(unit / 2.0).max(tolerance::TIE * most.abs());
    if most - highest > near {
        Some(snap(run, (highest + unit).midpoint(most)))
    } else if lowest - least > near {
        Some(snap(run, least + (lowest - least) / 4.0))
    } else {
        // Only the least target can end in a proof of optimality.
        Some(least).filter(|&least| least < just_under(lowest))
    }
}
