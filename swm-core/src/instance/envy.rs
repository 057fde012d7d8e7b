//! Who would rather have another's bundle.

use super::problem::Problem;
use crate::base::tolerance;
use crate::{Allocation, Number, Result};

/// One agent prefers another's bundle to its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Envy {
    /// The agent that envies.
    pub agent: usize,
    /// The agent that it envies.
    pub other: usize,
    /// Whether taking one item away would end the envy: from the other's bundle or, where items
    /// have costs, from its own.
    pub is_ef1: bool,
}

impl<T: Number> Problem<T> {
    /// Who envies whom, ordered by the agent that envies. The allocation is EF1 if every entry is.
    ///
    /// An agent compares its value for each bundle, divided by the entitlement of the bundle's
    /// holder. It envies no bundle that its own rules keep it from taking. In `f64`,
    /// values within 10⁻⁹ of each other are equal. It takes a value query for each pair of agents,
    /// and more for each envy.
    ///
    /// # Errors
    ///
    /// As [`values`](Self::values).
    ///
    /// ```
    /// use swm_core::{Agent, Allocation, Problem, from_fn};
    ///
    /// let problem = Problem::new(3, vec![Agent::new(from_fn(3, |bundle| bundle.len() as f64)); 2])?;
    /// let envy = problem.envy(&Allocation::new([vec![0], vec![1, 2]]))?;
    /// assert_eq!((envy.len(), envy[0].agent, envy[0].is_ef1), (1, 0, true));
    /// # Ok::<(), swm_core::Error>(())
    /// ```
    pub fn envy(&self, allocation: &Allocation) -> Result<Vec<Envy>> {
        let (values, agents, bundles) =
            (self.values(allocation)?, self.agents(), allocation.bundles());
        let mut found = Vec::new();
        for (agent, own) in values.iter().enumerate() {
            for other in (0..agents.len()).filter(|&other| other != agent) {
                let envies = |own: &T, theirs: &T| {
                    let own = own.clone() / agents[agent].entitlement();
                    let margin =
                        T::from_finite(if T::EXACT { 0.0 } else { tolerance::EQUAL_VALUES })
                            * own.abs();
                    theirs.clone() / agents[other].entitlement() > own + margin
                };
                let wanted = &bundles[other];
                if !self.suits(agent, wanted) {
                    continue;
                }
                let theirs = self.value(agent, wanted)?;
                if envies(own, &theirs) {
                    let is_ef1 = self.any_less_one(agent, wanted, |less| !envies(own, less))?
                        || self
                            .any_less_one(agent, &bundles[agent], |less| !envies(less, &theirs))?;
                    found.push(Envy { agent, other, is_ef1 });
                }
            }
        }
        Ok(found)
    }

    /// Whether the agent's value for the bundle less some one item passes the test.
    fn any_less_one(
        &self,
        agent: usize,
        bundle: &[usize],
        test: impl Fn(&T) -> bool,
    ) -> Result<bool> {
        for at in 0..bundle.len() {
            if test(&self.value(agent, &[&bundle[..at], &bundle[at + 1..]].concat())?) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
