//! Any allocation, and then one that gives something of value to as many agents as can be.
//!
//! By submodularity an agent is served exactly if it has one item that is of value alone. So under
//! counts this is a flow, in which each agent must send a unit over its valued offers, or else over
//! a bypass. The least flow on the bypasses is the least number left out. Under other rules that is
//! a bound, local search mends the flow's allocation, and the solver's own search takes over.

use super::network::ChoiceNetwork;
use super::{Ambition, SumSearch, leaving};
use crate::instance::Offer;
use crate::primal::search::{Shortlist, repair};
use crate::primal::start;
use crate::runtime::Budget;
use crate::state::{Draft, Effort, Measure, Stage, Transform, default_rounds};
use crate::{Allocation, Number, Result, Run};

/// Once there is an allocation, the search for more agents to serve leaves this share of the time.
const LATER_SHARE: f64 = 0.25;

/// What serves whom. With costs nothing does, and any allocation will do.
struct Servings {
    /// For each agent, whether its required items are of value.
    by_required: Vec<bool>,
    /// For each offer, whether it serves an agent whose required items do not.
    by_offer: Vec<bool>,
}

impl<T: Number> SumSearch<'_, T> {
    /// Takes a ceiling on each agent's value.
    pub(super) fn serve(&self, run: &mut Run<T>, ceilings: &[T]) -> Result<()> {
        start::feasible(run)?;
        let agents = ceilings.len();
        let Some(servings) = Servings::new(run)? else { return Ok(()) };
        let most = run.measuring(Measure::Served, |run| {
            run.prove(run.combine(ceilings)?)?;
            self.serve_most(run, &servings)
        })?;
        let left_out = most.map_or(0, |most| agents - most.to_float() as usize);
        if left_out > 0 && !run.problem().has_costs() {
            run.prove_lowest(0, &vec![T::zero(); left_out]);
            run.prove(T::zero())?;
        }
        Ok(())
    }

    fn serve_most(&self, run: &mut Run<T>, servings: &Servings) -> Result<()> {
        let (mut layout, mut is_flow_due, mut monitor) = (None, true, run.monitor().clone());
        for rounds in 1.. {
            let mut attempt = None;
            if run.has_allocation() && !run.should_stop() && std::mem::take(&mut is_flow_due) {
                attempt = servings.by_flow(run)?;
                monitor = leaving(run, LATER_SHARE);
            }
            let is_unhurried = monitor.time_left().is_none() && self.ambition != Ambition::Proof;
            let is_enough = is_unhurried && rounds > default_rounds(run.market());
            if run.should_stop() || is_enough || monitor.is_interrupted() {
                break;
            }
            let layout = layout.get_or_insert_with(|| {
                let is_served = |agent: usize| servings.by_required[agent];
                run.problem().layout.counting_served(is_served, &servings.by_offer)
            });
            // A proof begins with one round too, so that the flow comes as soon as it can.
            let round_limit =
                Some(rounds).filter(|_| self.ambition != Ambition::Proof || rounds == 1);
            let transform = Transform::IDENTITY;
            let stage = Stage {
                transform,
                monitor: &monitor,
                round_limit,
                start: None,
                is_tentative: false,
            };
            let search = |stage: &mut Run<T>| {
                if let Some(start) = &attempt
                    && let Some(shortlist) = Shortlist::of_all(stage.market())
                {
                    repair(stage, &shortlist, start, Effort::first(stage.market()).part(1.0))?;
                }
                (self.search)(stage)
            };
            run.stage_on(layout, stage, &search)?;
            if round_limit.is_none() {
                break;
            }
        }
        Ok(())
    }
}

impl Servings {
    /// `None` if the run is halted.
    fn new<T: Number>(run: &Run<T>) -> Result<Option<Self>> {
        let (problem, market, offers) = (run.problem(), run.market(), run.market().offers);
        let Some(alone) = market.alone() else { return Ok(None) };
        let mut by_required = vec![false; offers.agent_count()];
        let mut by_offer = vec![false; offers.len()];
        for agent in offers.agents().take(if problem.has_costs() { 0 } else { usize::MAX }) {
            let is_valued =
                |bundle: &[usize]| problem.value(agent, bundle).map(|value| !value.is_zero());
            by_required[agent] =
                !offers.required(agent).is_empty() && is_valued(offers.required(agent))?;
            // A float gain may be 0 where the value is not.
            let is_in_doubt = T::EXACT || market.view(agent).tolerance().absolute() > 0.0;
            for offer in offers.open(agent).filter(|_| !by_required[agent]) {
                by_offer[offers.index(offer)] = alone[offers.index(offer)] > 0.0
                    || is_in_doubt && is_valued(&[offers.item(offer)])?;
            }
        }
        Ok(Some(Self { by_required, by_offer }))
    }

    /// Proves how many can be served under the counts, and tries an allocation that does so.
    /// Returns that, which may break other rules.
    fn by_flow<T: Number>(&self, run: &mut Run<T>) -> Result<Option<Allocation>> {
        let _phase = run.monitor().phase("who-is-served");
        let (market, offers) = (run.market(), run.market().offers);
        // From the required pairs alone, nobody gets more than one item, so no limit is broken.
        let required = offers.allocation([]);
        let start = if run.problem().check(&required).is_ok() { &required } else { run.best() };
        let (mut network, empty) = (ChoiceNetwork::new(market, start), Draft::empty(market));
        let (mut bypasses, mut meter) = (Vec::new(), market.meter(Budget::UNLIMITED));
        let serves = |offer: Offer| self.by_offer[offers.index(offer)];
        for agent in offers.agents() {
            if meter.spend(offers.open_count(agent) as f64).is_none() {
                return Ok(None);
            }
            let valued_size = network.held(agent).iter().filter(|&&offer| serves(offer)).count();
            let (node, circulation) = (network.add_agent(agent), &mut network.circulation);
            let valued = circulation.add_nodes(1);
            if !self.by_required[agent] {
                circulation.add_arc(node, valued, 1..=usize::MAX, valued_size.max(1));
                bypasses.push(circulation.add_arc(valued, node, 0..=1, (valued_size == 0).into()));
            }
            for offer in offers.open(agent).filter(|&offer| empty.fits(offer)) {
                network.add_offer(if serves(offer) { valued } else { node }, offer);
            }
            network.add_unlisted(node, agent);
        }
        network.close();
        let left_out = network.circulation.minimize(bypasses.into_iter(), &mut meter);
        let most =
            left_out.map(|left_out| T::from_finite((offers.agent_count() - left_out) as f64));
        most.map_or(Ok(()), |most| run.prove(most))?;
        let Some(allocation) = network.allocation(run, serves) else { return Ok(None) };
        run.consider(allocation.clone()).map(|()| Some(allocation))
    }
}
