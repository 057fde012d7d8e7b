//! Even loads: the least largest count on one side, and then the greatest smallest.
//!
//! Each is found by a search over ranges of counts, with one solve on the rules alone for each range.
//! The first try is the mean count, which most often is the answer, and the rest bisect.

use super::shortfall::Least;
use super::stages::{Stages, compile, edit, rules_alone};
use crate::model::Statement;
use crate::{Allocation, Error, Number, Problem, Result};

#[derive(Clone, Copy, Debug)]
pub(super) enum Side {
    Agents,
    Items,
}

/// A statement that is narrowed step by step, and an allocation that fits it.
pub(super) struct Narrowing<'a, T: Number> {
    stages: &'a Stages<'a, T>,
    statement: Statement<T>,
    witness: Allocation,
    /// By how much the minimums may be missed in all.
    shortfall: usize,
}

impl<'a, T: Number> Narrowing<'a, T> {
    /// `least` is given if the minimums may be missed.
    pub(super) fn new(
        stages: &'a Stages<'a, T>,
        problem: &Problem<T>,
        least: Option<&Least>,
    ) -> Result<Self> {
        let witness = match least {
            Some(least) => least.allocation.clone(),
            None => {
                stages.solve_rules(&compile(rules_alone(&problem.statement))?, None)?.allocation
            }
        };
        let shortfall = least.map_or(0, Least::total);
        Ok(Self { stages, statement: problem.statement.clone(), witness, shortfall })
    }

    pub(super) fn finish(self) -> Result<(Problem<T>, Allocation)> {
        Ok((compile(self.statement)?, self.witness))
    }

    pub(super) fn even_out(&mut self, side: Side) -> Result<()> {
        let counts = self.counts(side);
        let Some(&largest) = counts.iter().max() else { return Ok(()) };
        let mean = counts.iter().sum::<usize>().div_ceil(counts.len());
        // A range has room for its minimum, even if a best effort misses that.
        let floor = self.largest_minimum(side);
        let most =
            self.search(largest.max(floor), floor, mean, |own, most| at_most(own, side, most))?;
        let counts = self.counts(side);
        let smallest = counts.iter().copied().min().unwrap_or(0);
        let mean = counts.iter().sum::<usize>() / counts.len();
        self.search(smallest, most, mean, |own, least| at_least(own, side, least)).map(drop)
    }

    /// Of those that cannot close, or that miss their minimum in the witness.
    fn largest_minimum(&self, side: Side) -> usize {
        let Statement { agents, minimums, optional_items, .. } = &self.statement;
        let binding = self.counts(side).into_iter().enumerate().map(|(own, count)| {
            let (minimum, is_optional) = match side {
                Side::Agents => (agents[own].minimum(), agents[own].is_optional()),
                Side::Items => (minimums[own], optional_items.binary_search(&own).is_ok()),
            };
            if !is_optional || (1..minimum).contains(&count) { minimum } else { 0 }
        });
        binding.max().unwrap_or(0)
    }

    fn counts(&self, side: Side) -> Vec<usize> {
        match side {
            Side::Agents => self.witness.bundles().iter().map(Vec::len).collect(),
            Side::Items => self.witness.holders(self.statement.supplies.len()),
        }
    }

    /// Narrows the statement by the count that is nearest to `ideal` and can be met, and returns it.
    /// The witness meets `met`. After `guess` the count just past it is tried, to confirm it.
    fn search(
        &mut self,
        mut met: usize,
        mut ideal: usize,
        guess: usize,
        narrow: impl Fn(&mut Statement<T>, usize),
    ) -> Result<usize> {
        let towards =
            |from: usize, to: usize, by: usize| if to < from { from - by } else { from + by };
        let mut guesses = [guess, towards(guess, ideal, usize::from(guess != ideal))].into_iter();
        while met != ideal {
            let is_open =
                |&own: &usize| own != met && (met.min(ideal)..=met.max(ideal)).contains(&own);
            let middle = towards(met, ideal, met.abs_diff(ideal).div_ceil(2));
            let count = guesses.find(is_open).unwrap_or(middle);
            let mut narrowed = rules_alone(&self.statement);
            narrow(&mut narrowed, count);
            match self.allocation_for(narrowed)? {
                Some(witness) => (self.witness, met) = (witness, count),
                None => ideal = towards(count, met, 1),
            }
        }
        narrow(&mut self.statement, met);
        Ok(met)
    }

    /// `None` if there is none, or none is found.
    fn allocation_for(&self, rules: Statement<T>) -> Result<Option<Allocation>> {
        let found = compile(rules).and_then(|problem| {
            if self.shortfall == 0 {
                return Ok(Some(self.stages.solve_rules(&problem, None)?.allocation));
            }
            let least = Least::find(self.stages, &problem, None)?;
            if least.proven <= self.shortfall && self.shortfall < least.total() {
                self.stages.leave_unproven();
            }
            Ok((least.total() <= self.shortfall).then_some(least.allocation))
        });
        match found {
            Err(Error::NoAllocation(cause)) if !cause.is_proven() => self.stages.leave_unproven(),
            Err(Error::NoAllocation(_) | Error::Contradiction(_)) => {}
            other => return other,
        }
        Ok(None)
    }
}

/// A minimum above `most` closes what is optional.
fn at_most<T: Number>(statement: &mut Statement<T>, side: Side, most: usize) {
    match side {
        Side::Agents => {
            for agent in &mut statement.agents {
                let capacity = agent.capacity().map_or(most, |own| own.min(most));
                let closes = agent.is_optional() && agent.minimum() > capacity;
                edit(agent, |own| {
                    if closes {
                        own.with_minimum(0).with_capacity(0)
                    } else {
                        own.with_capacity(capacity)
                    }
                });
            }
        }
        Side::Items => {
            for (item, supply) in statement.supplies.iter_mut().enumerate() {
                *supply = most.min(*supply);
                if statement.minimums[item] > most
                    && statement.optional_items.binary_search(&item).is_ok()
                {
                    (statement.minimums[item], *supply) = (0, 0);
                }
            }
        }
    }
}

/// An empty agent or item has a count of 0, so a `least` above that lets nothing close.
fn at_least<T: Number>(statement: &mut Statement<T>, side: Side, least: usize) {
    match side {
        _ if least == 0 => {}
        Side::Agents => {
            for agent in &mut statement.agents {
                agent.is_optional = false;
                let minimum = agent.minimum().max(least);
                edit(agent, |own| own.with_minimum(minimum));
            }
        }
        Side::Items => {
            statement.optional_items.clear();
            statement.minimums.iter_mut().for_each(|minimum| *minimum = least.max(*minimum));
        }
    }
}
