//! The parts that [`Auto`](crate::Auto) and [`Exact`](crate::Exact) are composed of.

use crate::bounds::{Relaxation, prove_without_competition};
use crate::engine::Effort;
use crate::engine::{Budget, Draft, Market};
use crate::rounding::{Shares, Totals};
use crate::search::{Shortlist, assign_one_each, improve};
use crate::solvers::add_best_pairs;
use crate::solvers::fill;
use crate::{Greedy, Number, Result, Run, Solver};

pub(crate) struct Portfolio<'a> {
    market: &'a Market<'a>,
    relaxation: Relaxation<'a>,
}

impl<'a> Portfolio<'a> {
    /// Gives the run a bound and the best of three constructions. `None` if it should then stop.
    pub(crate) fn construct<T: Number>(run: &mut Run<'a, T>) -> Result<Option<Self>> {
        let market = run.market();
        // The bound is proven even past the deadline, so it comes first unless it takes a full pass.
        if market.offers.any_capped() {
            Greedy::new().search(run).and_then(|()| prove_without_competition(run))?;
        } else {
            prove_without_competition(run).and_then(|()| Greedy::new().search(run))?;
        }
        let effort = Effort::first(market);
        if !run.should_stop() {
            let mut state = Draft::empty(market);
            add_best_pairs(market, &mut state, &mut market.meter(effort.part(0.1)));
            complete(run, state)?;
        }
        if !run.should_stop() {
            // The first round of assignment matters most, and later ones only if they are cheap.
            let (mut state, mut meter) = (Draft::empty(market), market.meter(effort.part(0.5)));
            while assign_one_each(market, &mut state, &mut meter).is_some_and(|gain| gain > 0.0)
                && meter.progress() < 0.2
            {}
            complete(run, state)?;
        }
        let relaxation = (!run.should_stop()).then(|| Relaxation::new(market)).flatten();
        Ok(relaxation.map(|relaxation| Self { market, relaxation }))
    }

    /// Tightens the relaxation's bound, and rounds its point.
    pub(crate) fn relax<T: Number>(&mut self, run: &mut Run<T>, effort: Effort) -> Result<()> {
        if run.should_stop() || self.relaxation.is_solved(run) {
            return Ok(());
        }
        self.relaxation.tighten(run, effort.part(0.4))?;
        self.relaxation.conclude(run, effort.part(0.1))?;
        let market = self.market;
        if !run.should_stop()
            && let Some(shares) = Shares::near(market, |offer| self.relaxation.share(offer))
        {
            let mut meter = market.meter(Budget::UNLIMITED);
            if let Some(rounded) = shares.round_by_pipage(market, Totals::OfAllAgents, &mut meter)
                && let Some((state, _)) = Draft::load(market, &rounded, &mut meter)
            {
                complete(run, state)?;
            }
        }
        Ok(())
    }

    /// Local search among the offers that nearly pay the relaxation's prices.
    pub(crate) fn improve<T: Number>(&self, run: &mut Run<T>, effort: Effort) -> Result<()> {
        if !run.should_stop()
            && let Some(shortlist) = Shortlist::near(self.market, &self.relaxation, run.slack())
        {
            improve(run, &shortlist, effort.for_search())?;
        }
        Ok(())
    }
}

/// Gives out what is left greedily, and offers the result.
fn complete<T: Number>(run: &mut Run<T>, mut state: Draft) -> Result<()> {
    let market = run.market();
    fill(&mut state, 0..market.offers.item_count(), &mut market.meter(Budget::UNLIMITED));
    run.offer(state.allocation())
}
