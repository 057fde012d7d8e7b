//! Demand queries for a row: the columns whose value most exceeds their price.
//!
//! [`query`] restates the question, and [`tangent`] settles the columns that are not in doubt. The
//! rest are decided by [`exact`] if that is within the budget, and else by [`approximate`].

mod approximate;
mod exact;
mod frontier;
mod pair;
mod query;
mod tangent;

use swm_core::{Demand, DemandOracle, Error, Number, Result};

use crate::Instance;
use query::{Choice, Query, Side};
use tangent::Bracket;

/// What a query may spend: cells of a table when exact, and states of a list when not.
#[derive(Clone, Copy)]
struct Budget {
    steps: f64,
    states: f64,
}

/// For a caller's own query: some seconds.
const PATIENT: Budget = Budget { steps: (1_u64 << 34) as f64, states: (1 << 25) as f64 };
/// For a solver, which asks thousands of queries between looks at the clock: about a millisecond.
const BRISK: Budget = Budget { steps: (1 << 20) as f64, states: (1 << 16) as f64 };
/// An approximation starts with this many states, and grows eightfold until it is close enough.
const FIRST_STATES: f64 = (1 << 10) as f64;
/// The least `epsilon`, and the aim of an approximation that stands in for an exact answer.
const FINEST: f64 = 1e-9;
/// In floats, a gap below this share of the row's weight is rounding.
const NEGLIGIBLE: f64 = 1e-14;

/// Answers the demand queries of one row.
#[derive(Clone, Debug)]
pub(crate) struct RowOracle<T> {
    pub(crate) instance: Instance<T>,
    pub(crate) row: usize,
}

impl<T: Number> RowOracle<T> {
    pub(crate) fn exact(&self, prices: &[T]) -> Result<Demand<T>> {
        self.ask(prices, |search| Ok(search.exactly(search.exact_choice()?)))
    }

    /// Exact if the budget allows, and else as close as it allows.
    pub(crate) fn closest(&self, prices: &[T]) -> Result<Demand<T>> {
        self.ask(prices, |search| {
            let choice = search.exact_choice().ok();
            Ok(search.finish(choice, PATIENT))
        })
    }

    pub(crate) fn approximate(&self, prices: &[T], epsilon: f64) -> Result<Demand<T>> {
        if !(FINEST..=1.0).contains(&epsilon) {
            let cause = format!("{epsilon} is not between {FINEST:e} and 1");
            return Err(Error::InvalidArgument { name: "epsilon", cause });
        }
        self.ask(prices, |mut search| {
            search.tighten(epsilon, PATIENT);
            if search.is_within(epsilon) {
                return Ok(search.approximately());
            }
            let suffices = |&power: &u32| {
                let states = f64::from(power).exp2();
                approximate::worst_gap(&search.sides, search.mass, states) <= epsilon * search.mass
            };
            let limit = PATIENT.states as u128;
            let power = (limit.ilog2() + 1..u128::BITS).find(suffices);
            let needed = power.map_or(u128::MAX, |power| 1 << power);
            Err(Error::TooLarge { needed, limit, unit: "states" })
        })
    }

    fn ask<R>(&self, prices: &[T], answer: impl FnOnce(Search<T>) -> Result<R>) -> Result<R> {
        Demand::check_prices(prices, self.instance.column_count())?;
        let (weights, ones) = (self.instance.weights(), self.instance.ones(self.row));
        let total = self.instance.total_weight();
        let shares: Vec<T> = weights.iter().map(|weight| weight.clone() / total).collect();
        let given = |column: usize| weights[column].to_float();
        answer(Search::new(Query { ones, shares: &shares, given: &given, prices }))
    }
}

/// Solvers get their answers in floats, on a small budget.
impl<T: Number> DemandOracle for RowOracle<T> {
    fn demand(&self, prices: &[f64]) -> Result<Demand> {
        let (ones, shares) = (self.instance.ones(self.row), self.instance.probabilities());
        Demand::check_prices(prices, shares.len())?;
        let given = |column: usize| self.instance.weights()[column].to_float();
        let search = Search::new(Query { ones, shares, given: &given, prices });
        let exact = |_| exact::in_floats(&search.query, &search.sides, BRISK.steps)?.ok();
        let choice = search.gap().and_then(exact);
        Ok(search.finish(choice, BRISK))
    }

    fn cost(&self) -> usize {
        let (p, order) = (self.instance.probabilities(), self.instance.heaviest_first());
        let weight = |column: Option<&u32>| column.map(|&column| p[column as usize]);
        let is_uniform = weight(order.first()) == weight(order.last());
        let table = if is_uniform { 0.0 } else { BRISK.steps.min(64.0 * (p.len() as f64).powi(2)) };
        16 * p.len() + table as usize
    }
}

/// A query whose easy columns are settled.
struct Search<'a, T> {
    query: Query<'a, T>,
    mass: f64,
    sides: [Side; 2],
    bracket: Bracket,
}

impl<'a, T: Number> Search<'a, T> {
    fn new(query: Query<'a, T>) -> Self {
        let mut sides = query.sides();
        let bracket = tangent::settle(&mut sides);
        Self { mass: query.mass(), query, sides, bracket }
    }

    fn exact_choice(&self) -> Result<Choice> {
        let Self { query, sides, .. } = self;
        let in_floats = if T::EXACT { None } else { exact::in_floats(query, sides, PATIENT.steps) };
        in_floats.unwrap_or_else(|| exact::in_fractions(query, sides, PATIENT.steps))
    }

    /// How far the known choice may be from the best, or `None` if it is the best.
    fn gap(&self) -> Option<f64> {
        let gap = self.bracket.ceiling - self.bracket.floor;
        let is_settled = self.sides.iter().all(|side| side.open.is_empty());
        let is_best = is_settled || (!T::EXACT && gap <= NEGLIGIBLE * self.mass);
        (!is_best).then_some(gap.max(0.0) + self.bracket.error)
    }

    fn is_within(&self, epsilon: f64) -> bool {
        self.gap().is_none_or(|gap| gap <= epsilon * self.mass)
    }

    fn tighten(&mut self, epsilon: f64, budget: Budget) {
        let open = self.sides.iter().map(|side| side.open.len()).sum::<usize>() as f64;
        let mut states = FIRST_STATES;
        while !self.is_within(epsilon) && states <= budget.states {
            if states >= open {
                approximate::tighten(&mut self.bracket, &self.sides, self.mass, states);
            }
            states *= 8.0;
        }
    }

    /// Answers with the exact choice if there is one, and else with the best that `budget` buys.
    fn finish(mut self, exact: Option<Choice>, budget: Budget) -> Demand<T> {
        if let Some(choice) = exact {
            return self.exactly(choice);
        }
        self.tighten(FINEST, budget);
        self.approximately()
    }

    fn exactly(&self, choice: Choice) -> Demand<T> {
        let (bundle, utility) = self.query.bundle(&self.sides, choice);
        Demand::exact(bundle, utility)
    }

    fn approximately(self) -> Demand<T> {
        let gap = T::from_finite(self.gap().unwrap_or(0.0));
        let (bundle, utility) = self.query.bundle(&self.sides, self.bracket.choice);
        Demand::bounded(bundle, utility.clone(), utility + gap)
    }
}
