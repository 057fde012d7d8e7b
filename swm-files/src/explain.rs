//! The libraries' errors, with names in place of positions.

use swm_core::Infeasibility;

use crate::error::{Error, error};
use crate::names::Names;
use crate::text::{counted, listed, quoted};

pub(crate) fn explain(fault: &swm_core::Error, agents: &Names, items: &Names) -> Error {
    match fault {
        swm_core::Error::Infeasible(rule) | swm_core::Error::WarmStart(rule) => {
            explain_rule(rule, agents, items).refuting()
        }
        swm_core::Error::FaultyValuation { agent, bundle, cause } => {
            let (agent, bundle) = (agents.mention(*agent), set(bundle, items));
            error!("the valuation of {agent} is faulty at {bundle}: {cause}")
        }
        other => Error::new(other),
    }
}

fn explain_rule(rule: &Infeasibility, agents: &Names, items: &Names) -> Error {
    match *rule {
        Infeasibility::Repeated { agent, item } => {
            error!("{} holds {} twice", agents.mention(agent), items.mention(item))
        }
        Infeasibility::Forbidden { agent, item } => {
            error!(
                "{} holds {}, which is forbidden to it",
                agents.mention(agent),
                items.mention(item)
            )
        }
        Infeasibility::OverCapacity { agent, held, capacity } => {
            let (agent, held) = (agents.mention(agent), counted(held, "item"));
            error!("{agent} holds {held}, over its capacity of {capacity}")
        }
        Infeasibility::OverSupply { item, supply } => {
            error!("{} goes to more agents than its supply of {supply}", items.mention(item))
        }
        _ => Error::new(rule),
    }
}

pub(crate) fn explain_valuation(fault: &swm_valuations::Error, items: &Names) -> Error {
    match fault {
        // The reader checks every number that belongs to an element, so this is a kernel's.
        swm_valuations::Error::InvalidEntry { item, element: Some(other), cause } => {
            error!("{} with {}: {cause}", items.mention(*item), items.mention(*other))
        }
        swm_valuations::Error::InvalidEntry { item, cause, .. } => {
            error!("{}: {cause}", items.mention(*item))
        }
        swm_valuations::Error::InvalidBundle { bundle, cause } => {
            error!("the bundle {}: {cause}", set(bundle, items))
        }
        other => Error::new(other),
    }
}

pub(crate) fn explain_matrix(fault: &abmp::Error, rows: &Names, columns: &Names) -> Error {
    match fault {
        &abmp::Error::RepeatedColumn { row, column } => {
            error!("{} lists {} twice", rows.mention(row), columns.mention(column))
        }
        abmp::Error::Core(fault) => explain(fault, rows, columns),
        other => Error::new(other),
    }
}

fn set(bundle: &[usize], items: &Names) -> String {
    format!("{{{}}}", listed(bundle.iter().map(|&item| quoted(&items.get(item))), 10))
}
