//! From a row of a table of scores to an agent.

use swm_core::{Agent, Number, Valuation};
use swm_valuations::{Additive, BudgetAdditive, Concave, Curve, Truncated};

use crate::error::{Error, Result};

/// What the numbers of a table mean, which makes an agent of each row.
///
/// A score is a value or, if it is negative, a cost. A pair is never assigned if its score is NaN
/// or infinitely bad.
///
/// ```
/// let agent = swm_files::Scores::new(3).agent_of_row(vec![5.0, -2.0, f64::NAN])?;
/// assert_eq!((agent.valuation().value(&[0, 1]), agent.cost(&[0, 1])), (5.0, 2.0));
/// assert!(!agent.may_take(2));
/// # Ok::<(), swm_files::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scores<T = f64> {
    item_count: usize,
    minimizes: bool,
    curve: Option<Curve<T>>,
    budget: Option<T>,
}

impl<T: Number> Scores<T> {
    /// Scores for `item_count` items, which an agent adds up.
    pub fn new(item_count: usize) -> Self {
        Self { item_count, minimizes: false, curve: None, budget: None }
    }

    /// With `true` the numbers are costs, so that a score is minus its number.
    #[must_use]
    pub fn minimizing(self, minimizes: bool) -> Self {
        Self { minimizes, ..self }
    }

    /// An agent's value is this curve of the sum of its values, if there is one.
    #[must_use]
    pub fn with_curve(self, curve: Option<Curve<T>>) -> Self {
        Self { curve, ..self }
    }

    /// An agent's value ends at this budget, if there is one.
    pub(crate) fn with_budget(self, budget: Option<T>) -> Self {
        Self { budget, ..self }
    }

    /// The agent that has a number for each item.
    ///
    /// # Errors
    ///
    /// If a score is infinitely good, or the values' sum overflows.
    pub fn agent_of_row(&self, numbers: Vec<T>) -> Result<Agent<T>> {
        let is_plain = self.curve.is_none() && self.budget.is_none();
        // Rows of values alone or of costs alone are common, and are stored as they are.
        if is_plain && numbers.iter().fold(true, |all, number| all & number.is_amount()) {
            return Ok(match self.minimizes {
                true => Agent::indifferent(numbers.len()).with_costs((0..).zip(numbers)),
                false => Agent::new(Additive::new(numbers).map_err(Error::new)?),
            });
        }
        let scores: Vec<T> = numbers.into_iter().map(|number| self.score(number)).collect();
        let closed = (0..scores.len()).filter(|&item| !is_open(&scores[item]));
        let positive = |amount: T| if amount > T::zero() { amount } else { T::zero() };
        let cost = |score: &T| if is_open(score) { positive(-score.clone()) } else { T::zero() };
        let valuation = self.valuation(Values::All(scores.iter().cloned().map(positive).collect()));
        // A cost for every item, zeros included, is stored and read without a list of items.
        let costs = scores.iter().map(cost).enumerate();
        Ok(Agent::shared(valuation?.into()).with_costs(costs).with_forbidden(closed))
    }

    /// The agent that has (item, number) pairs, and may take no other item.
    ///
    /// # Errors
    ///
    /// As [`agent_of_row`](Self::agent_of_row), or if an item does not exist or comes twice.
    pub fn agent_of_pairs(&self, mut numbers: Vec<(usize, T)>) -> Result<Agent<T>> {
        numbers.retain(|(_, number)| is_open(&self.score(number.clone())));
        let is_partial = numbers.len() < self.item_count;
        let allowed = is_partial.then(|| numbers.iter().map(|pair| pair.0).collect::<Vec<_>>());
        Ok(allowed.into_iter().fold(self.open_agent(numbers)?, Agent::with_allowed))
    }

    /// The agent that has (item, number) pairs, and a score of 0 for every other item.
    pub(crate) fn open_agent(&self, numbers: Vec<(usize, T)>) -> Result<Agent<T>> {
        let scored = |(item, number)| (item, self.score(number));
        let mut scores: Vec<_> = numbers.into_iter().map(scored).collect();
        let losses = scores.extract_if(.., |(_, score)| *score < T::zero());
        let costs: Vec<_> = losses.map(|(item, loss)| (item, -loss)).collect();
        Ok(Agent::shared(self.valuation(Values::Listed(scores))?.into()).with_costs(costs))
    }

    fn score(&self, number: T) -> T {
        if self.minimizes { T::zero() - number } else { number }
    }

    fn valuation(&self, values: Values<T>) -> Result<Box<dyn Valuation<T>>> {
        macro_rules! of_values {
            ($family:ident $(, $rest:expr)?) => {
                match values {
                    Values::All(all) => $family::new(all $(, $rest)?),
                    Values::Listed(pairs) => $family::sparse(self.item_count, pairs $(, $rest)?),
                }
                .map_err(Error::new)?
            };
        }
        Ok(match (self.curve.clone(), self.budget.clone()) {
            (None, None) => Box::new(of_values!(Additive)),
            (None, Some(budget)) => Box::new(of_values!(BudgetAdditive, budget)),
            (Some(curve), None) => Box::new(of_values!(Concave, curve)),
            (Some(curve), Some(budget)) => {
                Box::new(Truncated::new(of_values!(Concave, curve), budget).map_err(Error::new)?)
            }
        })
    }
}

enum Values<T> {
    All(Vec<T>),
    Listed(Vec<(usize, T)>),
}

/// Whether a pair with this score may be assigned.
fn is_open<T: Number>(score: &T) -> bool {
    T::EXACT || score.to_float() > f64::NEG_INFINITY
}
