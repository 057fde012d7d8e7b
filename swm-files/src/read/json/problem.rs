//! A welfare problem in JSON.

use swm_core::{Agent, Limit, Number, Objective, Problem};

use super::families::Reader;
use super::joint;
use super::node::{Kind, Node, Object};
use crate::error::Result;
use crate::limits;
use crate::named::NamedProblem;
use crate::names::Names;
use crate::notes::Notes;
use crate::options::Word;

pub(crate) const PROBLEM_FIELDS: &[&str] = &[
    "$schema",
    "version",
    "objective",
    "items",
    "limits",
    "valuations",
    "agents",
    "quotas",
    "together",
];
pub(crate) const ITEM_FIELDS: &[&str] = &["name", "minimum", "supply", "optional"];
pub(crate) const LIMIT_FIELDS: &[&str] = &["name", "items", "sizes", "least", "most"];
pub(crate) const AGENT_FIELDS: &[&str] = &[
    "name",
    "valuation",
    "minimum",
    "capacity",
    "required",
    "allowed",
    "forbidden",
    "costs",
    "limits",
    "entitlement",
    "optional",
];

/// An `objective` overrides the file's.
pub(crate) fn read<T: Number>(
    root: Node,
    objective: Option<Objective>,
    notes: &mut Notes,
) -> Result<NamedProblem<T>> {
    let root = root.object()?;
    root.check_version()?;
    let root = root.allow(PROBLEM_FIELDS)?;
    let stated = root.optional("objective").map(|node| node.check(Word::parse(&node.string()?)));
    let objective = objective.or(stated.transpose()?).unwrap_or_default();
    let (items, counts) = read_items(root.required("items")?)?;
    let shared_limits = read_limits(&root, &items)?;
    let mut reader = Reader::new(&items, notes);
    if let Some(valuations) = root.optional("valuations") {
        reader.define(valuations)?;
    }
    let (names, agents) = read_agents(root.required("agents")?, &items, reader)?;
    let builder = Problem::builder(items.len())
        .with_objective(objective)
        .with_minimums(counts.iter().map(|count| count.minimum))
        .with_supplies(counts.iter().map(|count| count.supply))
        .with_optional_items((0..counts.len()).filter(|&item| counts[item].is_optional))
        .with_agents(agents);
    let builder =
        shared_limits.into_iter().fold(builder, |builder, limit| builder.with_limit(limit));
    let builder = joint::read(builder, &root, &names, &items)?;
    NamedProblem::built(builder.build(), names, items)
}

/// To how many agents an item goes.
#[derive(Clone, Copy)]
struct Count {
    minimum: usize,
    supply: usize,
    is_optional: bool,
}

fn read_items(node: Node) -> Result<(Names, Vec<Count>)> {
    const DEFAULT: Count = Count { minimum: 0, supply: 1, is_optional: false };
    match node.kind() {
        Kind::Number => {
            let count = node.check(limits::COUNT.of("items").check(node.whole()?))?;
            return Ok((Names::numbered("item", count), vec![DEFAULT; count]));
        }
        Kind::List => {}
        _ => return Err(node.expected("a list of items, or their count")),
    }
    let (mut names, mut counts) = (Names::new("item"), Vec::new());
    for item in node.list()? {
        let (name, count) = if item.kind() == Kind::Object {
            let fields = item.object()?.allow(ITEM_FIELDS)?;
            let minimum = fields.optional("minimum").map_or(Ok(DEFAULT.minimum), Node::whole)?;
            let supply = fields.optional("supply").map_or(Ok(DEFAULT.supply), Node::whole)?;
            let is_optional = fields.is_set("optional")?;
            (fields.required("name")?, Count { minimum, supply, is_optional })
        } else {
            (item, DEFAULT)
        };
        name.check(names.add(&name.string()?))?;
        counts.push(count);
    }
    Ok((names, counts))
}

fn read_agents<'a, T: Number>(
    list: Node<'a>,
    items: &Names,
    mut reader: Reader<'a, T>,
) -> Result<(Names, Vec<Agent<T>>)> {
    let fields = |node: Node<'a>| node.object()?.allow(AGENT_FIELDS);
    let listed: Vec<Object> = list.list()?.map(fields).collect::<Result<_>>()?;
    reader.foresee(listed.iter().filter_map(|fields| fields.optional("valuation")))?;
    let (mut names, mut agents) = (Names::new("agent"), Vec::<Agent<T>>::new());
    // Agents that are written alike are clones, which tells the solvers that they are alike.
    let mut first_written = foldhash::HashMap::default();
    for fields in listed {
        let name = fields.required("name")?;
        let position = name.check(names.add(&name.string()?))?;
        let valuation = fields.optional("valuation");
        let written = |field: &&str| fields.optional(field).map(Node::source);
        let key: Vec<_> = AGENT_FIELDS[1..].iter().map(written).collect();
        let first = *first_written.entry(key).or_insert(position);
        let agent = match valuation.map(|node| reader.shared(node)).transpose()? {
            _ if first < position => agents[first].clone(),
            Some(valuation) => with_rules(Agent::shared(valuation), &fields, items)?,
            None => with_rules(Agent::indifferent(items.len()), &fields, items)?,
        };
        agents.push(agent);
    }
    Ok((names, agents))
}

fn with_rules<T: Number>(mut agent: Agent<T>, fields: &Object, items: &Names) -> Result<Agent<T>> {
    for (field, node) in AGENT_FIELDS.iter().filter_map(|&f| Some((f, fields.optional(f)?))) {
        agent = match field {
            "minimum" => agent.with_minimum(node.whole()?),
            "capacity" => agent.with_capacity(node.whole()?),
            "required" => agent.with_required(node.positions(items)?),
            "allowed" => agent.with_allowed(node.positions(items)?),
            "forbidden" => agent.with_forbidden(node.positions(items)?),
            "costs" => agent.with_costs(node.amounts(items)?),
            "limits" => read_limits(fields, items)?.into_iter().fold(agent, Agent::with_limit),
            "entitlement" => match node.amount::<T>()? {
                none if none.is_zero() => return Err(node.expected("a number above 0")),
                entitlement => agent.with_entitlement(entitlement),
            },
            "optional" if node.boolean()? => agent.optional(),
            _ => agent,
        };
    }
    Ok(agent)
}

fn read_limits<T: Number>(owner: &Object, items: &Names) -> Result<Vec<Limit<T>>> {
    owner.list("limits")?.map(|node| read_limit(node, items)).collect()
}

fn read_limit<T: Number>(node: Node, items: &Names) -> Result<Limit<T>> {
    let fields = node.object()?.allow(LIMIT_FIELDS)?;
    let mut limit = match (fields.optional("items"), fields.optional("sizes")) {
        (Some(counted), None) => Limit::of_items(counted.positions(items)?),
        (None, Some(sizes)) => Limit::of_sizes(sizes.amounts(items)?),
        _ => return Err(node.error("a limit has either \"items\" or \"sizes\"")),
    };
    if let Some(name) = fields.optional("name") {
        limit = limit.with_name(name.string()?);
    }
    let [least, most] = read_ends(&fields, "limit")?;
    Ok(most.into_iter().fold(least.into_iter().fold(limit, Limit::with_least), Limit::with_most))
}

/// The least and the most of a `rule`: a limit or a quota.
pub(super) fn read_ends<T: Number>(fields: &Object, rule: &str) -> Result<[Option<T>; 2]> {
    let end = |field| fields.optional(field).map(Node::amount::<T>).transpose();
    let cause = match [end("least")?, end("most")?] {
        [None, None] => format!("a {rule} has \"least\", \"most\" or both"),
        [Some(least), Some(most)] if least > most => {
            format!("the {rule}'s least, {least}, is above its most, {most}")
        }
        ends => return Ok(ends),
    };
    Err(fields.node.error(cause))
}
