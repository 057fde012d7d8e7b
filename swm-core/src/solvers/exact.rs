//! Proofs of optimality.

use crate::dual::{Tree, prove_without_competition};
use crate::primal::start;
use crate::runtime::Budget;
use crate::solvers::admit;
use crate::state::Effort;
use crate::strategy::{Ambition, Portfolio, SumSearch, feasibility, unlisted};
use crate::{Demand, Error, Number, Objective, Result, Rule, Run, Solver};

/// Branch and bound, for any valuations, rules and objective.
///
/// It starts from a short round of [`Auto`](crate::Auto). Each node takes or bars one pair of agent
/// and item, and is bounded by demand queries at prices that subgradient steps improve. Agents
/// that share a valuation, and [interchangeable](crate::Valuation::interchangeable) items, are
/// tried only once.
///
/// **Ratio:** 1, to within the gap. With exact numbers a node is closed only if its bound, widened
/// for rounding, is beaten exactly, so "optimal" is exact. The time is exponential in the worst
/// case. At a deadline it returns its best allocation and the highest bound of an open node.
/// It needs every pair that could matter to be an offer, so on a large sparse problem with minimums
/// it only has the bound of the relaxation.
///
/// ```
/// use swm_core::{Agent, BigRational, Exact, Problem, Settings, Solver, from_fn};
///
/// let fraction = |top: usize, bottom: usize| BigRational::new(top.into(), bottom.into());
/// let agent = Agent::new(from_fn(5, move |bundle| fraction(bundle.len(), bundle.len() + 1)));
/// let solution = Exact::new().solve(&Problem::new(5, vec![agent; 2])?, &Settings::new())?;
/// assert_eq!(*solution.welfare(), fraction(17, 12));
/// assert_eq!(solution.upper_bound(), Some(solution.welfare()));
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Exact {
    work_limit: Option<u64>,
    starting_prices: Option<Vec<f64>>,
}

impl Exact {
    /// A search with no limit but the run's.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives up on the proof after about this many [steps](crate::Cursor::cost), of a nanosecond or
    /// two each. Unlike a time limit, this repeats exactly.
    #[must_use]
    pub fn with_work_limit(mut self, steps: u64) -> Self {
        self.work_limit = Some(steps);
        self
    }

    /// Begins the proof at these item prices, and skips the search for a first allocation. This is
    /// for a caller who has a good warm start and can guess the prices. Solving fails unless they
    /// are one amount for each item, and the objective is the sum. An item with a minimum may have a
    /// negative price.
    #[must_use]
    pub fn with_starting_prices(mut self, prices: impl IntoIterator<Item = f64>) -> Self {
        self.starting_prices = Some(prices.into_iter().collect());
        self
    }
}

impl<T: Number> Solver<T> for Exact {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        admit(self, run.problem())?;
        if self.starting_prices.is_some() && run.problem().objective() != Objective::Sum {
            return Err(Error::argument("prices", "only the sum can start from given prices"));
        }
        let ambition = if self.work_limit.is_none() { Ambition::Proof } else { Ambition::Gap };
        let search = |run: &mut Run<T>| self.search_sum(run);
        let pursue = |run: &mut Run<T>| SumSearch { search: &search, ambition }.pursue(run);
        pursue(run)?;
        // The tree needs every pair that an allocation could need.
        if ambition == Ambition::Proof {
            unlisted::among_all(run, &pursue)?;
        }
        Ok(())
    }

    fn knows(&self, _: Rule) -> bool {
        true
    }

    fn honours(&self, _: Rule) -> bool {
        true
    }
}

impl Exact {
    fn search_sum<T: Number>(&self, run: &mut Run<T>) -> Result<()> {
        let (market, start) = (run.market(), self.starting_prices.as_deref());
        let mut effort = Effort::first(market);
        let mut portfolio = if let Some(prices) = start {
            // The price of an item with a minimum may be negative.
            let signs =
                prices.iter().zip(run.problem().minimums().iter().chain(std::iter::repeat(&0)));
            let sizes: Vec<_> =
                signs.map(|(&p, &least)| if least > 0 { p.abs() } else { p }).collect();
            Demand::check_prices(&sizes, run.problem().item_count())?;
            start::feasible(run)?;
            prove_without_competition(run).map(|_| None)?
        } else {
            Portfolio::construct(run)?
        };
        if let Some(portfolio) = &mut portfolio {
            portfolio.relax(run, effort)?;
            portfolio.improve(run, effort, None)?;
        }

        let rounds = run.round_limit().or(self.work_limit.map(|_| 1)).unwrap_or(u32::MAX);
        feasibility::seek(run, &|run| Self::new().search_sum(run), rounds)?;

        let Some(mut tree) = Tree::new(run) else { return Ok(()) };
        let own_limit = self.work_limit.map_or(f64::INFINITY, |steps| steps as f64);
        let work =
            own_limit.min(run.round_limit().map_or(f64::INFINITY, |rounds| effort.after(rounds)));
        let mut meter = market.meter(Budget::new(work, 1.0));
        if let Some(portfolio) = &portfolio {
            tree.adopt_relaxation(run, portfolio.relaxation());
        }
        tree.price(run, start, &mut meter)?;
        // A limited effort is better spent on the tree.
        if work == f64::INFINITY {
            tree.support(run, &mut meter)?;
        }
        // A better allocation shortens the proof, so local search keeps a share of the work.
        while !run.should_stop() && meter.progress() < 1.0 {
            effort = effort.doubled();
            let slice = (2.0 * effort.work()).min(work * (1.0 - meter.progress()));
            if tree.branch(run, &mut market.meter(Budget::new(slice, 1.0)))? {
                break;
            }
            if meter.spend(slice + 1.0).is_some()
                && let Some(portfolio) = &mut portfolio
            {
                portfolio.improve(run, effort, tree.work(run))?;
            }
        }
        Ok(())
    }
}
