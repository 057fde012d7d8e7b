//! Parts of a run that pursue something other than its objective.

use std::sync::Arc;

use super::incumbent::StageBest;
use super::{Bound, Link, Measure, Transform};
use crate::base::tolerance;
use crate::instance::{Curved, View};
use crate::{Allocation, Monitor, Number, Result, Run};

/// A part of a run that maximizes a sum of curves.
pub(crate) struct Stage<'s> {
    pub(crate) transform: Transform<'s>,
    pub(crate) monitor: &'s Monitor,
    /// The most rounds of effort, if the time and the problem are not to decide.
    pub(crate) round_limit: Option<u32>,
    /// An allocation to start from, if it suits the curves better than the best one does.
    pub(crate) start: Option<Allocation>,
}

impl<T: Number> Run<'_, T> {
    /// Runs `part` with another measure of welfare, and returns the bound that it proves on that.
    pub(crate) fn measuring(
        &mut self,
        measure: Measure,
        part: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Option<T>> {
        let (own_measure, own_bound) = (self.measure, self.bound.welfare.take());
        (self.measure, self.welfare) = (measure, measure.of(self.problem, &self.incumbent.values)?);
        part(self)?;
        let bound = std::mem::replace(&mut self.bound.welfare, own_bound);
        (self.measure, self.welfare) =
            (own_measure, own_measure.of(self.problem, &self.incumbent.values)?);
        self.reconcile().map(|()| bound)
    }

    /// Runs `search` on a market whose valuations go through the stage's curves.
    pub(crate) fn stage(
        &mut self,
        Stage { transform, monitor, round_limit, start }: Stage,
        search: &dyn Fn(&mut Run<T>) -> Result<()>,
    ) -> Result<Option<StageBest<T>>> {
        let curved = |(agent, &curve): (usize, _)| -> Arc<dyn View> {
            let view = self.problem.layout.views[agent].clone();
            Arc::new(Curved::new(view, curve, self.market.base(agent)))
        };
        let views: Vec<_> = transform.curves.iter().enumerate().map(curved).collect();
        let market = self.market.through(&views, monitor.silent());
        let mut stage = Run {
            market: &market,
            incumbent: self.incumbent.clone(),
            bound: Bound { welfare: self.bound.welfare.clone(), duals: None },
            transform,
            welfare: self.welfare.clone(),
            round_limit,
            is_stage_over: false,
            ..*self
        };
        if self.has_allocation() {
            stage.keep_for_stage(self.best(), self.values());
        }
        start.map_or(Ok(()), |allocation| stage.consider(allocation))?;
        search(&mut stage)?;
        (self.incumbent, self.welfare) = (stage.incumbent, stage.welfare);
        self.bound.welfare = stage.bound.welfare;
        Ok(self.incumbent.of_stage.take())
    }

    /// The same run, limited to so many rounds of effort.
    pub(crate) fn within(self, rounds: u32) -> Self {
        Self { round_limit: Some(rounds), ..self }
    }

    /// Whether the engine works on curves of the agents' values.
    pub(crate) fn is_stage(&self) -> bool {
        !self.transform.curves.is_empty()
    }

    /// The most rounds of effort, if the time and the problem are not to decide.
    pub(crate) fn round_limit(&self) -> Option<u32> {
        self.round_limit
    }

    /// Keeps a feasible allocation for the stage if its objective value is the highest yet.
    pub(super) fn keep_for_stage(&mut self, allocation: &Allocation, values: &[T]) {
        let (objective_value, link) = (self.transform.objective_value(values), self.transform.link);
        let known = self.incumbent.of_stage.as_ref().map(|best| best.objective_value);
        if !self.is_stage() || known.is_some_and(|known| objective_value <= known) {
            return;
        }
        // An allocation that profits from the straight part of a logarithm calls for lower knees.
        if let (Link::Logarithmic { .. }, Some(_), None) = (link, known, self.round_limit) {
            let welfare = self.combine(values).map_or(0.0, |welfare| welfare.to_float());
            let earned = link.objective_value(welfare);
            self.is_stage_over |=
                objective_value > earned + tolerance::EQUAL_VALUES * objective_value;
        }
        let (allocation, values) = (allocation.clone(), values.to_vec());
        self.incumbent.of_stage = Some(StageBest { allocation, values, objective_value });
    }

    pub(super) fn has_reached_target(&self) -> bool {
        let Link::Capped { target, .. } = self.transform.link else { return false };
        self.welfare.to_float() >= target * (1.0 - tolerance::CURVE)
    }

    /// Whether a stage ended early because its transform had served its purpose.
    pub(crate) fn is_stage_over(&self) -> bool {
        self.is_stage_over
    }
}
