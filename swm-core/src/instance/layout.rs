//! A problem laid out for the engine: in `f64`, and by offer.

use std::collections::HashMap;
use std::sync::Arc;

use super::nesting::Nesting;
use super::offers::Offers;
use super::reslotted::Reslotted;
use super::rows::Rows;
use super::slots::{Listing, Slots};
use super::view::{Plain, View};
use crate::model::{Statement, slot_count};
use crate::{Agent, Error, Number, Result};

#[derive(Clone)]
pub(crate) struct Layout {
    pub(crate) offers: Offers,
    pub(crate) rows: Rows,
    pub(crate) nesting: Option<Arc<Nesting>>,
    pub(crate) views: Vec<Arc<dyn View>>,
    /// Each agent's costs, if it has any. They are a little low: see [`Market::widen`](crate::state::Market::widen).
    pub(crate) costs: Vec<Option<Costs>>,
}

#[derive(Clone)]
pub(crate) struct Costs {
    pub(crate) by_slot: Arc<[f64]>,
    pub(crate) of_required: f64,
    /// Whether equal floats stand for equal costs.
    pub(crate) is_faithful: bool,
}

impl Layout {
    pub(crate) fn new<T: Number>(statement: &Statement<T>, listing: Listing) -> Result<Self> {
        let agents = &statement.agents;
        let mut twins = first_twins(statement);
        let slots = Slots::new(statement, &twins, listing)?;
        if !slots.is_complete {
            twins = (0..agents.len()).collect();
        }
        let offers = Offers::new(statement, slots.items, twins, slots.is_complete);
        let discount = 1.0 + worst_tolerance(agents)? + 2.0 * offers.rounding_error();
        let (mut views, mut costs) = (Vec::<Arc<dyn View>>::new(), Vec::<Option<Costs>>::new());
        for (agent, rules) in agents.iter().enumerate() {
            let (twin, items) = (offers.twin(agent), offers.shared_items(agent));
            // Agents that differ only in their costs have the same view, and often come in a row.
            let is_alike = |&other: &usize| {
                Arc::ptr_eq(&agents[other].valuation, &rules.valuation)
                    && Arc::ptr_eq(offers.shared_items(other), items)
                    && agents[other].required() == rules.required()
            };
            let known = views.get(agent.checked_sub(1).filter(is_alike).unwrap_or(twin));
            views.push(known.cloned().unwrap_or_else(|| view(rules, items)));
            costs.push(
                costs.get(twin).cloned().unwrap_or_else(|| Costs::new(rules, items, discount)),
            );
        }
        let nesting = Nesting::new(statement).map(Arc::new);
        Ok(Self { rows: Rows::new(statement, &offers), nesting, offers, views, costs })
    }
}

impl Costs {
    fn new<T: Number>(agent: &Agent<T>, items: &[u32], discount: f64) -> Option<Self> {
        let costs = agent.costs.as_ref()?;
        let cost = |&item: &u32| costs.get(item as usize).map_or(0.0, T::to_float) / discount;
        let of_required = costs.total(agent.required()).to_float() / discount;
        let by_slot = match costs.in_order().filter(|all| all.len() == items.len()) {
            Some(all) if items.last().is_none_or(|&last| last as usize == all.len() - 1) => {
                all.iter().map(|cost| cost.to_float() / discount).collect()
            }
            _ => items.iter().map(cost).collect(),
        };
        Some(Self { by_slot, of_required, is_faithful: costs.is_faithful() })
    }
}

fn view<T: Number>(agent: &Agent<T>, items: &Arc<[u32]>) -> Arc<dyn View> {
    if agent.required().is_empty() && items.len() == slot_count(agent.valuation()) {
        Arc::new(Plain(agent.valuation.clone()))
    } else {
        Arc::new(Reslotted::new(agent.valuation.clone(), items.clone(), agent.required()))
    }
}

/// The largest relative tolerance of a valuation.
fn worst_tolerance<T: Number>(agents: &[Agent<T>]) -> Result<f64> {
    agents.iter().enumerate().try_fold(0.0_f64, |worst, (agent, rules)| {
        let own = rules.valuation().tolerance();
        if own.relative().is_amount() && own.absolute().is_amount() {
            return Ok(worst.max(own.relative()));
        }
        let cause = format!("its tolerance is {own:?}");
        Err(Error::FaultyValuation { agent, bundle: Vec::new(), cause })
    })
}

/// For each agent, the first that is known to be just like it, in every row too.
fn first_twins<T: Number>(statement: &Statement<T>) -> Vec<usize> {
    let agents = &statement.agents;
    // The quotas that list each agent, with its weights.
    let mut listed = vec![(Vec::new(), Vec::new()); agents.len()];
    for (quota, rule) in statement.quotas.iter().enumerate() {
        for (agent, weight) in rule.weights.iter().flat_map(|weights| weights.iter()) {
            listed[agent].0.push(quota);
            listed[agent].1.push(weight);
        }
    }
    let mut firsts = HashMap::new();
    let twins = agents.iter().enumerate().map(|(position, agent)| {
        let address = Arc::as_ptr(&agent.valuation).cast::<()>();
        let key = (address, agent.minimum(), agent.capacity(), agent.forbidden(), agent.required());
        let first = firsts.entry((key, &listed[position].0)).or_insert(position);
        if !agents[*first].is_twin_of(agent) || listed[*first] != listed[position] {
            *first = position;
        }
        *first
    });
    twins.collect()
}
