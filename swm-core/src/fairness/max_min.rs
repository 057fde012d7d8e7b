//! Max-min welfare, as a search for a target that all agents reach.
//!
//! With every value capped at a target, the sum is full exactly when all reach it. So a stage either
//! finds such an allocation, or proves the least value below the target, or leaves it undecided.
//! Bisection closes in on the undecided targets from both sides, and then the effort grows.

use super::{REST_SHARE, SumSearch};
use crate::bounds::prove_without_competition;
use crate::engine::default_rounds;
use crate::layout::Curve;
use crate::run::{Aim, Gauge};
use crate::{Allocation, Monitor, Number, Result, Run};

/// Bisection rests once this share of the gap is left on either side of the undecided targets.
const NEAR: f64 = 0.2;

impl<T: Number> SumSearch<'_, T> {
    pub(super) fn raise_least(&self, run: &mut Run<T>, served: usize) -> Result<()> {
        prove_without_competition(run)?;
        let left = run.monitor().time_left();
        let monitor = run.monitor().reserving(left.unwrap_or_default().mul_f64(REST_SHARE));
        let is_endless = self.is_exhaustive || left.is_some();
        let mut prober = Prober { search: self, served, monitor, lead: None };
        for rounds in 1..=if is_endless { u32::MAX } else { default_rounds(run.market()) } {
            let mut undecided: Option<(f64, f64)> = None;
            while let Some(target) = next_target(run, undecided) {
                if run.should_stop() || prober.monitor.is_interrupted() {
                    return Ok(());
                }
                // Far above the best allocation, only a bound is to be had, and that is cheaper.
                let is_high = undecided.is_some_and(|(_, highest)| target > highest);
                if !prober.decides(
                    run,
                    target,
                    if is_high { rounds.div_ceil(2) } else { rounds },
                )? {
                    let (lowest, highest) = undecided.unwrap_or((target, target));
                    undecided = Some((lowest.min(target), highest.max(target)));
                }
                let (least, most) = ends(run);
                undecided =
                    undecided.map(|(a, b)| (a.max(least), b.min(most))).filter(|(a, b)| a <= b);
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

/// A target outside the `undecided` range, unless that comes near both ends.
fn next_target<T: Number>(run: &Run<T>, undecided: Option<(f64, f64)>) -> Option<f64> {
    let ((least, most), unit) = (ends(run), run.unit());
    let snap =
        |target: f64| if unit > 0.0 { (target / unit + 1e-6).floor() * unit } else { target };
    let Some((lowest, highest)) = undecided else {
        return Some(snap(least + (most - least) / 4.0).max(least));
    };
    let near = (NEAR * (most - least)).max(unit / 2.0).max(1e-12 * most);
    if lowest - least > near {
        Some(snap(least + (lowest - least) / 4.0).max(least))
    } else if most - highest > near {
        Some(snap((highest + unit).midpoint(most)))
    } else {
        // Only the least target can end in a proof of optimality.
        Some(least).filter(|&least| least < lowest * (1.0 - 1e-13))
    }
}

struct Prober<'p, 's, T: Number> {
    search: &'p SumSearch<'s, T>,
    served: usize,
    monitor: Monitor,
    /// The allocation that came closest to the last target.
    lead: Option<Allocation>,
}

impl<T: Number> Prober<'_, '_, T> {
    /// Whether a stage reaches the target, or proves it out of reach.
    fn decides(&mut self, run: &mut Run<T>, target: f64, rounds: u32) -> Result<bool> {
        let knees = run.problem().agents().iter().map(|a| a.entitlement().to_float() * target);
        let curves: Vec<_> = knees.map(|knee| Curve::Cap { knee, height: target }).collect();
        let gauge = Gauge::Capped { count: self.served as f64, target };
        let aim = Aim { curves: &curves, gauge, rounds: Some(rounds) };
        let before = (run.welfare().clone(), run.upper_bound().cloned());
        let lead = run.stage((aim, &self.monitor), self.lead.take(), self.search.search)?;
        self.lead = lead.map(|(allocation, _)| allocation);
        let is_reached =
            *run.welfare() > before.0 && run.welfare().to_float() >= target * (1.0 - 1e-13);
        Ok(is_reached || run.upper_bound() < before.1.as_ref())
    }
}
