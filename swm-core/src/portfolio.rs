//! The parts that [`Auto`](crate::Auto) and [`Exact`](crate::Exact) are composed of.

use crate::bounds::{Relaxation, prove_without_competition};
use crate::engine::{Budget, Draft, Effort, Market};
use crate::rounding::{Shares, Totals};
use crate::search::{
    Bargain, Priority, Shortlist, add_best_pairs, assign_one_each, descend, improve,
};
use crate::start::{self, complete};
use crate::{Allocation, Number, Result, Run, tune};

/// A point that is spread thinner than this says too little to dive from.
const WHOLENESS: f64 = 0.5;
/// A dive is tried when its work pays for this many steps, and takes no more than so many.
const DIVE_STEPS: (f64, f64) = (60.0, 1_000.0);
/// Bargaining is tried when a round's work pays for this many rounds of demand queries.
const FEWEST_TURNS: f64 = 100.0;

pub(crate) struct Portfolio<'a> {
    market: &'a Market<'a>,
    relaxation: Relaxation<'a>,
    bargain: Option<Bargain<'a>>,
    /// The part of a search's budget that goes to starting afresh, which follows its success.
    fresh_share: f64,
    /// The last rounding of the relaxation, if it breaks limits.
    overfull: Option<Allocation>,
}

impl<'a> Portfolio<'a> {
    /// Gives the run a bound and the best of some constructions. `None` if it should then stop.
    pub(crate) fn construct<T: Number>(run: &mut Run<'a, T>) -> Result<Option<Self>> {
        let market = run.market();
        if market.is_linear() || market.offers.any_minimum() {
            start::by_single_values(run, true)?;
        }
        let needs_bound =
            |run: &Run<T>| !run.is_stage() && (run.upper_bound().is_none() || !run.should_stop());
        let is_greedy = !market.offers.any_minimum();
        // The bound is proven even past the deadline, so it comes first unless it takes a full pass.
        if is_greedy && market.offers.any_capped() && !run.should_stop() {
            start::greedily(run)?;
        }
        if needs_bound(run) {
            prove_without_competition(run)?;
        }
        if is_greedy {
            Self::construct_greedily(run)?;
        }
        // Many agents with few items each are what reassignment is best at.
        let (agents, held) = (
            market.offers.agent_count() as f64,
            run.lead().map_or(0, |lead| lead.bundles().iter().map(Vec::len).sum()) as f64,
        );
        let fresh_share = (8.0 * held / (agents * agents)).clamp(0.05, 0.5);
        let relaxation = (!run.should_stop()).then(|| Relaxation::new(market)).flatten();
        Ok(relaxation.map(|relaxation| Self {
            market,
            relaxation,
            bargain: None,
            fresh_share,
            overfull: None,
        }))
    }

    fn construct_greedily<T: Number>(run: &mut Run<T>) -> Result<()> {
        let market = run.market();
        if !market.offers.any_capped() && !run.should_stop() {
            start::greedily(run)?;
        }
        for &priority in Priority::all(market) {
            if !run.should_stop() {
                let mut draft = Draft::empty(market);
                add_best_pairs(
                    market,
                    &mut draft,
                    priority,
                    &mut market.meter(Effort::first(market).part(0.1)),
                );
                complete(run, draft)?;
            }
        }
        if !run.should_stop() {
            // The first round of assignment matters most, and later ones only if they are cheap.
            let (mut draft, mut meter) =
                (Draft::empty(market), market.meter(Effort::first(market).part(0.5)));
            while assign_one_each(market, &mut draft, &mut meter).is_some_and(|gain| gain > 0.0)
                && meter.progress() < 0.2
            {}
            complete(run, draft)?;
        }
        start::required(run)
    }

    pub(crate) fn relaxation(&self) -> &Relaxation<'a> {
        &self.relaxation
    }

    /// Tightens the relaxation's bound, and rounds its point.
    pub(crate) fn relax<T: Number>(&mut self, run: &mut Run<T>, effort: Effort) -> Result<()> {
        if run.should_stop() || self.relaxation.is_solved(run) {
            return Ok(());
        }
        self.relaxation.tighten(run, effort.part(0.4))?;
        let (market, has_minimums) = (self.market, self.market.offers.any_minimum());
        // Under minimums the linear step is the only rounding that is sure to keep them.
        let share = if has_minimums { 0.4 } else { 0.1 };
        if let Some(rounded) = self.relaxation.conclude(run, effort.part(share))? {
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

    /// Searches among the offers that nearly pay the relaxation's prices: by dives, by bargaining if
    /// a round of demand queries is known to take little `demand_work`, and by local search.
    pub(crate) fn improve<T: Number>(
        &mut self,
        run: &mut Run<T>,
        effort: Effort,
        demand_work: Option<f64>,
    ) -> Result<()> {
        let (market, mut budget) = (self.market, effort.for_search());
        let shortlist =
            (!run.should_stop()).then(|| Shortlist::near(market, &self.relaxation, run.slack()));
        let Some(shortlist) = shortlist.flatten() else { return Ok(()) };
        if let Some(start) = self.overfull.take() {
            let level = descend(run, (&shortlist, &start), 0.0, budget.part(tune("OF", 0.15)))?;
            if tune("V", 0.0) > 0.0 {
                eprintln!("{:.3} mended {level:?}", market.monitor.elapsed().as_secs_f64());
            }
        }
        let can_bargain =
            demand_work.is_some_and(|work| tune("FT", FEWEST_TURNS) * work < effort.work());
        let can_dive = self.relaxation.wholeness() > WHOLENESS
            && self.relaxation.steps_within(budget.part(self.fresh_share))
                > tune("DS", DIVE_STEPS.0);
        let (before, mut reached) = (run.level(), f64::NEG_INFINITY);
        // A fresh start that has matched all that was known gets a second slice.
        for slice in 0..2 {
            if run.should_stop() || !(can_bargain || can_dive) || slice > 0 && reached < before {
                break;
            }
            let own = budget.part(self.fresh_share);
            reached = reached.max(match can_bargain {
                true => self
                    .bargain
                    .get_or_insert_with(|| Bargain::new(market))
                    .run(run, &shortlist, own)?,
                false => self.dive(run, &shortlist, own)?,
            });
            budget.work *= 1.0 - self.fresh_share;
            if tune("V", 0.0) > 0.0 {
                eprintln!(
                    "{:.3} fresh {can_bargain} {reached:?} {:?}",
                    market.monitor.elapsed().as_secs_f64(),
                    self.fresh_share
                );
            }
        }
        if !run.should_stop() {
            improve(run, &shortlist, budget)?;
        }
        if can_bargain || can_dive {
            let factor = if reached >= run.level() - 0.2 * run.slack() { 1.3 } else { 0.7 };
            self.fresh_share = (self.fresh_share * factor).clamp(0.05, 0.8);
        }
        Ok(())
    }

    /// Dives and descends from there, as often as the budget allows. Returns the best level reached.
    fn dive<T: Number>(
        &self,
        run: &mut Run<T>,
        shortlist: &Shortlist,
        budget: Budget,
    ) -> Result<f64> {
        let count =
            (self.relaxation.steps_within(budget) / tune("DM", DIVE_STEPS.1)).ceil().min(1e3);
        let mut best = f64::NEG_INFINITY;
        for done in 0..count as u32 {
            let share = budget.time_share / (count - f64::from(done) * budget.time_share);
            let own = Budget::new(budget.work / count, share);
            let Some(start) = self.relaxation.dive(own.part(0.7)).filter(|_| !run.should_stop())
            else {
                break;
            };
            best = descend(run, (shortlist, &start), tune("DH", 0.0), own.part(0.3))?
                .map_or(best, |level| level.max(best));
        }
        Ok(best)
    }
}
