//! What can be wrong with the rules, or with an allocation under them.

use std::fmt;

/// A kind of rule that a solver must say it [honours](crate::Solver::honours).
///
/// Capacities, supplies and forbidden pairs are not among them: every solver keeps those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// [`Agent::with_minimum`](crate::Agent::with_minimum).
    AgentMinimum,
    /// [`ProblemBuilder::with_minimums`](crate::ProblemBuilder::with_minimums).
    ItemMinimum,
    /// [`Agent::with_required`](crate::Agent::with_required).
    Required,
    /// [`Agent::with_allowed`](crate::Agent::with_allowed).
    Allowed,
    /// [`Agent::with_costs`](crate::Agent::with_costs).
    Costs,
    /// Any [`Limit`](crate::Limit).
    Limits,
    /// A limit with a [least](crate::Limit::with_least) above 0.
    LimitLeast,
    /// [`Objective::Nash`](crate::Objective::Nash).
    Nash,
    /// [`Objective::MaxMin`](crate::Objective::MaxMin).
    MaxMin,
    /// Any [`Quota`](crate::Quota).
    Quotas,
    /// [`ProblemBuilder::with_optional_items`](crate::ProblemBuilder::with_optional_items).
    OptionalItems,
    /// [`Agent::optional`](crate::Agent::optional).
    OptionalAgents,
    /// [`ProblemBuilder::with_together`](crate::ProblemBuilder::with_together).
    Together,
    /// [`Objective::Leximin`](crate::Objective::Leximin).
    Leximin,
}

impl Rule {
    /// Whether adding items while they pay and fit keeps the rule.
    pub(crate) fn suits_greedy(self) -> bool {
        matches!(self, Self::Required | Self::Allowed | Self::Costs | Self::Limits)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::AgentMinimum => "an agent's minimum",
            Self::ItemMinimum => "an item's minimum",
            Self::Required => "required items",
            Self::Allowed => "lists of allowed items",
            Self::Costs => "costs",
            Self::Limits => "limits",
            Self::LimitLeast => "the least of a limit",
            Self::Nash => "the objective nash",
            Self::MaxMin => "the objective max-min",
            Self::Quotas => "quotas",
            Self::OptionalItems => "optional items",
            Self::OptionalAgents => "optional agents",
            Self::Together => "agents that stay together",
            Self::Leximin => "the objective leximin",
        })
    }
}

/// Rules that contradict each other on their face.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Contradiction {
    /// An agent must take more items than it may.
    #[error("agent {agent} has a minimum of {minimum}, above its capacity of {capacity}")]
    MinimumAboveCapacity { agent: usize, minimum: usize, capacity: usize },

    /// An item must go to more agents than it may.
    #[error("item {item} has a minimum of {minimum}, above its supply of {supply}")]
    MinimumAboveSupply { item: usize, minimum: usize, supply: usize },

    /// An agent's required items are more than it may take.
    #[error("agent {agent} has {required} required items, above its capacity of {capacity}")]
    RequiredAboveCapacity { agent: usize, required: usize, capacity: usize },

    /// A required item is forbidden, or missing from the allowed ones.
    #[error("item {item} is both required of agent {agent} and forbidden to it")]
    RequiredButForbidden { agent: usize, item: usize },

    /// No total fits a limit. A shared one has no `agent`.
    #[error("limit {limit}{} has a least above its most", .agent.map(|a| format!(" of agent {a}")).unwrap_or_default())]
    LeastAboveMost { agent: Option<usize>, limit: usize },

    /// An agent has costs, and the objective is the Nash welfare.
    #[error("agent {agent} has costs, which the objective nash does not take")]
    CostsUnderFairness { agent: usize },

    /// An agent has an entitlement other than 1, and the objective is the sum.
    #[error("agent {agent} has an entitlement, which only the fair objectives take")]
    EntitlementUnderSum { agent: usize },

    /// No total fits a quota.
    #[error("quota {quota} has a least above its most")]
    QuotaLeastAboveMost { quota: usize },

    /// Agents stay together, and the objective is a fair one.
    #[error("the fair objectives do not take agents that stay together")]
    TogetherUnderFairness,

    /// Under max-min or leximin, an agent has both costs and a valuation that is not additive.
    #[error("agent {agent} has costs, which max-min and leximin take only beside additive values")]
    CostsNotAdditive { agent: usize },
}

/// Why a run has no allocation to give. Lists are in increasing order.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum NoAllocation {
    /// Some agents need more than they can get. `items` are those that limit what they can get.
    #[error(
        "infeasible: the agents {} need {needed} items, but the items open to them ({}) can supply {available}",
        few(agents),
        few(items)
    )]
    AgentsShort { agents: Vec<usize>, items: Vec<usize>, needed: usize, available: usize },

    /// Some items need more agents than they can get. `agents` are those that limit what they can get.
    #[error(
        "infeasible: the items {} must be given out {needed} times, but the agents open to them ({}) can take {available}",
        few(items),
        few(agents)
    )]
    ItemsShort { items: Vec<usize>, agents: Vec<usize>, needed: usize, available: usize },

    /// These limits cannot all hold with the other rules. Each is an agent and a position in
    /// [`Problem::limits_of`](crate::Problem::limits_of). With none, it is not known which are at fault.
    #[error(
        "infeasible: no allocation keeps the limits{}",
        if limits.is_empty() { String::new() } else { format!(" (agent, limit) {}", few(limits)) }
    )]
    Limits { limits: Vec<(usize, usize)> },

    /// The search ended with neither an allocation nor a proof that there is none. `broken` has the
    /// rules that its closest attempt broke.
    #[error(
        "no allocation was found{}",
        broken.first().map(|rule| format!("; in the closest attempt, {rule}")).unwrap_or_default()
    )]
    NoneFound { broken: Vec<Infeasibility> },

    /// In a problem with quotas, optional items or agents, or agents that stay together: these quotas
    /// and limits cannot all hold with the other rules. With none, it is not known which are at fault.
    #[error("infeasible: no allocation keeps {}", blame(quotas, limits))]
    Joint { quotas: Vec<usize>, limits: Vec<(usize, usize)> },

    /// These agents stay together, but no bundle keeps the minimums, capacities, required items and
    /// forbidden items of them all.
    #[error("infeasible: no bundle suits all of the agents {}, who stay together", few(agents))]
    Together { agents: Vec<usize> },
}

impl NoAllocation {
    /// Whether it is proven that no allocation keeps the rules.
    pub fn is_proven(&self) -> bool {
        !matches!(self, Self::NoneFound { .. })
    }
}

fn blame(quotas: &[usize], limits: &[(usize, usize)]) -> String {
    match (quotas, limits) {
        ([], []) => "all the rules".into(),
        (_, []) => format!("the quotas {}", few(quotas)),
        ([], _) => format!("the limits (agent, limit) {}", few(limits)),
        _ => format!("{} and {}", blame(quotas, &[]), blame(&[], limits)),
    }
}

fn of_item(item: Option<usize>) -> String {
    item.map(|item| format!(" for item {item}")).unwrap_or_default()
}

fn few(entries: &[impl fmt::Debug]) -> String {
    const MOST: usize = 5;
    let first: Vec<_> = entries.iter().take(MOST).map(|entry| format!("{entry:?}")).collect();
    match entries.len() {
        0 => "none".into(),
        1..=MOST => first.join(", "),
        count => format!("{} and {} more", first.join(", "), count - MOST),
    }
}

/// A rule that an allocation breaks. A `limit` is a position in
/// [`Problem::limits_of`](crate::Problem::limits_of).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Infeasibility {
    /// There is not one bundle for each agent.
    #[error("there are {found} bundles for {expected} agents")]
    AgentCount { expected: usize, found: usize },

    /// An agent is given an item that does not exist.
    #[error("agent {agent} refers to item {item}, which does not exist")]
    NoSuchItem { agent: usize, item: usize },

    /// A bundle lists an item more than once.
    #[error("agent {agent} holds item {item} twice")]
    Repeated { agent: usize, item: usize },

    /// A bundle has an item that its agent may not take.
    #[error("agent {agent} holds item {item}, which is forbidden to it")]
    Forbidden { agent: usize, item: usize },

    /// A bundle is larger than its agent's capacity.
    #[error("agent {agent} holds {held} items, over its capacity of {capacity}")]
    OverCapacity { agent: usize, held: usize, capacity: usize },

    /// An item is in more bundles than its supply allows.
    #[error("item {item} goes to more agents than its supply of {supply}")]
    OverSupply { item: usize, supply: usize },

    /// A bundle is smaller than its agent's minimum.
    #[error("agent {agent} holds {held} items, under its minimum of {minimum}")]
    UnderMinimum { agent: usize, held: usize, minimum: usize },

    /// An item is in fewer bundles than its minimum.
    #[error("item {item} goes to {held} agents, under its minimum of {minimum}")]
    ItemUnderMinimum { item: usize, held: usize, minimum: usize },

    /// A bundle lacks an item that its agent must take.
    #[error("agent {agent} lacks item {item}, which is required of it")]
    Missing { agent: usize, item: usize },

    /// A bundle's total is above the most of a limit.
    #[error("agent {agent} is over its limit {limit}")]
    OverLimit { agent: usize, limit: usize },

    /// A bundle's total is below the least of a limit.
    #[error("agent {agent} is under its limit {limit}")]
    UnderLimit { agent: usize, limit: usize },

    /// A total is above the most of a quota. `item` is given if the quota holds for each item.
    #[error("quota {quota} is exceeded{}", of_item(*item))]
    OverQuota { quota: usize, item: Option<usize> },

    /// A total is below the least of a quota. `item` is given if the quota holds for each item.
    #[error("quota {quota} is not reached{}", of_item(*item))]
    UnderQuota { quota: usize, item: Option<usize> },

    /// Two agents that stay together have different bundles.
    #[error("agents {agent} and {other} stay together, but hold different items")]
    Separated { agent: usize, other: usize },
}
