//! Parts of a run that pursue something other than its objective.

use super::incumbent::StageBest;
use super::{Bound, Link, Measure, Transform};
use crate::base::tolerance;
use crate::instance::{Layout, Singles};
use crate::{Allocation, Monitor, Number, Result, Run};

/// A part of a run in which the engine maximizes another sum.
pub(crate) struct Stage<'s> {
    pub(crate) transform: Transform<'s>,
    pub(crate) monitor: &'s Monitor,
    /// The most rounds of effort, if the time and the problem are not to decide.
    pub(crate) round_limit: Option<u32>,
    /// An allocation to start from, if it suits the shapes better than the best one does.
    pub(crate) start: Option<Allocation>,
    /// Whether to end the stage once its shapes mislead, as the caller can then mend them.
    pub(crate) is_tentative: bool,
}

/// What a stage leaves, besides the best allocation and the bound.
pub(crate) struct StageEnd<T> {
    pub(crate) best: Option<StageBest<T>>,
    /// Whether that has a higher objective value than any welfare so far stands for.
    pub(crate) is_misled: bool,
}

/// A search for the greatest sum.
pub(crate) type Search<'s, T> = &'s dyn Fn(&mut Run<T>) -> Result<()>;

impl<T: Number> Run<'_, T> {
    /// Runs `part` with another measure of welfare, and returns the bound that it proves on that.
    pub(crate) fn measuring(
        &mut self,
        measure: Measure<T>,
        part: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Option<T>> {
        self.welfare = measure.of(self.problem, self.values())?;
        let own_measure = std::mem::replace(&mut self.measure, measure);
        let own_bound = std::mem::replace(&mut self.bound, Bound::NONE);
        part(self)?;
        let bound = std::mem::replace(&mut self.bound, own_bound);
        self.welfare = own_measure.of(self.problem, self.values())?;
        self.measure = own_measure;
        self.reconcile().map(|()| bound.welfare)
    }

    /// Runs `search` on a market whose values go through the stage's shapes.
    pub(crate) fn stage(&mut self, stage: Stage, search: Search<T>) -> Result<StageEnd<T>> {
        let market = self.market;
        let Some(alone) = market.alone() else {
            return Ok(StageEnd { best: None, is_misled: false });
        };
        let singles =
            |agent| Singles { base: market.base(agent), gains: &alone[market.offers.range(agent)] };
        let layout = self.problem.layout.shaped(stage.transform.shapes, singles);
        self.stage_on(&layout, stage, search)
    }

    /// Runs `search` on a layout whose sum is the stage's objective value.
    pub(crate) fn stage_on(
        &mut self,
        layout: &Layout,
        stage: Stage,
        search: Search<T>,
    ) -> Result<StageEnd<T>> {
        let Stage { transform, monitor, round_limit, start, is_tentative } = stage;
        let _phase = monitor.phase("stages");
        let market = self.market.moved_to(layout, monitor.silent());
        let mut own = Run {
            market: &market,
            incumbent: self.incumbent.clone(),
            bound: Bound { welfare: self.bound.welfare.clone(), ..Bound::NONE },
            transform,
            measure: self.measure.clone(),
            welfare: self.welfare.clone(),
            round_limit,
            is_tentative,
            is_stage_over: false,
            ..*self
        };
        if self.has_allocation() {
            own.keep_for_stage(self.best(), self.values());
        }
        start.map_or(Ok(()), |allocation| own.consider(allocation))?;
        search(&mut own)?;
        let is_misled = own.is_misled();
        (self.incumbent, self.welfare) = (own.incumbent, own.welfare);
        self.bound.welfare = own.bound.welfare;
        Ok(StageEnd { best: self.incumbent.of_stage.take(), is_misled })
    }

    /// The same run, limited to so many rounds of effort.
    pub(crate) fn within(self, rounds: u32) -> Self {
        Self { round_limit: Some(rounds), ..self }
    }

    /// Whether the engine works on something else than the agents' values.
    pub(crate) fn is_stage(&self) -> bool {
        self.has_shapes() || self.measure == Measure::Served
    }

    /// Whether the objective value is something else than the run's measure of welfare.
    pub(crate) fn has_shapes(&self) -> bool {
        !self.transform.shapes.is_empty()
    }

    /// The most rounds of effort, if the time and the problem are not to decide.
    pub(crate) fn round_limit(&self) -> Option<u32> {
        self.round_limit
    }

    /// Keeps a feasible allocation for the stage if its objective value is the highest yet, and says
    /// whether it is.
    pub(super) fn keep_for_stage(&mut self, allocation: &Allocation, values: &[T]) -> bool {
        let Some(objective_value) = self.transform.objective_value(values) else { return false };
        let known = self.incumbent.of_stage.as_ref();
        let is_best = known.is_none_or(|known| objective_value > known.objective_value);
        if is_best {
            let (allocation, values) = (allocation.clone(), values.to_vec());
            self.incumbent.of_stage = Some(StageBest { allocation, values, objective_value });
        }
        is_best
    }

    /// Whether the stage's best allocation owes its objective value to something else than welfare:
    /// a floor that it misses, or the straight part of a logarithm.
    pub(super) fn is_misled(&self) -> bool {
        let (reached, link) = (self.objective_value(), self.transform.link);
        let earned = link.objective_value(self.welfare.to_float());
        let margin = if link.is_capped() { 0.0 } else { tolerance::EQUAL_VALUES * reached.abs() };
        self.incumbent.of_stage.is_some() && reached > earned + margin && !self.has_reached_target()
    }

    pub(super) fn has_reached_target(&self) -> bool {
        let Link::Capped { target, .. } = self.transform.link else { return false };
        self.welfare.to_float() >= target - tolerance::CURVE * target.abs()
    }
}
