//! The parts that [`Auto`](crate::Auto) and [`Exact`](crate::Exact) are composed of.
//!
//! [`construct`](Portfolio::construct) runs once. Then each round of effort has the relaxation
//! tightened by [`relax`](Portfolio::relax), and [`improve`](Portfolio::improve) searches where its
//! prices point.

use super::branch_and_cut::BranchAndCut;
use super::fresh::FreshStarts;
use super::local::LocalMoves;
use super::repairs::{self, Repairs};
use super::selection;
use crate::dual::Relaxation;
use crate::primal::rounding::{Shares, Totals};
use crate::primal::search::Shortlist;
use crate::primal::start;
use crate::runtime::Budget;
use crate::state::{Draft, Effort, Market};
use crate::{Number, Result, Run};

/// The shares of a round for the relaxation's steps, and for the flow step on its slopes.
const RELAXATION_SHARE: f64 = 0.4;
const FLOW_SHARE: f64 = 0.3;
/// However rough the slopes, that step gives their best bound. To get to its end, it may spend this
/// much more for each offer.
const FLOW_WORK: f64 = 400.0;
/// The augmented Lagrangian is tried when a round's work pays for this many sweeps.
const FEWEST_SWEEPS: f64 = 30.0;

pub(crate) struct Portfolio<'a> {
    market: &'a Market<'a>,
    relaxation: Relaxation<'a>,
    repairs: Repairs,
    fresh: FreshStarts<'a>,
    local: LocalMoves,
    branch_and_cut: BranchAndCut<'a>,
}

impl<'a> Portfolio<'a> {
    /// Gives the run a bound and a good first allocation. `None` if it should then stop.
    pub(crate) fn construct<T: Number>(run: &mut Run<'a, T>) -> Result<Option<Self>> {
        start::construct(run)?;
        selection::swap_first(run)?;
        repairs::mend_first_flow(run)?;
        let branch_and_cut = BranchAndCut::start(run)?;
        let market = run.market();
        let relaxation = (!run.should_stop()).then(|| Relaxation::new(market)).flatten();
        let (repairs, fresh, local) =
            (Repairs::new(), FreshStarts::new(market), LocalMoves::new(market));
        Ok(relaxation.map(|relaxation| Self {
            market,
            relaxation,
            repairs,
            fresh,
            local,
            branch_and_cut,
        }))
    }

    pub(crate) fn relaxation(&self) -> &Relaxation<'a> {
        &self.relaxation
    }

    /// Tightens the relaxation's bound, and rounds it.
    pub(crate) fn relax<T: Number>(&mut self, run: &mut Run<T>, effort: Effort) -> Result<()> {
        let _phase = run.monitor().phase("rounding");
        if run.should_stop() || self.relaxation.is_solved(run) {
            return Ok(());
        }
        self.relaxation.tighten(run, effort.part(RELAXATION_SHARE))?;
        let work = effort.work() + FLOW_WORK * self.market.offers.len() as f64;
        let budget = Budget { work, ..effort.part(FLOW_SHARE) };
        let rounded = self.relaxation.round_by_flow(run, budget)?;
        rounded.map_or(Ok(()), |rounded| self.repairs.consider(run, rounded))?;
        self.round_by_pipage(run)
    }

    /// Rounds the relaxation's point itself, which says more than its slopes where many of them tie.
    fn round_by_pipage<T: Number>(&self, run: &mut Run<T>) -> Result<()> {
        let market = self.market;
        if run.should_stop() || market.offers.any_minimum() || !market.rows.is_empty() {
            return Ok(());
        }
        let mut meter = market.meter(Budget::UNLIMITED);
        let draft = Shares::near(market, |offer| self.relaxation.share(offer))
            .and_then(|shares| shares.round_by_pipage(market, Totals::OfAllAgents, &mut meter))
            .and_then(|rounded| Draft::load(market, &rounded, &mut meter));
        draft.map_or(Ok(()), |(draft, _)| start::complete(run, draft))
    }

    /// Searches among the offers that nearly pay the relaxation's prices: from its rounding, afresh,
    /// from the incumbent, and by branch and cut.
    ///
    /// `demand_work` is that of one demand query for each agent, if they are of use.
    pub(crate) fn improve<T: Number>(
        &mut self,
        run: &mut Run<'a, T>,
        effort: Effort,
        demand_work: Option<f64>,
    ) -> Result<()> {
        let (relaxation, mut budget) = (&self.relaxation, effort.for_search());
        let Some(shortlist) = Shortlist::for_run(run, relaxation, Shortlist::NARROW) else {
            return Ok(());
        };
        let for_branch_and_cut = self.branch_and_cut.reserve(&mut budget);
        self.repairs.search(run, &shortlist, budget)?;
        selection::dive(run, relaxation, &shortlist, &mut budget)?;
        // No demand query keeps a joint row.
        let can_sweep = self.market.rows.joint.is_empty()
            && demand_work.is_some_and(|work| FEWEST_SWEEPS * work < effort.work());
        let reached = can_sweep.then(|| self.fresh.search(run, relaxation, &mut budget));
        let reached = reached.transpose()?;
        if !run.should_stop() {
            self.local.improve(run, &shortlist, budget)?;
        }
        reached.into_iter().for_each(|reached| self.fresh.judge(run, reached));
        self.branch_and_cut.advance(run, for_branch_and_cut)
    }
}
