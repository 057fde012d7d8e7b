//! The search for a run whose values are additive.

use super::formulation::{Formulation, Origin};
use super::goal::{Goal, Judge};
use super::search::ProgramSearch;
use crate::dual::Tree;
use crate::instance::Offer;
use crate::runtime::{Budget, Meter};
use crate::state::Market;
use crate::{Number, Result, Run};

/// Branch and cut on the welfare. It can be paused, and takes up what others have found meanwhile.
pub(crate) struct IntegerSearch<'a> {
    formulation: Formulation<'a>,
    /// `None` if some row cannot be kept.
    search: Option<ProgramSearch>,
}

impl<'a> IntegerSearch<'a> {
    /// Whether the welfare is linear, and there are rows that a flow may not keep.
    pub(crate) fn suits<T: Number>(run: &Run<T>) -> bool {
        run.market().is_additive() && !run.market().rows.is_empty() && !run.has_shapes()
    }

    /// Whether the only rows are one for each agent. Then demand queries are knapsacks, whose bound no
    /// cut would beat.
    pub(crate) fn is_outdone(market: &Market) -> bool {
        let is_knapsack = |agent| market.rows.of_agent(agent).len() <= 1;
        market.rows.joint.is_empty() && market.offers.agents().all(is_knapsack)
    }

    /// Starts from the run's duals and incumbent. `None` if the problem is too large, or the run is
    /// halted.
    pub(crate) fn new<T: Number>(run: &Run<'a, T>) -> Option<Self> {
        let _phase = run.monitor().phase("branch-and-cut");
        let market = run.market();
        let singles = market.singles()?;
        let weight = |offer: Offer| singles[offer.agent()][offer.slot()] - market.cost(offer);
        let mut formulation = Formulation::new(market, weight)?;
        formulation.program.constant = market.base_welfare();
        let mut multipliers = vec![0.0; market.rows.len()];
        run.multipliers().iter().for_each(|&(row, multiplier)| multipliers[row] = multiplier);
        let guess = |origin| match origin {
            Origin::Item(item) => run.prices().map_or(0.0, |prices| prices[item]),
            Origin::Row(row) => multipliers[row],
            Origin::Other => 0.0,
        };
        let mut search = formulation.search(guess, run.incumbent());
        search.iter_mut().for_each(|search| search.tightens = !Self::is_outdone(market));
        Some(Self { formulation, search })
    }

    /// Whether the LP or the first dive has yet to end.
    pub(crate) fn is_starting(&self) -> bool {
        self.search.as_ref().is_some_and(ProgramSearch::is_starting)
    }

    /// Solves the LP as it is, with no cuts.
    pub(crate) fn relax<T: Number>(&mut self, run: &mut Run<T>, budget: Budget) -> Result<()> {
        self.pursue(run, budget, ProgramSearch::relax)
    }

    /// Searches on from wherever it stopped.
    pub(crate) fn advance<T: Number>(&mut self, run: &mut Run<T>, budget: Budget) -> Result<()> {
        self.pursue(run, budget, ProgramSearch::advance)
    }

    fn pursue<T: Number>(
        &mut self,
        run: &mut Run<T>,
        budget: Budget,
        part: fn(&mut ProgramSearch, &mut dyn Goal, &mut Meter) -> Result<()>,
    ) -> Result<()> {
        let _phase = run.monitor().phase("branch-and-cut");
        let formulation = &self.formulation;
        let is_whole =
            |search: &ProgramSearch| search.column_count == formulation.program.first_gate;
        let has_plain_duals =
            formulation.gates.is_empty() && self.search.as_ref().is_some_and(is_whole);
        let mut goal = Welfare { run, formulation, has_plain_duals };
        match &mut self.search {
            Some(search) => part(search, &mut goal, &mut formulation.market.meter(budget)),
            None => goal.prove(f64::NEG_INFINITY, None),
        }
    }
}

struct Welfare<'g, 'r, T: Number> {
    run: &'g mut Run<'r, T>,
    formulation: &'g Formulation<'g>,
    /// Whether the prices and the table's multipliers prove the root's bound by themselves. They do
    /// not if it rests on gates, or on columns that were fixed beforehand.
    has_plain_duals: bool,
}

impl Formulation<'_> {
    /// Makes a bound on the welfare of one on the program.
    fn widen(&self, bound: f64) -> f64 {
        let magnitude = bound.abs() + self.program.constant.abs();
        if bound.is_finite() { self.market.widen(bound, magnitude) } else { bound }
    }
}

impl<T: Number> Judge for Welfare<'_, '_, T> {
    fn cutoff(&self) -> f64 {
        let cutoff = self.run.cutoff();
        cutoff - 2.0 * (self.formulation.widen(cutoff) - cutoff).abs()
    }

    fn offer(&mut self, ones: &[u32], meter: &mut Meter) -> Result<()> {
        meter.spend(self.formulation.program.pass_work());
        self.run.consider(self.formulation.allocation(ones))
    }

    fn is_reached(&self) -> bool {
        self.run.should_stop()
    }
}

impl<T: Number> Goal for Welfare<'_, '_, T> {
    fn incumbent(&self) -> Option<Vec<bool>> {
        self.run.has_allocation().then(|| self.formulation.point(self.run.best()))
    }

    fn prove(&mut self, bound: f64, duals: Option<&[f64]>) -> Result<()> {
        let (market, bound) = (self.formulation.market, self.formulation.widen(bound));
        if self.run.refutes(bound)
            && let Some(mut tree) = Tree::new(self.run)
        {
            // One round of demand queries names the limits, if one agent's are to blame.
            tree.price(self.run, None, &mut market.meter(Budget::new(1.0, 1.0)))?;
        }
        let Some(duals) = duals.filter(|_| self.has_plain_duals) else {
            return self.run.prove_better_below(bound);
        };
        let (mut prices, mut multipliers) = (vec![0.0; market.offers.item_count()], Vec::new());
        for (&origin, &dual) in self.formulation.origins.iter().zip(duals) {
            match origin {
                Origin::Item(item) => prices[item] = dual,
                Origin::Row(row) => multipliers.push((row, dual)),
                Origin::Other => {}
            }
        }
        self.run.prove_by_duals(bound, &prices, multipliers)
    }
}
