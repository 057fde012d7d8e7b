//! A run in the engine's terms: levels in `f64`.

use num_rational::BigRational;

use super::aim::{Gauge, Measure};
use crate::{Allocation, NoAllocation, Number, Objective, Result, Run};

/// Covers values too small for an `f64`, which a relative margin misses.
const UNDERFLOW: f64 = f64::MIN_POSITIVE;

impl<T: Number> Run<'_, T> {
    /// The feasible allocation of the highest level, or else the closest attempt.
    pub(crate) fn incumbent(&self) -> Option<&Allocation> {
        let lead = self.lead.as_ref().map(|(_, allocation, _)| allocation);
        let attempt = self.record.attempt.as_ref().map(|(allocation, _)| allocation);
        lead.or(self.has_allocation().then(|| self.best())).or(attempt)
    }

    /// The highest level so far, or else one that no feasible allocation is below.
    pub(crate) fn objective_value(&self) -> f64 {
        match &self.lead {
            Some((level, _, _)) => *level,
            None if self.has_allocation() => self.welfare.to_float(),
            None => self.market.floor(),
        }
    }

    /// The bound on the level, less the level.
    pub(crate) fn absolute_gap(&self) -> f64 {
        let bound = self.aim.gauge.level(self.bound.as_ref().map_or(f64::INFINITY, T::to_float));
        let priced = self.priced.as_ref().map_or(f64::INFINITY, |&(bound, _)| bound);
        (bound.min(priced) - self.objective_value()).max(0.0)
    }

    /// About the level that would end the run.
    pub(crate) fn goal(&self) -> f64 {
        let enough = |bound: &T| bound.to_float() - self.gap() * bound.to_float().abs();
        self.aim.gauge.level(self.bound.as_ref().map_or(f64::INFINITY, enough))
    }

    /// About the bound on the level that would end the run.
    pub(crate) fn cutoff(&self) -> f64 {
        if !self.has_allocation() {
            return 1.001 * self.market.floor() - 1e-3;
        }
        let cutoff = self.aim.gauge.level(self.next_welfare());
        cutoff - 1e-13 * cutoff.abs() - 4.0 * UNDERFLOW
    }

    /// The bound on the level that prices should aim at. Under a cap, the bound is at the cutoff
    /// for free, so they aim lower.
    pub(crate) fn price_target(&self) -> f64 {
        let is_capped = matches!(self.aim.gauge, Gauge::Capped { .. });
        if is_capped {
            self.cutoff().min(self.cutoff().midpoint(self.objective_value()))
        } else {
            self.cutoff()
        }
    }

    /// About how much better an allocation could be, as a level. That says how hot a search should be.
    pub(crate) fn headroom(&self) -> f64 {
        match (self.aim.gauge, &self.bound) {
            _ if !self.has_allocation() => f64::INFINITY,
            (Gauge::Capped { count, .. }, Some(bound)) => {
                count * (bound.to_float() - self.welfare.to_float())
            }
            _ => self.goal() - self.objective_value(),
        }
    }

    /// About the least welfare that is worth looking for.
    pub(crate) fn next_welfare(&self) -> f64 {
        // A bound just under this must settle the run, rounding and all.
        let (welfare, gap) = (self.welfare.to_float(), self.gap() - self.gap().min(1e-10));
        let within_gap = if welfare > 0.0 { welfare / (1.0 - gap) } else { welfare * (1.0 - gap) };
        within_gap.max(welfare + self.unit())
    }

    /// The least difference between two welfares, or 0 if that is not known.
    pub(crate) fn unit(&self) -> f64 {
        self.parts().map_or(0.0, |parts| 1.0 / f64::from(parts))
    }

    /// The prices behind the best bound that came from prices.
    pub(crate) fn prices(&self) -> Option<&[f64]> {
        self.priced.as_ref().map(|(_, prices)| &prices[..])
    }

    /// Records a proven bound on the level, and the prices that gave it.
    pub(crate) fn prove_by_prices(&mut self, bound: f64, prices: &[f64]) -> Result<()> {
        if bound.is_finite() && self.priced.as_ref().is_none_or(|(known, _)| bound < *known) {
            self.priced = Some((bound, prices.to_vec()));
        }
        self.prove_level(bound)
    }

    /// Records a proven bound on the level of the allocations that are better than the best.
    pub(crate) fn prove_better_below(&mut self, bound: f64) -> Result<()> {
        let is_beaten = bound < self.market.floor()
            || self.round_up(bound).is_some_and(|bound| bound <= self.welfare);
        if is_beaten && self.has_allocation() {
            return self.prove(self.welfare.clone());
        }
        self.prove_level(bound)
    }

    fn prove_level(&mut self, bound: f64) -> Result<()> {
        if self.refutes(bound) {
            self.market.ledger.check()?;
            return Err(NoAllocation::Limits { limits: Vec::new() }.into());
        }
        let Some(bound) = self.round_up(bound) else { return Ok(()) };
        self.is_spent |= matches!(self.aim.gauge, Gauge::Capped { .. });
        self.prove(bound)
    }

    /// Whether this bound on the level proves that there is no allocation.
    pub(crate) fn refutes(&self, bound: f64) -> bool {
        !self.has_allocation() && bound < self.market.floor()
    }

    /// Whether no allocation under this bound on the level is worth looking for.
    pub(crate) fn closes(&self, bound: f64) -> bool {
        let is_capped = matches!(self.aim.gauge, Gauge::Capped { .. });
        bound < self.market.floor()
            || self.has_allocation()
                && self.round_up(bound).is_some_and(|bound| is_capped || self.settles(&bound))
    }

    /// How many agents must all reach their curves' caps, if the aim is that all do.
    pub(crate) fn all_capped(&self) -> Option<f64> {
        let Gauge::Capped { count, .. } = self.aim.gauge else { return None };
        Some(count).filter(|&count| count == self.problem.agents().len() as f64)
    }

    /// The highest possible welfare under a proven bound on the level, if that is known.
    fn round_up(&self, bound: f64) -> Option<T> {
        cut(self.aim.gauge.welfare(bound)?, self.parts())
    }

    /// The highest possible value of an agent under a proven bound.
    pub(crate) fn round_value_up(&self, bound: f64) -> Option<T> {
        cut(bound, self.denominator)
    }

    fn parts(&self) -> Option<u32> {
        match self.measure {
            Measure::Served => Some(1),
            _ => self.denominator.filter(|_| self.problem.objective() != Objective::Nash),
        }
    }

    fn gap(&self) -> f64 {
        if self.measure == Measure::Served { 0.0 } else { self.market.monitor.gap::<T>() }
    }
}

/// Cuts a bound down to a whole multiple of one over `parts`.
fn cut<T: Number>(bound: f64, parts: Option<u32>) -> Option<T> {
    let underflow = if T::EXACT || bound != 0.0 { UNDERFLOW } else { 0.0 };
    let units =
        (bound + 2.0 * f64::EPSILON * bound.abs() + underflow) * f64::from(parts.unwrap_or(1));
    Some(match parts.filter(|_| units.is_finite()) {
        None => T::from_finite(Some(units).filter(|units| units.is_finite())?),
        Some(1) => T::from_finite(units.floor()),
        Some(parts) => T::from_rational(
            &(units.floor().to_rational()? / BigRational::from_integer(parts.into())),
        ),
    })
}
