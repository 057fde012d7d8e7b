//! The rules over several agents, in JSON.

use swm_core::{Number, ProblemBuilder, Quota};

use super::node::{Kind, Node, Object};
use super::problem::read_ends;
use crate::error::Result;
use crate::names::Names;

pub(crate) const QUOTA_FIELDS: &[&str] =
    &["name", "agents", "items", "sizes", "each_item", "least", "most"];

/// Adds the `quotas` and `together` of the problem `root`.
pub(super) fn read<T: Number>(
    mut builder: ProblemBuilder<T>,
    root: &Object,
    agents: &Names,
    items: &Names,
) -> Result<ProblemBuilder<T>> {
    for quota in root.list("quotas")? {
        builder = builder.with_quota(read_quota(quota, agents, items)?);
    }
    for party in root.list("together")? {
        builder = builder.with_together(party.positions(agents)?);
    }
    Ok(builder)
}

fn read_quota<T: Number>(node: Node, agents: &Names, items: &Names) -> Result<Quota<T>> {
    let fields = node.object()?.allow(QUOTA_FIELDS)?;
    let mut quota = match (fields.optional("items"), fields.optional("sizes")) {
        (None, None) => Quota::of_all_items(),
        (Some(counted), None) => Quota::of_items(counted.positions(items)?),
        (None, Some(sizes)) => Quota::of_sizes(sizes.amounts(items)?),
        _ => return Err(node.error("a quota has \"items\" or \"sizes\", not both")),
    };
    if let Some(members) = fields.optional("agents") {
        quota = match members.kind() {
            Kind::List => quota.with_agents(members.positions(agents)?),
            Kind::Object => quota.with_weights(members.amounts(agents)?),
            _ => return Err(members.expected("a list of agents, or an object of weights")),
        };
    }
    if fields.is_set("each_item")? {
        quota = quota.for_each_item();
    }
    if let Some(name) = fields.optional("name") {
        quota = quota.with_name(name.string()?);
    }
    let [least, most] = read_ends(&fields, "quota")?;
    Ok(most.into_iter().fold(least.into_iter().fold(quota, Quota::with_least), Quota::with_most))
}
