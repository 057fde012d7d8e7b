//! Even loads: the least largest count on one side, and then the greatest smallest.
//!
//! Each is found by a search over ranges of counts, with one solve on the rules alone for each range.
//! The first try is the mean count, which most often is the answer, and the rest bisect.

use super::shortfall::Least;
use super::stages::{Subsolves, compile, edit, number};
use crate::model::Statement;
use crate::{Allocation, Error, Limit, Number, Problem, Quota, Result};

#[derive(Clone, Copy, Debug)]
pub(super) enum EvenSide {
    Agents,
    Items,
}

/// A statement that is narrowed step by step, and an allocation that fits it.
pub(super) struct Narrowing<'a, T: Number> {
    stages: &'a Subsolves<'a, T>,
    statement: Statement<T>,
    witness: Allocation,
    /// By how much the minimums may be missed in all.
    shortfall: usize,
}

impl<'a, T: Number> Narrowing<'a, T> {
    /// `least` is given if the minimums may be missed.
    pub(super) fn new(
        stages: &'a Subsolves<'a, T>,
        problem: &Problem<T>,
        least: Option<&Least>,
    ) -> Result<Self> {
        let witness = match least {
            Some(least) => least.allocation.clone(),
            None => {
                stages.solve_rules(&compile(problem.statement.rules_alone())?, None)?.allocation
            }
        };
        let shortfall = least.map_or(0, Least::total);
        Ok(Self { stages, statement: problem.statement.clone(), witness, shortfall })
    }

    pub(super) fn finish(self) -> Result<(Problem<T>, Allocation)> {
        Ok((compile(self.statement)?, self.witness))
    }

    pub(super) fn even_out(&mut self, side: EvenSide) -> Result<()> {
        let counts = self.counts(side);
        let Some(&largest) = counts.iter().max() else { return Ok(()) };
        let mean = counts.iter().sum::<usize>().div_ceil(counts.len());
        // What is optional closes if its minimum is above the range, though a best effort might rather
        // leave it short. So the witness's own short ones keep their room, and the proof is void.
        let optional = self.optional_minimums(side);
        let is_short = |&&(own, minimum): &&(usize, usize)| (1..minimum).contains(&counts[own]);
        let floor = optional.iter().filter(is_short).map(|own| own.1).max().unwrap_or(0);
        let may_miss = self.shortfall > 0;
        let most =
            self.search(largest.max(floor), floor, mean, |own, most| at_most(own, side, most))?;
        if may_miss && optional.iter().any(|own| own.1 >= most.max(2)) {
            self.stages.leave_unproven();
        }
        let counts = self.counts(side);
        let smallest = counts.iter().copied().min().unwrap_or(0);
        let mean = counts.iter().sum::<usize>() / counts.len();
        let may_miss = self.shortfall > 0;
        let narrow = |own: &mut Statement<T>, least| {
            at_least(own, side, least, may_miss);
            0
        };
        self.search(smallest, most, mean, narrow).map(drop)
    }

    /// The position and the minimum of each that is optional.
    fn optional_minimums(&self, side: EvenSide) -> Vec<(usize, usize)> {
        let Statement { agents, minimums, optional_items, .. } = &self.statement;
        let agents = agents.iter().enumerate().filter(|own| own.1.is_optional());
        match side {
            EvenSide::Agents => agents.map(|(agent, rules)| (agent, rules.minimum())).collect(),
            EvenSide::Items => optional_items.iter().map(|&item| (item, minimums[item])).collect(),
        }
    }

    fn counts(&self, side: EvenSide) -> Vec<usize> {
        match side {
            EvenSide::Agents => self.witness.bundles().iter().map(Vec::len).collect(),
            EvenSide::Items => self.witness.holders(self.statement.supplies.len()),
        }
    }

    /// Narrows the statement by the count that is nearest to `ideal` and can be met, and returns it.
    /// The witness meets `met`. After `guess` the count just past it is tried, to confirm it.
    /// `narrow` returns how much it took off the minimums, which is then missed for certain.
    fn search(
        &mut self,
        mut met: usize,
        mut ideal: usize,
        guess: usize,
        narrow: impl Fn(&mut Statement<T>, usize) -> usize,
    ) -> Result<usize> {
        let towards =
            |from: usize, to: usize, by: usize| if to < from { from - by } else { from + by };
        let mut guesses = [guess, towards(guess, ideal, usize::from(guess != ideal))].into_iter();
        while met != ideal {
            let is_open =
                |&own: &usize| own != met && (met.min(ideal)..=met.max(ideal)).contains(&own);
            let middle = towards(met, ideal, met.abs_diff(ideal).div_ceil(2));
            let count = guesses.find(is_open).unwrap_or(middle);
            let mut narrowed = self.statement.rules_alone();
            let left = self.shortfall.checked_sub(narrow(&mut narrowed, count));
            match left.map_or(Ok(None), |left| self.allocation_for(narrowed, left))? {
                Some(witness) => (self.witness, met) = (witness, count),
                None => ideal = towards(count, met, 1),
            }
        }
        self.shortfall -= narrow(&mut self.statement, met);
        Ok(met)
    }

    /// One that misses at most `shortfall`. `None` if there is none, or none is found.
    fn allocation_for(&self, rules: Statement<T>, shortfall: usize) -> Result<Option<Allocation>> {
        let found = compile(rules).and_then(|problem| {
            if shortfall == 0 {
                return Ok(Some(self.stages.solve_rules(&problem, None)?.allocation));
            }
            let least = Least::find(self.stages, &problem, None)?;
            if least.proven <= shortfall && shortfall < least.total() {
                self.stages.leave_unproven();
            }
            Ok((least.total() <= shortfall).then_some(least.allocation))
        });
        match found {
            Err(Error::NoAllocation(cause)) if !cause.is_proven() => self.stages.leave_unproven(),
            Err(Error::NoAllocation(_) | Error::Contradiction(_)) => {}
            other => return other,
        }
        Ok(None)
    }
}

/// A minimum above `most` closes what is optional, and is otherwise lowered. Returns by how much in all.
fn at_most<T: Number>(statement: &mut Statement<T>, side: EvenSide, most: usize) -> usize {
    let mut lowered = 0;
    let mut range = |minimum: usize, upper: usize, is_optional: bool| {
        if minimum > most && is_optional {
            return (0, 0);
        }
        lowered += minimum.saturating_sub(most);
        (minimum.min(most), upper.min(most))
    };
    match side {
        EvenSide::Agents => {
            for agent in &mut statement.agents {
                let (minimum, capacity) =
                    range(agent.minimum(), agent.capacity().unwrap_or(most), agent.is_optional());
                edit(agent, |own| own.with_minimum(minimum).with_capacity(capacity));
            }
        }
        EvenSide::Items => {
            let Statement { minimums, supplies, optional_items, .. } = statement;
            for (item, (minimum, supply)) in minimums.iter_mut().zip(supplies).enumerate() {
                (*minimum, *supply) =
                    range(*minimum, *supply, optional_items.binary_search(&item).is_ok());
            }
        }
    }
    lowered
}

/// An empty agent or item has a count of 0, so a `least` above that lets nothing close. Where minimums
/// may be missed, it is held by a limit or a quota, which may not.
fn at_least<T: Number>(statement: &mut Statement<T>, side: EvenSide, least: usize, may_miss: bool) {
    match side {
        _ if least == 0 => {}
        EvenSide::Agents => {
            let limit = Limit::of_items(0..statement.supplies.len()).with_least(number(least));
            for agent in &mut statement.agents {
                agent.is_optional = false;
                let minimum = agent.minimum().max(least);
                edit(agent, |own| {
                    if may_miss { own.with_limit(limit.clone()) } else { own.with_minimum(minimum) }
                });
            }
        }
        EvenSide::Items => {
            statement.optional_items.clear();
            if may_miss {
                statement
                    .quotas
                    .push(Quota::of_all_items().for_each_item().with_least(number(least)));
            } else {
                statement.minimums.iter_mut().for_each(|minimum| *minimum = least.max(*minimum));
            }
        }
    }
}
