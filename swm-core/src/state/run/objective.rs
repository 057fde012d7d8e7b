//! A run in the engine's terms: objective values in `f64`, and what bounds on them prove.

use super::bound::{Duals, UNDERFLOW, cut};
use super::measure::Measure;
use super::transform::Link;
use crate::base::tolerance;
use crate::{Allocation, Number, Objective, Result, Run};

/// With no allocation, prices aim this far below the floor, so that they get past it.
const BELOW_FLOOR: f64 = 1e-3;

impl<T: Number> Run<'_, T> {
    /// The feasible allocation of the highest objective value, or else the closest attempt.
    pub(crate) fn incumbent(&self) -> Option<&Allocation> {
        self.incumbent.to_improve()
    }

    /// The highest objective value so far, or else one that no feasible allocation is below.
    pub(crate) fn objective_value(&self) -> f64 {
        match &self.incumbent.of_stage {
            Some(best) => best.objective_value,
            None if self.has_allocation() => self.welfare.to_float(),
            None => self.market.least_welfare(),
        }
    }

    /// The bound on the objective value, less that of the incumbent.
    pub(crate) fn absolute_gap(&self) -> f64 {
        let bound = self
            .transform
            .link
            .objective_value(self.upper_bound().map_or(f64::INFINITY, T::to_float));
        (bound.min(self.bound.by_duals()) - self.objective_value()).max(0.0)
    }

    /// About the objective value that would end the run. Above floors a search goes on past the
    /// target, as it may lift more agents than the one that was asked for.
    pub(crate) fn goal(&self) -> f64 {
        if let Link::Capped { target, .. } = self.transform.link
            && !self.measure.floors().is_empty()
        {
            let agents = self.transform.shapes.iter().zip(self.problem.agents());
            let full: f64 =
                agents.map(|(shape, own)| shape.at(target * own.entitlement().to_float())).sum();
            return full.min(self.bound.by_duals());
        }
        let enough = |bound: &T| bound.to_float() - self.gap() * bound.to_float().abs();
        self.transform.link.objective_value(self.upper_bound().map_or(f64::INFINITY, enough))
    }

    /// About the bound on the objective value that would end the run.
    pub(crate) fn cutoff(&self) -> f64 {
        if !self.has_allocation() {
            return (1.0 + BELOW_FLOOR) * self.market.least_welfare() - BELOW_FLOOR;
        }
        let cutoff = self.transform.link.objective_value(self.next_welfare());
        cutoff - tolerance::CUTOFF * cutoff.abs() - 4.0 * UNDERFLOW
    }

    /// The bound on the objective value that prices should aim at. Under a cap, the bound is at the cutoff
    /// for free, so they aim lower.
    pub(crate) fn price_target(&self) -> f64 {
        if self.transform.link.is_capped() {
            self.cutoff().min(self.cutoff().midpoint(self.objective_value()))
        } else {
            self.cutoff()
        }
    }

    /// About how much better an allocation could be, as an objective value. That says how hot a search should be.
    pub(crate) fn headroom(&self) -> f64 {
        match (self.transform.link, self.upper_bound()) {
            _ if !self.has_allocation() => f64::INFINITY,
            (Link::Capped { slope, .. }, Some(bound)) => {
                slope * (bound.to_float() - self.welfare.to_float())
            }
            _ => self.goal() - self.objective_value(),
        }
    }

    /// About the least welfare that is worth looking for.
    pub(crate) fn next_welfare(&self) -> f64 {
        // A bound just under this must settle the run, rounding and all.
        let (welfare, gap) =
            (self.welfare.to_float(), self.gap() - self.gap().min(tolerance::GAP_MARGIN));
        let within_gap = if welfare > 0.0 { welfare / (1.0 - gap) } else { welfare * (1.0 - gap) };
        within_gap.max(welfare + self.unit())
    }

    /// The least difference between two welfares, or 0 if that is not known.
    pub(crate) fn unit(&self) -> f64 {
        self.welfare_denominator().map_or(0.0, |parts| 1.0 / f64::from(parts))
    }

    /// The prices behind the best bound that came from prices.
    pub(crate) fn prices(&self) -> Option<&[f64]> {
        self.bound.duals.as_ref().map(|duals| &duals.prices[..])
    }

    /// The pairs of a row and its multiplier that go with the [`prices`](Self::prices).
    pub(crate) fn multipliers(&self) -> &[(usize, f64)] {
        self.bound.duals.as_ref().map_or(&[], |duals| &duals.multipliers)
    }

    /// Records a proven bound on the objective value, and the prices that gave it.
    pub(crate) fn prove_by_prices(&mut self, bound: f64, prices: &[f64]) -> Result<()> {
        self.prove_by_duals(bound, prices, [])
    }

    /// As [`prove_by_prices`](Self::prove_by_prices), with pairs of a row and its multiplier.
    pub(crate) fn prove_by_duals(
        &mut self,
        bound: f64,
        prices: &[f64],
        multipliers: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<()> {
        if bound.is_finite() && bound < self.bound.by_duals() {
            let multipliers = multipliers.into_iter().filter(|&(_, own)| own != 0.0).collect();
            self.bound.duals = Some(Duals { bound, prices: prices.to_vec(), multipliers });
        }
        self.prove_objective(bound)
    }

    /// Records a proven bound on the objective value of the allocations that are better than the best.
    pub(crate) fn prove_better_below(&mut self, bound: f64) -> Result<()> {
        let is_beaten = bound < self.market.least_welfare()
            || self.round_up(bound).is_some_and(|bound| bound <= self.welfare);
        if is_beaten && self.has_allocation() {
            return self.prove(self.welfare.clone());
        }
        self.prove_objective(bound)
    }

    fn prove_objective(&mut self, bound: f64) -> Result<()> {
        if self.refutes(bound) {
            self.market.ledger.check()?;
            return Err(self.market.rows.blame([]).into());
        }
        let Some(bound) = self.round_up(bound) else { return Ok(()) };
        self.is_stage_over |= self.transform.link.is_capped();
        self.prove(bound)
    }

    /// Whether this bound on the objective value proves that there is no allocation.
    pub(crate) fn refutes(&self, bound: f64) -> bool {
        !self.has_allocation() && bound < self.market.least_welfare()
    }

    /// Whether no allocation under this bound on the objective value is worth looking for.
    pub(crate) fn closes(&self, bound: f64) -> bool {
        let is_capped = self.transform.link.is_capped();
        bound < self.market.least_welfare()
            || self.has_allocation()
                && self.round_up(bound).is_some_and(|bound| is_capped || self.settles(&bound))
    }

    /// How many agents must all reach their caps, if the stage asks that all do.
    pub(crate) fn all_capped(&self) -> Option<f64> {
        let is_for_all = self.measure == Measure::Objective && !self.problem.has_costs();
        (is_for_all && self.transform.link.is_capped())
            .then_some(self.problem.agents().len() as f64)
    }

    /// The highest possible welfare under a proven bound on the objective value, if that is known.
    fn round_up(&self, bound: f64) -> Option<T> {
        cut(self.transform.link.most_welfare(bound)?, self.welfare_denominator())
    }

    /// The highest possible value of an agent under a proven bound.
    pub(crate) fn round_value_up(&self, bound: f64) -> Option<T> {
        cut(bound, self.denominator)
    }

    fn welfare_denominator(&self) -> Option<u32> {
        match self.measure {
            Measure::Served => Some(1),
            _ => self.denominator.filter(|_| self.problem.objective() != Objective::Nash),
        }
    }

    fn gap(&self) -> f64 {
        if self.measure == Measure::Served { 0.0 } else { self.market.monitor.gap::<T>() }
    }
}
