//! The parts that [`Auto`](crate::Auto) and [`Exact`](crate::Exact) are composed of.

use crate::bounds::{Relaxation, prove_without_competition};
use crate::engine::{Budget, Draft, Effort, Market};
use crate::rounding::{Shares, Totals};
use crate::search::{Bargain, Priority, Shortlist, add_best_pairs, assign_one_each, improve};
use crate::start::{self, complete};
use crate::{Number, Result, Run, tune};

/// Bargaining is tried when a round's work pays for this many rounds of demand queries.
const FEWEST_TURNS: f64 = 100.0;

pub(crate) struct Portfolio<'a> {
    market: &'a Market<'a>,
    relaxation: Relaxation<'a>,
    bargain: Option<Bargain<'a>>,
    /// The part of a search's budget that goes to bargaining, which follows its success.
    bargain_share: f64,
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
        let relaxation = (!run.should_stop()).then(|| Relaxation::new(market)).flatten();
        Ok(relaxation.map(|relaxation| Self {
            market,
            relaxation,
            bargain: None,
            bargain_share: 0.5,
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
        self.relaxation.conclude(run, effort.part(if has_minimums { 0.4 } else { 0.1 }))?;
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

    /// Searches among the offers that nearly pay the relaxation's prices: by local search, and by
    /// bargaining if a round of demand queries is known to take little `demand_work`.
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
        let before = run.level();
        if demand_work.is_some_and(|work| tune("FT", FEWEST_TURNS) * work < effort.work()) {
            let (bargain, tolls) =
                (self.bargain.get_or_insert_with(|| Bargain::new(market)), self.relaxation.tolls());
            let share = tune("BS", 0.0).max(self.bargain_share);
            bargain.run(run, (&shortlist, &tolls), budget.part(share))?;
            budget.work *= 1.0 - share;
            let bargained = run.level();
            if tune("V", 0.0) > 0.0 {
                eprintln!(
                    "{:.3} bargain  level {bargained:.5} share {share:.2}",
                    market.monitor.elapsed().as_secs_f64()
                );
            }
            if !run.should_stop() {
                improve(run, &shortlist, budget)?;
            }
            let (own, other) = (bargained - before, run.level() - bargained);
            if own + other > 0.0 {
                self.bargain_share =
                    (self.bargain_share + if own > other { 0.25 } else { -0.25 }).clamp(0.1, 0.9);
            }
            return Ok(());
        }
        improve(run, &shortlist, budget)
    }
}
