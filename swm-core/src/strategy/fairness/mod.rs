//! The fair objectives, as sequences of sums.
//!
//! Each *stage* puts every agent's value through a curve, and hands the sum of the curves to a
//! solver's ordinary search. The first stage finds how many agents can get something at all.

mod max_min;
mod nash;
mod sum_search;

pub(crate) use sum_search::{Ambition, SumSearch};

use crate::dual::prove_without_competition;
use crate::instance::Curve;
use crate::primal::search::{Shortlist, descend, fill};
use crate::runtime::Budget;
use crate::state::{Draft, Effort, Link, Measure, Stage, Transform, default_rounds};
use crate::{Error, Number, Objective, Result, Run};

impl<T: Number> SumSearch<'_, T> {
    /// Pursues the run's objective.
    pub(crate) fn pursue(&self, run: &mut Run<T>) -> Result<()> {
        let (objective, agents) = (run.problem().objective(), run.problem().agents().len());
        if objective == Objective::Sum {
            return super::parties::search(run, self.search);
        }
        prove_without_competition(run)?;
        let Some(least) = least_values(run)? else { return Ok(()) };
        let most_served = run.measuring(Measure::Served, |run| self.serve(run, &least))?;
        if most_served.is_some_and(|most| most.to_float() < agents as f64) {
            run.prove(T::zero())?;
        }
        let served = run.values().iter().filter(|value| !value.is_zero()).count();
        if served == 0 {
            return Ok(());
        }
        let among_served = |run: &mut Run<T>| match objective {
            Objective::Nash => self.raise_product(run, served, &least),
            _ => self.raise_least(run, served),
        };
        if served == agents {
            among_served(run)?;
        } else {
            run.measuring(Measure::Among(served), among_served)?;
        }
        give_out_the_rest(run, served)
    }

    /// Gives something of value to as many agents as possible, which starts with any allocation.
    fn serve(&self, run: &mut Run<T>, least: &[f64]) -> Result<()> {
        let curves: Vec<_> = least.iter().map(|&knee| Curve::Cap { knee, height: 1.0 }).collect();
        prove_without_competition(run)?;
        let monitor = run.monitor();
        let is_patient = |run: &Run<T>| !run.has_allocation() && monitor.time_left().is_some();
        for rounds in 1.. {
            let rounds = Some(rounds).filter(|_| self.ambition != Ambition::Proof);
            let transform = Transform { curves: &curves, link: Link::Equal };
            if run.has_allocation() && run.should_stop() {
                break;
            }
            run.stage(Stage { transform, monitor, round_limit: rounds, start: None }, self.search)?;
            let is_enough = rounds.is_none_or(|rounds| rounds >= default_rounds(run.market()));
            if run.should_stop() || is_enough && !is_patient(run) {
                break;
            }
        }
        Ok(())
    }
}

/// For each agent, the least value above 0 that it can have, or 1 if it can have none. By
/// submodularity that is the value of one item. `None` if the run is halted.
fn least_values<T: Number>(run: &mut Run<T>) -> Result<Option<Vec<f64>>> {
    let market = run.market();
    let Some(alone) = market.alone() else {
        return crate::primal::start::feasible(run).map(|()| None);
    };
    let least = |agent| {
        let gains = alone[market.offers.range(agent)].iter().copied().filter(|&gain| gain > 0.0);
        let own = Some(market.base(agent)).filter(|&base| base > 0.0);
        own.or_else(|| gains.reduce(f64::min)).unwrap_or(1.0)
    };
    let least: Vec<_> = market.offers.agents().map(least).collect();
    if least.iter().any(|&value| value < 1e-290) {
        return Err(Error::argument("objective", "a value is too close to 0 for a fair objective"));
    }
    Ok(Some(least))
}

/// Gives out what is left. Under max-min it then raises the total, while nobody who is `served`
/// falls below the least.
fn give_out_the_rest<T: Number>(run: &mut Run<T>, served: usize) -> Result<()> {
    let finish = |run: &mut Run<T>| {
        // This is quick, and so it is done even past the deadline.
        let market = run.market().unhurried();
        let mut meter = market.meter(Budget::UNLIMITED);
        let Some((mut draft, _)) = Draft::load(&market, run.best(), &mut meter) else {
            return Ok(());
        };
        fill(&mut draft, 0..market.offers.item_count(), &mut meter);
        run.consider(draft.allocation())
    };
    finish(run)?;
    if run.problem().objective() != Objective::MaxMin || run.market().is_halted() {
        return Ok(());
    }
    let least = Measure::Among(served).of(run.problem(), run.values())?.to_float();
    let height = run.market().item_scales().into_iter().flatten().sum::<f64>();
    let step = |agent: &crate::Agent<T>| Curve::Step {
        knee: least * agent.entitlement().to_float() * (1.0 - 1e-13),
        height,
    };
    let curves: Vec<_> = run.problem().agents().iter().map(step).collect();
    let transform = Transform { curves: &curves, link: Link::Unrelated };
    let search = |stage: &mut Run<T>| {
        let (market, start) = (stage.market(), stage.best().clone());
        let Some(shortlist) = Shortlist::of_all(market) else { return Ok(()) };
        descend(stage, &shortlist, &start, 0.0, Effort::first(market).part(1.0))
    };
    run.stage(
        Stage { transform, monitor: run.monitor(), round_limit: Some(1), start: None },
        &search,
    )?;
    finish(run)
}
