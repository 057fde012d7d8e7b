//! A welfare problem in JSON.

use std::sync::Arc;

use swm_core::{Agent, Number, Problem, Valuation};

use super::families::Reader;
use super::node::{Kind, Node, Object};
use crate::error::Result;
use crate::limits;
use crate::named::NamedProblem;
use crate::names::Names;
use crate::notes::Notes;

pub(crate) const PROBLEM_FIELDS: &[&str] = &["$schema", "version", "items", "valuations", "agents"];
pub(crate) const ITEM_FIELDS: &[&str] = &["name", "supply"];
pub(crate) const AGENT_FIELDS: &[&str] = &["name", "valuation", "capacity", "forbidden"];

pub(crate) fn read<T: Number>(root: Node, notes: &mut Notes) -> Result<NamedProblem<T>> {
    let root = root.object()?;
    root.check_version()?;
    let root = root.allow(PROBLEM_FIELDS)?;
    let (items, supplies) = read_items(root.required("items")?)?;
    let mut reader = Reader::new(&items, notes);
    if let Some(valuations) = root.optional("valuations") {
        reader.define(valuations)?;
    }
    let (mut names, mut agents) = (Names::new("agent"), Vec::new());
    for node in root.required("agents")?.list()? {
        let fields = node.object()?.allow(AGENT_FIELDS)?;
        let name = fields.required("name")?;
        name.check(names.add(&name.string()?))?;
        let valuation = reader.shared(fields.required("valuation")?)?;
        agents.push(read_agent(&fields, valuation, &items)?);
    }
    NamedProblem::built(Problem::with_supplies(supplies, agents), names, items)
}

fn read_items(node: Node) -> Result<(Names, Vec<usize>)> {
    match node.kind() {
        Kind::Number => {
            let count = node.check(limits::COUNT.of("items").check(node.whole()?))?;
            return Ok((Names::numbered("item", count), vec![1; count]));
        }
        Kind::List => {}
        _ => return Err(node.expected("a list of items, or their count")),
    }
    let (mut names, mut supplies) = (Names::new("item"), Vec::new());
    for item in node.list()? {
        let (name, supply) = if item.kind() == Kind::Object {
            let fields = item.object()?.allow(ITEM_FIELDS)?;
            (fields.required("name")?, fields.optional("supply").map_or(Ok(1), Node::whole)?)
        } else {
            (item, 1)
        };
        name.check(names.add(&name.string()?))?;
        supplies.push(supply);
    }
    Ok((names, supplies))
}

fn read_agent<T: Number>(
    fields: &Object,
    valuation: Arc<dyn Valuation<T>>,
    items: &Names,
) -> Result<Agent<T>> {
    let mut agent = Agent::shared(valuation);
    if let Some(capacity) = fields.optional("capacity") {
        agent = agent.with_capacity(capacity.whole()?);
    }
    if let Some(forbidden) = fields.optional("forbidden") {
        agent = agent.with_forbidden(forbidden.positions(items)?);
    }
    Ok(agent)
}
