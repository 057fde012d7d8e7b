//! All that a result says of an allocation.

use swm_core::{Allocation, Number, Objective};

use super::joint;
use super::totals::Truth;
use crate::error::{Error, Result};
use crate::named::{NamedProblem, has_costs};
use crate::read::json::claims::{Claims, Share};
use crate::text::counted;

/// Each agent's value, if the allocation is feasible.
pub(super) fn values<T: Number>(
    input: &NamedProblem<T>,
    allocation: &Allocation,
) -> Result<Vec<T>> {
    input.problem.values(allocation).map_err(|fault| input.cast().explain(&fault))
}

/// Returns the true welfare.
pub(super) fn check<T: Number>(claims: &Claims, input: &NamedProblem<T>) -> Result<T> {
    let (problem, objective) = (&input.problem, input.problem.objective());
    claims.check_objective(objective)?;
    let (allocation, shares) = claims.allocation(&input.agents, &input.items)?;
    let (mut values, bundles) = (values(input, &allocation)?, allocation.bundles());
    let mut costs = 0.0;
    for (agent, share) in shares.iter().enumerate() {
        let cost = problem.agents()[agent].cost(&bundles[agent]).to_float();
        let what = || format!("the value of {}", input.agents.mention(agent));
        Truth { value: values[agent].clone(), costs: cost }.check(share.value.as_ref(), what)?;
        check_loads(share, input, agent, &bundles[agent])?;
        costs += cost;
    }
    let welfare = Truth { value: problem.welfare(&allocation).map_err(Error::new)?, costs };
    let bound = welfare.check_totals(claims, "welfare")?;

    check_settled(claims, objective, values.len(), &welfare, bound.as_ref())?;

    let are_empty = objective == Objective::Sum || has_costs(problem);
    let is_left_out = |&agent: &usize| {
        if are_empty { bundles[agent].is_empty() } else { values[agent].is_zero() }
    };
    let left_out: Vec<usize> = (0..bundles.len()).filter(is_left_out).collect();
    claims.check_list("left_out", &input.agents, &left_out)?;
    claims.check_list("unassigned", &input.items, &allocation.unassigned(input.items.len()))?;
    joint::check(claims, input, &allocation)?;

    let total = values.iter().fold(T::zero(), |sum, value| sum + value);
    values.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let half = |at: usize| values.get(at).map(|value| value.clone() / (T::one() + T::one()));
    let middle = [values.len().saturating_sub(1) / 2, values.len() / 2];
    let figures = [
        ("total", Some(total)),
        ("least", values.first().cloned()),
        ("median", middle.into_iter().filter_map(half).reduce(|one, other| one + other)),
        ("cost", Some(-welfare.value.clone())),
        ("lower_bound", bound.map(|bound| -bound)),
    ];
    for (field, value) in figures {
        let truth = Truth { value: value.unwrap_or_else(T::zero), costs };
        truth.check(claims.optional(field)?.as_ref(), || format!("the {field}"))?;
    }
    Ok(welfare.value)
}

/// Checks `settled` against the number of agents, the `bound` and the claim of an optimum.
fn check_settled<T: Number>(
    claims: &Claims,
    objective: Objective,
    agents: usize,
    welfare: &Truth<T>,
    bound: Option<&T>,
) -> Result<()> {
    let Some(claim) = claims.optional("settled")? else { return Ok(()) };
    let (settled, all) = (claim.float, agents as f64);
    let cause = if objective != Objective::Leximin {
        format!("values are settled under leximin only, and the objective is {objective}")
    } else if settled.fract() != 0.0 || !(0.0..=all).contains(&settled) {
        format!("\"settled\" is {settled}, for {}", counted(agents, "agent"))
    } else if settled < all && claims.is_optimal()? {
        format!("an optimum is claimed, but only {settled} of {agents} values are settled")
    } else if settled > 0.0 && !bound.is_some_and(|bound| welfare.is_close(bound.to_float())) {
        "the least value is claimed to be settled, but the bound does not meet it".into()
    } else {
        return Ok(());
    };
    Err(claim.refute(cause))
}

fn check_loads<T: Number>(
    share: &Share,
    input: &NamedProblem<T>,
    agent: usize,
    bundle: &[usize],
) -> Result<()> {
    share.loads.iter().try_for_each(|(position, claim)| {
        let what = || format!("limit {position} of {}", input.agents.mention(agent));
        match input.problem.limits_of(agent).nth(*position) {
            Some(limit) => Truth::of(limit.total(bundle))
                .check(Some(claim), || format!("the total of {}", what())),
            None => Err(claim.refute(format_args!("there is no {}", what()))),
        }
    })
}
