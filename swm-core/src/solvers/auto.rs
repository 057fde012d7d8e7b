//! The default solver.

use std::time::Instant;

use super::greedy::fill;
use super::lazy_greedy::add_best_pairs;
use super::tree::Tree;
use crate::bounds::{Depth, Pricing, Relaxation, Subproblem, prove_without_competition};
use crate::engine::{Assignment, Budget, Market};
use crate::rounding::Shares;
use crate::search::{Shortlist, assign_one_each, improve};
use crate::{ContinuousGreedy, Greedy, Number, Result, Run, Solver};

/// TODO
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Auto;

impl Auto {
    /// The solver, which has no settings of its own.
    pub fn new() -> Self {
        Self
    }
}

impl<T: Number> Solver<T> for Auto {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        let Some(mut portfolio) = Portfolio::start(run)? else { return Ok(()) };
        for (round, effort) in Efforts::new(run.market()).enumerate() {
            if run.should_stop() {
                break;
            }
            portfolio.round(run, effort, true)?;
            let proven =
                run.upper_bound().map_or(0.0, |bound| run.welfare().to_float() / bound.to_float());
            if round == 0 && proven < 1.0 - (-1.0_f64).exp() && !run.should_stop() {
                ContinuousGreedy::new().search(run)?;
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Effort {
    work: f64,
    is_last: bool,
}

impl Effort {
    fn part(self, share: f64) -> Budget {
        Budget::new(self.work * share, share)
    }
    pub(super) fn search(self) -> Budget {
        if self.is_last { Budget::UNLIMITED } else { Budget::new(self.work * 0.5, 1.0) }
    }
}

pub(super) struct Efforts<'a> {
    market: &'a Market<'a>,
    work: f64,
    round: u32,
    began: Option<Instant>,
}

impl<'a> Efforts<'a> {
    pub(super) fn new(market: &'a Market<'a>) -> Self {
        let offers = market.offers.len() as f64;
        let work = (market.total_scan_cost() * offers.min(3000.0))
            .min(crate::tune("BASE", 4e7))
            .max(20.0 * market.total_scan_cost())
            .max(1e4);
        Self { market, work, round: 0, began: None }
    }
}

impl Iterator for Efforts<'_> {
    type Item = Effort;
    fn next(&mut self) -> Option<Effort> {
        let took = self.began.replace(Instant::now()).map(|began| began.elapsed());
        let is_last = match (self.market.monitor.time_left(), took) {
            (None, _) if self.round == 3 => return None,
            (Some(left), Some(took)) => left < took * 20,
            _ => false,
        };
        let effort = Effort { work: self.work, is_last };
        (self.work, self.round) = (self.work * 4.0, self.round + 1);
        Some(effort)
    }
}

pub(super) struct Portfolio<'a> {
    market: &'a Market<'a>,
    relaxation: Relaxation<'a>,
    pricing: Option<Pricing<'a>>,
    prices_help: bool,
}

fn log<T: Number>(run: &Run<T>, what: &str) {
    if crate::tune("LOG", 0.0) > 0.0 {
        eprintln!(
            "{:7.3} {what:10} {:.8} {:.8}",
            run.monitor().elapsed().as_secs_f64(),
            run.welfare().to_float(),
            run.upper_bound().map_or(0.0, |b| b.to_float())
        );
    }
}

impl<'a> Portfolio<'a> {
    pub(super) fn start<T: Number>(run: &mut Run<'a, T>) -> Result<Option<Self>> {
        let market = run.market();
        Greedy::new().search(run)?;
        prove_without_competition(run)?;
        log(run, "greedy");
        let budget = Budget::new(2e7 + 10.0 * market.total_scan_cost(), 0.1);
        for by_rounds in [false, true] {
            if run.should_stop() {
                return Ok(None);
            }
            let (mut state, mut meter) = (Assignment::empty(market), market.meter(budget));
            if by_rounds {
                while assign_one_each(market, &mut state, &mut meter).is_some_and(|gain| gain > 0.0)
                {
                }
            } else {
                add_best_pairs(market, &mut state, &mut meter);
            }
            fill(&mut state, 0..market.offers.item_count(), &mut market.meter(Budget::UNLIMITED));
            run.offer(state.allocation())?;
            log(run, "construct");
        }
        Ok(Relaxation::new(market).map(|relaxation| Self {
            market,
            relaxation,
            pricing: None,
            prices_help: true,
        }))
    }

    pub(super) fn first_effort(&self) -> Effort {
        Efforts::new(self.market).next().unwrap()
    }

    pub(super) fn round<T: Number>(
        &mut self,
        run: &mut Run<T>,
        effort: Effort,
        branch: bool,
    ) -> Result<()> {
        let market = self.market;
        if !self.relaxation.is_solved() {
            self.relaxation.tighten(run, effort.part(crate::tune("RELAX", 0.4)))?;
            log(run, "relax");
            self.relaxation.conclude(run, effort.part(0.1))?;
            log(run, "conclude");
            if !run.should_stop()
                && let Some(shares) = Shares::near(market, self.relaxation.point())
            {
                let rounded = shares.round_by_pipage(market, Budget::NOTHING);
                let mut meter = market.meter(Budget::UNLIMITED);
                if let Some((mut state, w)) = Assignment::load(market, &rounded, &mut meter) {
                    if crate::tune("LOG", 0.0) > 0.0 {
                        eprintln!("rounded {w}");
                    }
                    fill(&mut state, 0..market.offers.item_count(), &mut meter);
                    run.offer(state.allocation())?;
                }
                log(run, "round");
            }
        }
        if effort.is_last {
            self.prove(run, effort, branch)?;
        }
        let gap =
            run.upper_bound().map_or(0.0, |bound| bound.to_float() - run.welfare().to_float());
        if !run.should_stop()
            && let Some(shortlist) = Shortlist::near(market, &self.relaxation, gap)
        {
            improve(run, &shortlist, effort.search())?;
            log(run, "search");
        }
        self.prove(run, effort, branch)
    }

    fn prove<T: Number>(&mut self, run: &mut Run<T>, effort: Effort, branch: bool) -> Result<()> {
        if run.should_stop() || !self.prices_help {
            return Ok(());
        }
        let market = self.market;
        if self.pricing.is_none() {
            self.pricing = Pricing::new(market, self.relaxation.prices(), Depth::QUICK);
        }
        let Some(pricing) = &mut self.pricing else { return Ok(()) };
        let mut whole = Subproblem::whole(market);
        let bound = pricing.descend(
            &mut whole,
            (run.cutoff(), 10),
            &mut market.meter(effort.part(0.2)),
            |_| (),
        );
        run.prove_by_prices(bound, &pricing.prices)?;
        log(run, "pricing");
        let gap =
            run.upper_bound().map_or(0.0, |bound| bound.to_float() - run.welfare().to_float());
        if crate::tune("LOG", 0.0) > 0.0 {
            eprintln!("priced {bound} slack {} work {}", pricing.slack(), pricing.work());
        }
        self.prices_help = pricing.slack() < gap;
        if branch && pricing.work() * 1000.0 < effort.work {
            self.branch(run, effort.part(0.3))?;
        }
        Ok(())
    }

    pub(super) fn branch<T: Number>(&mut self, run: &mut Run<T>, budget: Budget) -> Result<()> {
        let Some(pricing) = &mut self.pricing else { return Ok(()) };
        let prices = pricing.prices.clone();
        Tree::new(self.market).search(run, pricing, &mut self.market.meter(budget))?;
        pricing.prices = prices;
        log(run, "branch");
        Ok(())
    }
}
