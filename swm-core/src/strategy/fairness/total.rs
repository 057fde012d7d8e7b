//! Under max-min: the greatest total that keeps the least share.
//!
//! The plain sum comes first, exactly as a run for the sum would find it. If its allocation keeps
//! the least, nothing is lost to fairness. If not, stages raise the total above the floors.

use super::floors::{Floors, Task, floors_under};
use super::{Ambition, SumSearch, leaving};
use crate::primal::search::{Shortlist, descend, improve};
use crate::state::{Effort, Measure, default_rounds, rounds};
use crate::{Error, Number, Result, Run};

/// The share of the time that the plain sum leaves.
const LATER_SHARE: f64 = 0.6;

/// The share of a first round that the descent takes.
const DESCENT_SHARE: f64 = 0.3;

/// What a search for the sum found, and what it proved.
struct PlainSum<T> {
    total: T,
    bound: Option<T>,
}

impl<T: Number> SumSearch<'_, T> {
    pub(super) fn raise_total(&self, run: &mut Run<T>) -> Result<()> {
        let (market, left_out) = (run.market(), run.left_out());
        if market.is_halted() || left_out == run.values().len() {
            return Ok(());
        }
        // A proof is asked only of the least.
        let round_limit = (self.ambition == Ambition::Proof).then(|| default_rounds(market));
        let Some(plain) = self.plain_sum(run, round_limit)? else { return Ok(()) };
        let mut shares = run.shares();
        let least = shares[run.left_out()].clone();
        shares[run.left_out()..].fill(least);
        let otherwise = run.values().iter().fold(T::zero(), |sum, value| sum + value);
        if otherwise >= plain.total {
            return Ok(());
        }
        let measure = Measure::Total { floors: floors_under(&shares), otherwise };
        let raised = run.measuring(measure, |run| {
            plain.bound.map_or(Ok(()), |bound| run.prove(bound))?;
            let (mut floors, monitor) = (Floors::default(), run.monitor());
            // A descent is sure to gain, and teaches the floors' multipliers at little cost.
            let task =
                Task { target: None, search: &descent, is_proving: false, round_limit, monitor };
            floors.run(run, &task)?;
            let is_proving = self.is_proving(market);
            let search = if is_proving { self.search } else { &annealing };
            floors.run(run, &Task { search, is_proving, ..task })
        });
        raised.map(drop)
    }

    /// Offers the run the allocation that a search for the sum finds, if it finds one.
    fn plain_sum(&self, run: &mut Run<T>, round_limit: Option<u32>) -> Result<Option<PlainSum<T>>> {
        let problem = run.problem().for_the_sum();
        let market = run.market().restarted(&problem.layout, leaving(run, LATER_SHARE).silent());
        let mut own = Run::new(&problem, &market);
        if let Some(rounds) = round_limit {
            own = own.within(rounds);
        }
        let settings = run.monitor().nested();
        let searched = settings.warm_start().map_or(Ok(()), |start| own.offer(start.clone()));
        match searched
            .and_then(|()| (self.search)(&mut own))
            .and_then(|()| own.offer(run.best().clone()))
        {
            // The least may be in range where the total is not.
            Err(Error::Overflow) => return Ok(None),
            other => other?,
        }
        run.offer(own.best().clone())?;
        Ok(Some(PlainSum { total: own.welfare().clone(), bound: own.upper_bound().cloned() }))
    }
}

fn descent<T: Number>(stage: &mut Run<T>) -> Result<()> {
    let (market, start) = (stage.market(), stage.best().clone());
    let Some(shortlist) = Shortlist::of_all(market) else { return Ok(()) };
    descend(stage, &shortlist, &start, 0.0, Effort::first(market).part(DESCENT_SHARE))
}

fn annealing<T: Number>(stage: &mut Run<T>) -> Result<()> {
    let Some(shortlist) = Shortlist::of_all(stage.market()) else { return Ok(()) };
    for effort in rounds(stage.market(), None) {
        if stage.should_stop() {
            break;
        }
        improve(stage, &shortlist, effort.for_search())?;
    }
    Ok(())
}
