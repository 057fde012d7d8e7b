//! The parts that [`Auto`](crate::Auto) and [`Exact`](crate::Exact) are composed of.

use crate::dual::Relaxation;
use crate::primal::rounding::{Shares, Totals};
use crate::primal::search::{AugmentedLagrangian, Shortlist, descend, improve};
use crate::primal::start::{self, complete};
use crate::runtime::Budget;
use crate::state::{Draft, Effort, Market};
use crate::{Allocation, Number, Result, Run};

/// A point that is spread thinner than this says too little to dive from.
const WHOLENESS: f64 = 0.5;
/// A dive is tried when its work pays for this many steps, and takes no more than so many.
const FEWEST_DIVE_STEPS: f64 = 60.0;
const MOST_DIVE_STEPS: f64 = 1_000.0;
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
        // Many agents with few items each are what reassignment is best at, unless limits are tight.
        let held: usize =
            run.incumbent().iter().flat_map(|best| best.bundles()).map(Vec::len).sum();
        let depth = held as f64 / market.offers.agent_count().max(1).pow(2) as f64;
        let fresh_share = if market.rows.is_empty() { (8.0 * depth).clamp(0.05, 0.5) } else { 0.5 };
        let relaxation = (!run.should_stop()).then(|| Relaxation::new(market)).flatten();
        let (lagrangian, overfull) = (None, None);
        Ok(relaxation.map(|relaxation| Self {
            market,
            relaxation,
            lagrangian,
            fresh_share,
            overfull,
        }))
    }

    pub(crate) fn relaxation(&self) -> &Relaxation<'a> {
        &self.relaxation
    }

    /// Tightens the relaxation's bound, and rounds its point.
    pub(crate) fn relax<T: Number>(&mut self, run: &mut Run<T>, effort: Effort) -> Result<()> {
        let _phase = run.monitor().phase("rounding");
        if run.should_stop() || self.relaxation.is_solved(run) {
            return Ok(());
        }
        self.relaxation.tighten(run, effort.part(0.4))?;
        let (market, has_minimums) = (self.market, self.market.offers.any_minimum());
        // However rough the slopes, the linear step gives their best bound, so it must get to its end.
        let budget =
            Budget { work: effort.work() + 400.0 * market.offers.len() as f64, ..effort.part(0.3) };
        if let Some(rounded) = self.relaxation.conclude(run, budget)? {
            self.overfull = run.problem().check(&rounded).is_err().then(|| rounded.clone());
            run.consider(rounded)?;
        }
        if !run.should_stop()
            && !has_minimums
            && let Some(shares) = Shares::near(market, |offer| self.relaxation.share(offer))
        {
            let mut meter = market.meter(Budget::UNLIMITED);
            if let Some(rounded) = shares.round_by_pipage(market, Totals::OfAllAgents, &mut meter)
                && let Some((draft, _)) = Draft::load(market, &rounded, &mut meter)
            {
                complete(run, draft)?;
            }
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
        let reached = self.search_afresh(run, &shortlist, can_sweep, &mut budget)?;
        if !run.should_stop() {
            improve(run, &shortlist, budget)?;
        }
        if let Some(reached) = reached {
            let has_kept_up = reached >= run.objective_value() - 0.2 * run.absolute_gap();
            let factor = if has_kept_up { 1.3 } else { 0.7 };
            self.fresh_share = (self.fresh_share * factor).clamp(0.05, 0.8);
        }
        Ok(())
    }

    /// Spends a slice of the budget on the augmented Lagrangian or else on dives, and a second one
    /// if the first has matched the incumbent. Returns the best value reached, if either suits.
    fn search_afresh<T: Number>(
        &mut self,
        run: &mut Run<T>,
        shortlist: &Shortlist,
        can_sweep: bool,
        budget: &mut Budget,
    ) -> Result<Option<f64>> {
        let can_dive = self.relaxation.wholeness() > WHOLENESS
            && self.relaxation.steps_within(budget.part(self.fresh_share)) > FEWEST_DIVE_STEPS;
        if !(can_sweep || can_dive) {
            return Ok(None);
        }
        let (before, mut reached) = (run.objective_value(), f64::NEG_INFINITY);
        for slice in 0..2 {
            if run.should_stop() || slice > 0 && reached < before {
                break;
            }
            let (market, own) = (self.market, budget.part(self.fresh_share));
            reached = reached.max(if can_sweep {
                let Some(wide) = self.shortlist(run, Shortlist::WIDE) else { break };
                let search =
                    self.lagrangian.get_or_insert_with(|| AugmentedLagrangian::new(market));
                search.run(run, &wide, own)?
            } else {
                self.dive(run, shortlist, own)?
            });
            budget.work *= 1.0 - self.fresh_share;
        }
        Ok(Some(reached))
    }

    /// `None` if the run should stop.
    fn shortlist<T: Number>(&self, run: &Run<T>, breadth: usize) -> Option<Shortlist> {
        // Until there is an allocation, no offer is too poor.
        let least = if run.has_allocation() { 0.0 } else { self.market.offers.len() as f64 };
        let relaxation = Some(&self.relaxation).filter(|_| !run.should_stop())?;
        Shortlist::near(self.market, relaxation, run.absolute_gap().max(least), breadth)
    }

    /// Dives and descends from there, as often as the budget allows. Returns the best value reached.
    fn dive<T: Number>(
        &self,
        run: &mut Run<T>,
        shortlist: &Shortlist,
        budget: Budget,
    ) -> Result<f64> {
        let _phase = run.monitor().phase("dive");
        let count = (self.relaxation.steps_within(budget) / MOST_DIVE_STEPS).ceil().min(1e3);
        let mut best = f64::NEG_INFINITY;
        for done in 0..count as u32 {
            let share = budget.time_share / (count - f64::from(done) * budget.time_share);
            let own = Budget::new(budget.work / count, share);
            let Some(start) = self.relaxation.dive(own.part(0.7)).filter(|_| !run.should_stop())
            else {
                break;
            };
            let value = descend(run, shortlist, &start, 0.0, own.part(0.3))?;
            best = value.map_or(best, |value| value.max(best));
        }
        Ok(best)
    }
}
