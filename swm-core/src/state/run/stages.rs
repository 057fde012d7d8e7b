//! Parts of a run that pursue something other than its objective.

use std::sync::Arc;

use super::aim::{Aim, Gauge, Measure};
use crate::instance::{Curved, View};
use crate::{Allocation, Monitor, Number, Result, Run};

impl<T: Number> Run<'_, T> {
    /// Runs `part` with another measure of welfare, and returns the bound that it proves on that.
    pub(crate) fn measuring(
        &mut self,
        measure: Measure,
        part: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Option<T>> {
        let (own_measure, own_bound) = (self.measure, self.bound.take());
        (self.measure, self.welfare) = (measure, measure.of(self.problem, &self.record.values)?);
        part(self)?;
        let bound = std::mem::replace(&mut self.bound, own_bound);
        (self.measure, self.welfare) =
            (own_measure, own_measure.of(self.problem, &self.record.values)?);
        self.reconcile().map(|()| bound)
    }

    /// Runs `search` on a market whose valuations go through the aim's curves, from the best
    /// allocation or the `earlier` lead. Returns the new lead and its values.
    pub(crate) fn stage(
        &mut self,
        (aim, monitor): (Aim, &Monitor),
        earlier: Option<Allocation>,
        search: &dyn Fn(&mut Run<T>) -> Result<()>,
    ) -> Result<Option<(Allocation, Vec<T>)>> {
        let curved = |(agent, &curve): (usize, _)| -> Arc<dyn View> {
            let view = self.problem.layout.views[agent].clone();
            Arc::new(Curved::new(view, curve, self.market.base(agent)))
        };
        let views: Vec<_> = aim.curves.iter().enumerate().map(curved).collect();
        let market = self.market.through(&views, monitor.silent());
        let (record, welfare, bound) =
            (self.record.clone(), self.welfare.clone(), self.bound.clone());
        let Self { problem, reporter, measure, denominator, .. } = *self;
        let (lead, priced, is_spent) = (None, None, false);
        let mut stage = Run {
            problem,
            market: &market,
            reporter,
            record,
            measure,
            welfare,
            bound,
            denominator,
            aim,
            lead,
            priced,
            is_spent,
        };
        if self.has_allocation() {
            stage.follow(self.best(), self.values());
        }
        earlier.map_or(Ok(()), |allocation| stage.consider(allocation))?;
        search(&mut stage)?;
        (self.record, self.welfare, self.bound) = (stage.record, stage.welfare, stage.bound);
        Ok(stage.lead.map(|(_, allocation, values)| (allocation, values)))
    }

    /// The same run, limited to so many rounds of effort.
    pub(crate) fn within(self, rounds: u32) -> Self {
        Self { aim: Aim { rounds: Some(rounds), ..self.aim }, ..self }
    }

    /// Whether the engine works on curves of the agents' values.
    pub(crate) fn is_stage(&self) -> bool {
        !self.aim.curves.is_empty()
    }

    /// The most rounds of effort, if the time and the problem are not to decide.
    pub(crate) fn round_limit(&self) -> Option<u32> {
        self.aim.rounds
    }

    /// Makes a feasible allocation the lead if its level is the highest yet.
    pub(super) fn follow(&mut self, allocation: &Allocation, values: &[T]) {
        let level = self.aim.level(values);
        if !self.is_stage() || self.lead.as_ref().is_some_and(|(known, _, _)| level <= *known) {
            return;
        }
        // A lead that profits from the straight part of a logarithm calls for lower knees.
        if let (Gauge::Logs { .. }, Some(_), None) = (self.aim.gauge, &self.lead, self.aim.rounds) {
            let earned = self.combine(values).map_or(0.0, |welfare| welfare.to_float());
            self.is_spent |= level > self.aim.gauge.level(earned) + 1e-9 * level;
        }
        self.lead = Some((level, allocation.clone(), values.to_vec()));
    }

    pub(super) fn has_reached_target(&self) -> bool {
        let Gauge::Capped { target, .. } = self.aim.gauge else { return false };
        self.welfare.to_float() >= target * (1.0 - 1e-13)
    }

    /// Whether a stage ended early because its aim had served its purpose.
    pub(crate) fn is_spent(&self) -> bool {
        self.is_spent
    }
}
