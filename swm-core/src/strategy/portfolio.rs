//! The parts that [`Auto`](crate::Auto) and [`Exact`](crate::Exact) are composed of.

use crate::dual::Relaxation;
use crate::primal::search::{AugmentedLagrangian, Shortlist, descend, improve};
use crate::primal::start;
use crate::runtime::Budget;
use crate::state::{Effort, Market};
use crate::{Allocation, Number, Result, Run};

/// The augmented Lagrangian is tried when a round's work pays for this many sweeps.
const FEWEST_SWEEPS: f64 = 30.0;

pub(crate) struct Portfolio<'a> {
    market: &'a Market<'a>,
    relaxation: Relaxation<'a>,
    lagrangian: Option<AugmentedLagrangian<'a>>,
    /// The part of a search's budget that goes to starting afresh, which follows its success.
    fresh_share: f64,
    /// The last rounding of the relaxation, if it breaks limits.
    overfull: Option<Allocation>,
}

impl<'a> Portfolio<'a> {
    /// Gives the run a bound and the best of some constructions. `None` if it should then stop.
    pub(crate) fn construct<T: Number>(run: &mut Run<'a, T>) -> Result<Option<Self>> {
        start::thoroughly(run)?;
        let market = run.market();
        let relaxation = (!run.should_stop()).then(|| Relaxation::new(market)).flatten();
        let (lagrangian, overfull) = (None, None);
        Ok(relaxation.map(|relaxation| Self {
            market,
            relaxation,
            lagrangian,
            fresh_share: 0.5,
            overfull,
        }))
    }

    pub(crate) fn relaxation(&self) -> &Relaxation<'a> {
        &self.relaxation
    }

    /// Tightens the relaxation's bound, and takes the best allocation for its slopes.
    pub(crate) fn relax<T: Number>(&mut self, run: &mut Run<T>, effort: Effort) -> Result<()> {
        let _phase = run.monitor().phase("rounding");
        if run.should_stop() || self.relaxation.is_solved(run) {
            return Ok(());
        }
        self.relaxation.tighten(run, effort.part(0.4))?;
        let market = self.market;
        // However rough the slopes, the linear step gives their best bound, so it must get to its end.
        let budget =
            Budget { work: effort.work() + 400.0 * market.offers.len() as f64, ..effort.part(0.3) };
        if let Some(rounded) = self.relaxation.conclude(run, budget)? {
            self.overfull = run.problem().check(&rounded).is_err().then(|| rounded.clone());
            run.consider(rounded)?;
        }
        Ok(())
    }

    /// Searches among the offers that nearly pay the relaxation's prices: afresh, and then from the
    /// incumbent. `demand_work` is that of one demand query for each agent, if they are of use.
    pub(crate) fn improve<T: Number>(
        &mut self,
        run: &mut Run<T>,
        effort: Effort,
        demand_work: Option<f64>,
    ) -> Result<()> {
        let mut budget = effort.for_search();
        let Some(shortlist) = self.shortlist(run, Shortlist::NARROW) else { return Ok(()) };
        if let Some(start) = self.overfull.take() {
            descend(run, &shortlist, &start, 0.0, budget.part(0.15))?;
        }
        let can_sweep = demand_work.is_some_and(|work| FEWEST_SWEEPS * work < effort.work());
        let reached = can_sweep.then(|| self.search_afresh(run, &mut budget)).transpose()?;
        if !run.should_stop() {
            improve(run, &shortlist, budget)?;
        }
        if let Some(reached) = reached {
            let has_kept_up = reached >= run.objective_value() - 0.2 * run.absolute_gap();
            let factor = if has_kept_up { 1.3 } else { 0.6 };
            self.fresh_share = (self.fresh_share * factor).clamp(0.05, 0.8);
        }
        Ok(())
    }

    /// Spends a slice of the budget on the augmented Lagrangian, and a second one if the first has
    /// matched the incumbent. Returns the best value reached.
    fn search_afresh<T: Number>(&mut self, run: &mut Run<T>, budget: &mut Budget) -> Result<f64> {
        let (market, before, mut reached) = (self.market, run.objective_value(), f64::NEG_INFINITY);
        for _ in 0..2 {
            let Some(wide) = self.shortlist(run, Shortlist::WIDE) else { break };
            let search = self.lagrangian.get_or_insert_with(|| AugmentedLagrangian::new(market));
            reached = reached.max(search.run(run, &wide, budget.part(self.fresh_share))?);
            budget.work *= 1.0 - self.fresh_share;
            if reached < before {
                break;
            }
        }
        Ok(reached)
    }

    /// `None` if the run should stop.
    fn shortlist<T: Number>(&self, run: &Run<T>, breadth: usize) -> Option<Shortlist> {
        // Until there is an allocation, no offer is too poor.
        let least = if run.has_allocation() { 0.0 } else { self.market.offers.len() as f64 };
        let relaxation = Some(&self.relaxation).filter(|_| !run.should_stop())?;
        Shortlist::near(self.market, relaxation, run.absolute_gap().max(least), breadth)
    }
}
