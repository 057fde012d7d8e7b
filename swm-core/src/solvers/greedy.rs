//! The greedy algorithm of Lehmann, Lehmann and Nisan.

use std::fmt;

use crate::base::Bits;
use crate::primal::search::fill;
use crate::primal::start;
use crate::runtime::Budget;
use crate::solvers::admit;
use crate::state::{Draft, Market};
use crate::{Allocation, Error, Number, Problem, Result, Rule, Run, Settings, Solver};

/// Takes the items in order, and gives each to the agents that gain most from it.
///
/// Ties go to the agent that comes first. An item that adds nothing is not given out.
///
/// **Ratio:** 1/2 with any supplies and forbidden pairs (Lehmann, Lehmann and Nisan, 2006). None
/// if a capacity binds: early items can fill an agent. Use [`LazyGreedy`](crate::LazyGreedy) there.
/// None either with costs or limits. It refuses minimums, a limit's least and the fair objectives.
///
/// **Cost:** one gain for each offer, and memory linear in the offers. It proves no bound.
///
/// ```
/// use swm_core::{Agent, Greedy, Problem, Settings, Solver, from_fn};
///
/// let any = Agent::new(from_fn(2, |bundle| bundle.len().min(1) as f64));
/// let first = Agent::new(from_fn(2, |bundle| f64::from(bundle.contains(&0))));
/// let problem = Problem::new(2, [any, first])?;
///
/// assert_eq!(*Greedy::new().solve(&problem, &Settings::new())?.welfare(), 1.0);
/// let reversed = Greedy::new().with_order([1, 0]);
/// assert_eq!(*reversed.solve(&problem, &Settings::new())?.welfare(), 2.0);
/// # Ok::<(), swm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Greedy {
    order: Option<Vec<usize>>,
}

impl Greedy {
    /// Greedy in the order of the items' positions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the order. Solving fails unless it lists every item once.
    #[must_use]
    pub fn with_order(mut self, order: impl IntoIterator<Item = usize>) -> Self {
        self.order = Some(order.into_iter().collect());
        self
    }
}

impl<T: Number> Solver<T> for Greedy {
    fn search(&self, run: &mut Run<T>) -> Result<()> {
        let _phase = run.monitor().phase("construction");
        admit(self, run.problem())?;
        let (market, item_count) = (run.market(), run.problem().item_count());
        let (mut draft, mut meter) = (Draft::empty(market), market.meter(Budget::UNLIMITED));
        if let Some(order) = &self.order {
            let mut seen = Bits::new(item_count);
            order.iter().try_for_each(|&item| arrive(&mut seen, item, item_count))?;
            if let Some(item) = (0..item_count).find(|&item| !seen.get(item)) {
                return Err(Error::argument("item order", format!("item {item} is missing")));
            }
            fill(&mut draft, order.iter().copied(), &mut meter);
        } else {
            fill(&mut draft, 0..item_count, &mut meter);
        }
        run.consider(draft.allocation())?;
        start::required(run)
    }

    fn honours(&self, rule: Rule) -> bool {
        rule.suits_greedy()
    }
}

/// [`Greedy`] for items that arrive one at a time, each to be given out at once and for good.
///
/// The ratio is that of [`Greedy`], against the best allocation of the items that have arrived.
///
/// ```
/// use swm_core::{Agent, OnlineGreedy, Problem, from_fn};
///
/// let agent = Agent::new(from_fn(3, |bundle| (bundle.len() as f64).sqrt()));
/// let problem = Problem::new(3, vec![agent; 2])?;
/// let mut online = OnlineGreedy::new(&problem);
/// assert_eq!(online.assign(2)?, [0]);
/// assert_eq!(online.assign(0)?, [1]);
/// assert_eq!(problem.welfare(&online.allocation())?, 2.0);
/// # Ok::<(), swm_core::Error>(())
/// ```
pub struct OnlineGreedy<'a> {
    market: Market<'a>,
    draft: Draft<'a>,
    seen: Bits,
    refused: Option<Rule>,
}

impl<'a> OnlineGreedy<'a> {
    /// Starts with nothing given out.
    pub fn new<T: Number>(problem: &'a Problem<T>) -> Self {
        let market = Market::new(problem, &Settings::new());
        let draft = Draft::empty(&market);
        let is_refused = |rule: &Rule| !matches!(rule, Rule::Allowed | Rule::Costs);
        let refused = problem.rules().into_iter().find(is_refused);
        Self { market, draft, seen: Bits::new(problem.item_count()), refused }
    }

    /// Gives out `item`, and returns the agents that get it.
    ///
    /// # Errors
    ///
    /// If the item does not exist or has arrived before, or a valuation has proved faulty.
    /// [`Error::Unsupported`] if the problem has a [`Rule`] other than allowed items and costs.
    pub fn assign(&mut self, item: usize) -> Result<Vec<usize>> {
        self.refused.map_or(Ok(()), |rule| Err(Error::Unsupported { rule }))?;
        arrive(&mut self.seen, item, self.market.offers.item_count())?;
        fill(&mut self.draft, [item], &mut self.market.meter(Budget::UNLIMITED));
        self.market.ledger.check()?;
        Ok(self.draft.holders(item).iter().map(|offer| offer.agent()).collect())
    }

    /// What has been given out so far.
    pub fn allocation(&self) -> Allocation {
        self.draft.allocation()
    }
}

impl fmt::Debug for OnlineGreedy<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OnlineGreedy").field("allocation", &self.allocation()).finish()
    }
}

fn arrive(seen: &mut Bits, item: usize, item_count: usize) -> Result<()> {
    if item >= item_count {
        return Err(Error::NoSuchItem { item, item_count });
    }
    if seen.get(item) {
        return Err(Error::argument("item order", format!("item {item} comes twice")));
    }
    seen.set(item, true);
    Ok(())
}
